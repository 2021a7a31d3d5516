"""The options that commands share, so that each has one name and one meaning."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pierrel_bayes.support.defaults import DEFAULT_OUT as DEFAULT_OUT


class Language(StrEnum):
    """The languages of messages, reports and charts."""

    en = "en"
    ja = "ja"


BerthFile = Annotated[
    Path, typer.Argument(metavar="BERTH", help="A berth file, or the Excel form.", show_default=False)
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, help="The same seed gives the same numbers.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Year = Annotated[int | None, typer.Option(help="The year to judge in.", show_default="this year")]
Lang = Annotated[
    Language,
    typer.Option(
        metavar="en|ja", envvar="PIERREL_LANG", case_sensitive=False, help="The language of all but JSON. 表示言語。"
    ),
]
Report = Annotated[bool, typer.Option(help="Write the HTML report, the tables and the chart.")]
