"""A result as plain data."""

from typing import TYPE_CHECKING, Any

from pierrel_bayes.core.checks import Location, Remedy, RestsOn
from pierrel_bayes.core.lines import Line, Text, plain
from pierrel_bayes.core.verdict import Verdict

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

FURTHER_CURVES = (
    "series",
    "design",
    "annual",
    "cumulative",
    "survived",
    "annual_survived",
    "cumulative_survived",
    "seismic",
)
_VERDICT = (
    *("threshold_beta", "threshold_year", "due_year", "limit_beta", "limit_year", "governing_case", "governing_check"),
    *("last_year", "by_weakest_pile", "beta_predictive", "chance_under", "survey_year", "rests_on"),
    *("code_ratio", "code_case", "code_year"),
)


class CheckLine(Line):
    """A check without its curves. `failing_year` is its `limit_year` too, if it `calls_for` a repair."""

    name: str
    title: Text
    limit_year: int | None
    failing_year: int | None
    calls_for: Remedy
    rests_on: RestsOn
    location: Location


class FindingLine(Line):
    """A finding, with its `kind` by name and its `date` as year-month-day."""

    kind: str
    date: str
    pile: str | None
    standing: bool
    calls_for: Remedy
    location: Location
    text: Text


def check_lines(verdict: Verdict) -> list[CheckLine]:
    """The checks of a verdict."""
    return [CheckLine.model_validate(check, from_attributes=True) for check in verdict.checks]


def finding_lines(result: "Assessment") -> list[FindingLine]:
    """The findings of a result."""
    return [
        FindingLine(
            kind=finding.kind.name,
            date=finding.date.isoformat(),
            pile=finding.pile,
            standing=finding.standing,
            calls_for=finding.kind.calls_for,
            location=finding.location,
            text=finding.text,
        )
        for finding in result.findings
    ]


def component_figures(result: "Assessment") -> dict[str, Any]:
    """The figures that the components add to the berth's own."""
    return {key: value for component in result.components for key, value in component.figures(result).items()}


def _case(result: "Assessment", name: str) -> dict[str, Any]:
    figures = [component.case_figures(result, name) for component in result.components]
    return result.cases[name].to_dict() | {key: value for own in figures for key, value in own.items()}


def _stages(result: "Assessment") -> list[dict[str, Any]]:
    """Every stage of a timeline that the result holds; or else the first and the last, which need no further fit."""
    if result.holds("timeline"):
        columns = (result.timeline[name].to_numpy().T.tolist() for name in ("kind", "known_in", "beta"))
        return [{"kind": kind, "year": year, "beta": beta} for kind, year, beta in zip(*columns, strict=True)]
    return [
        {"kind": kind, "year": year, "beta": result.curves[name].values.tolist()}
        for kind, year, name in end_stages(result)
    ]


def end_stages(result: "Assessment") -> list[tuple[str, int, str]]:
    """The kind and the year of the timeline's first stage and of its last, each with the name of its curve."""
    built = result.berth.built
    surveys = result.fact("survey_years")
    return [("design", built, "design"), ("survey" if surveys else "construction", max([built, *surveys]), "beta")]


def summary(result: "Assessment") -> dict[str, Any]:
    """The verdict in the year that is judged, with the curves, as `pierrel assess --json` prints them."""
    curves = result.curves
    now = result.now
    by_age = ["age", "year", "beta", "beta_se", "beta_low", "beta_high", "beta_bound"]
    by_age += [f"{name}{end}" for name in FURTHER_CURVES if name in curves for end in ("", "_se", "_bound")]
    curve = {name: curves[name].to_numpy().tolist() for name in by_age}
    curve |= {name: curves[name].to_numpy().T.tolist() for name in ("rows", "rows_se", "rows_bound")}
    return {
        "name": result.name,
        "synthetic": result.berth.synthetic,
        "basis": result.main_case.case.basis,
        "year": result.year,
        **{name: now[name].item() for name in ("beta", "beta_se", "beta_low", "beta_high", "beta_bound")},
        **{f"beta_{name}": now[name].item() for name in FURTHER_CURVES if name in now},
        **{name: getattr(result, name) for name in _VERDICT},
        "cases": {name: _case(result, name) for name in result.cases},
        "reason": result.verdict.reason,
        "checks": plain(check_lines(result.verdict)),
        "findings": plain(finding_lines(result)),
        "required_walls": plain(result.required_walls),
        "blocks": plain(result.blocks),
        "grades": result.grades,
        "threshold_year_range": result.threshold_year_range,
        "unchecked": result.unchecked,
        "governing": plain(result.governing),
        "deck": None,
        **component_figures(result),
        **{key: value for component in result.components for key, value in component.details(result).items()},
        "curve": curve,
        "timeline": _stages(result),
        "evidence": result.evidence,
        "sampler": result.fact("sampler"),
        "predictive_checks": result.fact("checks"),
        "flagged": result.flagged,
        "method": result.berth.analysis.method,
        "seed": int(result.tree.attrs["seed"]),
        "warnings": result.warnings,
    }
