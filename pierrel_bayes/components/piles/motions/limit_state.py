"""A full plastic hinge in a pile under the design motion, as a chance for each draw, year and row."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles.mechanics.layout import Array, Indices
from pierrel_bayes.components.piles.mechanics.section import remaining_wall_mm
from pierrel_bayes.components.piles.motions import sections
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.motions.kernel import motion_margins
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.points import Points

# A pile's second grade takes its yield stress from the later digits of the same uniform value.
_LATER_DIGITS = 1009
_WIDEST_SHIFT = 5.0


@dataclass(frozen=True)
class HingeState(LimitState):
    """The outputs are laid out as a LimitState's are. A row that the demand leaves out never fails.

    The motion is integrated out. The yield stress is drawn, from a law moved towards where failures come from.
    """

    demand: SeismicDemand = field(kw_only=True)

    @cached_property
    def rows(self) -> Indices:
        """The rows, from 0, that are checked."""
        return np.array(self.demand.rows(self.variables.frame.n_rows), np.int64)

    @cached_property
    def _checks(self) -> tuple[Indices, Indices]:
        """The segment of each check, and the entry of the user's moments that loads it."""
        frame = self.variables.frame
        own = np.isin(frame.segments.row, self.rows)
        if self.demand.screening:
            return np.flatnonzero(own), np.zeros(own.sum(), np.int64)
        loaded = [own & sections.segments_at(frame, law.row, law.level_m) for law in self.demand.moments]
        entry, segment = np.nonzero(loaded)
        return segment, entry

    def _loading(self, points: Points, ages: np.ndarray, loss_mm: Array) -> list[Array]:
        """Moment and axial force, each at no load and per unit of it; then the mean and sd of ln load."""
        variables = self.variables
        demand = self.demand
        (segment, entry) = self._checks
        in_use_kn_m = variables.line_load_kn_m(variables.cases[BERTHING])[variables.phase(ages)]
        load_kn_m = sections.seismic_load_kn_m(variables.berth, in_use_kn_m)
        forces = sections.segment_forces(variables.frame, variables.kh_kn_m3(points), loss_mm, load_kn_m)
        axial_kn = forces.axial_kn[..., segment]
        axial_per_kn = forces.axial_per_kn[..., segment]
        if demand.spectrum is not None:
            mass_t, period_s = sections.mass_and_period(variables.berth, load_kn_m, forces.flexibility_m_kn)
            new = sections.segment_forces(variables.frame, variables.kh_kn_m3(points), 0.0, load_kn_m[0])
            new_period_s = sections.mass_and_period(variables.berth, load_kn_m, new.flexibility_m_kn)[1]
            # A softer frame may move off the motion's peak, but a screening must not count rust as a gain.
            now, when_new = (np.array(demand.spectrum.at(period)) for period in (period_s, new_period_s))
            log_mean, log_sd = np.where(now[0] >= when_new[0], now, when_new)
            moments = forces.moment_knm[..., segment], forces.moment_per_kn[..., segment]
            return [*moments, axial_kn, axial_per_kn, (log_mean + np.log(mass_t))[..., None], log_sd[..., None]]
        # With no axial force given, take that of the sway that would put this peak moment in the pile.
        frame = variables.frame
        laws = [demand.moments[index] for index in entry]
        peak_per_kn = np.maximum.reduceat(forces.moment_per_kn, frame.piles.first_segment, axis=-1)
        per_knm = axial_per_kn / np.maximum(peak_per_kn[..., frame.segments.row[segment]], 1e-12)
        given = np.array([each.axial_kn is not None for each in laws])
        return [
            np.zeros(1),
            np.ones(1),
            np.where(given, [each.axial_kn or 0.0 for each in laws], axial_kn),
            np.where(given, 0.0, per_knm),
            np.array([each.law.log_mean for each in laws]),
            np.array([each.law.log_sd for each in laws]),
        ]

    def pf(self, points: Points, ages: np.ndarray) -> Array:
        """An unbiased estimate of the chance of a hinge given each draw, as draw × age × output."""
        by_row = np.zeros((len(points), len(ages), self.variables.frame.n_rows + 1))
        by_row[..., self.rows] = self._checked_pf(points, ages)
        by_row[..., -1] = by_row.max(axis=-1)  # one motion shakes them all, so the worst stands for the frame
        return by_row

    def _checked_pf(self, points: Points, ages: np.ndarray) -> Array:
        frame = self.variables.frame
        segment = self._checks[0]
        segment_rows = frame.segments.row
        loss_mm = self.loss_mm[None, ages]
        by_segment_mm = loss_mm[:, :, segment_rows, frame.segments.zone]
        strength = sections.plastic_section(frame.segments[segment], by_segment_mm[..., segment])
        *forces, log_mean, log_sd = self._loading(points, ages, loss_mm)
        by_check = [
            np.require(np.broadcast_to(values, (len(points), len(ages), len(segment))), float, ["C", "W"])
            for values in (*forces, *strength, log_mean, log_sd)
        ]
        member = frame.segments.member[segment]
        output = np.searchsorted(self.rows, segment_rows[segment])
        mean_mpa, sd_mpa = (law[:, None] for law in self.variables.yield_law_mpa(points, self.pile))

        def margins(normals: Array) -> Array:
            out = np.empty((len(points), len(ages), len(self.rows)))
            arrays: list[np.ndarray] = [*by_check, np.maximum(mean_mpa + sd_mpa * normals, 1e-3), member, output, out]
            motion_margins(*arrays)
            return out

        # To first order, the yield stress lies this far down at the most likely failure. Any shift is unbiased.
        at_mean = margins(np.zeros((len(points), len(ages), len(frame.members))))
        ratio = sd_mpa / mean_mpa / by_check[-1].min(axis=-1, keepdims=True)
        alone = np.bincount(frame.member_rows)[frame.member_rows] == 1
        member_output = np.searchsorted(self.rows, frame.member_rows).clip(max=len(self.rows) - 1)
        shift = -np.clip(at_mean[..., member_output] * ratio / (1 + ratio**2), 0, _WIDEST_SHIFT)
        # Either of two grades may be the one that fails, so each goes half way.
        shift *= np.where(alone, 1.0, 0.5)
        second = np.r_[False, np.diff(frame.member_rows) == 0]
        uniform = np.where(second, points.jitter[:, None] * _LATER_DIGITS % 1, points.jitter[:, None])
        normals = ndtri(uniform.clip(1e-12, 1 - 1e-12))[:, None]
        log_weight = -shift * (normals + shift / 2) @ (frame.member_rows[:, None] == self.rows)
        pf = ndtr(-margins(normals + shift)) * np.exp(log_weight)
        gone = np.logical_or.reduceat(
            remaining_wall_mm(frame.segments, by_segment_mm) <= 0, frame.piles.first_segment, axis=-1
        )
        return np.where(gone[..., self.rows], 1.0, pf)
