"""What a component of a berth gives to the rest of the package, and the list of those that there are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pierrel_bayes.berth import Berth
from pierrel_bayes.support.registry import COMPONENTS

if TYPE_CHECKING:
    import xarray as xr

    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.assessment.upkeep import Upkeep
    from pierrel_bayes.core.checks import Check
    from pierrel_bayes.core.findings import Finding
    from pierrel_bayes.core.walls import RequiredWall
    from pierrel_bayes.inference.model import BerthModel
    from pierrel_bayes.planning.terms import Terms

# A table of a workbook, whose lines are keyed by column; and several such tables, by name.
Lines = list[dict[str, Any]]
Tables = dict[str, Lines]


@dataclass(frozen=True)
class Part:
    """What one component puts into a stored result.

    Attributes:
        groups: Arrays, by the name of their group. Components may share a group, such as `curves`.
        facts: Plain data.
        numbers: Single figures, which become attributes of the file.
        warnings: What must be read beside the numbers.
        evidence: What a quantity rests on, where that is not simply how its model was fitted.
    """

    groups: Mapping[str, "xr.Dataset"] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    numbers: Mapping[str, float] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    evidence: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Judgement:
    """What one component says of a stored result, in the year that is judged.

    Attributes:
        checks: Its margins by year. Those of its findings are added to them.
        findings: What inspections saw, whether or not it still stands.
        required_walls: The walls at which its steel just meets those checks.
        remarks: What its records leave out, to be read with the reason for the verdict.
        warnings: Those that depend on the year.
        unchecked: What it leaves out.
    """

    checks: Sequence["Check"] = ()
    findings: Sequence["Finding"] = ()
    required_walls: Sequence["RequiredWall"] = ()
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()
    unchecked: Sequence[str] = ()

    def worded(self, berth: Berth) -> "Judgement":
        """The same, with its findings and its texts in the berth's own words for its members."""
        return replace(
            self,
            findings=[finding.worded(berth.worded) for finding in self.findings],
            remarks=list(map(berth.worded, self.remarks)),
            warnings=list(map(berth.worded, self.warnings)),
        )


class Component:
    """A part of a berth. A new one overrides `judge`, and whichever of the other methods it needs."""

    name: ClassVar[str]
    # What a maintenance plan calls it, and the level of maintenance that our way of planning for it comes to.
    title: ClassVar[str] = ""
    maintenance_level: ClassVar[Literal["I", "II", "III"]] = "II"

    def is_in(self, berth: Berth) -> bool:
        """Whether a berth has this component."""
        return True

    def files(self, berth: Berth) -> list[Path]:
        """The files that it reads, beside those of the records."""
        return []

    def read(self, berth: Berth) -> Any:
        """What it takes from those files. It finds that again in `Inputs.own`, under its name."""
        return None

    def input_warnings(self, berth: Berth, inputs: "Inputs") -> list[str]:
        """What `check` can say of the inputs with no sampling. It raises InputError for what cannot be assessed."""
        return []

    def model_types(self, berth: Berth) -> "Sequence[type[BerthModel]]":
        """Its PyMC models."""
        return ()

    def model(self, name: str, job: "Job") -> "BerthModel":
        """One of those, with the berth's records."""
        raise NotImplementedError

    def unmeasured(self, berth: Berth, inputs: "Inputs") -> list[str]:
        """The names of those that have no record, and so rest on their priors."""
        return []

    def assess(self, job: "Job") -> Part:
        """Fit and simulate. What it returns must not depend on the year that is judged."""
        return Part()

    def result_type(self) -> "type[Assessment] | None":
        """The class of the berth's result, if this component is its structure."""
        return None

    def on_demand(self, result: "Assessment", case: str) -> "xr.Dataset | None":
        """Its further curves of one load case, which decide nothing. Each is worked out only when it is read."""
        return None

    def judge(self, result: "Assessment") -> Judgement:
        """Its checks and findings, from what `assess` stored."""
        raise NotImplementedError

    def upkeep(self, result: "Assessment", terms: "Terms") -> "Upkeep":
        """What can be done to it. One that has no works leaves the berth short wherever its checks fail."""
        from pierrel_bayes.assessment.upkeep import NoWorks

        return NoWorks(result.checks_of(self, terms.rule), terms)

    def figures(self, result: "Assessment") -> dict[str, Any]:
        """Its few figures for the berth's line in a ranking, and for the berth's JSON."""
        return {}

    def case_figures(self, result: "Assessment", case: str) -> dict[str, Any]:
        """Its further keys of one load case in the berth's JSON."""
        return {}

    def details(self, result: "Assessment") -> dict[str, Any]:
        """Its further keys of the berth's JSON."""
        return {}

    def summary(self, result: "Assessment") -> list[str]:
        """Its sentences for the console, after the verdict."""
        return []

    def chapter(self, result: "Assessment", lang: str) -> str:
        """Its sections of the berth's chapter, as HTML."""
        return ""

    def conditions(self, result: "Assessment", lang: str) -> str:
        """Its drawing, design conditions and works, as HTML. Only the structure is asked for them."""
        raise NotImplementedError

    def tables(self, result: "Assessment") -> Tables:
        """Its tables for a checker, which a port's workbook joins over the berths."""
        return {}

    def own_tables(self, result: "Assessment") -> Tables:
        """Its further tables, which only the berth's own workbook has."""
        return {}

    def forces(self, berth: Berth, *, age: int, case: str, block: str | None) -> Any:
        """The structure's forces and code check at characteristic values, with no record read."""
        raise NotImplementedError

    def draw(self, berth: Berth, inputs: "Inputs", lang: str) -> Any:
        """A figure of the berth as it was understood, for `check`. Only the structure is asked for one."""
        raise NotImplementedError


def components_of(berth: Berth) -> list[Component]:
    """The components that a berth has, with its structure first."""
    return [component for component in map(resolve_name, COMPONENTS) if component.is_in(berth)]


def components_named(names: Sequence[str]) -> list[Component]:
    """Those that made a stored result."""
    known = {component.name: component for component in map(resolve_name, COMPONENTS)}
    return [known[name] for name in names]
