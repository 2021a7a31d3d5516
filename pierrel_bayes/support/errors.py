"""The errors that the product raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class InputError(ValueError):
    """Bad input. The message reads `file: place: cause. remedy`; the command exits with status 2."""

    def __init__(
        self, cause: str, *, file: str | PathLike[str] | None = None, place: str = "", remedy: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.place = place
        self.remedy = remedy

    def __str__(self) -> str:
        message = ": ".join(part for part in (self.file, self.place, self.cause.rstrip(".")) if part)
        return f"{message}. {self.remedy}".rstrip()


class ConvergenceError(RuntimeError):
    """A search or an iteration ended without an answer; the command exits with status 1."""


def suggest(name: str, valid: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest valid one, or else the list of them."""
    names = list(valid)
    # A key typed without its unit is nearer to the full key than spelling alone would say.
    nearest = [key for key in names if key.startswith(f"{name.lower()}_")] or get_close_matches(
        name.lower(), names, n=1
    )
    return f"Did you mean {nearest[0]}?" if nearest else f"Use one of: {', '.join(names)}."
