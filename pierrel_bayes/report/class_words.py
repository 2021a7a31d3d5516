"""A berth's priority class and its visual grade, in words."""

from collections.abc import Sequence
from string import ascii_uppercase

from pierrel_bayes.assessment.grades import Grades
from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.support.messages import Message


def class_text(priority: str, priority_years: Sequence[int]) -> str:
    """A priority class in words, since A to D mean grades of damage in Japanese inspections."""
    index = ascii_uppercase.index(priority)
    if index == len(priority_years):
        return Message("not within {count} years", count=priority_years[-1])
    if priority_years[index] <= 1:
        return Message("within a year") if priority_years[index] else Message("now")
    return Message("within {count} years", count=priority_years[index])


def due_text(berth: RankedBerth, priority_years: Sequence[int]) -> str:
    """A ranked berth's class in words; or "now" for one that has no years left."""
    return Message("now") if berth.years_left == 0 else class_text(berth.priority, priority_years)


def grade_mark(grades: Grades | None) -> str:
    """A facility's A to D for a table."""
    if grades is None:
        return "-"
    return Message("{grade} (provisional)", grade=grades["facility"]) if grades["provisional"] else grades["facility"]


def grade_text(grades: Grades) -> str:
    """The same as a sentence."""
    if grades["provisional"]:
        return Message(
            "The facility's visual grade is {grade}. It is provisional until an engineer confirms it.",
            grade=grades["facility"],
        )
    return Message("The engineer has graded the facility {grade}.", grade=grades["facility"])
