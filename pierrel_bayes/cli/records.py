"""The commands that only read: `init`, `read` and `check`."""

import io
import json
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import Json
from pierrel_bayes.support.errors import InputError

Kind = StrEnum("Kind", ["thickness", "mill", "boring", "berthings", "fender", "amplification", "motion"])
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="A file's setting, as in the berth file: date_order=dmy, units.yield_mpa=ksi. Repeat it for a list.",
    ),
]


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")], as_json: Json = False
) -> None:
    """Start a berth: a commented berth file and blank sheets, ready to edit."""
    import pierrel_bayes as pb

    files = pb.init(folder)
    if as_json:
        console.print_json({"files": [str(file) for file in files]})
    else:
        console.say("\n".join(map(str, files)))
        console.say(f'\nEdit the berth file and fill in the sheets. Then run: pierrel check "{files[0]}"')


def read(
    kind: Annotated[Kind, typer.Argument(metavar="KIND", help=f"One of: {', '.join(Kind)}.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file, as it was delivered.")],
    berth: Annotated[
        Path | None, typer.Option(help="Take the tides, the piles' rows and the file's settings from this berth.")
    ] = None,
    datum_offset_m: Annotated[float | None, typer.Option(help="The level of the file's zero on chart datum.")] = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Print a file of records as a tidy table, and say what was skipped and assumed."""
    import pierrel_bayes as pb

    given = _settings(settings or []) | ({} if datum_offset_m is None else {"datum_offset_m": datum_offset_m})
    table = pb.read_table(kind.value, file, berth=pb.load_berth(berth) if berth else None, **given)
    account = table.attrs
    if "date" in table:
        table["date"] = table["date"].to_numpy("datetime64[D]").astype(str)
    if as_json:
        console.print_json({"records": json.loads(table.to_json(orient="records", double_precision=15)), **account})
    else:
        # A table is data: sent to a file, it must be whole whatever the console's encoding.
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")
        for column in table.select_dtypes(object):
            table[column] = table[column].map({text: console.cell_text(text) for text in table[column].unique()})
        table.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.12g")
    for line in _account(account):
        console.complain(line)
    console.warn(account["warnings"])


def _settings(pairs: list[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        name, dot, entry = key.partition(".")
        if not equals or name in ("kind", "file", "berth") or isinstance(settings.get(name), str):
            raise InputError(
                f"{pair!r} is not a setting, or is given twice",
                place="--set",
                remedy="Write such as --set date_order=dmy.",
            )
        if name == "sheets":
            settings.setdefault(name, []).append(value)
        elif name == "columns":
            settings.setdefault(name, {}).setdefault(entry, []).append(value)
        elif dot:
            settings.setdefault(name, {})[entry] = value.strip('"')
        else:
            settings[name] = value.strip('"')
    return settings


def _account(account: dict[str, Any]) -> Iterator[str]:
    for skipped in account["skipped"]:
        more = "; …" * (skipped["count"] > len(skipped["places"]))
        yield f"Skipped {skipped['count']}: {skipped['reason']} ({'; '.join(skipped['places'])}{more})"
    yield from (f"Assumed: {assumption}" for assumption in account["assumptions"])


def check(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A berth file, or a folder of them.")],
    as_json: Json = False,
) -> None:
    """Validate berths and their records, and say what was read, skipped and assumed. Nothing is sampled."""
    import pierrel_bayes as pb

    found = pb.check(path)
    if as_json:
        console.print_json(found)
    for berth in found["berths"]:
        if not as_json:
            _show_check(berth)
        console.warn(f"{berth['name']}: {warning}" for warning in berth["warnings"])
    console.fail_if_any(found["failed"])


def _show_check(berth: dict[str, Any]) -> None:
    console.say(f"{berth['name']} ({berth['file']}): valid")
    for file in berth["files"]:
        console.say(f"  {file['file']}: {file['used']:,} {file['kind']} records")
        for line in _account(file):
            console.say(f"    {line}")
    if berth["on_priors"]:
        console.say(f"  With no records, these rest on their priors: {', '.join(berth['on_priors'])}")


COMMANDS = (init, read, check)
