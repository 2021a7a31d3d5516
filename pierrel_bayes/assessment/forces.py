"""The frame at characteristic values, and the code check."""

from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, LAST_AGE, ZONES, Berth, load_berth
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.mechanics import kernel
from pierrel_bayes.mechanics.code_check import CodeCheck, code_check
from pierrel_bayes.mechanics.fender import ForceCurve, force_curve
from pierrel_bayes.mechanics.frame import line_load_kn_m, section_at
from pierrel_bayes.support.errors import InputError


@dataclass(frozen=True)
class StressTerms:
    """S = N/(A·red) + M/Z at the level where a pile's check is worst."""

    level_m: float
    zone: str
    wall_mm: float
    moment_knm: float
    area_mm2: float
    modulus_mm3: float
    red: float


@dataclass(frozen=True)
class RowForces:
    """One row's head moment (absolute), axial force (compression positive), stress and code check.

    `ratio` is γS·Sk / (γR·σyk). Where a ring has rusted through, the figures are None.
    """

    row: int
    yield_mpa: float
    passes: bool
    rusted_through: bool
    moment_knm: float | None = None
    axial_kn: float | None = None
    stress_mpa: float | None = None
    ratio: float | None = None
    at: StressTerms | None = None


@dataclass(frozen=True)
class Forces:
    """The forces in each row at an age. `corrosion` says where the wall loss comes from."""

    name: str
    age: int
    corrosion: str
    berthing_force_kn: float
    gamma_s: float
    gamma_r: float
    rows: tuple[RowForces, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel forces --json` prints."""
        return {**asdict(self), "rows": [asdict(row) for row in self.rows]}


def berth_force_curve(berth: Berth) -> ForceCurve:
    """The berth's force curve, reading the maker's table if it names one."""
    if berth.fender.curve is None:
        return force_curve(berth.fender)
    from pierrel_bayes.records.reading import read_fender_curve

    return force_curve(berth.fender, read_fender_curve(berth))


def forces(berth: Berth | str | PathLike[str], *, age: int = 0) -> Forces:
    """Solve the frame at characteristic values. The loss is at the fixed or the prior mean rate; no record is read."""
    berth = berth if isinstance(berth, Berth) else load_berth(berth)
    if not 0 <= age <= LAST_AGE:
        raise InputError(f"{age} is out of range", place="age", remedy=f"Give 0 to {LAST_AGE} years.")
    curve = berth_force_curve(berth)
    basis = "the fixed rates" if berth.corrosion.fixed_rate_mm_per_year else "the prior mean rates, without the surveys"
    return forces_with_loss(berth, age, curve.characteristic_kn, _loss_at_mean_rates_mm(berth, curve, age), basis)


def _loss_at_mean_rates_mm(berth: Berth, curve: ForceCurve, age: int) -> Any:
    if age == 0 and not berth.repairs:
        return np.zeros((len(berth.rows), len(ZONES)))
    # Imported here, so that the forces of a new pile need no statistics and come quickly.
    from pierrel_bayes.inference.beliefs import Beliefs
    from pierrel_bayes.inference.corrosion.law import mean_rates_mm_per_year
    from pierrel_bayes.reliability.points import REPLICATES, random_points
    from pierrel_bayes.reliability.variables import Variables

    rates = berth.corrosion.fixed_rate_mm_per_year or dict(zip(ZONES, mean_rates_mm_per_year(berth), strict=True))
    certain = berth.replace(corrosion={"fixed_rate_mm_per_year": dict(rates)})
    variables = Variables(certain, Beliefs.prior(certain), curve)
    points = random_points(variables.n_normals, REPLICATES, np.random.default_rng(0))  # a fixed rate ignores them
    return variables.loss_mm(points, np.array([age]))[0, 0]


def forces_with_loss(berth: Berth, age: int, force_kn: float, loss_mm: Any, basis: str) -> Forces:
    """The forces for a given loss, as row × zone."""
    check = code_check(berth, force_kn, loss_mm, line_load_kn_m(berth, use_at(berth, age)[1]))
    rows = tuple(_row_forces(check, row, loss_mm[row]) for row in range(len(berth.rows)))
    return Forces(berth.name, age, basis, force_kn, *check.factors, rows)


def _row_forces(check: CodeCheck, row: int, loss_mm: Any) -> RowForces:
    frame, solution, ratio = check.frame, check.solution, float(check.ratio[0, row])
    worst, head = (0, 0, check.member[0, row]), (0, 0, int(np.argmax(frame.member_rows == row)))
    yield_mpa = CHARACTERISTIC_YIELD_MPA[frame.members[worst[-1]][1]]
    if np.isinf(ratio):
        return RowForces(row + 1, yield_mpa, passes=False, rusted_through=True)
    segment, axial_kn = int(solution.segment[worst]), float(solution.axial_kn[worst])
    zone = frame.indices[segment, kernel.ZONE]
    wall_mm, area_mm2, modulus_mm3, red = section_at(frame, segment, float(loss_mm[zone]))
    level_m, moment_knm = float(solution.level_m[worst]), float(solution.moment_knm[worst])
    return RowForces(
        row + 1,
        yield_mpa,
        passes=ratio <= 1,
        rusted_through=False,
        moment_knm=float(solution.head_moment_knm[head]),
        axial_kn=axial_kn,
        stress_mpa=float(solution.stress_mpa[worst][0]),
        ratio=ratio,
        at=StressTerms(level_m, ZONES[zone], wall_mm, moment_knm, area_mm2, modulus_mm3, red if axial_kn > 0 else 1.0),
    )
