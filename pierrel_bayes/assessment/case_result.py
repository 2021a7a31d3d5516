"""One load case's part of a result."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.core.checks import Location

_BETA_KEYS = ("beta", "beta_se", "beta_low", "beta_high", "beta_bound")
_PILE_COLUMNS = {
    "pile_name": "pile",
    "pile_row": "row",
    "piles": "beta",
    "piles_se": "beta_se",
    "piles_bound": "beta_bound",
}


def case_group(berth: Berth, name: str) -> str:
    """Where the result file keeps a case's curves."""
    return "curves" if name == berth.main_case else f"cases/{name}"


def first_year(curves: xr.Dataset, happens: np.ndarray) -> int | None:
    """The first calendar year in which `happens`, a mask by age, is true; None if it never is."""
    return int(curves["year"][happens.argmax()]) if happens.any() else None


@dataclass(frozen=True, eq=False, repr=False)
class CaseResult:
    """β by age under one load case. The β of different cases are not to be compared; their limits are.

    Attributes:
        case: The loads, the code check's factors and the limit.
        curves: Arrays by age, such as `beta`, `rows`, `piles`, `design` and `code_ratio`.
        year: The year that is judged.
    """

    case: LoadCase
    curves: xr.Dataset
    year: int

    @property
    def name(self) -> str:
        """The case's key, such as `earthquake`."""
        return self.case.name

    @property
    def limit_beta(self) -> float:
        """The β to keep above."""
        return self.case.limit_beta

    @property
    def beta(self) -> xr.DataArray:
        """The berth's β by age: the median for its weakest pile."""
        return self.curves["beta"]

    @cached_property
    def now(self) -> xr.Dataset:
        """The curves in the year that is judged."""
        return self.curves.isel(age=self._age(self.year))

    def _age(self, year: int) -> int:
        return year - int(self.curves["year"][0])

    @cached_property
    def limit_year(self) -> int | None:
        """The first year, from the one judged on, with β under the limit; None if there is none on the curve."""
        under = self.beta.to_numpy() < self.limit_beta
        return first_year(self.curves, under & (self.curves["year"].to_numpy() >= self.year))

    @property
    def margin(self) -> float:
        """β less the limit, in the year that is judged."""
        return float(self.now["beta"]) - self.limit_beta

    @property
    def margin_when_due(self) -> float:
        """β less the limit in `limit_year`, or in the year that is judged if there is none."""
        return float(self.beta[self._age(self.limit_year or self.year)]) - self.limit_beta

    @property
    def code_ratio(self) -> float:
        """The greatest ratio of the code check in the year, on the weakest pile's median walls."""
        return float(self.now["code_ratio"].to_numpy().max())

    @property
    def code_check_year(self) -> int | None:
        """The first year in which the code check fails on the weakest pile's median walls; None if it never does."""
        return first_year(self.curves, self.curves["code_ratio"].to_numpy().max(axis=1) > 1)

    @property
    def governing(self) -> Location:
        """The row, pile (None for one that no one has measured), zone, level and block that set β in the year."""
        now = self.now
        return Location(
            row=now["governing_row"].item(),
            pile=now["governing_pile"].item() or None,
            zone=now["governing_zone"].item(),
            level_m=now["governing_level_m"].item(),
            block=now["governing_block"].item() if "governing_block" in now else None,
        )

    def in_year(self, year: int) -> "CaseResult":
        """The same case, judged in another year."""
        return self if year == self.year else CaseResult(self.case, self.curves, year)

    @property
    def piles(self) -> pd.DataFrame:
        """Each measured or traced pile's β in the year, worst first."""
        table = pd.DataFrame({column: np.asarray(self.now.get(name, [])) for name, column in _PILE_COLUMNS.items()})
        return table.sort_values("beta", kind="stable", ignore_index=True)

    def to_dict(self) -> dict[str, Any]:
        """The case's entry in what `pierrel assess --json` prints."""
        by_age = ("age", "year", *_BETA_KEYS, "design", "rows", "rows_se", "rows_bound")
        return {
            "basis": self.case.basis,
            **{name: self.now[name].item() for name in _BETA_KEYS},
            "limit_beta": self.limit_beta,
            "limit_year": self.limit_year,
            "governing": dict(self.governing),
            "beta_predictive": float(self.now["beta_predictive"]),
            "code_ratio": self.code_ratio,
            "code_check_year": self.code_check_year,
            "piles": self.piles.to_dict("records"),
            "curve": {name: self.curves[name].to_numpy().T.tolist() for name in by_age},
        }

    def __repr__(self) -> str:
        return f"<{self.name}: β {float(self.now['beta']):.2f} in {self.year}, limit {self.limit_beta:.2f}>"
