"""Writing the maintenance plans."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from markupsafe import Markup

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.report import pages, port_sentences, work_words
from pierrel_bayes.report.berth_page import verdict_values
from pierrel_bayes.report.word.calendar import inspection_calendar
from pierrel_bayes.report.word.document import blank_document, word_bytes
from pierrel_bayes.report.words import Words
from pierrel_bayes.steelwork.chapter.page import page_values
from pierrel_bayes.steelwork.result import as_steel
from pierrel_bayes.support.defaults import DEFAULT_OUT, Progress, no_progress
from pierrel_bayes.support.files import claim_stem, user_path, write_bytes
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import Outputs


@dataclass(frozen=True)
class _Job:
    """One berth's plan to write. Its result is loaded by whoever writes it."""

    source: Assessment | Ranking | Plan
    name: str
    lang: str
    template: Path | None


def write_word_plans(
    result: Assessment | Ranking | Plan,
    out: str | PathLike[str] = DEFAULT_OUT,
    *,
    lang: str = "en",
    template: str | PathLike[str] | None = None,
    jobs: int | None = None,
    progress: Progress = no_progress,
) -> list[Path]:
    """Write each berth's maintenance plan (維持管理計画書) as a Word document, under `plans`.

    Args:
        result: A port's plan. From a ranking, or from one berth's assessment, the repairs are left to fill in.
        out: The folder to write to.
        lang: "en" or "ja".
        template: The owner's own `.docx`. Its styles, margins, headers and text are kept, and the plan follows.
        jobs: The local processes that write them; by default one for each core.
        progress: Called with the step, the steps done and the steps in all.

    Returns:
        The files. A plan that someone has edited is never written over: the new one gets a number.

    Raises:
        InputError: If the language is unknown, the template is no Word document, or a file cannot be written.
    """
    folder, own_template = user_path(out) / "plans", None if template is None else user_path(template)
    blank_document(own_template, Words(lang))
    ranking = result.ranking if isinstance(result, Plan) else result
    names = [ranking.name] if isinstance(ranking, Assessment) else [berth.name for berth in ranking.berths]
    files = {}
    step = Message("Writing the maintenance plans")
    progress(step, 0, len(names))
    with Workers(jobs) as workers:
        each_berth = ((name, _Job(result, name, lang, own_template)) for name in names)
        for name, written in workers.run(_plan_bytes, each_berth, len(names)):
            if isinstance(written, BaseException):
                raise written
            files[name] = _store(folder, claim_stem(folder, name), written)
            progress(step, len(files), len(names))
    return [files[name] for name in names]


def _store(folder: Path, stem: str, data: bytes) -> Path:
    name, number = f"{stem}.docx", 1
    while not Outputs(folder, name).are_free([name]):
        number += 1
        name = f"{stem} ({number}).docx"
    with Outputs(folder, name).replacing() as draft:
        write_bytes(draft / name, data)
    return folder / name


def _plan_bytes(job: _Job) -> bytes:
    plan = job.source if isinstance(job.source, Plan) else None
    ranking = job.source.ranking if isinstance(job.source, Plan) else job.source
    result = ranking if isinstance(ranking, Assessment) else ranking.result(job.name)
    with pages.charts_as_png():
        html = _plan_html(result, plan, job.lang)
    return word_bytes(html, job.template, Words(job.lang))


def _plan_html(result: Assessment, plan: Plan | None, lang: str) -> str:
    structure, *others = result.components
    works = [work for work in plan.programme if work.name == result.name] if plan else None
    return pages.render(
        "word_plan.html",
        lang,
        **verdict_values(result) | page_values(as_steel(result), lang, {}, only=("beta", "thickness", "piles")),
        plan=plan,
        ranking=plan and plan.ranking,
        works=works,
        forecast=[line for line in plan.forecast if line.name == result.name] if plan else [],
        restrictions=[line for line in plan.restrictions if line.name == result.name] if plan else [],
        calendar=inspection_calendar(result, works),
        design_conditions=Markup(structure.conditions(result, lang)),
        other_parts=[Markup(component.chapter(result, lang)) for component in others],
        say=Words(lang, with_eras=True).message,
        port_sentences=port_sentences,
        work_words=work_words,
    )
