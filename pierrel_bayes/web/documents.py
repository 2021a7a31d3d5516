"""The documents that a planner hands in. Each function is called in the worker."""

from pathlib import Path

import pierrel_bayes as pb
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.support.defaults import Progress


def documents_folder(out: Path) -> Path:
    """They lie apart from the stored plan, since storing a new one clears away the report of the old."""
    return out / "documents"


def port_report(result: Plan | Ranking, out: Path, lang: str, progress: Progress) -> None:
    """The report, the workbook, and each berth's calculation."""
    pb.write_report(result, documents_folder(out), lang=lang, progress=progress)


def word_plans(result: Plan | Ranking, out: Path, lang: str, template: Path | None, progress: Progress) -> None:
    """Each berth's maintenance plan."""
    pb.write_word_plans(result, documents_folder(out), lang=lang, template=template, progress=progress)


def divers_order(ranking: Ranking, name: str, piles: int, lang: str, progress: Progress) -> None:
    """The order for one berth's next survey, with its blank sheet."""
    order = pb.survey(ranking.result(name), piles=piles, progress=progress)
    pb.write_report(order, documents_folder(ranking.folder), lang=lang)
