"""Mistakes in the command line itself, as messages. Typer finds them before any command has its language."""

import os
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from pierrel_bayes.support.messages import Message, sentences


def asked_language(arguments: Sequence[str]) -> str:
    """What `--lang`, or else `PIERREL_LANG`, asks for; it is not checked."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    given = [value for flag, value in pairwise(words) if flag == "--lang"]
    return (given[-1] if given else os.environ.get("PIERREL_LANG", "en")).lower()


def usage_message(error: Any) -> str | None:
    """Typer's complaint about the command line; None for any other error.

    Its errors are told by name, since they are Click's in some versions of Typer and its own in others.
    """
    kinds = {kind.__name__ for kind in type(error).__mro__}
    if "UsageError" not in kinds:
        return None
    option = getattr(error, "param", None)
    name = option and (option.opts[0] if option.opts[0].startswith("-") else option.metavar)
    if "MissingParameter" in kinds:
        cause = Message("{name} is needed.", name=name)
    elif "NoSuchOption" in kinds:
        cause = Message("There is no option {name}.", name=error.option_name)
    elif "BadParameter" in kinds:
        cause = Message("The value of {name} is not accepted ({reason})", name=name, reason=error.message)
    else:
        cause = Message("The command is not understood ({reason})", reason=error.message)
    return sentences([cause, Message("--help shows what can be given.")])
