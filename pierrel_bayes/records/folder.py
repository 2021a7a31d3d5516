"""The berths of a folder: its berth files, and the lines of its spreadsheets of berths."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.toml import berth_files, load_port
from pierrel_bayes.records.opening.text import plain
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

SCENARIOS = "scenarios"  # the folder within a port's that keeps them
Listed = tuple[str, Berth | InputError]


def list_berths(folder: Path) -> list[Listed]:
    """Where each berth is described, with the berth or with what is wrong with it."""
    if not folder.is_dir():
        cause = Message("is not a folder") if folder.exists() else Message("there is no such folder")
        raise InputError(cause, file=folder, remedy=Message("Give the folder that holds the berth files."))
    listed = list(_loaded(berth_files(folder)))
    port = load_port(folder)
    for name in port.berth_sheets:
        from pierrel_bayes.records.kinds.berth_sheet import sheet_berths

        try:
            listed += sheet_berths(folder, name, port.defaults)
        except InputError as error:
            listed.append((name, error))
    if not listed:
        cause = Message("holds no berth file (*.toml) and no form (*.xlsx)")
        raise InputError(cause, file=folder, remedy=Message("Start one with `pierrel init`."))
    return _without_twins(listed)


def _without_twins(listed: list[Listed]) -> list[Listed]:
    """Two files that give one name are most often a berth and its copy, which would be planned and paid for twice."""
    files = defaultdict(list)
    for file, berth in listed:
        if isinstance(berth, Berth):
            files[plain(berth.name).casefold()].append(file)

    def checked(file: str, berth: Berth | InputError) -> Berth | InputError:
        if isinstance(berth, InputError) or len(twins := files[plain(berth.name).casefold()]) == 1:
            return berth
        cause = Message("{files} all give the name {name!r}", files=twins, name=berth.name)
        remedy = Message("Move the copy out of the folder, or give each berth its own name.")
        return InputError(cause, file=file, place="name", remedy=remedy)

    return [(file, checked(file, berth)) for file, berth in listed]


def _loaded(files: list[Path]) -> Iterator[Listed]:
    for file in files:
        try:
            yield file.name, load_berth(file)
        except InputError as error:
            yield file.name, error
