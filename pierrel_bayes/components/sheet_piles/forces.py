"""A quay's wall, tie and embedment at characteristic values, with their code checks."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA
from pierrel_bayes.berth.cases import LoadCase, case_named, load_cases
from pierrel_bayes.components.sheet_piles.beam import characteristic_ground, embedment, rowe, tie_factors, virtual_beam
from pierrel_bayes.components.sheet_piles.cautions import embedment_warnings, unchecked
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.components.sheet_piles.simulation import WallSimulation
from pierrel_bayes.components.sheet_piles.tie_model import at_a_fixed_rate
from pierrel_bayes.components.sheet_piles.ties import TieDraws, area_share, built_ratio, characteristic_force_kn
from pierrel_bayes.components.sheet_piles.wall_curves import Stretch, code_ratio, loss_of, stretches_of
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.steel import steel_prior
from pierrel_bayes.steelwork.losses import at_mean_rates
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.messages import Message, term


@dataclass(frozen=True, kw_only=True)
class WallLevel:
    """The level of one zone, or of the cap, that has its greatest moment. A wall that is gone has no stress."""

    zone: str | None
    level_m: float
    moment_knm_m: float
    loss_mm: float
    modulus_cm3_m: float
    stress_mpa: float | None
    code_ratio: float | None


@dataclass(frozen=True, kw_only=True)
class WallCheck:
    """The wall's greatest moment, before and after Rowe's correction; and its check, which is worst `at` one level."""

    moment_knm_m: float
    beam_moment_knm_m: float
    rowe_x: float
    rowe_factor: float
    code_ratio: float | None
    yield_mpa: float
    gamma_s: float
    gamma_r: float
    at: WallLevel
    levels: list[WallLevel]


@dataclass(frozen=True, kw_only=True)
class TieCheck:
    """The force in one tie, from the beam's pull; and its check, after a rod has lost `loss_mm` of its radius."""

    force_kn: float
    beam_pull_kn_m: float
    rowe_factor: float
    loss_mm: float
    capacity_kn: float
    code_ratio: float
    gamma_s: float
    gamma_r: float


@dataclass(frozen=True, kw_only=True)
class ToeCheck:
    """The moments about the tie and their check. `least_toe_m` is None if no toe in the listed layers would pass."""

    active_knm_m: float
    passive_knm_m: float
    code_ratio: float
    least_toe_m: float | None
    gamma_s: float
    gamma_r: float


