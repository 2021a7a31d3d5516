"""The errors that the product raises on purpose."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike

from pierrel_bayes.support.messages import LANGUAGES, Message, labelled, lines, sentences

# One run lists this many errors, and counts the rest.
MOST_ERRORS = 20


class InputError(ValueError):
    """Bad input. It reads `file: place: cause. remedy`, one line for each error; the command exits with status 2.

    Args:
        cause: What is wrong.
        file: The file at fault, if there is one.
        place: Where in it: a key, a line, or a sheet and a cell.
        remedy: What to do about it.

    Attributes:
        errors: Every error that was found, each on its own. The four attributes above are those of the first.
        message: The text of `str(error)`, as a message that can also be shown in Japanese.
    """

    def __init__(
        self, cause: str, *, file: str | PathLike[str] | None = None, place: str = "", remedy: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = None if file is None else str(file)
        self.place = place
        self.remedy = remedy
        self._several: tuple[InputError, ...] = ()

    @staticmethod
    def of(errors: Iterable["InputError"]) -> "InputError":
        """One error that carries one or more others, without repeats."""
        first, *rest = {str(each): each for error in errors for each in error.errors}.values()
        if not rest:
            return first
        whole = InputError(first.cause, file=first.file, place=first.place, remedy=first.remedy)
        whole._several = (first, *rest)
        return whole

    @property
    def errors(self) -> tuple["InputError", ...]:
        """Every error that this one carries, each on its own."""
        return self._several or (self,)

    def worded(self, word: Callable[[str], str]) -> "InputError":
        """This error, with each cause and remedy passed through `word`."""
        return InputError.of(
            InputError(word(x.cause), file=x.file, place=x.place, remedy=word(x.remedy)) for x in self.errors
        )

    @property
    def message(self) -> str:
        """The whole text, for `messages.show`."""
        if not self._several:
            stated = self.cause if self.cause.endswith(".") else Message("{cause}.", cause=self.cause)
            return labelled(self.file, self.place, sentences([stated, self.remedy] if self.remedy else [stated]))
        listed = [error.message for error in self._several[:MOST_ERRORS]]
        if unlisted := len(self._several[MOST_ERRORS:]):
            listed.append(
                Message("{count} more errors are not listed: one run shows {most}.", count=unlisted, most=MOST_ERRORS)
            )
        return lines(listed)

    def __str__(self) -> str:
        return str(self.message)


class Faults:
    """Gathers the errors of steps that do not depend on each other, so that one run reports them all."""

    def __init__(self) -> None:
        self.errors: list[InputError] = []

    def add(self, error: InputError) -> None:
        """Keep an error for later."""
        self.errors.append(error)

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Keep the InputError that ends the block, if one does, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        """Raise all that were kept, as one InputError."""
        if self.errors:
            raise InputError.of(self.errors) from None


class ConvergenceError(RuntimeError):
    """A search or an iteration ended without an answer; the command exits with status 1."""


class ClusterError(RuntimeError):
    """The Dask cluster was lost in mid-run. Finished berths are kept; the command exits with status 1."""


def message_of(error: BaseException) -> str:
    """Any error's text, for `messages.show`. One that was not raised on purpose is named by its type."""
    if isinstance(error, InputError):
        return error.message
    text = error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Message) else str(error)
    return text if isinstance(error, ConvergenceError | ClusterError) else labelled(type(error).__name__, text)


def check_language(lang: str) -> None:
    """Raise InputError for a language that there are no words in."""
    if lang not in LANGUAGES:
        cause = Message("{lang} is not a language of the report", lang=repr(lang))
        raise InputError(cause, place="lang", remedy=Message("Use en or ja."))


def nearest(name: str, valid: Iterable[str]) -> str | None:
    """The valid name that was probably meant, if one is near."""
    names = list(valid)
    # A key typed without its unit is nearer to the full key than spelling alone would say.
    with_unit = [key for key in names if key.startswith(f"{name.lower()}_")]
    return next(iter(with_unit or get_close_matches(name.lower(), names, n=1)), None)


def suggest(name: str, valid: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest valid one, or else the list of them."""
    names = list(valid)
    meant = nearest(name, names)
    return Message("Did you mean {name}?", name=meant) if meant else Message("Use one of: {names}.", names=names)
