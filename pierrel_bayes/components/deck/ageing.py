"""How members go from d to a, draw by draw, and what a work or an inspection does to them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import DECK_LIVES_YEARS, DeckRepair
from pierrel_bayes.components.deck.chloride import rusts_though_sealed
from pierrel_bayes.components.deck.members import GRADE_B, reached_by, works_before
from pierrel_bayes.components.deck.model import DECK, waits_years
from pierrel_bayes.inference.belief import Array


class Traits(NamedTuple):
    """What sets each member's course, as draw × member. `pace` multiplies the waits between its grades."""

    rust_years: Array
    salt_ratio: Array
    pace: Array


class Ageing:
    """The ages at which each member starts to rust and reaches c, b and a, given what has been done to it so far.

    New concrete is taken to be as good as the member's first was (assumed).
    """

    def __init__(self, berth: Wharf, traits: Traits) -> None:
        self._built = berth.built
        self._traits = traits
        waits = np.r_[0.0, waits_years(berth.prior(DECK))]
        self._from_new = traits.rust_years + waits[:, None, None] * traits.pace
        # As step × draw × member. Step 0 is the start of rust.
        self._ages = self._from_new.copy()
        self._protected_until = {kind: np.zeros(traits.pace.shape[1]) for kind in DECK_LIVES_YEARS}

    def grades(self, age: int) -> np.ndarray:
        """Each member's grade, as draw × member."""
        return np.asarray((self._ages[1:] <= age).sum(axis=0, dtype=np.int8))

    def restart(self, age: int, chosen: np.ndarray) -> None:
        """Give some members new concrete. Protection that is still in service holds that off too."""
        still_protected = np.maximum(np.maximum(*self._protected_until.values()), age)
        self._ages = np.where(chosen, still_protected + self._from_new, self._ages)

    def do(self, work: DeckRepair, reached: np.ndarray) -> None:
        """Carry out a work on the members that it reaches."""
        age = work.year - self._built
        if work.kind not in DECK_LIVES_YEARS:
            self.restart(age, reached if work.restarts_all else reached & (self.grades(age) >= GRADE_B))
            return
        until = self._protected_until[work.kind]
        end = age + (work.life_years or DECK_LIVES_YEARS[work.kind])
        more_years = reached * np.maximum(end - np.maximum(until, age), 0)
        is_held_off = self._ages > age if work.kind == "cathodic_protection" else self._is_saved_by_a_coating(age)
        self._ages = self._ages + more_years * is_held_off
        self._protected_until[work.kind] = np.where(reached, np.maximum(until, end), until)

    def _is_saved_by_a_coating(self, age: int) -> np.ndarray:
        years_left = self._ages[0] - np.maximum(self._protected_until["coating"], age)
        share_gone = 1 - years_left / self._traits.rust_years
        return np.asarray((years_left > 0) & ~rusts_though_sealed(self._traits.salt_ratio, share_gone))

    def see(self, age: int, grades: np.ndarray) -> None:
        """No member is better than an inspection saw it. `grades` is d, or less, for those that it did not see."""
        reaches_it = np.take_along_axis(self._ages, grades.clip(0)[None, None], axis=0)[0]
        self._ages = np.where(grades > 0, self._ages - np.maximum(reaches_it - age, 0) * (1 + 1e-9), self._ages)


def course(
    berth: Wharf, members: pd.DataFrame, ageing: Ageing, last_age: int, further: Sequence[DeckRepair] = ()
) -> Iterator[int]:
    """Take the members through their works and their last inspections, and stop after each age's.

    `further` works are done beside those of the berth file.
    """
    seen_at = members["date"].dt.year.to_numpy(float) - berth.built
    before = list(works_before(berth, members))
    after = [(work, reached_by(work, members) & ~reached) for work, reached in before]
    after += [(work, reached_by(work, members)) for work in further]
    for age in range(last_age + 1):
        _do_those_of(berth.built + age, before, ageing)
        if (seen_at == age).any():
            ageing.see(age, np.where(seen_at == age, members["grade"], 0))
        _do_those_of(berth.built + age, after, ageing)
        yield age


def _do_those_of(year: int, works: Sequence[tuple[DeckRepair, np.ndarray]], ageing: Ageing) -> None:
    for work, reached in works:
        if work.year == year and reached.any():
            ageing.do(work, reached)
