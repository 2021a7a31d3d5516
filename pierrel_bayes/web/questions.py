"""What the reader asks about a file, as questions that a click answers.

A remedy names the setting that settles it, as it is written in a berth file. The questions are read from that.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pierrel_bayes.berth.form import layout
from pierrel_bayes.berth.form.layout import Line
from pierrel_bayes.berth.form.naming import with_labels
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.records.opening import values
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, phrased

_NAMED_SETTING = re.compile(r'(columns|units) = \{ (\w+) = (\[?)"([^"]*)"')
_BLANK = "…"
_HEADER_LINES = 20
_MOST_CHOICES = 40


@dataclass(frozen=True)
class Question:
    """One setting of a file. `name` is the entry within a setting such as `columns`. With no choices, it is typed."""

    line: Line
    name: str | None = None
    choices: tuple[Any, ...] = ()
    takes_several: bool = False

    @property
    def setting(self) -> str:
        """Its key in the file's entry."""
        return self.line.key.rpartition(".")[2]

    def answered(self, source: dict[str, Any], answer: Any) -> dict[str, Any]:
        """A file's entry with the answer in it."""
        if self.name is None:
            return source | {self.setting: answer}
        named = source.get(self.setting, {})
        if self.name == "unused":
            answer = [*named.get(self.name, ()), answer]
        return source | {self.setting: named | {self.name: answer}}


def setting_lines(listed_as: str) -> dict[str, Line]:
    """The form's line for each setting that a file of some kind can have."""
    own = (line for line in layout.lines() if line.table == f"inspections.{listed_as}[]")
    return {line.key.rpartition(".")[2]: line for line in own if not line.key.endswith(".file")}


def questions_of(tidy: Tidy, listed_as: str, row_count: int) -> list[Question]:
    """Each once, from the file's errors and warnings."""
    lines = setting_lines(listed_as)
    errors = errors_of(tidy)
    found: list[Question] = []
    for text in (*(error.remedy for error in errors), *tidy.notes.warnings):
        found += _plain_questions(text, lines)
        found += _named_questions(text, lines, tidy)
    rows = tuple(range(1, row_count + 1))
    found += [Question(lines["rows"], pattern, rows) for pattern in _row_patterns(tidy, errors)[:_MOST_CHOICES]]
    return list(dict.fromkeys(found))


def errors_of(tidy: Tidy) -> list[InputError]:
    """Each of a file's errors on its own."""
    return [each for error in tidy.notes.faults.errors for each in error.errors]


def errors_to_show(tidy: Tidy, listed_as: str, lang: str) -> list[str]:
    """Errors that share a remedy take one line. A remedy that a question carries out is left to the question."""
    by_remedy: dict[str, list[InputError]] = {}
    for error in errors_of(tidy):
        by_remedy.setdefault(error.remedy, []).append(error)
    lines = setting_lines(listed_as)
    shown = []
    for remedy, (first, *rest) in by_remedy.items():
        questions = [*_plain_questions(remedy, lines), *_named_questions(remedy, lines, tidy)]
        is_answered = _asks_for_a_row(first) or any(len(question.choices) > 1 for question in questions)
        cause = _with_column_title(first.cause, lang)
        cause = Message("{cause} (and {count} more)", cause=cause, count=len(rest)) if rest else cause
        text = InputError(cause, place=first.place, remedy="" if is_answered else remedy).message
        shown.append(with_labels(text, f"inspections.{listed_as}[].file"))
    return shown


def _with_column_title(cause: str, lang: str) -> str:
    if not (isinstance(cause, Message) and "field" in cause.values):
        return cause
    return phrased(cause.key, cause.values | {"field": layout.column_title(cause.values["field"], lang)})


def _plain_questions(text: str, lines: dict[str, Line]) -> Iterator[Question]:
    for setting, line in lines.items():
        is_named = f"{setting} = " in text or ("_" in setting and setting in text)
        if is_named and not line.named:
            yield Question(line, choices=(True,) if line.kind == "boolean" else line.choices)


def _named_questions(text: str, lines: dict[str, Line], tidy: Tidy) -> Iterator[Question]:
    for found in _NAMED_SETTING.finditer(text):
        setting, name, bracket, given = found.groups()
        if given != _BLANK:
            choices = (given, *re.findall(r'^ \} or "([^"]+)"', text[found.end() :]))
        elif setting == "units":
            choices = tuple(getattr(text, "values", {}).get("known", ()))
        else:
            choices = _possible_headers(tidy)
        yield Question(lines[setting], name, choices, takes_several=bool(bracket))


def _possible_headers(tidy: Tidy) -> tuple[str, ...]:
    lines = (grid.line(line) for grid in tidy.sheets for line in range(min(len(grid.codes), _HEADER_LINES)))
    filled = [[values.shown(cell) for cell in line if cell != ""] for line in lines]
    wordy = [line for line in filled if len(line) > 1 and not any(map(values.looks_like_value, line))]
    return tuple(dict.fromkeys(text for line in wordy or filled for text in line))[:_MOST_CHOICES]


def _row_patterns(tidy: Tidy, errors: list[InputError]) -> list[str]:
    """A pattern such as `A-*` for the names whose row is not known."""
    names = [getattr(error.cause, "values", {}).get("pile", "") for error in errors if _asks_for_a_row(error)]
    for grid in tidy.sheets:
        for column in {column for (_, column), error in grid.faults.items() if _asks_for_a_row(error)}:
            refused = dict.fromkeys(grid.codes[grid.refused[:, column], column].tolist())
            names += [values.shown(grid.cells[code]) for code in refused]
    return list(dict.fromkeys(re.sub(r"(?<=\D)\d+$", "*", name) for name in names if name))


def _asks_for_a_row(error: InputError) -> bool:
    return "rows = {" in error.remedy
