"""A port's ranking or plan as `port.json`."""

import json
from contextlib import suppress
from dataclasses import fields, replace
from os import PathLike
from typing import Any, TypeVar, cast, get_type_hints

from pydantic import TypeAdapter, ValidationError

from pierrel_bayes.portfolio.changes import port_changes
from pierrel_bayes.portfolio.plan_result import Comparison, Plan
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.store.port_formats import PORT_FORMAT, up_to_date
from pierrel_bayes.support import messages
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import user_path, write_bytes
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import PORT_RESULT, port_outputs

Stored = TypeVar("Stored", Ranking, Plan)


def load_port_result(folder: str | PathLike[str]) -> Ranking | Plan:
    """The ranking, or the plan, that was last stored in an output folder.

    Args:
        folder: The `out` of `assess_port` or `plan`.

    Returns:
        The plan if one was stored, or else the ranking.

    Raises:
        InputError: It holds none, or one that a later version wrote.
    """
    file = user_path(folder) / PORT_RESULT
    try:
        stored = json.loads(file.read_bytes(), object_hook=messages.restored)
        if stored["format_version"] > PORT_FORMAT:
            cause = Message(
                "is format {found}, and this version reads up to format {known}",
                found=stored["format_version"],
                known=PORT_FORMAT,
            )
            raise InputError(cause, file=file, remedy=Message("Upgrade Pierrel Bayes."))
        stored = up_to_date(stored)
        ranking = _built(Ranking, stored, folder=user_path(folder))
        if "budget" not in stored:
            return ranking
        return _built(Comparison if stored.get("compared") else Plan, stored, ranking=ranking)
    except (OSError, json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError, ValidationError) as error:
        cause = Message("cannot be read ({error})", error=str(error))
        raise InputError(cause, file=file, remedy=Message("Run `pierrel rank` again.")) from None


def _built(kind: type[Stored], stored: dict[str, Any], **given: Any) -> Stored:
    """What an earlier format did not have keeps its default."""
    names = [field.name for field in fields(kind) if field.name in stored and field.name not in given]
    types = get_type_hints(kind)
    return kind(**given, **{name: TypeAdapter(types[name]).validate_python(stored[name]) for name in names})


def store_port_result(result: Stored) -> Stored:
    """The result with what changed since the one in its folder, which it then replaces there."""
    ranking = result if isinstance(result, Ranking) else result.ranking
    with suppress(InputError):  # There is no earlier one, or it cannot be read.
        ranking = replace(ranking, changes=port_changes(load_port_result(ranking.folder), result))
    result = cast(Stored, ranking if isinstance(result, Ranking) else replace(result, ranking=ranking))
    keys = {"format_version": PORT_FORMAT, "compared": isinstance(result, Comparison), **result.to_dict()}
    with port_outputs(ranking.folder).replacing() as draft:
        write_bytes(draft / PORT_RESULT, json.dumps(messages.stored(keys), allow_nan=False).encode())
    return result
