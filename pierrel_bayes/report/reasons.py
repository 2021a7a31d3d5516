"""Why a berth stands where it does, in one sentence; and its priority class in words."""

from collections.abc import Mapping, Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.structure import ZONE_TITLES
from pierrel_bayes.report.words import beta_text
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment


def class_text(priority: str, priority_years: Sequence[int]) -> str:
    """A priority class in words, since A to D mean grades of damage in Japanese inspections."""
    index = ascii_uppercase.index(priority)
    if index == len(priority_years):
        return Message("not within {count} years", count=priority_years[-1])
    if priority_years[index] <= 1:
        return Message("within a year") if priority_years[index] else Message("now")
    return Message("within {count} years", count=priority_years[index])


def due_text(berth: Mapping[str, Any], priority_years: Sequence[int]) -> str:
    """A ranked berth's class in words; or "now" for one that has no years left."""
    return Message("now") if berth["years_left"] == 0 else class_text(berth["priority"], priority_years)


def berth_reason(result: "Assessment") -> str:
    """The reason for one assessed berth, as a Message."""
    from pierrel_bayes.assessment.standing import standing

    return reason(standing(result), result.year)


def reason(standing: Mapping[str, Any], year: int) -> str:
    """The cause, the load case, the place and the code check, from what `standing` gives."""
    due, values = standing["limit_year"], _figures(standing)
    if standing["cause"] == "motions":
        return Message("By the recorded motions, it is under its own seismic threshold from {year}.", year=due)
    if standing["cause"] == "none":
        return Message(
            "It stays over its limits to age 100: {case} is nearest, with β {beta} against {limit} "
            "at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "as_built" and due == year:
        return Message(
            "It was under its limit as built: in {case}, β is {beta} against {limit} at {place}; {check}.", **values
        )
    if standing["cause"] == "unmeasured":
        return Message(
            "Its measured piles in that row are mostly sound, but an unmeasured one may not be: in {case}, β is {beta} "
            "against {limit} at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unsurveyed" and due == year:
        return Message(
            "It is under its limit only for want of a survey: on assumed rust, β in {case} is {beta} against {limit} "
            "at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unsurveyed":
        return Message(
            "With no survey, assumed rust takes it under its limit in {year}, at {place}: in {case}, β is now {beta} "
            "against {limit}; {check}.",
            year=due,
            **values,
        )
    if standing["cause"] == "unread_zone" and due == year:
        return Message(
            "It is under its limit on assumed rust, in a zone that no survey has read: in {case}, β is {beta} "
            "against {limit} at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unread_zone":
        return Message(
            "Assumed rust, in a zone that no survey has read, takes it under its limit in {year}, at {place}: "
            "in {case}, β is now {beta} against {limit}; {check}.",
            year=due,
            **values,
        )
    if due == year:
        return Message(
            "It has rusted under its limit: in {case}, β is {beta} against {limit} at {place}; {check}.", **values
        )
    return Message(
        "It falls under its limit in {year}, at {place}: in {case}, β is now {beta} against {limit}; {check}.",
        year=due,
        **values,
    )


def _figures(standing: Mapping[str, Any]) -> dict[str, str]:
    return {
        "case": standing["case_title"],
        "beta": beta_text(standing["beta"], standing["beta_bound"]),
        "limit": beta_text(standing["limit_beta"]),
        "place": place_text(standing),
        "check": _check_text(standing["code_ratio"], standing["code_ever_met"]),
    }


def place_text(place: Mapping[str, Any]) -> str:
    """A pile or a row, and a zone."""
    zone = ZONE_TITLES[place["zone"]]
    if place["pile"]:
        return Message("pile {pile} (row {row}), {zone}", pile=place["pile"], row=place["row"], zone=zone)
    return Message("row {row}, {zone}", row=place["row"], zone=zone)


def _check_text(ratio: float, ever_met: bool) -> str:
    if ratio <= 1:
        return Message("an average pile passes the code check (ratio {ratio:.2f})", ratio=ratio)
    if ratio > 10:
        return Message("an average pile has all but rusted through")
    if ever_met:
        return Message("an average pile now fails the code check (ratio {ratio:.2f})", ratio=ratio)
    return Message("it has never passed the code check (ratio {ratio:.2f})", ratio=ratio)
