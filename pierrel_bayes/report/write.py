"""Writing a report: the page, the tables and the main chart."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pierrel_bayes.portfolio.keys import code_key, key_of
from pierrel_bayes.portfolio.planning import Plan
from pierrel_bayes.portfolio.port import PORT_RESULT, load_port_result
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.report import pages, sheets
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.defaults import DEFAULT_OUT, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import claim_stem, write_bytes
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

# Beyond this many berths, each berth's page is a file of its own, so that the port's page opens quickly.
_MOST_INLINE = 30


def write_report(
    result: "Assessment | Ranking | Plan",
    out: str | PathLike[str] = DEFAULT_OUT,
    *,
    lang: str = "en",
    jobs: int | None = None,
    progress: Progress = no_progress,
) -> Path:
    """Write a result's HTML report, workbook, CSV tables and main chart into `out`; return the report's path."""
    if isinstance(result, Ranking | Plan):
        return _write_port(result, Path(out), Words(lang), jobs, progress)
    from pierrel_bayes.report.style import save_figure

    _, folder, stem = Words(lang), Path(out), claim_stem(out, result.name)
    progress(Message("Drawing the report"), 0, 1)
    save_figure(result.plot(lang=lang), folder / f"{stem}-beta.png")
    sheets.write_tables(sheets.berth_tables(result, _), folder, stem, _)
    page = pages.document(result.name, lang, [pages.berth_article(result, lang)])
    return write_bytes(folder / f"{stem}.html", page.encode())


def stored_results(path: str | PathLike[str]) -> "Iterator[Assessment | Ranking | Plan]":
    """What is stored at a path: one result file, or an output folder's port and single berths."""
    from pierrel_bayes.assessment.result import load_result

    place = Path(path)
    files = [*place.glob(PORT_RESULT), *sorted(place.glob("[!.]*.nc"))] if place.is_dir() else [place]
    if not files:
        remedy = Message("Give a .nc file, or the --out folder of a run.")
        raise InputError(Message("holds no stored result"), file=place, remedy=remedy)
    for file in files:
        yield load_port_result(file.parent) if file.name == PORT_RESULT else load_result(file)


def _write_port(result: Ranking | Plan, out: Path, _: Words, jobs: int | None, progress: Progress) -> Path:
    from pierrel_bayes.report.port_page import write_port_part

    ranking, plan = (result.ranking, result) if isinstance(result, Plan) else (result, None)
    articles = _berth_articles(ranking, out, _.lang, jobs, progress)
    if len(articles) <= _MOST_INLINE:
        links = [f"#part-{number}" for number in range(1, len(articles) + 1)]
        parts = [file.read_text(encoding="utf-8") for file in articles]
    else:
        links, parts = [f"berths/{Path(berth['result']).stem}.html" for berth in ranking.berths], []
        for berth, link, file in zip(ranking.berths, links, articles, strict=True):
            page = pages.document(berth["name"], _.lang, [file.read_text(encoding="utf-8")], back="../report.html")
            write_bytes(out / link, page.encode())
    page = pages.document(ranking.name, _.lang, [write_port_part(ranking, plan, links, out, _.lang), *parts])
    return write_bytes(out / "report.html", page.encode())


def _berth_articles(ranking: Ranking, out: Path, lang: str, jobs: int | None, progress: Progress) -> list[Path]:
    """Each berth's article as a file in the cache, drawing only those that are not there yet."""
    files = [out / "cache" / f"{key_of(b['result'], ranking.year, lang, code_key())}.html" for b in ranking.berths]
    missing = {
        file: (ranking.folder.absolute() / berth["result"], ranking.year, lang)
        for file, berth in zip(files, ranking.berths, strict=True)
        if not file.is_file()
    }
    progress(Message("Drawing the report"), 0, len(missing) + 1)
    with Workers(jobs) as workers:
        for done, (file, article) in enumerate(workers.run(_article_job, missing.items(), len(missing)), 1):
            if isinstance(article, BaseException):
                raise article
            write_bytes(file, article.encode())
            progress(Message("Drawing the report"), done, len(missing) + 1)
    return files


def _article_job(job: tuple[Path, int, str]) -> str:
    from pierrel_bayes.assessment.result import load_result

    file, year, lang = job
    return pages.berth_article(load_result(file).in_year(year), lang)
