"""Which of a berth's warnings are worth their reader's time. The JSON and the workbook have them all."""

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.support.messages import Message

_OF_THE_THRESHOLD = "the-threshold-is-above-30facc"


def _comes_too_late(warning: str, limit_year: int | None) -> bool:
    """Whether it is a forecast for a year after the berth is due, by when it has been mended or closed."""
    if not isinstance(warning, Message) or warning.severity != "forecast":
        return False
    return limit_year is None or warning.values["year"] > limit_year


def could_change_verdict(berth: RankedBerth) -> list[str]:
    """Those for a port's console. A note changes none."""
    weighty = (each for each in berth.warnings if not (isinstance(each, Message) and each.severity == "note"))
    return [warning for warning in weighty if not _comes_too_late(warning, berth.limit_year)]


def about_what_decides(result: Assessment) -> list[str]:
    """Those for a berth's pages. The threshold decides only in a port that ranks by it."""
    ranks_by_threshold = result.port is not None and (
        result.port.ranking.rule == "design_life" or result.port.ranking.by == "threshold_year"
    )
    timely = [warning for warning in result.warnings if not _comes_too_late(warning, result.limit_year)]
    return [each for each in timely if ranks_by_threshold or getattr(each, "code", None) != _OF_THE_THRESHOLD]
