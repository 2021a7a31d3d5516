"""Markdown that both reference pages need."""

from collections.abc import Iterable, Sequence


def table(headers: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    """A table, each of whose cells is put on one line."""
    every = [headers, ["---"] * len(headers), *lines]
    cells = ([" ".join(cell.split()).replace("|", "\\|") for cell in line] for line in every)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
