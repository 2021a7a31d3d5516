"""The little of a result that ranking and pooling need, so that a rerun need not open the result."""

import json
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from pierrel_bayes.assessment.changes import inputs_of
from pierrel_bayes.assessment.summary import check_lines, component_figures, finding_lines
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.core.lines import Line
from pierrel_bayes.core.verdict import Verdict
from pierrel_bayes.portfolio.ranked_berth import BerthFigures, CaseLine, Standing
from pierrel_bayes.support.keys import key_of

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

# The attributes that a line of a ranking takes from the result as they are.
_AS_THEY_ARE = (
    *("name", "last_year", "beta_predictive", "governing", "threshold_beta", "threshold_year", "threshold_year_range"),
    *("due_year", "limit_beta", "limit_year", "survey_year", "governing_case", "governing_check", "blocks", "grades"),
    *("chance_under", "code_ratio", "code_case", "code_year", "evidence", "flagged", "warnings", "by_weakest_pile"),
)
_OF_BETA = ("beta", "beta_se", "beta_low", "beta_high", "beta_bound")


class Digest(Line):
    """A berth's figures under one rule, and what else its port needs of it.

    Attributes:
        figures: Its line in the ranking, but for its place.
        beta_draws: Equally likely values of berthing's β in the year.
        years_left_draws: Equally likely numbers of years until it is due, by rule.
        allowance_year: When it is due by its own design allowance.
        surveys: What its surveys tell the other berths, as `pooling.survey_summary` gives it.
    """

    figures: BerthFigures
    beta_draws: list[float]
    years_left_draws: dict[Rule, list[int]]
    allowance_year: int | None
    surveys: Any


def digest_of(result: "Assessment", rule: Rule) -> Digest:
    """The digest of a result in the year that it judges."""
    # The stress check is made on median walls and has no draws, so the limit of β stands in for it.
    with_draws: tuple[Rule, ...] = ("limit", "design_life")
    return Digest(
        figures=_figures(result, result.verdict_by(rule)),
        beta_draws=np.round(result.now["beta_given"].to_numpy().astype(float), 3).tolist(),
        years_left_draws={each: result.verdict_by(each).years_left_draws().tolist() for each in with_draws},
        allowance_year=result.verdict_by("design_life").limit_year,
        surveys=_surveys(result),
    )


def _figures(result: "Assessment", verdict: Verdict) -> BerthFigures:
    cases = {
        name: CaseLine(
            beta=case.now["beta"].item(),
            beta_bound=case.now["beta_bound"].item(),
            limit_beta=case.limit_beta,
            limit_year=case.limit_year,
            curve=rounded_down(case.beta.to_numpy()),
        )
        for name, case in result.cases.items()
    }
    governing = verdict.governing
    has_risk = "annual" in result.now and result.berth.economics.consequence is not None
    return BerthFigures(
        **{name: getattr(result, name) for name in _AS_THEY_ARE},
        **{name: result.now[name].item() for name in _OF_BETA},
        **component_figures(result),
        main_case=result.berth.main_case,
        members=result.berth.members,
        synthetic=result.berth.synthetic,
        built=result.berth.built,
        beta_annual=result.now["annual"].item() if has_risk else None,
        curve=cases[result.berth.main_case].curve,
        years_left=None if verdict.limit_year is None else verdict.limit_year - result.year,
        margin=verdict.margin,
        margin_curve=rounded_down(verdict.margin_by_age),
        rests_on=verdict.rests_on,
        standing=Standing(
            cause=governing.cause,
            title=governing.title,
            sets_margin=governing.sets_margin,
            extent=governing.extent,
            grounds=governing.grounds.text,
            reason=verdict.reason,
        ),
        checks=check_lines(verdict),
        findings=finding_lines(result),
        cases=cases,
        code_title=result.cases[result.code_case].case.title,
        inputs=inputs_of(result),
    )


def _surveys(result: "Assessment") -> Any:
    """Only rates that were fitted to readings, from the prior that the port's berths share, inform the others."""
    from pierrel_bayes.inference.corrosion.law import has_usual_rates
    from pierrel_bayes.inference.corrosion.pooling import survey_summary

    if not result.fact("survey_years") or not has_usual_rates(result.berth.distributions):
        return None
    if json.loads(result.tree["forecast"].attrs["corrosion"])["lapsed"]:
        return None
    readings = result.records("thickness")
    log_rates = np.log(result.posterior["rate_mm_per_year"].to_numpy().astype(float))
    names = [key_of(survey["thickness_mm"].tolist()) for _, survey in readings.groupby("survey")]
    zones = sorted(map(int, set(readings["zone"])))
    return survey_summary(log_rates.reshape(-1, log_rates.shape[-1]), zones, names)


def rounded_down(values: Iterable[float]) -> list[float]:
    """Figures to three places, and never up over a limit that they are under."""
    return [math.floor(1000 * each) / 1000 for each in values]
