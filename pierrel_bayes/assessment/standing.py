"""Why a berth stands where it does against its limits."""

from typing import Any

import numpy as np

from pierrel_bayes.assessment.case_result import CaseResult
from pierrel_bayes.assessment.result import Assessment

# Assumed: with under this share of its piles under a limit, a berth's trouble is a few piles.
_FEW_SHARE = 0.25


def standing(result: Assessment) -> dict[str, Any]:
    """The governing case's figures in the year that is judged, with its place in the year that it is due.

    `cause` is `fender`, `as_built`, `unsurveyed`, `unread_zone` (the surveys leave out the zone that governs), `rust`,
    or `none` for a berth that stays over its limits. `extent` is `few` or `whole` for a berth whose piles come due.
    """
    case, when_due = result.cases[result.governing_case], result.when_due
    checked = result.cases[result.code_case] if result.by_weakest_pile else case
    code_ratios = checked.curves["code_ratio"].to_numpy()[: int(case.now["age"]) + 1].max(axis=1)
    return {
        "cause": _cause(result, when_due),
        "case": case.name,
        "case_title": case.case.title,
        "beta": float(case.now["beta"]),
        "beta_bound": int(case.now["beta_bound"]),
        "limit_beta": case.limit_beta,
        "limit_year": result.limit_year,
        "last_year": result.last_year,
        **when_due.governing,
        "code_ratio": float(code_ratios[-1]),
        "code_ever_met": bool((code_ratios <= 1).any()),
        **(_weakest_pile_figures(result, when_due, checked) if result.by_weakest_pile else {}),
    }


def _weakest_pile_figures(result: Assessment, when_due: CaseResult, checked: CaseResult) -> dict[str, Any]:
    then, extent = result.curves.sel(year=when_due.year), None
    if when_due.margin < 0:
        extent = "few" if then["piles_under"] < _FEW_SHARE * (result.pile_count or 0) else "whole"
    return {
        "code_case_title": checked.case.title,
        "fender_overrun": float(then["overrun"]),
        "fender_limit": result.fender_limit,
        "extent": extent,
        "piles_under": float(then["piles_under"]),
        "pile_count": result.pile_count,
    }


def _cause(result: Assessment, case: CaseResult) -> str:
    if result.limit_year is None:
        return "none"
    if result.limit_year == result.fender_year:
        return "fender"
    if float(case.beta[0]) < case.limit_beta:
        return "as_built"
    if case.governing["zone"] in result.unread_zones:
        return "unread_zone" if result.read_zones else "unsurveyed"
    return "rust"


def years_left_of_piles(result: Assessment) -> tuple[np.ndarray, np.ndarray]:
    """The years until any case is under its limit, for an ordinary unmeasured pile of each row and for each named pile.

    They are infinite where that does not come within the curves.
    """
    age = result.year - result.berth.built

    def years_left(name: str) -> np.ndarray:
        under = np.any([case.curves[name].to_numpy()[age:] < case.limit_beta for case in result.cases.values()], axis=0)
        return np.where(under.any(axis=0), under.argmax(axis=0), np.inf)

    named = years_left("piles") if "piles" in result.curves else np.empty(0)
    return years_left("unmeasured" if result.by_weakest_pile else "rows"), named
