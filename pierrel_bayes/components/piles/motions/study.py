"""From a family of motions to the demand, with the three-point law checked against every motion."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.seismic import Seismic
from pierrel_bayes.berth.structure import LEVELS_ARE_UPWARD
from pierrel_bayes.components.piles.mechanics.frame import Frame, build_frame, characteristic_kh_kn_m3, line_load_kn_m
from pierrel_bayes.components.piles.motions import sections
from pierrel_bayes.components.piles.motions.demand import MomentLaw, SeismicDemand, Spectrum
from pierrel_bayes.components.piles.motions.family import Family
from pierrel_bayes.components.piles.motions.law import Lognormal, three_point_law
from pierrel_bayes.components.piles.motions.reading import read_family
from pierrel_bayes.components.piles.motions.response import peak_accelerations_m_s2
from pierrel_bayes.components.piles.motions.spectra import Array
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Steps of 3 %, from all but rigid to softer than any frame that still stands.
_PERIODS_S = np.geomspace(0.05, 12, 184)
# Assumed limits, beyond which the user is warned.
_FEW_MOTIONS = 30
_SHORT_SCATTER = 0.8
_NEAR_PLASTIC = 0.95
_FAR_FROM_LINEAR = 4.0


@dataclass(frozen=True, eq=False)
class LinearCheck:
    """The new frame at characteristic values: the sway's peak moment in its most bent pile, under each motion."""

    period_s: float
    row: int
    every_knm: Array
    three_knm: Array
    three_point: Lognormal | None

    @property
    def every_motion(self) -> Lognormal:
        """The law fitted to the logarithms of all the moments."""
        logs = np.log(self.every_knm)
        return Lognormal(float(logs.mean()), float(logs.std(ddof=1)))

    @property
    def errors(self) -> dict[str, float] | None:
        """The three-point law's mean, sd and 95 % point over those of every motion's law, less 1."""
        if self.three_point is None:
            return None
        every = self.every_motion.to_dict()
        return {name: value / every[name] - 1 for name, value in self.three_point.to_dict().items()}

    def to_dict(self) -> dict[str, Any]:
        """The check as JSON."""
        return {
            "period_s": self.period_s,
            "row": self.row,
            "peak_knm": self.three_knm.tolist(),
            "three_point_knm": self.three_point and self.three_point.to_dict(),
            "every_motion_knm": self.every_motion.to_dict(),
            "error": self.errors,
        }


@dataclass(frozen=True)
class MotionStudy:
    """A berth's family of motions, what its linear frame makes of them, and the demand."""

    family: Family
    linear: LinearCheck
    demand: SeismicDemand


def study_motions(berth: Wharf) -> MotionStudy:
    """Read the records that `[seismic]` names, and work out the demand."""
    return study_family(berth, read_family(berth, seismic_table(berth)))


def seismic_table(berth: Wharf) -> Seismic:
    """The berth's `[seismic]`, which must be there."""
    if berth.seismic is None:
        remedy = Message("Add one that names the design motion and the pairs of records.")
        raise InputError(Message("has no [seismic] table"), file=berth.path, remedy=remedy)
    return berth.seismic


def study_family(berth: Wharf, family: Family) -> MotionStudy:
    """The demand of a family already made. The screening is cheap, so it analyses every motion, not three."""
    table = seismic_table(berth)
    frame = build_frame(berth.replace(analysis={"structure": "frame"}))
    linear = linear_check(berth, frame, family, table.damping_ratio)
    warnings: tuple[str, ...] = ()
    if len(family) < _FEW_MOTIONS:
        warnings += (
            Message(
                "The scatter of the motion rests on {count} pairs of records, so it is known only to about "
                "{error:.0%}. The seismic β's standard error does not include that.",
                count=len(family),
                error=(2 * (len(family) - 1)) ** (-0.5),
            ),
        )
    if table.moments:
        laws = tuple(_moment_law(berth, frame, family, index) for index in range(len(table.moments)))
        warnings += tuple(_analysis_warnings(berth, frame, linear))
        return MotionStudy(
            family,
            linear,
            SeismicDemand(moments=laws, spectrum=None, threshold_beta=table.threshold_beta, warnings=warnings),
        )
    logs = np.log(peak_accelerations_m_s2(family.motions(), _PERIODS_S, table.damping_ratio))
    spectrum = Spectrum(*(tuple(each.tolist()) for each in (_PERIODS_S, logs.mean(0), logs.std(0, ddof=1))))
    warnings += (
        Message(
            "The seismic β is a linear screening: it leaves out ground movement and liquefaction, which can "
            "bend a pile more than the deck's inertia does."
        ),
    )
    return MotionStudy(
        family,
        linear,
        SeismicDemand(moments=(), spectrum=spectrum, threshold_beta=table.threshold_beta, warnings=warnings),
    )


