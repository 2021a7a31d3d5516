"""Why a berth stands where it does against its limits."""

from typing import Any

import numpy as np

from pierrel_bayes.assessment.case_result import CaseResult
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth.structure import ZONES, Zone

# Assumed: measured piles that are this far over the limit show that only the unmeasured ones are in doubt.
_CLEARLY_OVER_BETA = 0.1


def standing(result: Assessment) -> dict[str, Any]:
    """The governing case's figures in the year that is judged, with its place in the year that it is due.

    `cause` is `as_built`, `unsurveyed`, `unread_zone` (the surveys leave out the zone that governs), `unmeasured`
    (the measured piles of the row are sound), `rust`, or `none` for a berth that stays over its limits.
    """
    case = result.cases[result.governing_case]
    when_due = CaseResult(case.case, case.curves, case.limit_year or result.year)
    return {
        "cause": _cause(result, when_due) if case.limit_year else "none",
        "case": case.name,
        "case_title": case.case.title,
        "beta": float(case.now["beta"]),
        "beta_bound": int(case.now["beta_bound"]),
        "limit_beta": case.limit_beta,
        "limit_year": case.limit_year,
        **when_due.governing,
        "code_ratio": float(case.now["code_ratio"].max()),
        "code_ever_met": bool(
            (case.curves["code_ratio"].to_numpy()[: int(case.now["age"]) + 1].max(axis=1) <= 1).any()
        ),
    }


def _cause(result: Assessment, case: CaseResult) -> str:
    if float(case.beta[0]) < case.limit_beta:
        return "as_built"
    guessed = result.fact("evidence")["corrosion"] in ("prior", "port")
    if guessed and float(case.now["beta_high"]) >= case.limit_beta:
        return "unsurveyed"
    place, piles = case.governing, case.piles
    if place["zone"] in unread_zones(result) and float(case.now["beta_high"]) >= case.limit_beta:
        return "unread_zone"
    measured = piles["beta"][piles["row"] == place["row"]]
    if place["pile"] is None and len(measured) and measured.median() > case.limit_beta + _CLEARLY_OVER_BETA:
        return "unmeasured" if case.year == result.year and not guessed else "rust"
    return "rust"


def unread_zones(result: Assessment) -> list[Zone]:
    """The zones whose rust is a guess: they have no reading, and the berth file does not fix their rate."""
    if result.berth.corrosion.fixed_rate_mm_per_year is not None:
        return []
    read = set(result.records("thickness").get("zone", ()))
    return [zone for index, zone in enumerate(ZONES) if index not in read]


def years_left_of_piles(result: Assessment) -> tuple[np.ndarray, np.ndarray]:
    """The years until any case is under its limit, for each row's unmeasured piles and for each named pile.

    They are infinite where that does not come by age 100.
    """
    age = result.year - result.berth.built

    def years_left(name: str) -> np.ndarray:
        under = np.any([case.curves[name].to_numpy()[age:] < case.limit_beta for case in result.cases.values()], axis=0)
        return np.where(under.any(axis=0), under.argmax(axis=0), np.inf)

    return years_left("rows"), years_left("piles") if "piles" in result.curves else np.empty(0)
