"""A port's kept scenarios: named changes to its berths and its budget, which alter nothing until one is adopted."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.additions import extended
from pierrel_bayes.berth.base import Table, validate
from pierrel_bayes.berth.money import Amount
from pierrel_bayes.berth.toml import read_toml
from pierrel_bayes.portfolio.plan_lines import ScenarioBerth, ScenarioLine
from pierrel_bayes.records.folder import SCENARIOS
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.plan_result import Plan


class Scenario(Table):
    """`berths` has the keys that are added to each berth, by its name. Without a `budget`, the port's stands."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    budget: Amount | None = None
    berths: dict[str, dict[str, Any]] = Field(default_factory=dict)

    def applied_to(self, berths: Sequence[tuple[str, Berth]], file: Path) -> list[tuple[str, Berth]]:
        """Each berth with its file, as it is in this scenario, which is kept in `file`."""
        names = [berth.name for _, berth in berths]
        for name in (name for name in self.berths if name not in names):
            cause = Message("no berth that can be planned for is named {name!r}", name=name)
            raise InputError(cause, file=file, place="berths", remedy=suggest(name, names))
        return [(described_in, self._changed(berth, file)) for described_in, berth in berths]

    def _changed(self, berth: Berth, file: Path) -> Berth:
        if berth.name not in self.berths:
            return berth
        try:
            return Berth.from_dict(extended(berth.to_dict(), self.berths[berth.name]), berth.path, berth.form_warnings)
        except InputError as error:
            raise InputError.of(
                InputError(each.cause, file=file, place=f"berths.{berth.name}.{each.place}", remedy=each.remedy)
                for each in error.errors
            ) from None


def scenario_files(folder: Path) -> list[Path]:
    """Those of a port, by name."""
    return sorted((folder / SCENARIOS).glob("[!.~]*.toml"))


def load_scenario(file: Path) -> Scenario:
    """Read and check one. Its berths' keys are checked when it is applied."""
    return validate(Scenario, read_toml(file), file)


def scenario_line(plan: "Plan", name: str = "", file: str = "") -> ScenarioLine:
    """What a plan comes to. With no name, it is that of the port as it stands."""
    short_years = {outcome.file: outcome.years_short for outcome in plan.outcomes}
    berths = [
        ScenarioBerth(
            name=berth.name,
            due_year=None if berth.years_left is None else plan.ranking.year + berth.years_left,
            years_short=short_years[berth.file],
            programme_cost=sum(work.cost for work in plan.programme if work.file == berth.file),
        )
        for berth in plan.ranking.berths
    ]
    return ScenarioLine(
        name=name,
        file=file,
        budget=plan.budget if plan.budget_given else None,
        programme_cost=sum(work.cost for work in plan.programme),
        present_cost=plan.totals.life_cycle_cost,
        loss_of_use=plan.totals.loss_of_use,
        years_short=plan.totals.years_short,
        berths=berths,
    )
