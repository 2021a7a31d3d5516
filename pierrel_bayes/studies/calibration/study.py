"""`calibrate`: from a target failure probability to partial factors, and back to the β that they give."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.reliability.estimate import beta_of
from pierrel_bayes.studies.calibration.failure_point import FailurePoint, Space, failure_points
from pierrel_bayes.studies.calibration.formats import (
    FORMATS,
    Factors,
    Format,
    Position,
    by_position,
    check_ratios,
    position_of,
    scatter,
)
from pierrel_bayes.studies.calibration.sections import BerthOrFile, load_sections, new_build
from pierrel_bayes.studies.calibration.sizing import require_within, uncorroded, wall_warnings
from pierrel_bayes.studies.calibration.trials import Trials, walls_for_beta
from pierrel_bayes.studies.calibration.walls import least_walls
from pierrel_bayes.support.defaults import BASIS, DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import ConvergenceError, InputError, suggest
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import pandas as pd

# The target behind the port standard's factors; NILIM Technical Note 931, Table 56.
PUBLISHED_TARGET_PF = 1.52e-4
# Assumed: β from about 0.5 to 5.2.
_TARGET_PFS = (1e-7, 0.3)


@dataclass(frozen=True)
class Wall:
    """A row's wall at the head, and the β that it gives."""

    thickness_mm: float
    beta: float
    beta_se: float


@dataclass(frozen=True)
class CalibratedPile:
    """One row of one section: its least wall for the target, and its wall by the mean factors of its depth."""

    section: str
    design_depth_m: float
    row: int
    position: Position
    wall: Wall
    failure_point: FailurePoint
    factors: Factors
    redesigned: dict[Format, Wall]


@dataclass(frozen=True)
class DepthFactors:
    """The factors of one design depth. `mean` weighs the positions alike, as the published tables do."""

    design_depth_m: float
    mean: Factors
    positions: dict[Position, Factors]


@dataclass(frozen=True)
class FormatSummary:
    """How one format fares. `scatter` is each factor's CoV between piles of one depth; the β are redesigned piles'."""

    format: Format
    scatter: dict[str, float]
    beta_mean: float | None = None
    beta_sd: float | None = None
    beta_min: float | None = None
    beta_max: float | None = None


