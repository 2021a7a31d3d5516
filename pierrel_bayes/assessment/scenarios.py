"""What a programme of works would do to an assessed berth's β, in every load case.

Every programme runs the real limit state on the same draws from the stored posterior. Their number is small, so β is
corrected by the error that they make with nothing done, which the stored curves show.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from pierrel_bayes.assessment.future_walls import FutureWalls
from pierrel_bayes.assessment.places import Group, pile_groups
from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.stored_sample import StoredSample
from pierrel_bayes.assessment.with_works import result_beta
from pierrel_bayes.berth import LAST_AGE
from pierrel_bayes.berth.port import Planning
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import beta_of
from pierrel_bayes.support.defaults import BETA_LIMIT

# The error is measured at these steps of age, and is taken to die away this far beyond the β at which it was.
_LIFE_STEP, _HORIZON_STEP, _FADE_BETA = 12, 6, 0.7


@dataclass(frozen=True)
class _Correction:
    """The stored β less the sample's, at some of the sample's β."""

    at_beta: Array
    error: Array

    @classmethod
    def between(cls, rough: Array, precise: Array) -> Self:
        known = (np.abs(rough) < BETA_LIMIT) & (np.abs(precise) < BETA_LIMIT)
        if not known.any():
            return cls(np.zeros(1), np.zeros(1))
        at_beta, first = np.unique(rough[known], return_index=True)
        error = (precise - rough)[known][first]
        return cls(np.r_[at_beta[0] - _FADE_BETA, at_beta, at_beta[-1] + _FADE_BETA], np.r_[0, error, 0])

    def __call__(self, beta: Array) -> Array:
        error = np.interp(beta, self.at_beta, self.error) * (np.abs(beta) < BETA_LIMIT)
        return np.clip(beta + error, -BETA_LIMIT, BETA_LIMIT)


@dataclass(frozen=True, eq=False)
class Outlook:
    """One berth over the horizon. Years count from the year that is judged, and `limits` are by load case."""

    result: Assessment
    sample: StoredSample
    ages: np.ndarray
    groups: Sequence[Group]
    walls: FutureWalls
    corrections: dict[Group, list[_Correction]] = field(default_factory=dict)

    @classmethod
    def of(cls, result: Assessment, planning: Planning, n_draws: int, *, works_follow: bool) -> Self:
        """From a stored result's year, to the horizon or to the end of its curves."""
        age = result.year - result.berth.built
        ages = np.arange(age, min(age + planning.horizon_years, LAST_AGE + 1))
        sample = StoredSample.of(result, n_draws, works_follow)
        groups = pile_groups(result, sample, ages)
        return cls(
            result, sample, ages, groups, FutureWalls(sample, ages, planning), _corrections(sample, groups, ages)
        )

    def restricted(self, limits: Sequence[dict[str, Any]]) -> Self:
        """The same, with more entries under the berth file's `[[limits]]`."""
        return replace(self, sample=self.sample.restricted(limits))

    @cached_property
    def limits(self) -> Array:
        """Each case's limit of β."""
        return np.array([case.limit_beta for case in self.result.cases.values()])

    @cached_property
    def untouched(self) -> Array:
        """The berth's stored β, as year × case."""
        return result_beta(self.result)[self.ages]

    @cached_property
    def turning_years(self) -> list[int]:
        """The years on each side of a work or a limit that the berth file already has."""
        years = set((self.sample.variables.turning_ages - self.ages[0]).tolist())
        return sorted(years & set(range(len(self.ages))))

    def untouched_margin(self, group: Group) -> Array:
        """A group's least margin over the limits in each year, with nothing done."""
        return (group.beta[self.ages] - self.limits).min(axis=1)

    def _each_pf(self, programme: Programme, years: list[int], groups: Sequence[Group]) -> Iterator[Array]:
        """One group's chances after another's. One solution serves the unmeasured piles of all the rows."""
        ages, walls, sound_mm, rows_pf = self.ages[years], self.walls, None, None
        for group in groups:
            if group.piles:
                sound_mm = walls.frame_mm(programme, years, sound=True) if sound_mm is None else sound_mm
                yield self.sample.pf(group.weakest, ages, walls.with_group(sound_mm, group, programme, years))[..., 0]
            else:
                rows_pf = self.sample.pf(None, ages, walls.frame_mm(programme, years)) if rows_pf is None else rows_pf
                yield rows_pf[..., group.row - 1]

    def pf(self, programme: Programme, years: list[int], groups: Sequence[Group]) -> Array:
        """The chance of failure given each draw, as draw × year × case × group."""
        return np.stack(list(self._each_pf(programme, years, groups)), axis=-1)

    def holds(self, programme: Programme, years: list[int], needed: Mapping[Group, Array]) -> bool:
        """Whether each group keeps the margin needed of it in each case. It stops at the first that does not."""
        for group, pf in zip(needed, self._each_pf(programme, years, list(needed)), strict=True):
            beta = self.corrected_beta(self._mean(pf)[..., None], [group])
            if (beta[..., 0] - self.limits < needed[group]).any():
                return False
        return True

    def _mean(self, by_draw: Array) -> Array:
        return np.einsum("d,d...->...", self.sample.weight, by_draw)

    def corrected_beta(self, pf: Array, groups: Sequence[Group]) -> Array:
        """β from mean chances whose last axes are case × group."""
        beta = beta_of(pf)
        for index, group in enumerate(groups):
            for case, correction in enumerate(self.corrections[group]):
                beta[..., case, index] = correction(beta[..., case, index])
        return beta

    def beta(self, programme: Programme, years: list[int], groups: Sequence[Group]) -> Array:
        """β under a programme, as year × case × group."""
        return self.corrected_beta(self._mean(self.pf(programme, years, groups)), groups)

    def margins(self, programme: Programme, years: list[int], groups: Sequence[Group]) -> Array:
        """The least margin over the limits, as year × group."""
        return (self.beta(programme, years, groups) - self.limits[:, None]).min(axis=1)

    def curves(self, programme: Programme, groups: Sequence[Group]) -> Array:
        """The berth's β in every year, as year × case. Groups that are left out keep their stored β.

        Before the first work it is the stored β. After that it is computed where it may turn,
        and wherever it crosses a limit; and is drawn straight between.
        """
        beta, starts = self.untouched.copy(), programme.work_years
        if not starts:
            return beta
        after = np.arange(starts[0], len(beta))
        turns = {*starts, *(year - 1 for year in starts), *self.turning_years, len(beta) - 1}
        waiting = sorted(year for year in turns if year >= starts[0])
        known: list[int] = []
        while waiting:
            beta[waiting] = self.beta(programme, waiting, groups).min(axis=-1)
            known = sorted([*known, *waiting])
            under = (beta - self.limits).min(axis=1) < 0
            waiting = [(a + b) // 2 for a, b in pairwise(known) if b > a + 1 and under[a] != under[b]]
        beta[after] = np.transpose([np.interp(after, known, case) for case in beta[known].T])
        others = [group.beta[self.ages] for group in self.groups if group not in groups]
        beta[after] = np.min([beta, *others], axis=0)[after]
        return beta


def _corrections(sample: StoredSample, groups: Sequence[Group], horizon: np.ndarray) -> dict[Group, list[_Correction]]:
    ages = np.unique([*range(0, LAST_AGE + 1, _LIFE_STEP), *horizon[::_HORIZON_STEP], horizon[-1]])
    variables, points = sample.variables, sample.points
    rows_pf = sample.pf(None, ages, variables.loss_mm(points, ages))
    found = {}
    for group in groups:
        pf = rows_pf[..., group.row - 1]
        if group.piles:
            first, *others = dict.fromkeys(group.thinnest)
            loss_mm = variables.loss_mm(points, ages, (group.row, first))
            for name in others:
                at = np.s_[:, :, group.row - 1, [zone for zone, each in enumerate(group.thinnest) if each == name]]
                loss_mm[at] = variables.loss_mm(points, ages, (group.row, name))[at]
            pf = sample.pf(group.weakest, ages, loss_mm)[..., 0]
        rough = beta_of(np.tensordot(sample.weight, pf, 1))
        found[group] = [_Correction.between(*pair) for pair in zip(rough.T, group.beta[ages].T, strict=True)]
    return found
