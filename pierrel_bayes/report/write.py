"""Writing a report: the page, the tables and the main chart."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, cast

from pierrel_bayes.report import pages, sheets
from pierrel_bayes.report.words import Words
from pierrel_bayes.report.workbook import write_tables
from pierrel_bayes.support.defaults import DEFAULT_OUT, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import claim_stem, user_path, write_bytes
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import PORT_RESULT, berth_outputs, berth_report_names

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.portfolio.plan_result import Plan
    from pierrel_bayes.portfolio.ranking import Ranking
    from pierrel_bayes.steelwork.survey_order import SurveyOrder


def write_report(
    result: "Assessment | Ranking | Plan | SurveyOrder",
    out: str | PathLike[str] = DEFAULT_OUT,
    *,
    lang: str = "en",
    jobs: int | None = None,
    progress: Progress = no_progress,
) -> Path:
    """Write a result's HTML report, workbook, CSV tables and main chart.

    Args:
        result: One berth's assessment, a port's ranking, or a plan; or the order for a survey, with its blank sheet.
        out: The folder to write to.
        lang: "en" or "ja".
        jobs: For a port, the local processes that draw the berths' pages; by default one for each core.
        progress: Called with the step, the steps done and the steps in all.

    Returns:
        The path of the HTML report.

    Raises:
        InputError: If the language is unknown, or a file cannot be written or is the user's own.
    """
    _, folder = Words(lang), user_path(out)
    if hasattr(result, "spots"):
        from pierrel_bayes.report.divers import write_order

        return write_order(cast("SurveyOrder", result), folder, _)
    if not hasattr(result, "tree"):
        from pierrel_bayes.report.write_port import write_port

        return write_port(cast("Ranking | Plan", result), folder, _, jobs, progress)
    return _write_berth(cast("Assessment", result), folder, _, progress)


def _write_berth(result: "Assessment", folder: Path, _: Words, progress: Progress) -> Path:
    from pierrel_bayes.report.berth_page import berth_article
    from pierrel_bayes.report.style import save_figure

    stem = claim_stem(folder, result.name)
    outputs = berth_outputs(folder, stem)
    with outputs.reserved(berth_report_names(stem), progress), outputs.replacing() as draft:
        progress(Message("Drawing the report"), 0, 1)
        cover = pages.Cover(
            result.berth.worded(pages.BERTH_SUBJECT), result.year, result.berth.synthetic, result.by_weakest_pile
        )
        page = pages.report(result.name, _.lang, [berth_article(result, _.lang)], cover)
        save_figure(result.plot(lang=_.lang), draft / f"{stem}-beta.png")
        write_tables(sheets.berth_tables(result, _), draft, stem, Words(_.lang, result.berth.members))
        write_bytes(draft / f"{stem}.html", page.encode())
    return folder / f"{stem}.html"


def stored_results(path: str | PathLike[str]) -> "Iterator[Assessment | Ranking | Plan]":
    """What is stored at a path: one result file, or an output folder's port and single berths."""
    from pierrel_bayes.assessment.result import load_result
    from pierrel_bayes.portfolio.port_file import load_port_result

    place = user_path(path)
    files = [*place.glob(PORT_RESULT), *sorted(place.glob("[!.]*.nc"))] if place.is_dir() else [place]
    if not files:
        remedy = Message("Give a .nc file, or the --out folder of a run.")
        raise InputError(Message("holds no stored result"), file=place, remedy=remedy)
    for file in files:
        yield load_port_result(file.parent) if file.name == PORT_RESULT else load_result(file)
