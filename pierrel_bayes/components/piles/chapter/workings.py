"""Each load and the governing section, worked out line by line. The results are those that the assessment used."""

from math import sqrt

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Wharf
from pierrel_bayes.berth.cases import BERTHING, LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.piles.calculation import GoverningSection
from pierrel_bayes.components.piles.mechanics.section import COLUMN_CURVES, ELASTIC_BUCKLING_FROM, YOUNG_KPA
from pierrel_bayes.inference.ships import ship_laws
from pierrel_bayes.loads.fender import berthing_energy_kj
from pierrel_bayes.steelwork.chapter.working import Working, figure_text
from pierrel_bayes.support.messages import Message

_CONDITIONS = Message("design conditions")
_GEOMETRY = Message("geometry")
_FRAME = Message("the frame's analysis")
_NOTE_931 = Message("NILIM Technical Note 931")
_NOTE_1216 = Message("NILIM Technical Note 1216")
_HORIZONTAL = Message("Horizontal force")


def load_workings(berth: Wharf, case: LoadCase, age: int, fender_kn: float) -> list[Working]:
    """The vertical and the horizontal load on one frame. `fender_kn` is what the fenders put on it."""
    deck = berth.deck
    load_kn_m = case.line_load_kn_m(berth, age)
    weight_kn = case.weight_kn(berth, age)
    force = figure_text(case.force_kn(berth, age, fender_kn), 1)
    surcharge_kpa = case.surcharge_kpa(berth, age)
    halved = case.own_surcharge_kpa is None and case.surcharge_share != 1
    rails = "".join(f" + {figure_text(load.vertical_kn, 1)}" for load in case.point_loads)
    lines = [
        Working(
            Message("Even load on the beam"),
            "w = (g + q) · L",
            f"({deck.self_weight_kpa:g} + {surcharge_kpa:g}) × {deck.frame_spacing_m:g}",
            figure_text(load_kn_m, 2),
            "kN/m",
            Message("half the surcharge (assumed)") if halved else _CONDITIONS,
        ),
        Working(
            Message("Vertical load, with the crane's") if rails else Message("Vertical load"),
            "W = w · B + ΣP" if rails else "W = w · B",
            f"{figure_text(load_kn_m, 2)} × {deck.width_m:g}{rails}",
            figure_text(weight_kn, 1),
            "kN",
            _CONDITIONS,
        ),
    ]
    if case.name == BERTHING:
        return [*lines, *_berthing_workings(berth, age, fender_kn)]
    if case.coefficient:
        figures = f"{case.coefficient:g} × {figure_text(weight_kn, 1)}"
        return [*lines, Working(_HORIZONTAL, "H = k · W", figures, force, "kN", Message("seismic coefficient method"))]
    if case.name == "mooring" and (mooring := berth.loads.mooring):
        frames = berth.frames_sharing_pull()
        source = _CONDITIONS if mooring.traction_kn else Message("the port standard's pull for the gross tonnage")
        figures = f"{figure_text(case.force_kn(berth, age, fender_kn) * frames, 1)} / {frames}"
        return [*lines, Working(_HORIZONTAL, "H = T / n", figures, force, "kN", source)]
    return [*lines, Working(_HORIZONTAL, "H", "", force, "kN", _CONDITIONS)]


def _berthing_workings(berth: Wharf, age: int, fender_kn: float) -> list[Working]:
    fender = berth.fender
    ship = ship_laws(berth.ship, use_at(berth, age)[0])
    terms = ship.mass_t[0], ship.speed_median_m_s, ship.cm[0], ship.ce[0]
    reaction_kn = fender_kn * fender.frames_per_block / (fender.tolerance * fender.fenders_per_block)
    return [
        Working(
            Message("Energy of a typical berthing"),
            "E = M · V² · Cm · Ce / 2",
            "{:,.0f} × {:.4f}² × {:.3f} × {:.3f} / 2".format(*terms),
            figure_text(berthing_energy_kj(*terms), 1),
            "kN·m",
            _NOTE_931,
        ),
        Working(
            _HORIZONTAL,
            "H = φ · R · m / n",
            f"{fender.tolerance:g} × {reaction_kn:,.6g} × {fender.fenders_per_block} / {fender.frames_per_block}",
            figure_text(fender_kn, 1),
            "kN",
            _NOTE_931,
        ),
    ]


