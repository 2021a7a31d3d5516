"""What a component gives the planner."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pierrel_bayes.berth.works import Scheme
from pierrel_bayes.core.checks import Check
from pierrel_bayes.planning.offer import Choice, Offer, Outcome
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import Work


class Upkeep:
    """One component of an assessed berth, under the terms of a plan."""

    def offer(self, scheme: Scheme | None) -> Offer:
        """Its jobs and choices. The works of a `scheme` are taken as committed."""
        raise NotImplementedError

    def outcome(self, works: Sequence[Work], *, with_notices: bool) -> Outcome:
        """Its checks in each year of a programme. `works` are those of the whole berth."""
        raise NotImplementedError


@dataclass(frozen=True)
class NoWorks(Upkeep):
    """A component that has only checks."""

    checks: Sequence[Check]
    terms: Terms

    @property
    def failing(self) -> list[bool]:
        """Whether any of them makes the berth due, in each year of the life cycle."""
        failing = np.zeros(self.terms.n_years, bool)
        for check in (check for check in self.checks if check.calls_for == "repair"):
            failing |= check.margin[self.terms.first_year - check.built :][: self.terms.n_years] < 0
        return (failing & (np.arange(len(failing)) < self.terms.years_in_use)).tolist()

    def offer(self, scheme: Scheme | None) -> Offer:
        return Offer(jobs=[], choices=[Choice.certain([], self.failing)])

    def outcome(self, works: Sequence[Work], *, with_notices: bool) -> Outcome:
        return Outcome(short=self.failing[: self.terms.programme_years])
