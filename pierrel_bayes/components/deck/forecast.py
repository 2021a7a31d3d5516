"""A stored deck's grades by year, and when they make an item A."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.wharf import require_wharf
from pierrel_bayes.components.deck.ageing import Ageing, Traits, course
from pierrel_bayes.components.deck.chloride import NEVER_YEARS
from pierrel_bayes.components.deck.members import GRADE_A, GRADE_B, GRADES, members_of
from pierrel_bayes.components.deck.model import DECK, graded_groups
from pierrel_bayes.components.deck.practice import fitted_px, markov_shares
from pierrel_bayes.core.checks import first_failing_year
from pierrel_bayes.inference.belief import Array

LEVELS = {"median": 0.5, "q05": 0.05, "q95": 0.95}


@dataclass(frozen=True)
class DeckPart:
    """One block's slabs, say. `chosen` marks its members among the deck's."""

    block: str
    item: str
    chosen: np.ndarray


@dataclass(frozen=True, eq=False)
class DeckForecast:
    """The deck of a result that has one."""

    result: Assessment

    @property
    def berth(self) -> Wharf:
        """The wharf."""
        return require_wharf(self.result.berth)

    @cached_property
    def members(self) -> pd.DataFrame:
        """As `members_of` gives them."""
        return members_of(self.berth, self.result.records("grades"))

    @cached_property
    def parts(self) -> list[DeckPart]:
        """Each block's items."""
        groups = self.members.groupby(["block", "item"], sort=False).groups
        return [DeckPart(block, item, self.members.index.isin(index)) for (block, item), index in groups.items()]

    @property
    def years(self) -> np.ndarray:
        """Those of the curves."""
        return np.arange(self.berth.built, self.result.last_year + 1)

    def as_new(self) -> Ageing:
        """The members before anything is done to them."""
        stored = self.result.tree[DECK]
        return Ageing(self.berth, Traits(*(stored[name].to_numpy().astype(float) for name in Traits._fields)))

    @cached_property
    def grades(self) -> np.ndarray:
        """As age × draw × member, with the works of the berth file."""
        ageing = self.as_new()
        return np.array([ageing.grades(age) for age in course(self.berth, self.members, ageing, len(self.years) - 1)])

    def item_margins(self, grades: np.ndarray, chosen: np.ndarray | bool = True) -> dict[str, Array]:
        """How far each item of some members is from A, as a share of them. The last axis of `grades` is the member."""
        margins = {}
        for item in self.members["item"][chosen & np.ones(len(self.members), bool)].unique():
            own = grades[..., chosen & (self.members["item"] == item).to_numpy()]
            shares = (own == GRADE_A).mean(axis=-1), (own >= GRADE_B).mean(axis=-1)
            margins[item] = self.berth.grading.margin_to_a(item, *shares)
        return margins

    def margins(self, grades: np.ndarray, chosen: np.ndarray | bool = True) -> Array:
        """The least of those."""
        return np.asarray(np.min(list(self.item_margins(grades, chosen).values()), axis=0))

    def margin_by_age(self, chosen: np.ndarray | bool = True) -> Array:
        """That of the median draw."""
        return np.asarray(np.quantile(self.margins(self.grades, chosen), 0.5, axis=1, method="higher"))

    def limit_year(self, chosen: np.ndarray | bool = True) -> int | None:
        """The first year, from the one judged on, in which some members are A."""
        return first_failing_year(self.margin_by_age(chosen), self.berth.built, self.result.year)

    def shares(self, chosen: np.ndarray | slice = slice(None)) -> dict[str, Array]:
        """The expected share in each grade by age, and the range of each and of `a_or_b`."""
        grades = self.grades[..., chosen]
        by_draw = {letter: (grades == GRADES.index(letter)).mean(axis=-1) for letter in "abcd"}
        by_draw["a_or_b"] = (grades >= GRADE_B).mean(axis=-1)
        found = {name: shares.mean(axis=1) for name, shares in by_draw.items()}
        for name, shares in by_draw.items():
            found[f"{name}_low"] = np.quantile(shares, LEVELS["q05"], axis=1, method="lower")
            found[f"{name}_high"] = np.quantile(shares, LEVELS["q95"], axis=1, method="higher")
        return found

    def start_year(self, chosen: np.ndarray | slice = slice(None)) -> dict[str, int | None]:
        """When rust starts in a typical member of the first item to rust, with no repair; None if it never does."""
        typical_years = self.result.tree[DECK]["typical_years"].to_numpy()
        by_item = [np.median(typical_years[:, own.index], axis=1) for _, own in self.members[chosen].groupby("item")]
        years = min(by_item, key=lambda draws: float(np.median(draws)))
        at_levels = {name: float(np.quantile(years, level, method="nearest")) for name, level in LEVELS.items()}
        return {name: self.berth.built + round(age) if age < NEVER_YEARS else None for name, age in at_levels.items()}

    def px(self, chosen: np.ndarray | slice = slice(None)) -> float | None:
        """The practice's yearly chance of moving down a grade; None with no grade to fit."""
        groups = graded_groups(self.berth, self.members[chosen])
        return fitted_px(groups.index.get_level_values("years").to_numpy(), groups.to_numpy()) if len(groups) else None

    @property
    def diffusion_cm2_year(self) -> dict[str, float]:
        """The berth's D."""
        draws = self.result.posterior["diffusion_cm2_year"].to_numpy()
        return {name: float(np.quantile(draws, level)) for name, level in LEVELS.items()}

    def to_dict(self, chosen: np.ndarray | slice = slice(None)) -> dict[str, Any]:
        """The forecast of some members, as plain data."""
        px = self.px(chosen)
        years = {"year": self.years.tolist()}
        by_px = None if px is None else markov_shares(px, self.years - self.berth.built).T.tolist()
        return {
            "start_year": self.start_year(chosen),
            "px": px,
            "grades": years | {name: shares.tolist() for name, shares in self.shares(chosen).items()},
            "px_grades": by_px and years | dict(zip(GRADES, by_px, strict=True)),
        }
