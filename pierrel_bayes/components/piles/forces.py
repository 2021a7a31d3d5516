"""The frame at characteristic values, and the code check."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, ZONES, Wharf
from pierrel_bayes.berth.cases import BERTHING, case_named, shaken_weight_kn
from pierrel_bayes.berth.structure import Row
from pierrel_bayes.components.piles.mechanics.code_check import CodeCheck, code_check
from pierrel_bayes.components.piles.mechanics.frame import Frame
from pierrel_bayes.components.piles.mechanics.section import SLENDER_WALL_RATIO, corroded
from pierrel_bayes.components.piles.mechanics.vibration import period_of_weight_s
from pierrel_bayes.components.piles.plausibility import slender_warning, unchecked_capacities
from pierrel_bayes.loads.fender import ForceCurve, force_curve
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.messages import Message, labelled


@dataclass(frozen=True)
class StressTerms:
    """S = N/(A·red) + M/Z at one level of a pile. `chi` is the wall's local buckling there.

    `wall_mm` is what is left of `nominal_wall_mm`, with any added steel. `diameter_mm` is the nominal one.
    """

    level_m: float
    zone: str
    wall_mm: float
    moment_knm: float
    area_mm2: float
    modulus_mm3: float
    red: float
    chi: float
    stress_mpa: float
    diameter_mm: float
    nominal_wall_mm: float
    buckling_length_m: float
    steel: str


@dataclass(frozen=True)
class RowForces:
    """One row's forces, in the direction that stresses it most. Where a ring has rusted through, they are None.

    Attributes:
        row: Counted from the sea, from 1.
        yield_mpa: The characteristic yield stress σyk where the check is worst.
        passes: Whether `ratio`, and `capacity_ratio` if there is one, are at most 1.
        rusted_through: Whether a ring of wall is gone.
        moment_knm: At the head; absolute.
        axial_kn: Compression is positive.
        stress_mpa: The greatest S along the pile.
        ratio: γS·Sk / (γR·χ·σyk).
        at: The terms of that ratio.
        push_kn: The greatest compression in the case, in either direction or at rest; 0 if there is none.
        pull_kn: The greatest tension, likewise.
        capacity_ratio: Push or pull over the row's capacity; None where none is given, so that it is not checked.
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
    push_kn: float | None = None
    pull_kn: float | None = None
    capacity_ratio: float | None = None


