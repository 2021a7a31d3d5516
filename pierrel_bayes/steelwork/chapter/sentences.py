"""The pile frame's sentences, for the console and for the berth's chapter. Each is a Message."""

from collections.abc import Sequence

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.core.location_words import place_text
from pierrel_bayes.steelwork.checks import UNFOUND_PILES
from pierrel_bayes.steelwork.losses import BadPiles, bad_piles
from pierrel_bayes.steelwork.result import SteelAssessment, as_steel
from pierrel_bayes.support.messages import Message, clauses
from pierrel_bayes.support.phrases import chance_text

_MOST_NAMED = 8
_WORTH_SAYING = 0.1  # a chance of a bad pile


def console_lines(result: Assessment) -> list[str]:
    """How likely it is that some pile is under a limit, and what is known of the piles that rust fast."""
    steel = as_steel(result)
    if steel.evidence["corrosion"] == "fixed":
        return [Message("The verdict rests on the corrosion rates that the berth file fixes, and on no survey.")]
    bad = bad_piles(steel.tree, int(steel.now["age"]))
    if bad is None or steel.chance_under is None:
        return []
    lines = _survey_answer(steel, steel.chance_under, bad)
    if names := list(dict.fromkeys(ring.pile for ring in bad.found)):
        lines.append(Message("Measured piles that rust several times faster than their row: {piles}.", piles=names))
    if (bad.any or 0.0) > _WORTH_SAYING:
        lines.append(
            Message(
                "The chance that at least one of the {count} unmeasured piles rusts several times faster "
                "than its row is {chance:.0%}.",
                count=bad.unmeasured,
                chance=bad.any,
            )
        )
    return lines


def _survey_answer(result: SteelAssessment, chance_under: float, bad: BadPiles) -> list[str]:
    percent = round(100 * chance_under)
    if percent < 1:
        chance = Message("under 1 %")
    elif percent > 99:
        chance = Message("over 99 %")
    else:
        chance = Message("about {percent} %", percent=percent)
    lines: list[str] = [
        Message("The chance that some pile is under a limit now, found or not, is {chance}.", chance=chance)
    ]
    [survey_year] = (check.failing_year for check in result.checks if check.name == UNFOUND_PILES)
    # Where every pile has been read and one is surely under, what is called for is a repair.
    is_all_read = bad.unmeasured == 0 and result.rests_on == "measured" and percent > 99
    if survey_year == result.year and not is_all_read:
        lines.append(Message("That calls for a survey now."))
    elif survey_year and survey_year > result.year:
        lines.append(Message("It will call for a survey by {year}.", year=survey_year))
    return lines


def direction_text(directions: Sequence[int]) -> str:
    """The way in which a load case's horizontal force acts."""
    if len(directions) > 1:
        return Message("H acts either way")
    return Message("H acts landward") if directions[0] > 0 else Message("H acts seaward")


def bad_piles_answer(bad: BadPiles) -> list[str]:
    """The piles that were found to rust several times faster than their row, and how many more are likely."""
    lines: list[str] = []
    if found := [place_text(place) for place in bad.found]:
        shown = clauses([*found[:_MOST_NAMED], "…"] if len(found) > _MOST_NAMED else found)
        lines.append(Message("Rusting several times faster than the rest of its row: {places}.", places=shown))
    if bad.unmeasured is None:
        lines.append(
            Message(
                "The chance that any one unmeasured pile rusts several times faster than its row is {chance}. "
                "To count them, give the number of piles in each row.",
                chance=chance_text(bad.chance),
            )
        )
    elif bad.unmeasured:
        lines.append(
            Message(
                "Of the {count} piles that were not measured, about {expected:.1f} are likely to rust several times "
                "faster than their row (at most {most}, with a chance of 95 %). "
                "The chance of at least one is {chance}.",
                count=bad.unmeasured,
                expected=bad.expected,
                most=bad.q95,
                chance=chance_text(bad.any or 0.0),
            )
        )
    return lines
