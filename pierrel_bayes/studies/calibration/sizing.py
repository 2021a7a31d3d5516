"""`design`: the least walls for the code check or for a target β."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from pierrel_bayes.assessment.forces import forces
from pierrel_bayes.berth import LAST_AGE, Wharf
from pierrel_bayes.berth.cases import published_factors
from pierrel_bayes.berth.toml import wharf_from
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.components.piles.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.components.piles.plausibility import slender_warning
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.studies.calibration.sections import BerthOrFile, new_build
from pierrel_bayes.studies.calibration.trials import Trials, design_variables, walls_for_beta
from pierrel_bayes.studies.calibration.walls import STEPS_PER_MM, least_walls, wall_limits, walls_of, with_walls
from pierrel_bayes.support.defaults import BASIS, DEFAULT_SEED
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, labelled

# Assumed: outside these a figure is more likely a slip than a wish.
TARGET_BETAS = (0.5, 5.5)
_FACTORS, _ALLOWANCES_MM = (0.3, 3.0), (0.0, 50.0)


@dataclass(frozen=True)
class DesignedRow:
    """One row's least wall at the head, and the walls of its `sections` further down.

    `ratio` is γS·Sk / (γR·χ·σyk), and `beta` is on design statistics; both are after the corrosion allowed for.
    """

    row: int
    thickness_mm: float
    sections_mm: tuple[float, ...]
    given_thickness_mm: float
    ratio: float | None
    beta: float
    beta_se: float


@dataclass(frozen=True)
class Design:
    """The least walls of a berth's rows.

    Attributes:
        name: The berth's name.
        target_beta: The β that the walls were sized for; None if they were sized for the code check.
        gamma_s: The code check's factor on the stress.
        gamma_r: Its factor on the yield stress.
        allowance_mm: The loss of wall that was allowed for.
        age: The age in years at which the piles were judged.
        rows: Each row's least wall in mm, with its code-check ratio and its β.
        warnings: What must be read beside the numbers.
        berth: The berth as it was given, with those walls.
        basis: What β means here.
    """

    name: str
    target_beta: float | None
    gamma_s: float
    gamma_r: float
    allowance_mm: float
    age: int
    rows: tuple[DesignedRow, ...]
    warnings: tuple[str, ...]
    berth: Wharf = field(repr=False)
    basis: str = BASIS

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel design --json` prints."""
        keys = {key: value for key, value in vars(self).items() if key != "berth"}
        return keys | {"rows": [asdict(row) for row in self.rows], "warnings": list(self.warnings)}


def design(
    berth: BerthOrFile,
    *,
    target_beta: float | None = None,
    gamma_s: float | None = None,
    gamma_r: float | None = None,
    allowance_mm: float = 0.0,
    age: int = 0,
    seed: int = DEFAULT_SEED,
) -> Design:
    """The least wall of each row in berthing, in 0.1 mm steps, for the code check or else for `target_beta`.

    Args:
        berth: A berth, or the path of its file.
        target_beta: Size for this β, in place of the code check.
        gamma_s: The code check's factor on the stress, in place of the published one.
        gamma_r: Its factor on the yield stress, likewise.
        allowance_mm: Judge the piles after losing so much wall from every zone.
        age: Or judge them after so many years of the berth's own corrosion and protection.
        seed: The same seed gives the same numbers.

    Returns:
        The walls in mm, with the ratio and the β that each gives.

    Raises:
        InputError: The berth is at fault, an argument is out of range, or no wall is enough.
        ConvergenceError: The search for the walls did not settle.
    """
    given = wharf_from(berth)
    factors = _factors(given, gamma_s, gamma_r)
    new, warnings = new_build(given)
    judged, at_age = _corroding(new, allowance_mm, age)
    if target_beta is None:
        designed = least_walls(judged, lambda trial: _ratios(trial, at_age, factors) <= 1)
        trials = Trials.precise(design_variables(designed), at_age, seed)
    else:
        require_within("target_beta", target_beta, TARGET_BETAS)
        designed, trials = walls_for_beta(judged, target_beta, at_age, seed)
    beta, ratios = trials.beta(designed), _ratios(designed, at_age, factors)
    rows = tuple(
        DesignedRow(
            index + 1,
            row.thickness_mm,
            tuple(part.thickness_mm for part in row.sections),
            given.rows[index].thickness_mm,
            float(ratios[index]) if np.isfinite(ratios[index]) else None,
            float(beta.beta[index]),
            float(beta.se[index]),
        )
        for index, row in enumerate(designed.rows)
    )
    warnings += wall_warnings(designed, at_age, beta)
    rebuilt = with_walls(given, walls_of(designed)).replace(analysis={"structure": "frame"})
    return Design(given.name, target_beta, *factors, allowance_mm, age, rows, tuple(warnings), rebuilt)


