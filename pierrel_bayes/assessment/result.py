"""One berth's result."""

import json
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.assessment.case_result import CaseResult, case_group, first_year
from pierrel_bayes.assessment.component import Component, Judgement, components_named
from pierrel_bayes.assessment.grades import GRADED, Grades, facility_grades
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.berth.port import Port
from pierrel_bayes.berth.retired import without_retired
from pierrel_bayes.core.checks import Check, Location, RestsOn, Rule
from pierrel_bayes.core.findings import Finding, checks_of
from pierrel_bayes.core.lines import Line
from pierrel_bayes.core.verdict import Verdict
from pierrel_bayes.core.walls import RequiredWall
from pierrel_bayes.store.result_file import fact_texts, read_tree, tree_bytes
from pierrel_bayes.store.tables import variables_table
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.memo import Memo
from pierrel_bayes.support.messages import Message, restored
from pierrel_bayes.support.registry import show_as

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}
_FIRST_ON_DEMAND = 4  # the first format


class BlockVerdict(Line):
    """One block's β in berthing in the year that is judged, and the year in which it is due."""

    name: str
    beta: float
    limit_year: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """β by age for one berth, with its verdict and its evidence: a `WharfAssessment` or a `QuayAssessment`.

    Attributes:
        tree: What the result file holds. `beta`, `curves` and the threshold are the main case's.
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
        return self._with({"year": year})

    @property
    def last_year(self) -> int:
        """The year in which the curves end. A year that is None does not come by then, and may come later."""
        return int(self.curves["year"][-1])

    @property
    def by_weakest_pile(self) -> bool:
        """Whether β is the median for the weakest pile. In formats 1 and 2 it is that of Pf averaged over the walls."""
        return bool(self.tree.attrs["by_weakest_pile"])

    @cached_property
    def components(self) -> list[Component]:
        """The parts of the berth that were assessed."""
        return components_named(self.fact("components"))

    @cached_property
    def evidence(self) -> dict[str, str]:
        """What each quantity rests on: `records`, the `prior` alone, the `port`, `fixed` values or draws `given`."""
        return dict(self.fact("evidence"))

    @property
    def port(self) -> Port | None:
        """The settings of the port in whose folder the berth lay, such as its currency; None if it had none."""
        stored = self.fact("port")
        return None if stored is None else Port.model_validate(without_retired(stored))

    def described_as(self, berth: Berth, port: Port | None) -> Self:
        """The same result, with the prices and the schemes of this berth, and with this port's settings."""
        return self._with(fact_texts(description(berth, port)))

    def with_timeline(self, memo: Memo | None = None) -> Self:
        """The same result, holding its `timeline`, so that its report and its file have it."""
        raise NotImplementedError

    def in_full(self) -> Self:
        """The same result, holding its timeline and every curve that is otherwise worked out on demand."""
        groups = {case_group(self.berth, name): self._curves_of(name).compute() for name in self.cases}
        return self._with({}, groups).with_timeline()

    def holds(self, name: str) -> bool:
        """Whether a curve of the main case, or the `timeline`, is there to be read without further work."""
        return name in self.tree["curves"] or name in self.tree.children

    def _with(self, attributes: Mapping[str, Any], groups: Mapping[str, xr.Dataset] | None = None) -> Self:
        tree = self.tree.copy()
        for name, arrays in (groups or {}).items():
            tree[name] = xr.DataTree(arrays)
        tree.attrs = {**tree.attrs, **attributes}
        return type(self)(tree)

    def _curves_of(self, case: str) -> xr.Dataset:
        curves = self.tree[case_group(self.berth, case)].to_dataset()
        # An earlier format holds all that it can give.
        if self.tree.attrs["made_in_format"] < _FIRST_ON_DEMAND:
            return curves
        for further in filter(None, (component.on_demand(self, case) for component in self.components)):
            curves = curves.assign({name: further[name] for name in further if name not in curves})
        return curves

    @property
    def curves(self) -> xr.Dataset:
        """Every array that runs by age. It can be selected by `age` or by `year`.

        Those that decide nothing, such as `series`, `annual` and `share`, are worked out when they are first read.
        """
        return self.main_case.curves

    @cached_property
    def now(self) -> xr.Dataset:
        """The curves in the year that is judged."""
        return self.curves.isel(age=self.year - self.berth.built)

    @property
    def beta(self) -> xr.DataArray:
        """The berth's β by age: first yield of its weakest pile or panel, in the main case."""
        return self.curves["beta"]

    @cached_property
    def timeline(self) -> xr.Dataset:
        """β by age as it was known at design, after construction, and after each survey. It is made on demand."""
        whole = self.with_timeline()
        for warning in whole.fact("warnings")[len(self.fact("warnings")) :]:
            warnings.warn(warning, stacklevel=3)
        return whole.tree["timeline"].to_dataset()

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

        That is an `InferenceData` before ArviZ 1, and an `xarray.DataTree` from it on. The predictions and the log
        likelihood are worked out by this call. Formats 1 and 2 have no log likelihood.
        """
        from pierrel_bayes.assessment.arviz_view import for_arviz

        return for_arviz(self)

    def records(self, kind: str) -> pd.DataFrame:
        """One of the tables of `Records` by its name, such as `thickness` or `grades`; or the `fender`'s curve."""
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
    def threshold_year_range(self) -> dict[str, int | None]:
        """The 5, 50 and 95 % points of that year, given what measuring the walls could reveal."""
        reached = self.curves["threshold_chance"].to_numpy().cumsum()
        return {name: self._first_year(reached >= level) for name, level in _QUANTILES.items()}

    @cached_property
    def cases(self) -> dict[str, CaseResult]:
        """Each load case's result by name, with the main one first."""
        return {
            name: CaseResult(case, self._curves_of(name).set_xindex("year"), self.year)
            for name, case in load_cases(self.berth).items()
        }

    @property
    def limit_beta(self) -> float:
        """The β to keep the main case above. Each other case has its own."""
        return self.main_case.limit_beta

    @property
    def cases_of_members(self) -> dict[str, CaseResult]:
        """The cases that load the piles or the wall. On a quay, mooring loads only a tie."""
        return {name: case for name, case in self.cases.items() if case.case.loads_the_members}

    @property
    def main_case(self) -> CaseResult:
        """The case whose β is the berth's own: berthing for a wharf, and the permanent case for a quay."""
        return self.cases[self.berth.main_case]

    @cached_property
    def _judgements(self) -> list[Judgement]:
        return [component.judge(self).worded(self.berth) for component in self.components]

    @cached_property
    def findings(self) -> list[Finding]:
        """What inspections have seen by the year that is judged, with those that still stand first."""
        seen = [finding for each in self._judgements for finding in each.findings]
        return sorted(seen, key=lambda finding: not finding.standing)

    def _with_findings(self, checks: Sequence[Check], findings: Sequence[Finding]) -> list[Check]:
        years = range(self.berth.built, self.last_year + 1)
        blocks = [block.name for block in self.berth.all_blocks if block.name]
        checks = [*checks, *checks_of(findings, blocks, years, self.year)]
        retire_year = self.berth.economics.retire_year
        checks = checks if retire_year is None else [check.until(retire_year) for check in checks]
        return [check.worded(self.berth.worded) for check in checks]

    @cached_property
    def _checks_of_every_rule(self) -> list[Check]:
        return self._with_findings([check for each in self._judgements for check in each.checks], self.findings)

    def checks_of(self, component: Component, rule: Rule) -> list[Check]:
        """One component's checks under a rule, with those of its findings."""
        own = self._judgements[self.components.index(component)]
        return [check for check in self._with_findings(own.checks, own.findings) if rule in check.rules]

    def verdict_by(self, rule: Rule) -> Verdict:
        """The verdict under a port's rule of ranking: `limit`, `design_life` or `code_check`."""
        checks = [check for check in self._checks_of_every_rule if rule in check.rules]
        return Verdict(checks, [remark for each in self._judgements for remark in each.remarks])

    @cached_property
    def verdict(self) -> Verdict:
        """What the checks come to: when the berth is due, when it needs a survey, and why."""
        return self.verdict_by("limit")

    @property
    def checks(self) -> Sequence[Check]:
        """Everything that the berth must pass. Nothing else decides its verdict."""
        return self.verdict.checks

    @property
    def governing_check(self) -> str:
        """The name of the check that fails first, or else of the load case that is nearest to its limit."""
        return self.verdict.governing.name

    @property
    def limit_year(self) -> int | None:
        """The first year, from the one judged on, in which a check makes the berth due."""
        return self.verdict.limit_year

    def limit_year_of(self, name: str) -> int | None:
        """The same for one check; None if the berth has no such check."""
        return next((check.limit_year for check in self.checks if check.name == name), None)

    @property
    def required_walls(self) -> list[RequiredWall]:
        """The wall at which each block, row and zone just meets its checks in the year; none before format 4."""
        return [wall for each in self._judgements for wall in each.required_walls]

    @cached_property
    def grades(self) -> Grades | None:
        """The A to D of the `facility` and of its `items`, from the visual grades; None if there are none."""
        unmended = [x.pile for x in self.findings if x.standing and x.kind.cause == GRADED]
        return facility_grades(self.berth, self.records("grades"), unmended)

    def inspection_years(self, every_years: int, until: int) -> range:
        """The years of its periodic inspections before `until`. They follow on from the last survey or grading."""
        graded = [int(self.grades["date"][:4])] if self.grades else []
        last_year = max([self.berth.built, *self.fact("survey_years"), *graded])
        return range(max(last_year + every_years, self.year), until, every_years)

    @property
    def blocks(self) -> list[BlockVerdict]:
        """Each block's `name`, its `beta` in berthing in the year, and its `limit_year`; none without blocks."""
        if "blocks" not in self.curves:
            return []
        by_name = zip(self.curves["block"].to_numpy().tolist(), self.now["blocks"].to_numpy().tolist(), strict=True)
        return [BlockVerdict(name=name, beta=beta, limit_year=self.verdict.block_year(name)) for name, beta in by_name]

    @property
    def governing_case(self) -> str:
        """The name of the case that is first under its limit, or else of the one that is now nearest to it."""
        return self.verdict.governing_case or self.berth.main_case

    @cached_property
    def when_due(self) -> CaseResult:
        """The governing case in the year in which the berth is due, or in the year that is judged if it never is."""
        return self.cases[self.governing_case].in_year(self.limit_year or self.year)

    @property
    def beta_predictive(self) -> float:
        """Berthing's β with Pf averaged over the walls too, for the worst row or named pile. It decides nothing."""
        return float(self.now["beta_predictive"])

    @property
    def chance_under(self) -> float | None:
        """The chance that some pile is under a limit in the year, unfound bad piles too; None in formats 1 and 2."""
        return float(self.now["chance_under"]) if "chance_under" in self.now else None

    @property
    def survey_year(self) -> int | None:
        """The first year, from the one judged on, in which `chance_under` or a finding calls for a survey."""
        return self.verdict.survey_year

    @property
    def rests_on(self) -> RestsOn:
        """Whether the check that governs is `measured` or `assumed`."""
        return self.verdict.rests_on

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

    def _first_year(self, happens: np.ndarray) -> int | None:
        return first_year(self.curves, happens)

    @property
    def governing(self) -> Location:
        """The row, pile (None for one that no one has measured), zone and level that set the berth's β in the year."""
        return self.main_case.governing

    @property
    def flagged(self) -> bool:
        """Whether a fit stayed poor after every retry."""
        return not all(fit["ok"] for fit in self.fact("sampler"))

    def is_fit_sound(self, *models: str) -> bool:
        """Whether the fits of some models can be trusted. Before format 4 a fit did not name its model."""
        fits = [fit for fit in self.fact("sampler") if not fit["of_timeline"]]
        return all(fit["ok"] for fit in fits if fit.get("model", models[0]) in models)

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
        of_the_year = [warning for each in self._judgements for warning in each.warnings]
        queries = [finding.query for finding in self.findings if finding.standing and finding.query]
        of_bounds = map(self.berth.worded, bounds.get(int(self.now["beta_bound"]), []))
        return [*self.fact("warnings"), *of_bounds, *of_the_year, *queries]

    @property
    def unchecked(self) -> list[str]:
        """What the assessment leaves out, beyond what the warnings say."""
        left_out = [text for each in self._judgements for text in each.unchecked]
        return [text for text in left_out if text not in self.fact("warnings")]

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
        flag = ", POOR FIT" if self.flagged else ""
        return (
            f"<Assessment of {self.name!r}: β {float(self.now['beta']):.2f} in {self.year}, threshold "
            f"{self.threshold_beta:.2f}, crossed {self.threshold_year or 'never'}{flag}>"
        )


def description(berth: Berth, port: Port | None) -> dict[str, Any]:
    """The facts of a result that say what was assessed, and in which port."""
    # A result owes nothing to the budget, so a new one must not make it be stored again.
    settings = port and port.model_copy(update={"budget": None})
    if settings is None or settings == Port():
        return {"berth": berth.to_dict(), "port": None}
    return {"berth": berth.to_dict(), "port": settings.model_dump(mode="json")}


def result_of(tree: xr.DataTree) -> Assessment:
    """The result that a tree holds, of the class that its structure names."""
    kinds = [component.result_type() for component in components_named(json.loads(tree.attrs["components"]))]
    return next(filter(None, kinds), Assessment)(tree)


def load_result(path: str | PathLike[str]) -> Assessment:
    """Open a stored result. It needs neither PyMC nor the files that it was made from.

    Args:
        path: A `.nc` file that `Assessment.save` or a command wrote.

    Returns:
        The assessment.

    Raises:
        InputError: The file is missing, damaged, not a result, or of a later format.
    """
    return result_of(read_tree(path))
