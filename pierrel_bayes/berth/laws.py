"""What the input files of the single studies share: random quantities, and a list of named cases."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from pierrel_bayes.berth.base import KeyFault, Number, Table, TableT, validate
from pierrel_bayes.berth.toml import read_toml, refuse_newer_format
from pierrel_bayes.support.messages import Message

LawName = Literal["normal", "lognormal", "gumbel"]
Name = Annotated[str, Field(min_length=1, max_length=200)]
TargetBeta = Annotated[Number, Field(ge=0.5, le=6)]


class Law(Table):
    """A positive random quantity. Its characteristic value is the mean unless one is given."""

    law: LawName = "normal"
    mean: Annotated[Number, Field(ge=1e-6, le=1e7)]
    sd: Annotated[Number, Field(ge=0, le=1e7)]
    characteristic: Annotated[Number, Field(ge=1e-6, le=1e7)] | None = None


class Ratio(Table):
    """A true value over its characteristic value: `bias` is the mean, `cov` the sd over the mean."""

    law: LawName = "normal"
    bias: Annotated[Number, Field(ge=0.1, le=5)]
    cov: Annotated[Number, Field(ge=0, le=1)]


def refuse_repeated_names(names: Iterable[str]) -> None:
    """Raise KeyFault if two cases share a name."""
    seen = set()
    for number, name in enumerate(names, 1):
        if name in seen:
            cause = Message("{name} is used twice", name=repr(name))
            raise KeyFault(f"cases[{number}].name", cause, Message("Give each case its own name."))
        seen.add(name)


def load_study(model: type[TableT], source: TableT | str | PathLike[str]) -> TableT:
    """Read and check a study's TOML file; a model that is already built passes through."""
    if not isinstance(source, str | PathLike):
        return source
    file = Path(source)
    data = read_toml(file)
    refuse_newer_format(data, file)
    return validate(model, data, file)