@dataclass(frozen=True)
class Calibration:
    """Partial factors by depth, with every pile behind them.

    Attributes:
        target_pf: The chance of first yield in one berthing that the piles were sized for.
        target_beta: The same as a reliability index.
        space: The variables in which the failure point was sought.
        factors: The partial factors for each design depth.
        formats: For each way of grouping the factors, the β of piles designed with it.
        piles: Each pile's wall, failure point and factors.
        warnings: What must be read beside the numbers.
    """

    target_pf: float
    target_beta: float
    space: Space
    factors: tuple[DepthFactors, ...]
    formats: tuple[FormatSummary, ...]
    piles: tuple[CalibratedPile, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel calibrate --json` prints."""
        factors = [
            {"design_depth_m": depth.design_depth_m, **_flat(depth.mean)}
            | {"positions": [{"position": at, **_flat(each)} for at, each in depth.positions.items()]}
            for depth in self.factors
        ]
        piles = []
        for pile in self.piles:
            keys = asdict(pile)
            del keys["wall"], keys["factors"]
            piles.append(keys | asdict(pile.wall) | _flat(pile.factors))
        return {
            "target_pf": self.target_pf,
            "target_beta": self.target_beta,
            "basis": BASIS,
            "space": self.space,
            "factors": factors,
            "formats": [asdict(each) for each in self.formats],
            "piles": piles,
            "warnings": list(self.warnings),
        }

    @property
    def table(self) -> "pd.DataFrame":
        """One line for each pile."""
        import pandas as pd

        return pd.json_normalize(self.to_dict()["piles"])


def _flat(factors: Factors) -> dict[str, Any]:
    return asdict(factors) | {"ratio": factors.ratio}


def calibrate(
    sections: BerthOrFile | Iterable[BerthOrFile],
    *,
    target_pf: float = PUBLISHED_TARGET_PF,
    space: Space = "standard",
    seed: int = DEFAULT_SEED,
    progress: Progress = no_progress,
) -> Calibration:
    """Partial factors that give new piles a chosen chance of first yield in one berthing.

    Args:
        sections: A folder of berth files, or a list of berths. Each brings its own priors and ship laws.
        target_pf: That chance.
        space: The variables in which the failure point is the most likely one: "standard" or "physical".
        seed: The same seed gives the same numbers.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The factors by design depth, and the β of piles designed with them.

    Raises:
        InputError: A berth is at fault, or `target_pf` or `space` is not accepted.
        ConvergenceError: The search for a wall or a failure point found none.
    """
    require_within("target_pf", target_pf, _TARGET_PFS)
    if space not in get_args(Space):
        raise InputError(
            Message("{name!r} is not known", name=space), place="space", remedy=suggest(space, get_args(Space))
        )
    berths, target_beta = load_sections(sections), float(beta_of(target_pf))
    sized, warnings = [], []
    for done, berth in enumerate(berths):
        progress(Message("Finding the walls that meet the target"), done, len(berths))
        new, set_aside = new_build(berth)
        designed, trials = walls_for_beta(uncorroded(new), target_beta, 0, seed)
        sized.append(replace(trials, variables=replace(trials.variables, berth=designed)))
        warnings += [*set_aside, *wall_warnings(designed, 0, sized[-1].beta())]
    progress(Message("Finding the failure points, and redesigning"), len(berths), len(berths))
    by_section = [_piles(trials, space) for trials in sized]
    piles = [pile for section in by_section for pile in section]
    factors = factors_by_depth(piles)
    for trials, section in zip(sized, by_section, strict=True):
        (mean,) = (depth.mean for depth in factors if depth.design_depth_m == section[0].design_depth_m)
        for form in FORMATS:
            try:
                walls = _redesign(trials, mean, form)
            except (InputError, ConvergenceError):
                warnings.append(
                    Message(
                        "{section}: no walls meet format {form}, whose β leaves it out.",
                        section=section[0].section,
                        form=form,
                    )
                )
                continue
            for pile, wall in zip(section, walls, strict=True):
                pile.redesigned[form] = wall
    summaries = tuple(_summary(piles, form) for form in FORMATS)
    return Calibration(target_pf, target_beta, space, factors, summaries, tuple(piles), tuple(warnings))


def factors_by_depth(piles: Sequence[CalibratedPile]) -> tuple[DepthFactors, ...]:
    """The mean factors of these piles, from the shallowest depth."""
    found = []
    for depth_m, group in _by_depth(piles).items():
        positions = by_position((pile.position, pile.factors) for pile in group)
        found.append(DepthFactors(depth_m, Factors.mean(list(positions.values())), positions))
    return tuple(found)


def _by_depth(piles: Sequence[CalibratedPile]) -> dict[float, list[CalibratedPile]]:
    depths_m = sorted({pile.design_depth_m for pile in piles})
    return {depth_m: [pile for pile in piles if pile.design_depth_m == depth_m] for depth_m in depths_m}


def _walls(trials: Trials, berth: Wharf) -> list[Wall]:
    beta = trials.beta(berth)
    figures = zip(berth.rows, beta.beta.tolist(), beta.se.tolist(), strict=True)
    return [Wall(row.thickness_mm, value, se) for row, value, se in figures]


def _piles(trials: Trials, space: Space) -> list[CalibratedPile]:
    berth = trials.variables.berth
    depth_m, n_rows = berth.site.design_depth_m, len(berth.rows)
    found = zip(_walls(trials, berth), failure_points(trials.variables, space), strict=True)
    return [
        CalibratedPile(berth.name, depth_m, row, position_of(row, n_rows), wall, point, Factors.at(point), {})
        for row, (wall, point) in enumerate(found, 1)
    ]


def _redesign(trials: Trials, factors: Factors, form: Format) -> list[Wall]:
    berth, force_kn = trials.variables.berth, trials.variables.force_curve.characteristic_kn
    return _walls(trials, least_walls(berth, lambda trial: check_ratios(trial, force_kn, factors, form) <= 1))


def _summary(piles: Sequence[CalibratedPile], form: Format) -> FormatSummary:
    beta = np.array([pile.redesigned[form].beta for pile in piles if form in pile.redesigned])
    between = scatter(([pile.factors for pile in group] for group in _by_depth(piles).values()), form)
    if not len(beta):
        return FormatSummary(form, between)
    return FormatSummary(form, between, *map(float, (beta.mean(), beta.std(), beta.min(), beta.max())))
