"""Checking berths and their records, with no sampling."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from pierrel_bayes.assessment.component import components_of
from pierrel_bayes.assessment.inputs import Inputs, read_inputs
from pierrel_bayes.assessment.models import check_distributions
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.berth.form import with_cells
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.records.reading import marked_files
from pierrel_bayes.records.strays import unlisted_records
from pierrel_bayes.report.marked_sheets import write_marked_sheets
from pierrel_bayes.support.errors import InputError, check_language
from pierrel_bayes.support.files import claim_stem, user_path
from pierrel_bayes.support.outputs import one_output


def check(path: str | PathLike[str], *, out: str | PathLike[str] | None = None, lang: str = "en") -> dict[str, Any]:
    """Check berths and their records, with no sampling.

    Args:
        path: A berth file, a form, or a folder of them.
        out: A folder in which to draw each berth's cross-section, with the surveyed levels on it; and to write a page
            of its sheets of records, with each cell marked as header, used, or left out and why.
        lang: The language of the drawings, "en" or "ja".

    Returns:
        `berths`, each with what was read, skipped and assumed, and with its `drawing` and `sheets` if `out` is given;
        `failed`, the berths of a folder that have errors, which stop no other; and `unlisted`, the files of records in
        that folder that no berth lists.

    Raises:
        InputError: With every error found, if `path` is one berth and it is not valid.
    """
    check_language(lang)
    place = user_path(path)
    berths: list[dict[str, Any]] = []
    failed = []
    listed = list_berths(place) if place.is_dir() else [(place.name, load_berth(place))]
    for file, berth in listed:
        pages: dict[str, str] = {}
        try:
            if isinstance(berth, InputError):
                raise berth
            pages = {} if out is None else {"sheets": str(_show_sheets(berth, user_path(out), lang))}
            inputs = read_inputs(berth)
            account = _account(file, berth, inputs)
        except InputError as error:
            if not place.is_dir():
                raise with_cells(error) from None
            failed.append({"file": file, "error": with_cells(error).message} | pages)
            continue
        berths.append(account | pages)
        if out is not None:
            stem = claim_stem(out, berth.name)
            berths[-1]["drawing"] = str(_draw(berth, inputs, user_path(out) / f"{stem}-section.png", lang))
    return {"berths": berths, "failed": failed, "unlisted": unlisted_records(place, listed) if place.is_dir() else []}


def _show_sheets(berth: Berth, out: Path, lang: str) -> Path:
    """Write the page of marked cells. That comes before the records are judged, as it is most wanted for errors."""
    page = out / f"{claim_stem(out, berth.name)}-sheets.html"
    with one_output(page) as draft:
        write_marked_sheets(berth.name, marked_files(berth), draft, lang)
    return page


def _draw(berth: Berth, inputs: Inputs, file: Path, lang: str) -> Path:
    from pierrel_bayes.report.style import save_figure

    structure, *_ = components_of(berth)
    with one_output(file) as draft:
        save_figure(structure.draw(berth, inputs, lang), draft)
    return file


def _account(file: str, berth: Berth, inputs: Inputs) -> dict[str, Any]:
    records = inputs.records
    components = components_of(berth)
    check_distributions(berth, components)
    of_components = [warning for component in components for warning in component.input_warnings(berth, inputs)]
    return {
        "file": file,
        "name": berth.name,
        "cases": list(load_cases(berth)),
        "files": [asdict(report) for report in records.files],
        "on_priors": [name for component in components for name in component.unmeasured(berth, inputs)],
        "warnings": list(map(berth.worded, (*records.warnings, *of_components))),
    }
