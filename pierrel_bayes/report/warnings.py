"""Which of a berth's warnings could change its verdict, and so are worth a line on the console."""

from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.support.messages import Message


def could_change_verdict(berth: RankedBerth) -> list[str]:
    """Those warnings of a ranked berth. A note does not; a forecast does only if it comes before the berth is due."""

    def matters(warning: str) -> bool:
        if not isinstance(warning, Message):
            return True
        if warning.severity == "forecast":
            return berth.limit_year is not None and warning.values["year"] <= berth.limit_year
        return warning.severity != "note"

    return [warning for warning in berth.warnings if matters(warning)]
