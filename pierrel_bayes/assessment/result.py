"""One berth's result."""

import json
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.assessment.case_result import CaseResult, case_group, first_year
from pierrel_bayes.assessment.grades import defective_piles, facility_grades
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.cases import BERTHING, load_cases
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.components.piles.axial import capacity_warnings, greatest_axial
from pierrel_bayes.components.piles.plausibility import unchecked_capacities, unchecked_earthquake
from pierrel_bayes.store.result_file import read_tree, tree_bytes
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.messages import Message, restored
from pierrel_bayes.support.views import show_as

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pierrel_bayes.components.piles.forces import Forces

_QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """β by age for one berth, with all that went into it.

    Attributes:
        tree: What the result file holds. `beta`, `curves` and the threshold are berthing's; `cases` has every case.
    """

    tree: xr.DataTree

    def fact(self, name: str) -> Any:
        """A stored fact: `berth`, `priors`, `versions`, `files`, `sampler`, `checks`, `evidence` or `survey_years`."""
        return json.loads(self.tree.attrs[name], object_hook=restored)

    @cached_property
    def berth(self) -> Berth:
        """The berth as it was assessed."""
        return Berth.from_dict(self.fact("berth"))

    @property
    def name(self) -> str:
        """The berth's name."""
        return self.berth.name

    @property
    def year(self) -> int:
        """The year that is judged."""
        return int(self.tree.attrs["year"])

    def in_year(self, year: int) -> Self:
        """The same result, judged in another year."""
        if year == self.year:
            return self
        if not self.berth.built <= year <= self.last_year:
            years = {"year": year, "first": self.berth.built, "last": self.last_year}
            cause = Message("{year} is outside the years that β is given for, {first} to {last}", **years)
            raise InputError(cause, place="year", remedy=Message("Assess the berth again for that year."))
        tree = self.tree.copy()
        tree.attrs = {**tree.attrs, "year": year}
        return type(self)(tree)

    @property
    def last_year(self) -> int:
        """The year in which the curves end. A year that is None does not come by then, and may come later."""
        return int(self.curves["year"][-1])

    @property
    def by_weakest_pile(self) -> bool:
        """Whether β is the median for the weakest pile. In formats 1 and 2 it is that of Pf averaged over the walls."""
        return bool(self.tree.attrs["format_version"] >= 3)

    @cached_property
    def curves(self) -> xr.Dataset:
        """Every array that runs by age. It can be selected by `age` or by `year`."""
        return self.tree["curves"].to_dataset().set_xindex("year")

    @cached_property
    def now(self) -> xr.Dataset:
        """The curves in the year that is judged."""
        return self.curves.isel(age=self.year - self.berth.built)

    @property
    def beta(self) -> xr.DataArray:
        """The berth's β by age: first yield of its weakest pile in one berthing of the design ship."""
        return self.curves["beta"]

    @property
    def timeline(self) -> xr.Dataset:
        """β by age as it was known at design, after construction, and after each survey."""
        return self.tree["timeline"].to_dataset()

    @property
    def posterior(self) -> xr.Dataset:
        """Draws of the uncertain quantities, as chain × draw, for ArviZ."""
        return self.tree["posterior"].to_dataset()

    @property
    def prior(self) -> xr.Dataset:
        """Draws of the same quantities before any evidence."""
        return self.tree["prior"].to_dataset()

    def to_arviz(self) -> Any:
        """The draws, records, predictions and log likelihood, as the installed ArviZ takes them.

        That is an `InferenceData` before ArviZ 1, and an `xarray.DataTree` from it on. Formats 1 and 2 have no log
        likelihood.
        """
        from pierrel_bayes.components.piles.arviz_groups import for_arviz

        return for_arviz(self.tree)

    @property
    def losses(self) -> xr.Dataset | None:
        """Wall loss by row and by measured pile, and the chances of bad piles; None for a result of format 1."""
        return self.tree["losses"].to_dataset() if "losses" in self.tree.children else None

    def records(self, kind: str) -> pd.DataFrame:
        """The records of `thickness`, `mill`, `boring`, `berthings`, `potentials`, `anodes`, `grades` or `fender`."""
        from pierrel_bayes.components.piles.draws import variables_table

        return variables_table(self.tree["records"].to_dataset(), kind)

    @property
    def threshold_beta(self) -> float:
        """The β that the design would leave at the end of its life, or the figure that the berth file sets."""
        return float(self.tree.attrs["threshold_beta"])

    @property
    def threshold_year(self) -> int | None:
        """The first year with β under the threshold; None if there is none."""
        return self._first_year(self.beta.to_numpy() < self.threshold_beta)

    @property
    def due_year(self) -> int | None:
        """The first such year from the year judged on. It passes over a crossing that a repair has since mended."""
        return self._first_year((self.beta < self.threshold_beta).to_numpy() & self._from_now)

    @property
    def _from_now(self) -> np.ndarray:
        return (self.curves["year"] >= self.year).to_numpy()

    @property
    def seismic(self) -> dict[str, Any] | None:
        """The seismic β in the year, with its own basis, threshold and years; None without `[seismic]`."""
        stored = self.fact("seismic")
        if stored is None:
            return None
        below = self.curves["seismic"].to_numpy() < stored["threshold_beta"]
        return stored | {
            **{f"beta{end}": self.now[f"seismic{end}"].item() for end in ("", "_se", "_bound")},
            "threshold_year": self._first_year(below),
            "due_year": self._first_year(below & self._from_now),
            "governing": dict(zip(("row", "pile"), stored["governing"][int(self.now["age"])], strict=True)),
        }

    @property
    def threshold_year_range(self) -> dict[str, int | None]:
        """The 5, 50 and 95 % points of that year, given what measuring the walls could reveal."""
        reached = self.curves["threshold_chance"].to_numpy().cumsum()
        return {name: self._first_year(reached >= level) for name, level in _QUANTILES.items()}

    @cached_property
    def cases(self) -> dict[str, CaseResult]:
        """Each load case's result by name, with berthing first."""
        return {
            name: CaseResult(case, self.tree[case_group(name)].to_dataset().set_xindex("year"), self.year)
            for name, case in load_cases(self.berth).items()
        }

    @property
    def limit_beta(self) -> float:
        """The β to keep berthing above. Each other case has its own."""
        return self.cases[BERTHING].limit_beta

    @property
    def limit_year(self) -> int | None:
        """The first year, from the one judged on, in which any case is under its limit or the fender over its own.

        A berth that has a pile whose steel is graded a is due now, whatever its β.
        """
        years = self.cases[self.governing_case].limit_year, self.fender_year, self.year * bool(self.condemned_piles)
        return min(filter(None, years), default=None)

    @cached_property
    def grades(self) -> dict[str, Any] | None:
        """The A to D of the `facility` and of its `items`, from the visual grades; None if there are none."""
        return facility_grades(self.berth, self.records("grades"))

    @cached_property
    def condemned_piles(self) -> list[tuple[int, str]]:
        """The row and name of each pile whose steel is graded a, and that has not been mended by the year."""
        return defective_piles(self.berth, self.records("grades"), "pile_steel", self.year)

    @property
    def blocks(self) -> list[dict[str, Any]]:
        """Each block's `name`, its `beta` in berthing in the year, and its `limit_year`; none without blocks."""
        found = []
        for name in self.curves["block"].to_numpy().tolist() if "blocks" in self.curves else ():
            under = [case.curves["blocks"].sel(block=name) < case.limit_beta for case in self.cases.values()]
            is_condemned = any(self.berth.block_of(pile) == name for _, pile in self.condemned_piles)
            years = self._first_year(np.any(under, axis=0) & self._from_now), self.fender_year, self.year * is_condemned
            beta = float(self.now["blocks"].sel(block=name))
            found.append({"name": name, "beta": beta, "limit_year": min(filter(None, years), default=None)})
        return found

    @cached_property
    def governing_case(self) -> str:
        """The name of the case that is first under its limit, or else of the one that is now nearest to it."""
        first = min(self.cases.values(), key=lambda case: (case.limit_year or np.inf, case.margin_when_due))
        return BERTHING if self.fender_year and self.fender_year <= (first.limit_year or np.inf) else first.name

    @cached_property
    def when_due(self) -> CaseResult:
        """The governing case in the year in which the berth is due, or in the year that is judged if it never is."""
        case = self.cases[self.governing_case]
        return CaseResult(case.case, case.curves, self.limit_year or self.year)

    @property
    def overrun(self) -> np.ndarray:
        """The chance, by age, that one berthing brings more energy than the fender can take."""
        return self.curves["overrun"].to_numpy()

    @property
    def fender_limit(self) -> float:
        """The most that this chance may be."""
        return self.berth.fender.overrun_limit

    @property
    def fender_year(self) -> int | None:
        """The first year, from the one judged on, in which it is more. Formats 1 and 2 did not judge the fender."""
        return self._first_year((self.overrun > self.fender_limit) & self._from_now & self.by_weakest_pile)

    @property
    def beta_predictive(self) -> float:
        """Berthing's β with Pf averaged over the walls too, for the worst row or named pile. It decides nothing."""
        return float(self.now["beta_predictive" if self.by_weakest_pile else "beta"])

    @property
    def chance_under(self) -> float | None:
        """The chance that some pile is under a limit in the year, unfound bad piles too; None in formats 1 and 2."""
        return float(self.now["chance_under"]) if self.by_weakest_pile else None

    @property
    def piles_under(self) -> float | None:
        """The expected number of such piles; None in formats 1 and 2."""
        return float(self.now["piles_under"]) if self.by_weakest_pile else None

    @property
    def pile_count(self) -> int | None:
        """The number of piles among which the weakest is sought; None in formats 1 and 2."""
        return int(self.tree.attrs["pile_count"]) if self.by_weakest_pile else None

    @property
    def survey_year(self) -> int | None:
        """The first year, from the one judged on, in which `chance_under` calls for a survey."""
        if not self.by_weakest_pile:
            return None
        likely = self.curves["chance_under"].to_numpy() >= self.berth.threshold.survey_chance
        return self._first_year(likely & self._from_now)

    @cached_property
    def read_zones(self) -> dict[int, list[Zone]]:
        """The zones in which a reading was used, for each row that has any."""
        readings = self.records("thickness")
        by_row = readings.groupby("row")["zone"].unique().items() if len(readings) else ()
        return {int(row): [ZONES[zone] for zone in sorted(zones)] for row, zones in by_row}

    @property
    def unread_zones(self) -> dict[int, list[Zone]]:
        """For each row, the zones whose corrosion is a guess: they have no reading, and their rate is not fixed."""
        zones = ZONES if self.berth.corrosion.fixed_rate_mm_per_year is None else ()
        rows = range(1, len(self.berth.rows) + 1)
        return {row: [zone for zone in zones if zone not in self.read_zones.get(row, ())] for row in rows}

    @property
    def rests_on(self) -> str:
        """`measured` if the row and zone that govern were read, a pile is graded a, or logged ships overrun the fender.

        Otherwise it is `assumed`.
        """
        if self.condemned_piles:
            return "measured"
        if self.fender_year is not None and self.fender_year == self.limit_year:
            return "assumed" if self.fact("evidence")["ships"] == "prior" else "measured"
        place = self.when_due.governing
        return "measured" if place["zone"] in self.read_zones.get(place["row"], ()) else "assumed"

    @property
    def code_case(self) -> str:
        """The name of the case with the greatest ratio in the standard's stress check, in the year."""
        return max(self.cases.values(), key=lambda case: case.code_ratio).name

    @property
    def code_ratio(self) -> float:
        """That ratio, on the weakest pile's median walls."""
        return self.cases[self.code_case].code_ratio

    @property
    def code_year(self) -> int | None:
        """The first year in which the stress check fails in any case."""
        return min(filter(None, (case.code_check_year for case in self.cases.values())), default=None)

    @property
    def code_check_year(self) -> int | None:
        """The first year in which it fails in berthing."""
        return self.cases[BERTHING].code_check_year

    def _first_year(self, happens: np.ndarray) -> int | None:
        return first_year(self.curves, happens)

    @property
    def governing(self) -> dict[str, Any]:
        """The row, pile (None for one that no one has measured), zone and level that set berthing's β in the year."""
        return self.cases[BERTHING].governing

    @property
    def piles(self) -> pd.DataFrame:
        """Each measured or traced pile's β in berthing in the year, worst first."""
        return self.cases[BERTHING].piles

    @property
    def flagged(self) -> bool:
        """Whether a fit stayed poor after every retry."""
        return not all(fit["ok"] for fit in self.fact("sampler"))

    @property
    def warnings(self) -> list[str]:
        """What must be read beside the numbers."""
        values = {"year": self.year, "beta": float(self.now["beta"])}
        bounds = {
            1: [
                Message(
                    "β in {year} is a lower bound: failure is too rare to resolve, and β is at least {beta:.2f}.",
                    **values,
                )
            ],
            -1: [
                Message(
                    "β in {year} is an upper bound: a pile has all but surely yielded or rusted through.",
                    year=self.year,
                )
            ],
        }
        return (
            self.fact("warnings")
            + bounds.get(int(self.now["beta_bound"]), [])
            + list(capacity_warnings(self.berth, self.axial))
        )

    @property
    def unchecked(self) -> list[str]:
        """What the assessment leaves out, beyond what the warnings say."""
        left_out = [*unchecked_earthquake(self.berth), *unchecked_capacities(self.berth)]
        return [text for text in left_out if text not in self.fact("warnings")]

    @property
    def period_s(self) -> float | None:
        """The frame's natural period in the year, at characteristic values and with the expected wall loss."""
        return float(self.now["period_s"]) if "period_s" in self.now else self.forces().period_s

    @cached_property
    def axial(self) -> list[dict[str, Any]]:
        """Each row's greatest push and pull in the year, in kN, with their cases and the ratio to its capacity."""
        if "push_kn" in self.now:
            return greatest_axial(self.berth, {name: case.now for name, case in self.cases.items()})
        rows = self.forces().rows  # format 1 did not store them
        found = {key: [getattr(row, key) or 0.0 for row in rows] for key in ("push_kn", "pull_kn")}
        return greatest_axial(self.berth, {BERTHING: found})

    def forces(self, case: str = BERTHING, *, weakest: bool = False) -> "Forces":
        """The frame under a load case at characteristic values in the year, in the block that governs it.

        Args:
            case: The load case's name.
            weakest: Take the median walls round the weakest pile, as `code_ratio` does, in place of the expected loss.
                Formats 1 and 2 have only the expected loss.
        """
        from pierrel_bayes.components.piles.forces import forces_with_loss

        loss_mm, basis = self.now["expected_loss_mm"], Message("the expected loss")
        if weakest and self.by_weakest_pile and case in self.cases:
            loss_mm, basis = self.cases[case].now["weakest_loss_mm"], Message("the weakest pile's median walls")
        fender_kn = float(self.tree.attrs["berthing_force_kn"])
        block = self.cases[case].governing.get("block", "") if case in self.cases else ""
        return forces_with_loss(self.berth, int(self.now["age"]), fender_kn, loss_mm.to_numpy(), basis, case, block)

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel assess --json` prints."""
        from pierrel_bayes.assessment.summary import summary

        return summary(self)

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the result as one netCDF file."""
        return write_bytes(path, tree_bytes(self.tree))

    def plot(self, *, lang: str = "en") -> "Figure":
        """The chart of β by year."""
        return show_as("chart", self, lang=lang)

    def _repr_html_(self) -> str:
        return show_as("notebook", self)

    def __repr__(self) -> str:
        return (
            f"<Assessment of {self.name!r}: β {float(self.now['beta']):.2f} in {self.year}, threshold "
            f"{self.threshold_beta:.2f}, crossed {self.threshold_year or 'never'}{', POOR FIT' * self.flagged}>"
        )


def load_result(path: str | PathLike[str]) -> Assessment:
    """Open a stored result. It needs neither PyMC nor the files that it was made from.

    Args:
        path: A `.nc` file that `Assessment.save` or a command wrote.

    Returns:
        The assessment.

    Raises:
        InputError: The file is missing, damaged, not a result, or of a later format.
    """
    return Assessment(read_tree(path))
