"""Printing. Results go to standard output; progress and warnings to standard error. Text is never markup."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from pierrel_bayes.support.defaults import BASIS
from pierrel_bayes.support.files import as_text
from pierrel_bayes.support.messages import Message, labelled, show

if TYPE_CHECKING:
    from pierrel_bayes.assessment.changes import Change
    from pierrel_bayes.portfolio.ranked_berth import Failure

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
PLAIN_SIGNS = {"β": "beta", "γ": "gamma", "α": "alpha", "σ": "sigma", "≥": ">=", "≤": "<=", "−": "-"}
PLAIN_SIGNS |= {"–": "-", "·": ".", "²": "2", "³": "3", "±": "+/-", "×": "x", "…": "...", "—": "-", "µ": "u"}
_PIPED_WIDTH = 200
_LONGEST_SILENCE_S = 15

_language = "en"


def set_language(lang: str) -> None:
    """Show every message from now on in this language."""
    global _language
    _language = lang


def language() -> str:
    """The language of this run: `--lang`, or else `PIERREL_LANG`, or else English."""
    return _language


def translated(text: str) -> str:
    """A message in the language of this run. Anything else may be a user's own text, and is left as it is."""
    return show(text, _language) if isinstance(text, Message) else text


def _printable(text: str) -> str:
    """Text in the run's language that cannot steer the terminal, with stand-ins for signs that its encoding lacks."""
    text, encoding = translated(text), sys.stdout.encoding or "utf-8"
    for sign, stand_in in PLAIN_SIGNS.items():
        if sign in text and not sign.encode(encoding, "ignore"):
            text = text.replace(sign, stand_in)
    return _CONTROL.sub("?", text)


def say(*lines: str, indent: int = 0) -> None:
    """Print results, a line for each text given; with none, an empty line."""
    print("\n".join(" " * indent + _printable(line) for line in lines))


def basis_line(basis: str = BASIS) -> str:
    """The line that says what a β is for."""
    return Message("β is for {basis}.", basis=show(basis, _language))


def complain(text: str) -> None:
    """Print a line to standard error."""
    print(_printable(text), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    """Print each warning to standard error."""
    for warning in warnings:
        complain(Message("Warning: {text}", text=warning))


def show_error(text: str) -> None:
    """Print an error, or several on a line each, to standard error."""
    for line in translated(text).splitlines():
        complain(Message("Error: {text}", text=line))


def fail_if_any(failed: "Sequence[Mapping[str, str] | Failure]") -> None:
    """Name each berth that failed, and then exit with status 2."""
    for failure in failed:
        named = failure["file"].split(",")[0] in failure["error"]
        show_error(failure["error"] if named else labelled(failure["file"], failure["error"]))
    if failed:
        sys.exit(2)


def cell_text(text: str) -> str:
    """A user's text for a CSV on standard output: neither a formula nor a command to the terminal."""
    return _CONTROL.sub("?", as_text(text))


def print_json(value: Any) -> None:
    """Print strict JSON. It is ASCII, so that it survives any console encoding."""
    print(json.dumps(value, allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> None:
    """Print a table whose first `text_columns` are set left, and the rest right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        justify: Any = "left" if index < text_columns else "right"
        table.add_column(Text(_printable(header)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(_printable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(table)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Yield `report(step, done, total)`: a bar on a terminal, and a line now and then elsewhere."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=None)
        next_line_s = 0.0

        def report(step: str, done: int, total: int) -> None:
            nonlocal next_line_s
            description = _printable(step)
            if not console.is_terminal and (description != bar.tasks[0].description or time.monotonic() > next_line_s):
                print(f"[{done}/{total}] {description}", file=sys.stderr)
                next_line_s = time.monotonic() + _LONGEST_SILENCE_S
            bar.update(task, description=description, completed=done, total=total)

        yield report


def say_changes(changes: "Sequence[Change]", currency: str = "") -> None:
    """What changed for each berth since the run before, if there was one."""
    from pierrel_bayes.report.change_words import change_text

    texts = [labelled(each.name, text) for each in changes if (text := change_text(each, currency))]
    if changes:
        say(
            Message("Since the last run into this folder:")
            if texts
            else Message("Nothing has changed since the last run.")
        )
        say(*texts, indent=2)
        say()
