"""Which of a berth's warnings could change its verdict, and so are worth a line on the console."""

from collections.abc import Mapping
from typing import Any

from pierrel_bayes.support.messages import Message

# These say what the method assumes, or what the verdict's own sentence already says. A warning that is not listed
# here counts as one that matters, so that a new one is never hidden.
_ROUTINE = (
    *("The threshold is", "β in {year} is a", "β assumes that the protection", "Earthquakes were not checked"),
    *("No thickness survey is used", "No reading lies in", "The lining of {year} (repair"),
)
# These matter only if their year comes before the berth is due.
_DATED = ("D/t is expected to pass", "A ring of wall is expected", "β's standard error reaches")


def could_change_verdict(berth: Mapping[str, Any]) -> list[str]:
    """Those warnings of a ranked berth."""

    def matters(warning: str) -> bool:
        if not isinstance(warning, Message):
            return True
        if warning.key.startswith(_DATED):
            return bool(berth["limit_year"]) and warning.values["year"] <= berth["limit_year"]
        return not warning.key.startswith(_ROUTINE)

    return [warning for warning in berth["warnings"] if matters(warning)]
