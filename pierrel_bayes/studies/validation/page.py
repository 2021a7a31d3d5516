"""A validation laid out as tables, for the terminal and for the docs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, log10

from pierrel_bayes.studies.published import VERDICTS, Comparison
from pierrel_bayes.studies.validation.result import Validation
from pierrel_bayes.studies.validation.untraced import LEVELS, Placements
from pierrel_bayes.studies.validation.updating import STRUCTURES
from pierrel_bayes.support.defaults import BASIS

_TOLERANCE_WORDS = {True: "within", False: "OUTSIDE", None: ""}


@dataclass(frozen=True)
class Block:
    """A titled table of text, and the lines under it."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()


def summary(result: Validation) -> Block:
    """How many figures of each study fall in each class."""
    rows = [
        [title, *(str(sum(each.verdict == verdict for each in group)) for verdict in VERDICTS)]
        for title, group in (*_by_study(result).items(), ("All", result.comparisons))
    ]
    return Block("Summary", ["Study", *map(str.capitalize, VERDICTS.values())], rows)


def blocks(result: Validation) -> list[Block]:
    """A table for each study, and then the distributions of the untraced sheets."""
    tables = [_study(title, group) for title, group in _by_study(result).items()]
    return [*tables, _distributions(result.placements)] if result.placements else tables


def to_markdown(result: Validation) -> str:
    """The page of the docs that lists every figure."""
    lines = [
        "# Every figure of the validation",
        "",
        f"Each published figure that we have, beside ours, from `pierrel validate --seed {result.seed} --markdown`.",
        "",
        "[Validation](validation.md) has the rule behind each verdict, the fitted inputs and the main disagreements.",
        "The difference is ours less the published figure. A tolerance only guards against a change in the code.",
        f"A wharf's β is for {BASIS}.",
    ]
    for block in (summary(result), *blocks(result)):
        rule = ["---", *["--:"] * (len(block.headers) - 1)]
        table = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (block.headers, rule, *block.rows)]
        lines += ["", f"## {block.title}", "", *(f"| {row} |" for row in table)]
        for note in block.notes:
            lines += ["", note]
    return "\n".join(lines) + "\n"


def _by_study(result: Validation) -> dict[str, list[Comparison]]:
    groups: dict[str, list[Comparison]] = {}
    for each in result.comparisons:
        groups.setdefault(
            each.study.capitalize() if each.study.isascii() and each.study.islower() else each.study, []
        ).append(each)
    return groups


def _study(title: str, group: Sequence[Comparison]) -> Block:
    notes = list(dict.fromkeys(each.note for each in group if each.note))
    rows = []
    for each in group:
        digits = _digits(each)
        rows.append(
            [
                each.quantity,
                f"{round(each.published, digits + 1):g}",
                f"{'≥ ' * each.is_bound}{each.ours:.{digits}f}",
                f"{each.ours - each.published:+z.{digits}f}",
                _two_digits(each.margin),
                each.verdict,
                each.fitted,
                "" if each.tolerance is None else f"{_TOLERANCE_WORDS[each.agrees]} {_two_digits(each.tolerance)}",
                str(notes.index(each.note) + 1) if each.note else "",
            ]
        )
    lines = [f"Source: {_sources(group)}.", *(f"Note {number}: {note}" for number, note in enumerate(notes, 1))]
    headers = ["Quantity", "Published", "Ours", "Difference", "Margin", "Verdict", "Fitted inputs", "Tolerance", "Note"]
    return Block(title, headers, rows, lines)


def _two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _sources(group: Sequence[Comparison]) -> str:
    """Each source once, with a work's name given only the first time."""
    places: dict[str, list[str]] = {}
    for source in dict.fromkeys(each.source for each in group):
        work, *place = re.split(r", (?=Table|section|equation)", source, maxsplit=1)
        places.setdefault(work, []).extend(place)
    return "; ".join(", ".join([work, *found]) for work, found in places.items())


def _digits(each: Comparison) -> int:
    """Decimals for about four significant digits, and enough to judge the margin by."""
    size = floor(log10(max(abs(each.published), 0.1)))
    return max(3 if size < 1 else 1, -floor(log10(each.margin / 2)))


def _distributions(placements: Sequence[Placements]) -> Block:
    rows = []
    for each in placements:
        bounds = each.by_value.beta[each.by_value.bound != 0]
        for name, quantiles in each.quantiles().items():
            cells = [f"{'≥ ' * (beta in bounds)}{beta:.2f}" for beta in quantiles]
            rows.append([f"{STRUCTURES[each.structure]}, {name.replace('_', ' ')}", *cells])
    headers = ["β of", "Least", *(f"{100 * level:g} %" for level in LEVELS[1:-1]), "Greatest"]
    note = f"Over all {len(placements[0].sea_beta):,} placements of the mill sheets on the three piles."
    return Block("Untraced sheets: the distribution", headers, rows, [note])
