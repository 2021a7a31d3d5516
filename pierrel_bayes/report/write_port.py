"""Writing a port's report: its own page, and each berth's."""

from pathlib import Path
from urllib.parse import quote

from pierrel_bayes.assessment.component import Tables
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.report import pages
from pierrel_bayes.report.port_page import write_port_part
from pierrel_bayes.report.sheets import checkers_tables
from pierrel_bayes.report.words import Words
from pierrel_bayes.report.workbook import with_formulas, without_formulas
from pierrel_bayes.store.cache import Cached, cached
from pierrel_bayes.store.keys import Stage
from pierrel_bayes.support.defaults import Progress
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.messages import Message, about_members
from pierrel_bayes.support.outputs import port_outputs, port_report_names


def write_port(result: Ranking | Plan, out: Path, _: Words, jobs: int | None, progress: Progress) -> Path:
    """Write the report into `out`, and return its path."""
    ranking, plan = (result.ranking, result) if isinstance(result, Plan) else (result, None)
    outputs = port_outputs(out)
    with outputs.reserved(port_report_names(is_planned=plan is not None), progress), outputs.replacing() as draft:
        _write_pages(ranking, plan, files=_berth_parts(ranking, out, _.lang, jobs, progress), out=draft, _=_)
    return out / "report.html"


def _write_pages(ranking: Ranking, plan: Plan | None, *, files: list[Cached], out: Path, _: Words) -> None:
    """Write the port's page, tables and charts, with the berths' parts that are in `files`."""
    subject = Message("Maintenance plan for the berths") if plan else Message("Assessment and ranking of the berths")
    cover = pages.Cover(subject, ranking.year, any(x.synthetic for x in ranking.berths), ranking.by_weakest_pile)
    links = []
    checks = []
    for berth, file in zip(ranking.berths, files, strict=True):
        article, tables = file.read_data()
        checks.append(with_formulas(tables))
        name = f"berths/{Path(berth.result).stem}.html"
        links.append(quote(name))
        own = cover._replace(subject=about_members(pages.BERTH_SUBJECT, berth.members), synthetic=berth.synthetic)
        write_bytes(out / name, pages.report(berth.name, _.lang, [article], own, back="../report.html").encode())
    chapters = write_port_part(ranking, plan, links, checks, out, _.lang)
    write_bytes(out / "report.html", pages.report(ranking.name, _.lang, chapters, cover, with_priors=False).encode())


def _berth_parts(ranking: Ranking, out: Path, lang: str, jobs: int | None, progress: Progress) -> list[Cached]:
    """Each berth's chapter and its checker's tables, in the cache. Only those that are missing are made."""
    parts = [cached(out, Stage.PAGE, berth.result, ranking.year, lang) for berth in ranking.berths]
    missing = {
        part: (ranking.folder.absolute() / berth.result, ranking.year, lang)
        for part, berth in zip(parts, ranking.berths, strict=True)
        if part.read_data() is None
    }
    progress(Message("Drawing the report"), 0, len(missing) + 1)
    with Workers(jobs) as workers:
        for done, (part, drawn) in enumerate(workers.run(_berth_part, missing.items(), len(missing)), 1):
            if isinstance(drawn, BaseException):
                raise drawn
            part.write_data(drawn)
            progress(Message("Drawing the report"), done, len(missing) + 1)
    return parts


def _berth_part(job: tuple[Path, int, str]) -> tuple[str, Tables]:
    from pierrel_bayes.assessment.result import load_result
    from pierrel_bayes.report.berth_page import berth_article

    file, year, lang = job
    result = load_result(file).in_year(year)
    return berth_article(result, lang), without_formulas(checkers_tables(result))
