"""The berths of a folder: its berth files, and the lines of its spreadsheets of berths."""

from collections.abc import Iterator
from pathlib import Path

from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.toml import PORT_FILE, load_port
from pierrel_bayes.support.errors import InputError

Listed = tuple[str, Berth | InputError]


def list_berths(folder: Path) -> list[Listed]:
    """Where each berth is described, with the berth or with what is wrong with it."""
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "there is no such folder"
        raise InputError(cause, file=folder, remedy="Give the folder that holds the berth files.")
    listed = list(_berth_files(folder))
    port = load_port(folder)
    for name in port.berth_sheets:
        from pierrel_bayes.records.berth_sheet import sheet_berths

        try:
            listed += sheet_berths(folder, name, port.defaults)
        except InputError as error:
            listed.append((name, error))
    if not listed:
        raise InputError("holds no berth file (*.toml)", file=folder, remedy="Start one with `pierrel init`.")
    return listed


def _berth_files(folder: Path) -> Iterator[Listed]:
    for file in sorted(folder.iterdir()):
        # Editors and macOS leave hidden copies beside a file.
        if file.suffix.lower() == ".toml" and file.name != PORT_FILE and not file.name.startswith((".", "~$")):
            try:
                yield file.name, load_berth(file)
            except InputError as error:
                yield file.name, error