@dataclass(frozen=True, kw_only=True)
class WallForces:
    """A quay in one load case at an age. A bollard's pull loads only the tie; the rest is then the permanent case's.

    Attributes:
        name: The berth's name.
        age: Years since it was built.
        corrosion: Where the loss comes from.
        case: The load case's name.
        surcharge_kpa: The surcharge in that case.
        wall: Its `moment_knm_m` and `code_ratio`, with each zone's in `levels`.
        tie: Its `force_kn` and `code_ratio`.
        embedment: Its `code_ratio` and `least_toe_m`.
        warnings: What must be read beside the numbers.
        unchecked: What the check leaves out.
    """

    name: str
    age: int
    corrosion: str
    case: str
    surcharge_kpa: float
    wall: WallCheck
    tie: TieCheck
    embedment: ToeCheck
    warnings: tuple[str, ...]
    unchecked: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel forces --json` prints."""
        checks = {name: asdict(getattr(self, name)) for name in ("wall", "tie", "embedment")}
        return vars(self) | checks | {"warnings": list(self.warnings), "unchecked": list(self.unchecked)}

    def console_loading(self) -> str:
        """What `pierrel forces` prints beside the case's name."""
        return Message("surcharge {kpa:g} kPa", kpa=self.surcharge_kpa)

    def console_table(self) -> tuple[list[str], list[list[str]]]:
        """The headers and the lines of its table."""
        lines = []
        for own in self.wall.levels:
            place = Message("the wall, {zone}", zone=term(own.zone) if own.zone else Message("in the cap"))
            lines.append([place, f"{own.level_m:+.2f}", f"{own.moment_knm_m:.1f} kN·m/m", *_verdict(own.code_ratio)])
        lines.append([Message("a tie"), "", f"{self.tie.force_kn:.1f} kN", *_verdict(self.tie.code_ratio)])
        toe_moment = f"{self.embedment.active_knm_m:.0f} kN·m/m"
        lines.append([Message("the embedment"), "", toe_moment, *_verdict(self.embedment.code_ratio)])
        return ["", Message("at level m"), Message("moment or force"), Message("ratio"), Message("code check")], lines

    def console_notes(self) -> list[str]:
        """What it prints under them."""
        moment = Message(
            "The greatest moment is {moment:.1f} kN·m/m after Rowe's correction.",
            moment=self.wall.moment_knm_m,
        )
        return [moment, *self.unchecked]


def _verdict(ratio: float | None) -> list[str]:
    if ratio is None:
        return ["-", Message("rusted through")]
    return [f"{ratio:.3f}", Message("passes") if ratio <= 1 else Message("FAILS")]


def quay_forces(quay: Quay, *, age: int, case: str) -> WallForces:
    """The forces at an age, with the loss at the fixed rates or else at the prior's mean rates."""
    certain = at_mean_rates(quay)
    simulation = WallSimulation.of(
        certain, steel_prior(certain), CorrosionBelief(), seed=DEFAULT_SEED, last_age=max(age, 1)
    )
    ages = np.array([age])
    loss_mm = simulation.rows_mm(ages)[0, 0, :, 0].astype(float)
    # No protection reaches a tie.
    bare = at_mean_rates(quay.without_tests().replace(corrosion={"protection": "none"}))
    [[rod_loss_mm]] = TieDraws.of(bare, at_a_fixed_rate(bare).values).worst_loss_mm(ages)
    is_fixed = quay.corrosion.fixed_rate_mm_per_year is not None
    basis = Message("the fixed rates") if is_fixed else Message("the prior mean rates, without the surveys")
    return forces_with_loss(quay, case, age=age, loss_mm=loss_mm, rod_loss_mm=rod_loss_mm, basis=basis)


def forces_with_loss(
    quay: Quay, name: str, *, age: int, loss_mm: np.ndarray, rod_loss_mm: float, basis: str
) -> WallForces:
    """The forces in one case, for the wall's loss by zone and a rod's loss of radius."""
    case = case_named(quay, name)
    of_wall = case if case.loads_the_members else load_cases(quay)[quay.main_case]
    surcharge_kpa = case.surcharge_kpa(quay, age)
    ground = characteristic_ground(case, surcharge_kpa)
    beam = virtual_beam(quay, ground)
    correction = rowe(quay, is_shaken=case.coefficient > 0)
    levels = [_level(quay, of_wall, stretch, loss_mm) for stretch in stretches_of(quay, of_wall, surcharge_kpa)]
    worst = max(levels, key=lambda level: np.inf if level.code_ratio is None else level.code_ratio)
    share = float(area_share(quay, np.array(rod_loss_mm)))
    toe = embedment(quay, ground)
    return WallForces(
        name=quay.name,
        age=age,
        corrosion=basis,
        case=name,
        surcharge_kpa=surcharge_kpa,
        wall=WallCheck(
            moment_knm_m=max(level.moment_knm_m for level in levels),
            beam_moment_knm_m=float(np.abs(beam.moments_knm_m).max()),
            rowe_x=correction.x,
            rowe_factor=correction.moment,
            code_ratio=worst.code_ratio,
            yield_mpa=CHARACTERISTIC_YIELD_MPA[quay.sheet_piles.steel],
            at=worst,
            levels=levels,
            **of_wall.factors._asdict(),
        ),
        tie=TieCheck(
            force_kn=characteristic_force_kn(quay, case, surcharge_kpa),
            beam_pull_kn_m=float(beam.pull_kn_m),
            rowe_factor=correction.pull,
            loss_mm=float(rod_loss_mm),
            capacity_kn=share * quay.ties.capacity_kn,
            code_ratio=built_ratio(quay, case, surcharge_kpa) / share,
            **tie_factors(case)._asdict(),
        ),
        embedment=ToeCheck(
            active_knm_m=toe.active_knm_m,
            passive_knm_m=toe.passive_knm_m,
            code_ratio=toe.ratio,
            least_toe_m=toe.least_toe_m,
            **toe.factors._asdict(),
        ),
        warnings=tuple(embedment_warnings(quay)),
        unchecked=tuple(unchecked(quay)),
    )


def _level(quay: Quay, case: LoadCase, stretch: Stretch, loss_mm: np.ndarray) -> WallLevel:
    own_mm = loss_of(stretch, loss_mm)
    modulus_cm3_m = float(quay.sheet_piles.figures.modulus_after_cm3_m(own_mm))
    is_whole = modulus_cm3_m > 0
    return WallLevel(
        zone=stretch.zone,
        level_m=stretch.level_m,
        moment_knm_m=stretch.moment_knm_m,
        loss_mm=float(own_mm),
        modulus_cm3_m=modulus_cm3_m,
        stress_mpa=1000 * stretch.moment_knm_m / modulus_cm3_m if is_whole else None,
        code_ratio=float(code_ratio(quay, case, stretch, own_mm)) if is_whole else None,
    )
