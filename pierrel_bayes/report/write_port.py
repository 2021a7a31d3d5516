"""Writing a port's report: its own page, and each berth's."""

from pathlib import Path

from pierrel_bayes.berth.toml import require_no_forms
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.report import pages
from pierrel_bayes.report.port_page import write_port_part
from pierrel_bayes.report.words import Words
from pierrel_bayes.support.defaults import Progress
from pierrel_bayes.support.files import remove, write_bytes
from pierrel_bayes.support.keys import code_key, key_of
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import port_report_files

# Beyond this many berths, each berth's page is a file of its own, so that the port's page opens quickly.
_MOST_INLINE = 30


def write_port(result: Ranking | Plan, out: Path, _: Words, jobs: int | None, progress: Progress) -> Path:
    """Write the report into `out`, and return its path."""
    ranking, plan = (result.ranking, result) if isinstance(result, Plan) else (result, None)
    require_no_forms(port_report_files(out))
    articles = _berth_articles(ranking, out, _.lang, jobs, progress)
    remove(port_report_files(out))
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
    from pierrel_bayes.report.berth_page import berth_article

    file, year, lang = job
    return berth_article(load_result(file).in_year(year), lang)
