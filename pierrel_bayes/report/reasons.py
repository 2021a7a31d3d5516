"""Why a berth stands where it does, in a sentence or two; and its priority class in words."""

from collections.abc import Iterator, Mapping, Sequence
from string import ascii_uppercase
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth import LAST_AGE
from pierrel_bayes.berth.structure import ZONE_TITLES
from pierrel_bayes.report.words import beta_text
from pierrel_bayes.report.work_words import some_names
from pierrel_bayes.support.messages import Message, sentences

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


def basis_text(berth: Mapping[str, Any]) -> str:
    """Whether a ranked berth's verdict is measured or assumed; and if it is assumed, for want of what."""
    corrosion, standing = berth["evidence"]["corrosion"], berth.get("standing", {})
    if standing.get("cause") == "graded":
        return Message("seen: steel graded a, so the ratio is an estimate")
    if berth.get("rests_on", "measured" if corrosion == "records" else "assumed") == "measured":
        return Message("measured")
    if standing.get("cause") == "fender":
        return Message("assumed: no berthing is logged")
    if corrosion == "fixed":
        return Message("assumed: fixed rates of corrosion")
    if corrosion in ("prior", "port"):
        return Message("assumed: no survey")
    return Message(
        "assumed: {zone} zone of row {row} not read", zone=ZONE_TITLES[standing["zone"]], row=standing["row"]
    )


def berth_reason(result: "Assessment") -> str:
    """The reason for one assessed berth, as a Message."""
    from pierrel_bayes.components.piles.standing import standing

    return reason(standing(result), result.year)


def ranked_reason(berth: Mapping[str, Any], year: int) -> str:
    """The reason for a line of a ranking. The curves of format 2 all end at one age."""
    standing = {"last_year": berth["built"] + LAST_AGE} | berth["standing"]
    if "fails_check_in" not in standing or standing["cause"] in ("graded", "fender"):
        return reason(standing, year)
    values = {"ratio": min(standing["code_ratio"], 10), "case": standing["code_case_title"]}
    if (fails_in := standing["fails_check_in"]) is None:
        text = Message(
            "It passes the code check to {year}; the greatest ratio is now {ratio:.2f} ({case}).",
            year=standing["last_year"],
            **values,
        )
    else:
        text = Message(
            "It fails the code check from {year}; the greatest ratio is now {ratio:.2f} ({case}).",
            year=fails_in,
            **values,
        )
    return sentences([text, *_blind_spots(standing)])


def reason(standing: Mapping[str, Any], year: int) -> str:
    """The cause, the load case, the place, the code check, the extent and the blind spots of a `standing`."""
    said = [_cause_text(standing, year)]
    if standing["cause"] in ("rust", "as_built") and standing.get("extent"):
        counts = {"count": max(round(standing["piles_under_later"]), 1), "total": standing["pile_count"]}
        counts["year"] = standing["later_year"]
        said.append(
            Message("The trouble is a few piles: about {count} of {total} by {year}.", **counts)
            if standing["extent"] == "few"
            else Message("The trouble is the whole berth: about {count} of {total} piles by {year}.", **counts)
        )
    return sentences([*said, *_blind_spots(standing)])


def _blind_spots(standing: Mapping[str, Any]) -> Iterator[str]:
    if standing["cause"] != "fender" and standing.get("fender_overrun", 0) > standing.get("fender_limit", 1):
        values = {"chance": standing["fender_overrun"], "limit": standing["fender_limit"]}
        yield Message(
            "The fenders are too small: {chance:.0%} of berthings overrun them, against {limit:.0%}.", **values
        )
    if piles := standing.get("holed_piles"):
        yield Message("Holed, and to be inspected now whatever β says: {piles}.", piles=some_names(piles))
    if piles := standing.get("unprotected_piles"):
        yield Message("Readings or grades show the coating or lining failing on {piles}.", piles=some_names(piles))
    if rows := standing.get("unread_rows"):
        yield Message("No pile has been read in row {rows}.", rows=rows)
    if zones := standing.get("unread_zones"):
        yield Message("These zones have never been read: {zones}.", zones=[ZONE_TITLES[zone] for zone in zones])
    if year := standing.get("stale_survey_year"):
        yield Message("The last survey was in {year}, so today's walls are a forecast.", year=year)


