"""The command `serve`."""

from pathlib import Path
from typing import Annotated

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import Lang, Language, Year
from pierrel_bayes.support.messages import Message


def serve(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A port's folder, which may be new.", show_default=False)
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The TCP port.", show_default="any that is free")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the address in a browser.")] = True,
    year: Year = None,
    lang: Lang = Language.en,
) -> None:
    """Open a port in a browser, on this machine alone."""
    from pierrel_bayes.web import server

    def announce(address: str) -> None:
        server.print_now(address)
        console.complain(Message("Keep this window open while you work. Close it, or press Ctrl+C, to stop."))

    server.serve(folder, port=port, browser=browser, lang=lang.value, year=year, announce=announce)


COMMANDS = (serve,)
