"""The published breakwater figures, recomputed."""

from functools import partial
from math import radians, sin

from pierrel_bayes.studies.breakwater import bishop
from pierrel_bayes.studies.breakwater.force_errors import apportion, combined_error, published_error, slope_correction
from pierrel_bayes.studies.breakwater.generated import generated_study
from pierrel_bayes.studies.breakwater.goda import goda_pressures
from pierrel_bayes.studies.breakwater.model import CaissonType, Site, Wave
from pierrel_bayes.studies.breakwater.study import assess_breakwater
from pierrel_bayes.studies.published import Comparison, Kind

_STUDY, _PAPER = "breakwater", "Miyawaki and Nagao"
_COMBINED: CaissonType = "block_covered_sloping_top"
_HALF_DIGIT = 0.005  # the tables print two decimals


def comparisons() -> list[Comparison]:
    """Goda's example, the tables of model errors, a closed form for Bishop's method, and a calibration."""
    return [*goda_example(), *error_tables(), strip_on_clay(), *calibration()]


def goda_example() -> list[Comparison]:
    """The pressures of Goda's worked example, to 0.5 %."""
    wave = Wave(max_height_m=8.05, significant_height_m=5.796, period_s=11.4, angle_deg=15)
    site = Site(depth_m=10.1, berm_depth_m=5.6, base_depth_m=7.1, berm_width_m=8, seabed_slope=0.01, tide_m=0.6)
    plain, full = (goda_pressures(wave, site, 1030, impulsive=impulsive) for impulsive in (False, True))
    figures = (
        ("wavelength (m)", 107.54, plain.wavelength_m),
        ("p1 without the impulsive coefficient (kPa)", 97.29, plain.p1_kpa),
        ("impulsive coefficient", 0.3223, full.impulsive_coefficient),
        ("p1 (kPa)", 97.6, full.p1_kpa),
        ("p3 (kPa)", 87.2, full.p3_kpa),
        ("pu (kPa)", 65.7, full.pu_kpa),
    )
    source = "check values for the example in Goda (2000), p. 140"
    return [Comparison(_STUDY, name, given, ours, 0.005 * given, source) for name, given, ours in figures]


def error_tables() -> list[Comparison]:
    """Tables 2 and 3 from Tables 1 and 4, and Table 4's combined type from Table 3."""
    found = []
    for table, label, compose in ((2, "correction", slope_correction), (3, "combined", combined_error)):
        for part in ("slope_force", "wall_force"):
            for key in ("bias", "cov"):
                given, ours = getattr(published_error(table, part), key), getattr(compose(part), key)
                quantity, source = f"{label} {part} {key}", f"{_PAPER}, Table {table}"
                kind: Kind = "fraction" if key == "cov" else "other"
                found.append(Comparison(_STUDY, quantity, given, ours, _HALF_DIGIT, source, kind=kind))
    wall, slope, whole = (combined_error("wall_force"), combined_error("slope_force"), published_error(4, _COMBINED))
    share = (whole.bias - slope.bias) / (wall.bias - slope.bias)
    note = f"the wall's share of the force is not printed; {share:.2f} follows from the published bias"
    ours, source = apportion(wall, slope, share).cov, f"{_PAPER}, Table 4"
    overall = Comparison(
        _STUDY, "combined overall cov", whole.cov, ours, None, source, note, "fraction", "wall's share"
    )
    return [*found, overall]


def strip_on_clay() -> Comparison:
    """The bearing factor of a strip on level clay, where Bishop's method has a closed form."""
    clay = bishop.Soil(cohesion_kpa=1.0, tan_friction=0.0, weight_kn_m3=8.0)
    ours = bishop.safety_factor(bishop.Footing(10.0, 10.0, 0.0, clay, clay, 0.0, 0.0, 2.0))
    half_arc = radians(66.782)  # the root of tan θ = 2θ, where 4θ/sin²θ is least
    closed_form = 4 * half_arc / sin(half_arc) ** 2
    return Comparison(_STUDY, "Bishop, strip on clay: q/c", closed_form, ours, 0.005, "closed form, 4θ/sin²θ")


def calibration(count: int = 8) -> list[Comparison]:
    """The paper's calibration, on synthetic cases. Its own 41 are not published, so none is a test."""
    result = assess_breakwater(generated_study(_COMBINED, count))
    assert result.factors is not None
    usual, factored = result.scatter["safety_factors"], result.scatter["partial_factors"]
    note = f"{count} synthetic cases and assumed statistics"
    compare = partial(
        Comparison, _STUDY, tolerance=None, source=f"{_PAPER}, Table 5 and section 4", note=note, kind="beta"
    )
    # The last two aim at the paper's own target of 2.38, and so can hardly land far from its figures.
    return [
        compare("mean system β by safety factors", 2.63, usual.mean),
        compare("its sd", 0.37, usual.sd, note=f"{note}; by partial factors {factored.sd:.3f}"),
        compare("target β of a single mode", 2.46, result.factors.mode_beta, fitted="target β"),
        compare("mean system β by partial factors", 2.39, factored.mean, fitted="target β"),
    ]
