"""The checks of the members, from a stored result."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.case_result import CaseResult
from pierrel_bayes.core.checks import Check, Grounds, Location, first_failing_year
from pierrel_bayes.core.location_words import place_text
from pierrel_bayes.steelwork import reasons
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.required_walls import HOLING
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.support.messages import Message, sentences
from pierrel_bayes.support.phrases import beta_text

UNFOUND_PILES = "unfound_piles"
# Assumed: a berth's trouble is a few piles if under this share of them is under a limit, so many years after the first.
_FEW_SHARE = 0.25
_YEARS_ON = 10


def steel_checks(result: SteelAssessment, further: Sequence[Check]) -> Iterator[Check]:
    """Those of every rule. A result of an earlier format has only the checks that it stored a curve for."""
    yield from (_load_case(result, case) for case in result.cases_of_members.values())
    yield _stress_check(result)
    yield _design_allowance(result)
    if "share_lost" in result.curves:
        yield _holing(result)
    yield from further
    if "chance_under" in result.curves and result.berth.corrosion.fixed_rate_mm_per_year is None:
        yield _unfound_piles(result)


def _cause(result: SteelAssessment, margin: np.ndarray, place: Location) -> str:
    if first_failing_year(margin, result.berth.built, result.year) is None:
        return "none"
    if margin[0] < 0:
        return "as_built"
    return result.coverage.doubt(RowZone.at(place)) or "rust"


def _by_block(margins: xr.DataArray) -> dict[str, np.ndarray]:
    return dict(zip(margins["block"].to_numpy().tolist(), margins.to_numpy().T, strict=True))


def _load_case(result: SteelAssessment, case: CaseResult) -> Check:
    margin = case.beta.to_numpy() - case.limit_beta
    place = case.in_year(case.limit_year or result.year).governing
    cause = _cause(result, margin, place)
    figures = reasons.CaseFigures(
        case=case.case.title,
        beta=beta_text(float(case.now["beta"]), int(case.now["beta_bound"])),
        limit=beta_text(case.limit_beta),
        place=place_text(place),
    )
    said = [reasons.case_reason(cause, figures, due_year=case.limit_year, year=result.year, last_year=result.last_year)]
    extent = None
    if case.limit_year and result.pile_count:
        later_year = min(case.limit_year + _YEARS_ON, result.last_year)
        piles_under = float(result.curves["piles_under"].sel(year=later_year))
        extent = "few" if piles_under < _FEW_SHARE * result.pile_count else "whole"
        if cause in ("rust", "as_built"):
            count = max(round(piles_under), 1)
            said.append(reasons.extent_text(extent, count=count, total=result.pile_count, year=later_year))
    return Check(
        name=case.name,
        title=case.case.title,
        basis=case.case.basis,
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=result.coverage.grounds(RowZone.at(place)),
        reason=sentences(said),
        cause=cause,
        figure=Message("β {beta} against {limit}", beta=figures.beta, limit=figures.limit),
        location=place,
        rules=("limit",),
        sets_margin=True,
        case=case.name,
        extent=extent,
        block_margins=_by_block(case.curves["blocks"] - case.limit_beta) if "blocks" in case.curves else {},
        margin_draws=case.curves["beta_given"].to_numpy() - case.limit_beta,
    )


def _stress_check(result: SteelAssessment) -> Check:
    cases = list(result.cases.values())
    ratios = np.array([case.curves["code_ratio"].to_numpy().max(axis=1) for case in cases])
    margin = 1 - ratios.max(axis=0)
    failing_year = first_failing_year(margin, result.berth.built, result.year)
    then = failing_year or result.year
    case = cases[ratios[:, then - result.berth.built].argmax()]
    place = case.in_year(then).governing
    cause = _cause(result, margin, place)
    now = {"ratio": reasons.ratio_text(result.most_stressed.code_ratio), "case": result.most_stressed.case.title}
    reason: str
    if failing_year is None:
        reason = Message(
            "It passes the code check to {year}; the greatest ratio is now {ratio} ({case}).",
            year=result.last_year,
            **now,
        )
    elif cause in ("rust", "as_built"):
        reason = Message(
            "It fails the code check from {year}; the greatest ratio is now {ratio} ({case}).", year=failing_year, **now
        )
    else:
        forecast = Message("On assumed corrosion it would fail the code check from {year}.", year=failing_year)
        reason = sentences([reasons.doubt_text(cause), forecast])
    return Check(
        name="stress_check",
        title=case.case.title,
        basis=Message("the standard's stress check, on the weakest pile's median walls"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=result.coverage.grounds(RowZone.at(place)),
        reason=reason,
        cause=cause,
        location=place,
        rules=("code_check",),
        sets_margin=True,
        case=case.name,
    )


def _design_allowance(result: SteelAssessment) -> Check:
    case = result.main_case
    margin = case.beta.to_numpy() - result.threshold_beta
    place = case.in_year(result.due_year or result.year).governing
    values = {"place": place_text(place), "threshold": beta_text(result.threshold_beta)}
    if result.due_year is None:
        reason = Message("β stays over its threshold of {threshold}; it is least at {place}.", **values)
    else:
        reason = Message(
            "β is under its threshold of {threshold} from {year}, at {place}.", year=result.due_year, **values
        )
    return Check(
        name="design_allowance",
        title=case.case.title,
        basis=case.case.basis,
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=result.coverage.grounds(RowZone.at(place)),
        reason=reason,
        cause=_cause(result, margin, place),
        location=place,
        rules=("design_life",),
        sets_margin=True,
        case=case.name,
        margin_draws=case.curves["beta_given"].to_numpy() - result.threshold_beta,
    )


def _holing(result: SteelAssessment) -> Check:
    curves = result.curves
    most_share = result.fact("priors")["corrosion"]["holing_share"]["value"]
    margin = most_share - curves["share_lost"].to_numpy()
    due_year = first_failing_year(margin, result.berth.built, result.year)
    then = curves.sel(year=due_year or result.year)
    place = Location(
        row=then["thinnest_row"].item(),
        pile=then["thinnest_pile"].item() or None,
        zone=then["thinnest_zone"].item(),
        block=then["thinnest_block"].item() or None,
    )
    doubt = result.coverage.doubt(RowZone.at(place))
    lost_now = min(max(float(result.now["share_lost"]), 0.0), 1.0)
    return Check(
        name=HOLING,
        title=Message("forecast holing"),
        basis=Message("the share of its wall that the thinnest ring above the seabed has lost"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=result.coverage.grounds(RowZone.at(place)),
        reason=reasons.holing_reason(place, due_year, doubt),
        cause=doubt or HOLING,
        figure=Message("{share:.0%} lost against {limit:.0%}", share=lost_now, limit=most_share),
        location=place,
        block_margins=_by_block(most_share - curves["blocks_share_lost"]) if "blocks_share_lost" in curves else {},
    )


def _unfound_piles(result: SteelAssessment) -> Check:
    """Bad piles that no one has found are a reason to look, and not to repair."""
    most_chance = result.berth.threshold.survey_chance
    chance = result.curves["chance_under"].to_numpy()
    return Check(
        name=UNFOUND_PILES,
        title=Message("unfound weak piles"),
        basis=Message("the chance that some pile is under a limit, found or not"),
        built=result.berth.built,
        year=result.year,
        # To reach the chance is enough.
        margin=np.nextafter(most_chance, 0) - chance,
        grounds=Grounds("assumed", Message("assumed: piles that were not read")),
        reason="",
        cause=UNFOUND_PILES,
        figure=Message("{chance:.1%} against {limit:.0%}", chance=result.chance_under, limit=most_chance),
        calls_for="survey",
    )