def linear_check(berth: Wharf, frame: Frame, family: Family, damping_ratio: float) -> LinearCheck:
    """Analyse every motion and the three, on the frame as built."""
    load_kn_m = sections.seismic_load_kn_m(berth, line_load_kn_m(berth, berth.deck.surcharge_kpa))
    forces = sections.segment_forces(frame, characteristic_kh_kn_m3(berth), 0.0, load_kn_m)
    mass_t, period_s = sections.mass_and_period(berth, load_kn_m, forces.flexibility_m_kn[0])
    every_knm, three_knm = (
        mass_t * forces.moment_per_kn.max() * peak_accelerations_m_s2(motions, period_s, damping_ratio)[:, 0]
        for motions in (family.motions(), family.three_motions.values())
    )
    row = int(frame.segments.row[forces.moment_per_kn.argmax()]) + 1
    law = three_point_law(family.three_positions, three_knm.tolist())
    return LinearCheck(period_s=float(period_s[0]), row=row, every_knm=every_knm, three_knm=three_knm, three_point=law)


def _moment_law(berth: Wharf, frame: Frame, family: Family, index: int) -> MomentLaw:
    entry = seismic_table(berth).moments[index]
    place = f"seismic.moments[{index + 1}]"
    if entry.row is not None and entry.row > frame.n_rows:
        cause = Message("there is no row {row}: the berth has {count}", row=entry.row, count=frame.n_rows)
        raise InputError(cause, file=berth.path, place=f"{place}.row")
    reached = frame.segments.row[sections.segments_at(frame, entry.row, entry.level_m)]
    if len(set(reached)) < (1 if entry.row else frame.n_rows):
        raise InputError(
            Message("{level} m is not between the soffit and the tip of each row that it is for", level=entry.level_m),
            file=berth.path,
            place=f"{place}.level_m",
            remedy=LEVELS_ARE_UPWARD,
        )
    law = three_point_law(family.three_positions, entry.per_pile_knm(berth.deck.frame_spacing_m))
    if law is None:
        raise InputError(
            Message("the line through the three moments does not rise from a positive mean"),
            file=berth.path,
            place=place,
            remedy=Message("Check that they are of the low, mean and high motions that `pierrel seismic` writes."),
        )
    return MomentLaw(law=law, row=entry.row, level_m=entry.level_m, axial_kn=entry.axial_kn)


def _analysis_warnings(berth: Wharf, frame: Frame, linear: LinearCheck) -> Iterator[str]:
    entries = seismic_table(berth).moments
    named = {entry.row for entry in entries}
    if missing := [str(row) for row in range(1, frame.n_rows + 1) if not named & {None, row}]:
        yield Message("The seismic β leaves out row {rows}, for which [seismic] gives no moments.", rows=missing)
    if all(entry.level_m is not None for entry in entries):
        yield Message(
            "The seismic β looks only at the levels that [seismic] gives; a thinner wall elsewhere is not checked."
        )
    plastic_knm = sections.plastic_section(frame.segments, 0.0)[1] * frame.segments.yield_mpa
    greatest_knm = 0.0
    for number, entry in enumerate(entries, 1):
        peaks_knm = entry.per_pile_knm(berth.deck.frame_spacing_m)
        greatest_knm = max(greatest_knm, peaks_knm[1])
        holds_knm = plastic_knm[sections.segments_at(frame, entry.row, entry.level_m)].min()
        if max(peaks_knm) >= _NEAR_PLASTIC * holds_knm:
            yield (
                Message(
                    "seismic.moments[{number}] reaches {peak:,.0f} kN·m, against a nominal plastic moment of "
                    "{plastic:,.0f}. If your analysis caps the moment there, the scatter is too small and the seismic "
                    "β too high.",
                    number=number,
                    peak=max(peaks_knm),
                    plastic=holds_knm,
                )
            )
    if not 1 / _FAR_FROM_LINEAR < greatest_knm / linear.three_knm[1] < _FAR_FROM_LINEAR:
        yield (
            Message(
                "Your greatest moment under the mean motion is {given:,.0f} kN·m a pile, where the linear frame "
                "gives {linear:,.0f}. Check the unit: peak_knm is for a pile, peak_knm_per_m for a metre.",
                given=greatest_knm,
                linear=linear.three_knm[1],
            )
        )
    errors = linear.errors
    if errors is None or 1 + errors["sd"] < _SHORT_SCATTER:
        share = 1 + errors["sd"] if errors else 0.0
        yield (
            Message(
                "On the linear frame, three analyses find only {share:.0%} of the scatter that all {count} motions "
                "give. If that holds for your analysis too, the seismic β is too high.",
                share=share,
                count=len(linear.every_knm),
            )
        )