@dataclass(frozen=True)
class Forces:
    """The forces in each row at an age, in one load case.

    Attributes:
        name: The berth's name.
        age: Years since it was built.
        corrosion: Where the wall loss comes from.
        berthing_force_kn: What the fenders put on one frame.
        gamma_s: The code check's factor on the stress.
        gamma_r: Its factor on the yield stress.
        rows: From the sea.
        case: The load case's name.
        force_kn: Its characteristic horizontal force on one frame.
        period_s: The frame's natural period with the weight that an earthquake moves; None on a response surface.
        warnings: What must be read beside the numbers.
        unchecked: What the check leaves out.
        block: The block whose frame this is, if the berth has blocks.
    """

    name: str
    age: int
    corrosion: str
    berthing_force_kn: float
    gamma_s: float
    gamma_r: float
    rows: tuple[RowForces, ...]
    case: str
    force_kn: float
    period_s: float | None = None
    warnings: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    block: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel forces --json` prints."""
        lists = {"rows": map(asdict, self.rows), "warnings": self.warnings, "unchecked": self.unchecked}
        return vars(self) | {name: list(entries) for name, entries in lists.items()}

    def console_loading(self) -> str:
        """What `pierrel forces` prints beside the case's name."""
        return Message(
            "horizontal force {force:.1f} kN; γS {gamma_s}, γR {gamma_r}",
            force=self.force_kn,
            gamma_s=self.gamma_s,
            gamma_r=self.gamma_r,
        )

    def console_table(self) -> tuple[list[str], list[list[str]]]:
        """The headers and the lines of its table."""
        of_stress = [
            Message("head moment kN·m"),
            Message("axial kN"),
            Message("stress MPa"),
            Message("at level m"),
            "χ",
        ]
        of_checks = [Message("ratio"), Message("push kN"), Message("pull kN"), Message("over capacity")]
        return [Message("Row"), *of_stress, *of_checks, Message("code check")], list(map(_console_line, self.rows))

    def console_notes(self) -> list[str]:
        """What it prints under that."""
        if self.period_s is None:
            return list(self.unchecked)
        return [Message("The frame's natural period is {period:.2f} s.", period=self.period_s), *self.unchecked]


def _console_line(row: RowForces) -> list[str]:
    if row.at is None:
        return [str(row.row), *["-"] * 9, Message("rusted through")]
    return [
        str(row.row),
        *(f"{value:.1f}" for value in (row.moment_knm, row.axial_kn, row.stress_mpa, row.at.level_m)),
        *(f"{value:.3f}" for value in (row.at.chi, row.ratio)),
        *(f"{value:.0f}" for value in (row.push_kn, row.pull_kn)),
        "-" if row.capacity_ratio is None else f"{row.capacity_ratio:.3f}",
        Message("passes") if row.passes else Message("FAILS"),
    ]


def berth_force_curve(berth: Wharf) -> ForceCurve:
    """The berth's force curve, reading the maker's table if it names one."""
    if berth.fender.curve is None:
        return force_curve(berth.fender)
    from pierrel_bayes.records.reading import read_fender_curve

    return force_curve(berth.fender, read_fender_curve(berth))


def frame_forces(berth: Wharf, *, age: int, case: str, block: str | None) -> Forces:
    """Solve the frame at characteristic values: that of one block, or else the one whose check is worst."""
    curve = berth_force_curve(berth)
    fixed = berth.corrosion.fixed_rate_mm_per_year
    basis = Message("the fixed rates") if fixed else Message("the prior mean rates, without the surveys")

    def of_block(name: str) -> Forces:
        loss_mm = _loss_at_mean_rates_mm(berth.of_block(name), curve, age)
        return forces_with_loss(berth, age, curve.characteristic_kn, loss_mm, basis, case, name)

    found = map(of_block, [block] if block else [alike[0] for alike in berth.like_blocks()])
    return max(found, key=lambda each: max(np.inf if row.ratio is None else row.ratio for row in each.rows))


def _loss_at_mean_rates_mm(berth: Wharf, curve: ForceCurve, age: int) -> Any:
    if age == 0 and not berth.repairs:
        return np.zeros((len(berth.rows), len(ZONES)))
    # Imported here, so that the forces of a new pile need no statistics and come quickly.
    from pierrel_bayes.components.piles.reliability.variables import Variables
    from pierrel_bayes.components.piles.simulation import Simulation
    from pierrel_bayes.inference.posteriors import Posteriors
    from pierrel_bayes.steelwork.losses import at_mean_rates

    certain = at_mean_rates(berth)
    simulation = Simulation.of(Variables(certain, Posteriors.prior(certain), curve), DEFAULT_SEED, max(age, 1))
    return simulation.rows_mm(np.array([age]))[0, ..., 0].astype(float)


def forces_with_loss(
    berth: Wharf, age: int, fender_kn: float, loss_mm: Any, basis: str, case: str = BERTHING, block: str = ""
) -> Forces:
    """The forces for a given loss, as row × zone. `fender_kn` is the force on a frame of a full block."""
    fender_kn *= berth.fender_force_factor(block)
    berth = berth.of_block(block)
    chosen = case_named(berth, case)
    force_kn = chosen.force_kn(berth, age, fender_kn)
    check = code_check(berth, force_kn, loss_mm, chosen.line_load_kn_m(berth, age), case=chosen)
    sway_m_per_kn = check.solution.sway_m_per_kn[0, 0, 0]
    return Forces(
        berth.name,
        age,
        basis,
        fender_kn,
        *check.factors,
        rows=tuple(_row_forces(check, index, row, loss_mm[index]) for index, row in enumerate(berth.rows)),
        case=case,
        force_kn=force_kn,
        period_s=None
        if check.frame.surface
        else float(period_of_weight_s(shaken_weight_kn(berth, age), sway_m_per_kn)),
        warnings=tuple(_slender_rows(check.frame, loss_mm)),
        unchecked=tuple(unchecked_capacities(berth)),
        block=block or None,
    )


def _row_forces(check: CodeCheck, index: int, row: Row, loss_mm: Any) -> RowForces:
    member = check.member[0, index]
    ratio = float(check.ratio[0, index])
    yield_mpa = CHARACTERISTIC_YIELD_MPA[check.frame.members[member][1]]
    if np.isinf(ratio):
        return RowForces(index + 1, yield_mpa, passes=False, rusted_through=True)
    worst = check.solution.details[0, 0, member]
    push_kn = float(check.push_kn[0, index])
    pull_kn = float(check.pull_kn[0, index])
    in_ground = row.capacity_ratio(push_kn, pull_kn)
    return RowForces(
        index + 1,
        yield_mpa,
        passes=max(ratio, in_ground or 0.0) <= 1,
        rusted_through=False,
        moment_knm=float(worst["head_moment_knm"]),
        axial_kn=float(worst["axial_kn"]),
        stress_mpa=float(check.stress_mpa[0, index]),
        ratio=ratio,
        at=stress_terms(check.frame, worst, loss_mm),
        push_kn=push_kn,
        pull_kn=pull_kn,
        capacity_ratio=in_ground,
    )


def stress_terms(frame: Frame, worst: Any, loss_mm: Any) -> StressTerms:
    """The terms at a member's most stressed level, from its `details` in a solution and its row's loss by zone."""
    segment = frame.segments[worst["segment"]]
    section = corroded(segment, loss_mm[segment["zone"]])
    return StressTerms(
        level_m=float(worst["level_m"]),
        zone=ZONES[segment["zone"]],
        wall_mm=float(section.wall_mm),
        moment_knm=float(worst["moment_knm"]),
        area_mm2=1e6 * float(section.area_m2),
        modulus_mm3=1e9 * float(section.modulus_m3),
        red=float(section.red) if worst["axial_kn"] > 0 else 1.0,
        chi=float(section.chi),
        stress_mpa=float(section.stress_mpa(worst["axial_kn"], worst["moment_knm"])),
        diameter_mm=round(1000 * float(segment["diameter_m"]), 6),
        nominal_wall_mm=float(segment["wall_mm"]),
        buckling_length_m=float(segment["buckling_length_m"]),
        steel=frame.members[segment["member"]][1],
    )


def _slender_rows(frame: Frame, loss_mm: Any) -> Iterator[str]:
    segments = frame.segments
    section = corroded(segments, np.asarray(loss_mm)[segments.row, segments.zone])
    standing = np.where(section.wall_mm > 0, section.diameter_over_wall, 0.0)
    for row, ratio in enumerate(np.maximum.reduceat(standing, frame.piles.first_segment), 1):
        if ratio > SLENDER_WALL_RATIO:
            yield labelled(Message("Row {row}", row=row), slender_warning(ratio))
