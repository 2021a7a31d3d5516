"""The list of commands, and the exit statuses."""

import io
import sys
from typing import Annotated

import typer

from pierrel_bayes.cli import assess, bearing, breakwater, calibration, port, records, seismic
from pierrel_bayes.cli.console import complain
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for _module in (records, assess, port, calibration, seismic, bearing, breakwater):
    for _command in _module.COMMANDS:
        app.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def pierrel(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reliability of steel-pile wharves, updated from their inspection records."""


def main() -> None:
    """Run a command. Exit with 0 when done, 2 on bad input and 1 on anything else."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A CP932 or Windows-1252 console lacks some signs; that must not end a long run.
            stream.reconfigure(errors="backslashreplace")
    try:
        app()
    except (InputError, ConvergenceError) as error:
        complain(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
