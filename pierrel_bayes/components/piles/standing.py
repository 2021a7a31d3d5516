"""Why a berth stands where it does against its limits."""

from typing import Any

import numpy as np

from pierrel_bayes.assessment.case_result import CaseResult
from pierrel_bayes.assessment.grades import defective_piles
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import protections, works_on
from pierrel_bayes.berth.structure import Zone
from pierrel_bayes.components.piles.losses import failed_protection

# Assumed: a berth's trouble is a few piles if under this share of them is under a limit, so many years after the first.
_FEW_SHARE, _YEARS_ON = 0.25, 10
_STALE_YEARS = 10  # assumed: twice the time between routine surveys


def standing(result: Assessment) -> dict[str, Any]:
    """The governing case's figures in the year that is judged, with its place in the year that it is due.

    `cause` is `graded` (a pile's steel is graded a), `fender`, `as_built`, `unsurveyed`, `unread_zone` (the surveys
    leave out the place that governs), `rust`, or `none` for a berth that stays over its limits.
    `extent` is `few` or `whole` for a berth whose piles come due.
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
    later = result.curves.sel(year=min(when_due.year + _YEARS_ON, result.last_year))
    if when_due.margin < 0:
        extent = "few" if later["piles_under"] < _FEW_SHARE * (result.pile_count or 0) else "whole"
    return {
        "code_case_title": checked.case.title,
        "fender_overrun": float(then["overrun"]),
        "fender_limit": result.fender_limit,
        "extent": extent,
        "piles_under": float(then["piles_under"]),
        "later_year": int(later["year"]),
        "piles_under_later": float(later["piles_under"]),
        "pile_count": result.pile_count,
        **_blind_spots(result),
        "unprotected_piles": [pile for _, pile in unprotected_piles(result)],
        "condemned_piles": [pile for _, pile in result.condemned_piles],
    }


def _blind_spots(result: Assessment) -> dict[str, Any]:
    """What the surveys of a surveyed berth leave out, and the piles that they found holed, of which β sees little."""
    if not result.read_zones or result.berth.corrosion.fixed_rate_mm_per_year:
        return {"unread_rows": [], "unread_zones": [], "stale_survey_year": None, "holed_piles": []}
    berth, last = result.berth, max(result.fact("survey_years"))
    read = {zone for zones in result.read_zones.values() for zone in zones}
    return {
        "unread_rows": [row for row in result.unread_zones if row not in result.read_zones],
        "unread_zones": [zone for zone in berth.exposed_zones if zone not in read],
        "stale_survey_year": last if result.year - last > _STALE_YEARS else None,
        "holed_piles": sorted({pile for _, pile, _ in holed_rings(result)}),
    }


def holed_rings(result: Assessment) -> list[tuple[int, str, Zone]]:
    """The row, pile and zone of each hole that a thickness survey found, and that no repair has since covered."""
    readings, repairs = result.records("thickness"), result.berth.repairs
    holes = readings[readings["hole"]].groupby(["row", "pile", "zone"])["date"].max().items() if len(readings) else ()
    return [
        (int(row), pile, ZONES[zone])
        for (row, pile, zone), date in holes
        if not any(each.year >= date.year and each.mends(row, pile, ZONES[zone]) for each in repairs)
    ]


def unprotected_piles(result: Assessment) -> list[tuple[int, str]]:
    """The piles whose latest coating or lining a survey or a grade found failed, and that were not lined since."""
    works, age = protections(result.berth), result.year - result.berth.built
    laid = {work.name: work.age for work in works}
    return sorted(
        {*defective_piles(result.berth, result.records("grades"), "coating", result.year)}
        | {
            (ring["row"], ring["pile"])
            for found in failed_protection(result.tree["losses"].to_dataset(), age)
            for ring in found["failed"]
            if not any(
                laid[found["work"]] < work.age <= age and not work.cathodic
                for work in works_on(works, ring["zone"], ring["row"], ring["pile"])
            )
        }
    )


def _cause(result: Assessment, case: CaseResult) -> str:
    if result.limit_year is None:
        return "none"
    if result.condemned_piles:
        return "graded"
    if result.limit_year == result.fender_year:
        return "fender"
    if float(case.beta[0]) < case.limit_beta:
        return "as_built"
    if case.governing["zone"] in result.unread_zones[case.governing["row"]]:
        return "unread_zone" if result.read_zones else "unsurveyed"
    return "rust"


def years_left_of_piles(result: Assessment) -> tuple[np.ndarray, np.ndarray]:
    """The years until any case is under its limit: for an unmeasured pile, as block × row; and for each named pile.

    They are infinite where that does not come within the curves.
    """
    age = result.year - result.berth.built

    def years_left(name: str) -> np.ndarray:
        under = np.any([case.curves[name].to_numpy()[age:] < case.limit_beta for case in result.cases.values()], axis=0)
        return np.where(under.any(axis=0), under.argmax(axis=0), np.inf)

    named = years_left("piles") if "piles" in result.curves else np.empty(0)
    if "ordinary" in result.curves:
        return years_left("ordinary"), named
    return years_left("unmeasured" if result.by_weakest_pile else "rows")[None], named