def section_workings(section: GoverningSection) -> list[Working]:
    """From the governing section's wall to its ratio in the code check, in N and mm."""
    at = section.terms
    (gamma_s, gamma_r) = section.case.factors
    loss_mm = at.nominal_wall_mm - at.wall_mm
    yield_mpa = CHARACTERISTIC_YIELD_MPA[at.steel]
    outer_mm = at.diameter_mm - 2 * loss_mm
    inner_mm = at.diameter_mm - 2 * at.nominal_wall_mm
    inertia_mm4 = at.modulus_mm3 * outer_mm / 2
    slenderness = 1000 * at.buckling_length_m / sqrt(inertia_mm4 / at.area_mm2)
    thinness = yield_mpa * outer_mm / (0.6 * YOUNG_KPA / 1000 * at.wall_mm)
    wall, outer, inner, s = (figure_text(x, 2) for x in (at.wall_mm, outer_mm, inner_mm, slenderness))
    area, inertia, modulus = (figure_text(x, 0) for x in (at.area_mm2, inertia_mm4, at.modulus_mm3))
    axial, moment, stress = (figure_text(x, 1) for x in (abs(section.axial_kn), at.moment_knm, at.stress_mpa))
    red, chi, rho = (figure_text(x, 3) for x in (at.red, at.chi, thinness))
    loss = figure_text(loss_mm, 2) if loss_mm >= 0 else f"({figure_text(loss_mm, 2)})"
    buckling = "1 / ρ" if thinness > ELASTIC_BUCKLING_FROM else "min(1, 1.047 − 0.274 × ρ)"
    lines = [
        (Message("Wall that is left"), "t = t0 − Δt", f"{at.nominal_wall_mm:g} − {loss}", wall, "mm"),
        (Message("Outer diameter"), "D = D0 − 2 · Δt", f"{at.diameter_mm:g} − 2 × {loss}", outer, "mm"),
        (Message("Inner diameter"), "d = D0 − 2 · t0", f"{at.diameter_mm:g} − 2 × {at.nominal_wall_mm:g}", inner, "mm"),
        (Message("Area"), "A = π (D² − d²) / 4", f"π × ({outer}² − {inner}²) / 4", area, "mm²"),
        (Message("Second moment of area"), "I = π (D⁴ − d⁴) / 64", f"π × ({outer}⁴ − {inner}⁴) / 64", inertia, "mm⁴"),
        (Message("Section modulus"), "Z = 2 · I / D", f"2 × {inertia} / {outer}", modulus, "mm³"),
        (
            Message("Slenderness"),
            "s = l / √(I / A)",
            f"{1000 * at.buckling_length_m:,.0f} / √({inertia} / {area})",
            s,
            "",
        ),
    ]
    pushed = section.axial_kn > 0
    return [
        Working(*lines[0], Message("the median loss, less any steel added")),
        *(Working(*line, _GEOMETRY) for line in lines[1:]),
        Working(
            Message("Axial force, in compression") if pushed else Message("Axial force, in tension"),
            "N",
            "",
            axial,
            "kN",
            _FRAME,
        ),
        Working(Message("Bending moment"), "M", "", moment, "kN·m", _FRAME),
        Working(
            Message("Reduction for buckling"), *_reduction(at.steel, slenderness if pushed else 0), red, "", _NOTE_931
        ),
        Working(
            Message("Thinness of the wall"),
            "ρ = σyk · D / (0.6 · E · t)",
            f"{yield_mpa:g} × {outer} / (0.6 × {YOUNG_KPA / 1000:,.0f} × {wall})",
            rho,
            "",
            "NORSOK N-004",
        ),
        Working(Message("Local buckling"), f"χ = {buckling}", buckling.replace("ρ", rho), chi, "", "NORSOK N-004"),
        Working(
            Message("Stress"),
            "S = N / (A · red) + M / Z",
            f"{axial}×10³ / ({area} × {red}) + {moment}×10⁶ / {modulus}",
            stress,
            "N/mm²",
            _NOTE_1216,
        ),
        Working(
            Message("Code check ratio"),
            "γS · S / (γR · χ · σyk)",
            f"{gamma_s:g} × {stress} / ({gamma_r:g} × {chi} × {yield_mpa:g})",
            f"{section.ratio:.3f}",
            "",
            _NOTE_1216 if section.case.name == BERTHING else Message("γS is assumed, from the older standard"),
        ),
    ]


def _reduction(steel: str, slenderness: float) -> tuple[str, str]:
    """The formula for `red` in the range that a slenderness lies in, and its figures."""
    curve = COLUMN_CURVES[steel]
    if slenderness <= curve.full:
        return "red = 1", ""
    formula = f"1 − {curve.slope:.6f} × ({{s}} − {curve.full:g})"
    if slenderness > curve.knee:
        formula = f"{curve.scale:,.0f} / ({curve.offset:,.0f} + {{s}}²)"
    return f"red = {formula.format(s='s')}", formula.format(s=figure_text(slenderness, 2))
