"""The verdict: the one place that decides, from a list of checks, when a berth is due and why."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pierrel_bayes.core.checks import Check, Remedy, RestsOn, first_failing_year
from pierrel_bayes.support.messages import distinct_sentences


@dataclass(frozen=True, eq=False)
class Verdict:
    """What a berth's checks come to in one year, under one rule.

    Attributes:
        checks: All that count under the rule. At least one of them sets the margin.
        remarks: What the records leave out, or show beside the checks.
    """

    checks: Sequence[Check]
    remarks: Sequence[str] = ()

    @property
    def limit_year(self) -> int | None:
        """The first year, from the one judged on, in which the berth is due."""
        return self.first_year_of("repair")

    @property
    def survey_year(self) -> int | None:
        """The first year, from the one judged on, in which it needs a survey."""
        return self.first_year_of("survey")

    def first_year_of(self, remedy: Remedy) -> int | None:
        """The first year in which a check calls for that remedy."""
        return _earliest(check.failing_year for check in self.checks if check.calls_for == remedy)

    @cached_property
    def governing(self) -> Check:
        """The check that fails first, or else the one whose margin is least."""
        failing = [check for check in self._for_repair if check.limit_year is not None]
        return min(failing or self._setting_the_margin, key=_precedence)

    @property
    def governing_case(self) -> str | None:
        """The load case of the governing check, or else of the first in line that has one."""
        of_cases = [check for check in self._setting_the_margin if check.case]
        if self.governing.case or not of_cases:
            return self.governing.case
        return min(of_cases, key=_precedence).case

    @property
    def rests_on(self) -> RestsOn:
        """What the governing check rests on."""
        return self.governing.rests_on

    @property
    def margin(self) -> float:
        """The least margin on the rule's own scale, in the year that is judged."""
        return min(check.margin_in(check.year) for check in self._setting_the_margin)

    @property
    def margin_by_age(self) -> np.ndarray:
        """That margin at every age, taken under zero wherever any check makes the berth due."""
        on_the_scale = np.min([check.margin for check in self._setting_the_margin], axis=0)
        of_all = np.min([check.margin for check in self._for_repair], axis=0)
        return np.where(of_all < 0, of_all, on_the_scale)

    @property
    def reason(self) -> str:
        """The reason of the governing check, then those of the others that call for something now, then the remarks."""
        others = [check for check in self.checks if check is not self.governing and not check.sets_margin]
        failing_now = [check.reason for check in others if check.failing_year == check.year and check.reason]
        leading = min(self._setting_the_margin, key=_precedence)
        on_the_scale = [] if leading is self.governing else [leading.reason]
        return distinct_sentences([self.governing.reason, *failing_now, *on_the_scale, *self.remarks])

    def block_year(self, block: str) -> int | None:
        """The year in which one block is due."""
        return _earliest(
            first_failing_year(check.block_margins.get(block, check.margin), check.built, check.year)
            for check in self._for_repair
        )

    def years_left_draws(self) -> np.ndarray:
        """Equally likely numbers of years until the berth is due; the length of the curves where it never is."""
        age = self.governing.year - self.governing.built
        fails = np.zeros((1, len(self.governing.margin) - age), bool)
        for check in self._for_repair:
            margins = check.margin[None] if check.margin_draws is None else check.margin_draws
            fails = fails | (margins[:, age:] < 0)
        return np.where(fails.any(axis=1), fails.argmax(axis=1), len(self.governing.margin))

    @property
    def _for_repair(self) -> list[Check]:
        return [check for check in self.checks if check.calls_for == "repair"]

    @property
    def _setting_the_margin(self) -> list[Check]:
        return [check for check in self._for_repair if check.sets_margin]


def _precedence(check: Check) -> tuple[float, bool, bool, bool, float]:
    """Of checks that fail in one year, one of safety comes first; then a measured one; then one that has no degrees."""
    if check.limit_year is None:
        return math.inf, False, False, True, check.margin_in(check.year)
    is_assumed, margin = check.rests_on == "assumed", check.margin_in(check.limit_year)
    return check.limit_year, not check.is_of_safety, is_assumed, check.sets_margin, margin


def _earliest(years: Iterable[int | None]) -> int | None:
    return min((year for year in years if year is not None), default=None)
