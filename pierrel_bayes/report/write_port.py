"""Writing a port's report: its own page, and each berth's."""

import json
from pathlib import Path

from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.report import pages
from pierrel_bayes.report.port_page import port_chapter_count, write_port_part
from pierrel_bayes.report.sheets import checkers_tables
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.defaults import Progress
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.keys import code_key, key_of
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import port_outputs, port_report_names

# Beyond this many berths, each berth's page is a file of its own, so that the port's page opens quickly.
_MOST_INLINE = 30


def write_port(result: Ranking | Plan, out: Path, _: Words, jobs: int | None, progress: Progress) -> Path:
    """Write the report into `out`, and return its path."""
    ranking, plan = (result.ranking, result) if isinstance(result, Plan) else (result, None)
    outputs = port_outputs(out)
    with outputs.reserved(port_report_names(is_planned=plan is not None), progress), outputs.replacing() as draft:
        _write_pages(ranking, plan, files=_berth_parts(ranking, out, _.lang, jobs, progress), out=draft, _=_)
    return out / "report.html"


def _write_pages(ranking: Ranking, plan: Plan | None, *, files: list[Path], out: Path, _: Words) -> None:
    """Write the port's page, tables and charts, with the berths' parts that are in `files`."""
    subject = Message("Maintenance plan for the wharves") if plan else Message("Assessment and ranking of the wharves")
    cover = pages.Cover(subject, ranking.year, any(x["synthetic"] for x in ranking.berths), ranking.by_weakest_pile)
    links, chapters, checks = [], [], []
    for number, (berth, file) in enumerate(zip(ranking.berths, files, strict=True), port_chapter_count(plan)):
        article, tables = json.loads(file.read_bytes())
        checks.append(tables)
        if len(files) <= _MOST_INLINE:
            links.append(f"#part-{number}")
            chapters.append(article)
            continue
        links.append(f"berths/{Path(berth['result']).stem}.html")
        own = cover._replace(subject=pages.BERTH_SUBJECT, synthetic=berth["synthetic"])
        write_bytes(
            out / links[-1], pages.report(berth["name"], _.lang, [article], own, back="../report.html").encode()
        )
    chapters = [*write_port_part(ranking, plan, links, checks, out, _.lang), *chapters]
    write_bytes(out / "report.html", pages.report(ranking.name, _.lang, chapters, cover).encode())


def _berth_parts(ranking: Ranking, out: Path, lang: str, jobs: int | None, progress: Progress) -> list[Path]:
    """Each berth's chapter and its checker's tables, as a file in the cache. Only those that are missing are made."""
    files = [out / "cache" / f"{key_of(b['result'], ranking.year, lang, code_key())}.page" for b in ranking.berths]
    missing = {
        file: (ranking.folder.absolute() / berth["result"], ranking.year, lang)
        for file, berth in zip(files, ranking.berths, strict=True)
        if not file.is_file()
    }
    progress(Message("Drawing the report"), 0, len(missing) + 1)
    with Workers(jobs) as workers:
        for done, (file, part) in enumerate(workers.run(_berth_part, missing.items(), len(missing)), 1):
            if isinstance(part, BaseException):
                raise part
            write_bytes(file, part.encode())
            progress(Message("Drawing the report"), done, len(missing) + 1)
    return files


def _berth_part(job: tuple[Path, int, str]) -> str:
    from pierrel_bayes.assessment.result import load_result
    from pierrel_bayes.report.berth_page import berth_article

    file, year, lang = job
    result = load_result(file).in_year(year)
    return json.dumps([berth_article(result, lang), checkers_tables(result)])
