"""The list of commands, and the exit statuses."""

import inspect
import io
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from pierrel_bayes.cli import assess, bearing, breakwater, calibration, console, port, records, seismic, serve, survey
from pierrel_bayes.cli.options import Lang, Language
from pierrel_bayes.cli.usage import asked_language, usage_message
from pierrel_bayes.support.errors import ClusterError, ConvergenceError, InputError, message_of
from pierrel_bayes.support.files import require_writable, user_path
from pierrel_bayes.support.garbage import collect_seldom
from pierrel_bayes.version import __version__

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _with_language(command: Callable[..., None]) -> Callable[..., None]:
    """The command with `--lang`, which sets the console's language. One that declares `lang` is also given it."""
    signature = inspect.signature(command)
    wanted = "lang" in signature.parameters

    @wraps(command)
    def run(*, lang: Language, **options: Any) -> None:
        console.set_language(lang.value)
        options = {name: user_path(x) if isinstance(x, Path) else x for name, x in options.items()}
        if options.get("out") is not None:
            require_writable(options["out"])
        command(**options, **({"lang": lang} if wanted else {}))

    if not wanted:
        option = inspect.Parameter("lang", inspect.Parameter.KEYWORD_ONLY, default=Language.en, annotation=Lang)
        run.__signature__ = signature.replace(parameters=[*signature.parameters.values(), option])  # type: ignore[attr-defined]
        run.__annotations__ = command.__annotations__ | {"lang": Lang}
    return run


for _module in (serve, records, assess, survey, port, calibration, seismic, bearing, breakwater):
    for _command in _module.COMMANDS:
        app.command()(_with_language(_command))


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def pierrel(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    lang: Lang = Language.en,
) -> None:
    """Reliability of steel-pile wharves, updated from their inspection records."""
    context.default_map = {context.invoked_subcommand or "": {"lang": lang.value}}


def main() -> None:
    """Run a command. Exit with 0 when done, 2 on bad input and 1 on anything else."""
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A CP932 or Windows-1252 console lacks some signs; that must not end a long run.
            stream.reconfigure(errors="backslashreplace")
    try:
        if asked_language(sys.argv) == "ja":
            _run_in_japanese()
        else:
            app()
    except InputError as error:
        from pierrel_bayes.berth.form import with_cells

        console.show_error(with_cells(error).message)
        sys.exit(2)
    except (ConvergenceError, ClusterError) as error:
        console.show_error(message_of(error))
        sys.exit(1)


def _run_in_japanese() -> None:
    """As `app()`, but the help is translated, and a mistake in the command line is told by us and not by Typer."""
    from pierrel_bayes.cli.help import translate_help

    console.set_language("ja")
    translate_help(group := typer.main.get_command(app))
    try:
        sys.exit(group.main(sys.argv[1:] or ["--help"], standalone_mode=False))
    except Exception as error:
        if (message := usage_message(error)) is None:
            raise
        console.show_error(message)
        sys.exit(2)
