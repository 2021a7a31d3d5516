"""The commands that only read: `init`, `read` and `check`."""

import io
import json
import os
import stat
import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pierrel_bayes.cli import console
from pierrel_bayes.cli.options import Json
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message, clauses, labelled, term

Kind = StrEnum(
    "Kind",
    "thickness mill boring berthings potential anode fender grade chloride amplification motion",
)
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="A file's setting, as in the berth file: date_order=dmy, units.yield_mpa=ksi. Repeat it for a list.",
    ),
]


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
    excel: Annotated[bool, typer.Option("--excel", help="Write one Excel form, berth.xlsx, in place of TOML.")] = False,
    sheet_piles: Annotated[
        bool, typer.Option("--sheet-piles", help="Start a sheet-pile quay, in place of a wharf.")
    ] = False,
    port: Annotated[bool, typer.Option("--port", help="Write the Excel form of a port's settings instead.")] = False,
    as_json: Json = False,
) -> None:
    """Start a berth: an Excel form, or a commented berth file and blank sheets, ready to edit."""
    import pierrel_bayes as pb

    files = pb.init(folder, excel=excel, sheet_piles=sheet_piles, port=port, lang=console.language())
    if as_json:
        console.print_json({"files": [str(file) for file in files]})
        return
    advice = Message('Replace the example and fill in the sheets. Then run: pierrel check "{file}"', file=files[0])
    if port:
        advice = Message("Fill in what differs from the defaults, and keep it in the folder of the berths.")
    console.say(*map(str, files), "", advice)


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
            sys.stdout.reconfigure(encoding="utf-8-sig" if _is_empty_file(sys.stdout) else "utf-8")
        for column in table.select_dtypes(object):
            table[column] = table[column].map({text: console.cell_text(text) for text in table[column].unique()})
        table.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.12g")
    for line in _account(account):
        console.complain(line)
    console.warn(account["warnings"])


def _is_empty_file(stream: io.TextIOWrapper) -> bool:
    """Japanese Excel needs a byte-order mark at a file's start. A program that reads a pipe expects none."""
    try:
        status = os.fstat(stream.fileno())
    except OSError:  # the stream is in memory
        return False
    return stat.S_ISREG(status.st_mode) and status.st_size == 0


def _settings(pairs: list[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        name, dot, entry = key.partition(".")
        if not equals or name in ("kind", "file", "berth") or isinstance(settings.get(name), str):
            raise InputError(
                Message("{setting} is not a setting, or is given twice", setting=repr(pair)),
                place="--set",
                remedy=Message("Write such as --set date_order=dmy."),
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
        places = [*skipped["places"], *["…"] * (skipped["count"] > len(skipped["places"]))]
        yield Message(
            "Skipped {count}: {reason} ({places})",
            count=skipped["count"],
            reason=skipped["reason"],
            places=clauses(places),
        )
    yield from (Message("Assumed: {text}", text=assumption) for assumption in account["assumptions"])


def check(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A berth file, a form, or a folder of them.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Draw each cross-section here, and show which cells were read.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Validate berths and their records, and say what was read, skipped and assumed. Nothing is sampled."""
    import pierrel_bayes as pb
    from pierrel_bayes.records.strays import unlisted_warning

    found = pb.check(path, out=out, lang=console.language())
    if as_json:
        console.print_json(found)
    for berth in found["berths"]:
        if not as_json:
            _show_check(berth)
        console.warn(labelled(berth["name"], warning) for warning in berth["warnings"])
    console.warn(unlisted_warning(found["unlisted"]))
    console.fail_if_any(found["failed"])


def _show_check(berth: dict[str, Any]) -> None:
    console.say(Message("{name} ({file}): valid", name=berth["name"], file=berth["file"]))
    console.say(Message("Load cases: {names}", names=[term(name) for name in berth["cases"]]), indent=2)
    for file in berth["files"]:
        used = Message("{count:,} {kind} records", count=file["used"], kind=term(file["kind"]))
        console.say(labelled(file["file"], used), indent=2)
        for line in _account(file):
            console.say(line, indent=4)
    if names := [term(name) for name in berth["on_priors"]]:
        console.say(Message("With no records, these rest on their priors: {names}", names=names), indent=2)
    if "drawing" in berth:
        console.say(Message("Drawing: {file}", file=berth["drawing"]), indent=2)
        console.say(Message("Cells that were read: {file}", file=berth["sheets"]), indent=2)


COMMANDS = (init, read, check)