def require_within(name: str, value: float, limits: tuple[float, float]) -> None:
    """Raise InputError for a value outside the limits, or one that is not a number."""
    if not limits[0] <= value <= limits[1]:
        raise InputError(
            Message("{value} is out of range", value=value),
            place=name,
            remedy=Message("Give {low:g} to {high:g}.", low=limits[0], high=limits[1]),
        )


def uncorroded(berth: Wharf) -> Wharf:
    """The berth with walls that never thin."""
    return _corroding(berth, 0.0, 0)[0]


def wall_warnings(designed: Wharf, age: int, beta: Estimate) -> list[str]:
    """Walls that first yield does not cover, and β that are less sure than was asked for."""
    warnings: list[str] = []
    least = wall_limits(designed)[0]
    for index, (row, check) in enumerate(zip(designed.rows, forces(designed, age=age).rows, strict=True)):
        where = Message("{name}, row {row}", name=designed.name, row=index + 1)
        left_mm = min([row.thickness_mm, *(part.thickness_mm for part in row.sections)])
        left_mm = min(left_mm, check.at.wall_mm) if check.at else left_mm
        if round(row.thickness_mm * STEPS_PER_MM) <= least[index]:
            warnings.append(
                Message("{where}: the wall is the thinnest that a berth file takes; less would pass.", where=where)
            )
        if row.diameter_mm > SLENDER_WALL_RATIO * left_mm:
            warnings.append(labelled(where, slender_warning(row.diameter_mm / left_mm)))
        if beta.bound[index]:
            warnings.append(
                Message(
                    "{where}: β is too far out for the sample to measure; the figure shown is only its cap.",
                    where=where,
                )
            )
        elif beta.se[index] > designed.analysis.target_se:
            warnings.append(
                Message(
                    "{where}: β has a standard error of {se:.3f}. Raise analysis.max_draws.",
                    where=where,
                    se=beta.se[index],
                )
            )
    return warnings


def _factors(berth: Wharf, gamma_s: float | None, gamma_r: float | None) -> tuple[float, float]:
    if gamma_s is None and gamma_r is None:
        return published_factors(berth.site.design_depth_m)
    if gamma_s is None or gamma_r is None:
        raise InputError(Message("only one of gamma_s and gamma_r is given"), remedy=Message("Give both, or neither."))
    require_within("gamma_s", gamma_s, _FACTORS)
    require_within("gamma_r", gamma_r, _FACTORS)
    return gamma_s, gamma_r


def _corroding(berth: Wharf, allowance_mm: float, age: int) -> tuple[Wharf, int]:
    """A berth, and the age at which it has lost what the design allows for."""
    require_within("allowance_mm", allowance_mm, _ALLOWANCES_MM)
    require_within("age", age, (0, LAST_AGE))
    if age != int(age):
        raise InputError(Message("{age} is not a whole number of years", age=age), place="age")
    if age and allowance_mm:
        raise InputError(
            Message("both allowance_mm and age are given"), remedy=Message("Allow for corrosion in one way only.")
        )
    if age:
        return berth, int(age)
    rate = {"fixed_rate_mm_per_year": allowance_mm / LAST_AGE}
    return berth.replace(corrosion=rate, coatings=[], cathodic_protection=[]), LAST_AGE if allowance_mm else 0


def _ratios(berth: Wharf, age: int, factors: tuple[float, float]) -> Array:
    rows = forces(berth, age=age).rows
    usage = [row.at.stress_mpa / (row.at.chi * row.yield_mpa) if row.at else np.inf for row in rows]
    return factors[0] / factors[1] * np.array(usage)
