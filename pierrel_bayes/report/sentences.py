"""A berth's answer in plain sentences, for the top of a page and for the terminal."""

from collections.abc import Mapping, Sequence
from math import erfc, inf, sqrt
from typing import Any

from pierrel_bayes.report import reasons
from pierrel_bayes.report.words import Words, beta_text
from pierrel_bayes.support.messages import Message, clauses

_MOST_NAMED = 8
EARLIER_MEASURE = Message(
    "An earlier version made this result. Its β averages the chance of failure over the walls, for the worst row or "
    "named pile, and its fenders were not judged. Assess again for the median of the weakest pile."
)


def chance_text(chance: float, _: Words) -> str:
    """A chance as people say it."""
    if chance < 1e-9:
        return _("under 1 in a billion")
    if chance > 0.99:
        return _("over 99 %")
    if chance >= 0.1:
        return _("about {percent} %", percent=round(100 * chance))
    return _("about 1 in {count}", count=f"{float(f'{1 / chance:.2g}'):,.0f}")


def place_text(place: Mapping[str, Any], _: Words) -> str:
    """The governing pile and zone."""
    return _.message(reasons.place_text(place))


def direction_text(directions: Sequence[int]) -> str:
    """The way in which a load case's horizontal force acts."""
    if len(directions) > 1:
        return Message("H acts either way")
    return Message("H acts landward") if directions[0] > 0 else Message("H acts seaward")


def berth_answer(facts: Mapping[str, Any], reason: str, _: Words) -> list[str]:
    """The whole answer, from `Assessment.to_dict()` and the berth's reason."""
    case, name = facts["cases"][facts["governing_case"]], facts["governing_case"]
    standing = _(
        "In {year}, β in {case} is {beta} against a limit of {limit}.",
        year=facts["year"],
        case=_.term(name),
        beta=beta_text(case["beta"], case["beta_bound"]),
        limit=beta_text(case["limit_beta"]),
    )
    return [standing, _.message(reason), *survey_answer(facts, _), *berthing_answer(facts, _), *outside_band(facts, _)]


def survey_answer(facts: Mapping[str, Any], _: Words) -> list[str]:
    """How likely it is that some pile is under a limit, and when that calls for a survey."""
    if not facts["by_weakest_pile"]:
        return [_.message(EARLIER_MEASURE)]
    if facts["evidence"]["corrosion"] == "fixed":
        return [_("The verdict rests on the corrosion rates that the berth file fixes, and on no survey.")]
    percent = round(100 * facts["chance_under"])
    chance = (
        _("under 1 %") if percent < 1 else _("over 99 %") if percent > 99 else _("about {percent} %", percent=percent)
    )
    # Where every pile has been read and one is surely under, what is called for is a repair.
    is_all_read = facts["bad_piles"]["unmeasured"] == 0 and facts["rests_on"] == "measured" and percent > 99
    lines = [_("The chance that some pile is under a limit now, found or not, is {chance}.", chance=chance)]
    if facts["survey_year"] == facts["year"] and not is_all_read:
        lines.append(_("That calls for a survey now."))
    elif (facts["survey_year"] or 0) > facts["year"]:
        lines.append(_("It will call for a survey by {year}.", year=facts["survey_year"]))
    return lines


def berthing_answer(facts: Mapping[str, Any], _: Words) -> list[str]:
    """What the berthing β means as a chance, how it stands to the threshold, and the seismic β if there is one."""
    chance = chance_text(erfc(facts["beta"] / sqrt(2)) / 2, _)
    lines = [
        _("The chance that the weakest pile yields when the design ship berths is {chance}.", chance=chance)
        if facts["beta_bound"] != 1
        else _("The chance that a pile yields when the design ship berths is too small to resolve.")
    ]
    if facts["threshold_beta"] != facts["limit_beta"]:
        lines.append(_threshold_text(facts, _))
    if seismic := facts["seismic"]:
        lines.append(
            _(
                "Apart from that, the seismic β is {beta} against its own threshold of {threshold}; "
                "its threshold year: {year}.",
                beta=beta_text(seismic["beta"], seismic["beta_bound"]),
                threshold=beta_text(seismic["threshold_beta"]),
                year=_.year(seismic["threshold_year"], facts["last_year"]),
            )
        )
    return lines


def _threshold_text(facts: Mapping[str, Any], _: Words) -> str:
    year, due, first = facts["year"], facts["due_year"], facts["threshold_year"]
    lead = _(
        "Its designers allowed for a berthing β down to {beta}, the threshold", beta=beta_text(facts["threshold_beta"])
    )
    if due == year:
        return _("{lead}; β first fell under that in {year}.", lead=lead, year=first)
    if first is not None and first < year:
        return _("{lead}; β was under that from {year}, until works mended it.", lead=lead, year=first)
    if due is None:
        return _("{lead}; β stays over that to {year}.", lead=lead, year=facts["last_year"])
    return _("{lead}; β falls under that in {year}.", lead=lead, year=due)


def outside_band(facts: Mapping[str, Any], _: Words) -> list[str]:
    """Why a figure lies outside its own 5–95 % range, for each that is seen to. A median never does."""
    if facts["by_weakest_pile"]:
        return []
    lines = [
        _(
            "In {case}, β ({beta}) lies below its own 5–95 % range. β counts every possibility, and a rare bad one, "
            "such as a fast-rusting pile or weak steel, makes up most of the chance of failure.",
            case=_.term(name),
            beta=beta_text(case["beta"], case["beta_bound"]),
        )
        for name, case in facts["cases"].items()
        if round(case["beta"], 2) < round(case["beta_low"], 2) and not case["beta_bound"]
    ]
    if (facts["threshold_year"] or inf) < (facts["threshold_year_range"]["q05"] or inf):
        lines.append(_("The threshold year is earlier than its 5–95 % range, as β also counts the rare worst cases."))
    return lines


def bad_piles_answer(bad: Mapping[str, Any], _: Words) -> list[str]:
    """The piles that were found to rust several times faster than their row, and how many more are likely."""
    lines = []
    if found := [place_text(place, _) for place in bad["found"]]:
        shown = clauses([*found[:_MOST_NAMED], *["…"] * (len(found) > _MOST_NAMED)])
        lines.append(_("Rusting several times faster than the rest of its row: {places}.", places=shown))
    if bad["unmeasured"] is None:
        lines.append(
            _(
                "The chance that any one unmeasured pile rusts several times faster than its row is {chance}. "
                "To count them, give the number of piles in each row.",
                chance=chance_text(bad["chance"], _),
            )
        )
    elif bad["unmeasured"]:
        lines.append(
            _(
                "Of the {count} piles that were not measured, about {expected:.1f} are likely to rust several times "
                "faster than their row (at most {most}, with a chance of 95 %). "
                "The chance of at least one is {chance}.",
                count=bad["unmeasured"],
                expected=bad["expected"],
                most=bad["q95"],
                chance=chance_text(bad["any"], _),
            )
        )
    return lines