def _cause_text(standing: Mapping[str, Any], year: int) -> str:
    due, values = standing["limit_year"], _figures(standing)
    if standing["cause"] == "motions":
        return Message("By the recorded motions, it is under its own seismic threshold from {year}.", year=due)
    if standing["cause"] == "graded":
        return Message(
            "It is due now: the steel of {piles} is graded a, for a hole or a deformation, and must be "
            "mended whatever β says. In {case}, β is {beta} against {limit} at {place}; {check}.",
            piles=some_names(standing["condemned_piles"]),
            **values,
        )
    if standing["cause"] == "fender":
        return Message(
            "It is due in {year} for its fenders: {chance:.0%} of berthings bring more energy than they can take, "
            "against a limit of {limit:.0%}. It needs larger fenders or smaller ships; steel will not help with that, "
            "and β in berthing is too high until then.",
            year=due,
            chance=standing["fender_overrun"],
            limit=standing["fender_limit"],
        )
    if standing["cause"] == "none":
        return Message(
            "It stays over its limits to {year}: {case} is nearest, with β {beta} against {limit} at {place}; {check}.",
            year=standing["last_year"],
            **values,
        )
    if standing["cause"] == "as_built" and due == year:
        return Message(
            "It was already under its limit as built. In {case}, β is now {beta} against {limit} at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unmeasured":  # only a ranking of format 2 has this
        return Message(
            "Its measured piles in that row are mostly sound, but an unmeasured one may not be: in {case}, β is {beta} "
            "against {limit} at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unsurveyed" and due == year:
        return Message(
            "It has no survey, and may be under its limit: on assumed corrosion, β in {case} is {beta} against {limit} "
            "at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unsurveyed":
        return Message(
            "It has no survey. Assumed corrosion would take it under its limit in {year}, at {place}: in {case}, "
            "β is now {beta} against {limit}; {check}.",
            year=due,
            **values,
        )
    if standing["cause"] == "unread_zone" and due == year:
        return Message(
            "It may be under its limit, where no survey has read it: on assumed corrosion, β in {case} is {beta} "
            "against {limit} at {place}; {check}.",
            **values,
        )
    if standing["cause"] == "unread_zone":
        return Message(
            "Assumed corrosion, where no survey has read it, would take it under its limit in {year}, "
            "at {place}: in {case}, β is now {beta} against {limit}; {check}.",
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
        "check": _check_text(standing),
    }


def place_text(place: Mapping[str, Any]) -> str:
    """A pile or a row, and a zone."""
    zone = ZONE_TITLES[place["zone"]]
    if place["pile"]:
        return Message("pile {pile} (row {row}), {zone}", pile=place["pile"], row=place["row"], zone=zone)
    text = Message("row {row}, {zone}", row=place["row"], zone=zone)
    return Message("{block}, {place}", block=place["block"], place=text) if place.get("block") else text


def grade_mark(grades: Mapping[str, Any] | None) -> str:
    """A facility's A to D for a table."""
    if grades is None:
        return "-"
    return Message("{grade} (provisional)", grade=grades["facility"]) if grades["provisional"] else grades["facility"]


def grade_text(grades: Mapping[str, Any]) -> str:
    """The same as a sentence."""
    if grades["provisional"]:
        return Message(
            "The facility's visual grade is {grade}. It is provisional until an engineer confirms it.",
            grade=grades["facility"],
        )
    return Message("The engineer has graded the facility {grade}.", grade=grades["facility"])


def _check_text(standing: Mapping[str, Any]) -> str:
    ratio, ever_met = standing["code_ratio"], standing["code_ever_met"]
    if "code_case_title" not in standing:
        return _average_check_text(ratio, ever_met)
    values = {"ratio": ratio, "case": standing["code_case_title"]}
    assumed = standing["cause"] in ("unsurveyed", "unread_zone")
    if ratio > 10 and assumed:
        return Message("the weakest pile would have all but rusted through")
    if ratio > 10:
        return Message("the weakest pile has all but rusted through")
    if ratio > 1 and not ever_met:
        return Message("it has never passed the code check (the ratio is now {ratio:.2f}, in {case})", **values)
    if assumed:
        return Message("the code check's greatest ratio would be {ratio:.2f} ({case})", **values)
    if ratio > 1:
        return Message("the weakest pile now fails the code check (ratio {ratio:.2f}, in {case})", **values)
    return Message("the weakest pile passes the code check (greatest ratio {ratio:.2f}, in {case})", **values)


def _average_check_text(ratio: float, ever_met: bool) -> str:
    """Formats 1 and 2 checked an average pile, in the governing case alone."""
    if ratio <= 1:
        return Message("an average pile passes the code check (ratio {ratio:.2f})", ratio=ratio)
    if ratio > 10:
        return Message("an average pile has all but rusted through")
    if ever_met:
        return Message("an average pile now fails the code check (ratio {ratio:.2f})", ratio=ratio)
    return Message("it has never passed the code check (ratio {ratio:.2f})", ratio=ratio)
