"""Writing into an output folder, where a run replaces or removes only what an earlier run wrote.

Files that belong together, such as a berth's result and report, have a ledger in `.names` of their names and checksums.
A file whose checksum is not there is the user's, whoever first wrote it.
"""

import hashlib
import json
import os
import re
import shutil
import sys
import unicodedata
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from pierrel_bayes.support.defaults import Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import alone_in, cannot_write, keep_copy, patiently, read_cached, remove, write_bytes
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.unlisted import looks_like_ours

PORT_RESULT = "port.json"
_OPEN_FILES_ARE_LOCKED = sys.platform == "win32"
# The checksums that each name may have. It has two while a file is being replaced.
Ledger = dict[str, list[str]]


@dataclass(frozen=True)
class Outputs:
    """Files in a folder that are replaced together.

    Attributes:
        folder: The output folder.
        group: The name of their ledger and of their lock.
        result: The stored result among them, which stays when only the report is drawn again.
        usual_names: A pattern of the names among which to look for outputs that no ledger lists.
    """

    folder: Path
    group: str
    result: str = ""
    usual_names: str = ""

    @contextmanager
    def reserved(self, names: Collection[str], progress: Progress = no_progress) -> Iterator[None]:
        """Keep other runs out, and raise InputError now if files of these names could not be written afterwards."""
        with alone_in(self.folder, self.group, lambda text: progress(text, 0, 1)):
            self._replaceable(names)
            yield

    def are_free(self, names: Collection[str]) -> bool:
        """Whether files of these names can be written, with none of the user's in the way and none open."""
        with alone_in(self.folder, self.group):
            return not self._survey(names)[1]

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Yield an empty folder. Once the block has finished, its files take the place of the earlier ones."""
        draft = self.folder / ".names" / f"{self.group}.draft"
        with alone_in(self.folder, self.group):
            shutil.rmtree(draft, ignore_errors=True)  # a run that was killed leaves its draft
            try:
                yield draft
                self._move_in(draft)
            except InputError as error:
                if error.file is None or not Path(error.file).is_relative_to(draft):
                    raise
                meant = self.folder / Path(error.file).relative_to(draft)
                raise InputError(error.cause, file=meant, remedy=error.remedy) from error
            finally:
                shutil.rmtree(draft, ignore_errors=True)

    def _move_in(self, draft: Path) -> None:
        """At whichever step this is stopped, a whole result is stored, and what there is of a report belongs to it."""
        new = {file.relative_to(draft).as_posix(): file for file in draft.rglob("*") if file.is_file()}
        earlier = self._replaceable(new)
        ledger = self._ledger()
        checksums = {_folded(name): [_checksum(file)] for name, file in new.items()}
        self._note(ledger | {name: [*ledger.get(name, ()), *own] for name, own in checksums.items()})
        remove(file for file in earlier if file != self.folder / self.result)
        # The result comes first, and a page after the files that it speaks of.
        for name in sorted(new, key=lambda name: (name != self.result, name.endswith(".html"), "/" not in name)):
            target = self.folder / name
            try:
                target.parent.mkdir(exist_ok=True)
                patiently(partial(new[name].replace, target))
            except OSError as error:
                raise cannot_write(target, error) from error
        present = {name for name, _ in self._listing([*ledger, *new])}
        self._note({name: own for name, own in (ledger | checksums).items() if name in present})

    def _replaceable(self, names: Collection[str]) -> list[Path]:
        earlier, obstacles = self._survey(names)
        if obstacles:
            raise InputError.of(obstacles)
        return earlier

    def _survey(self, names: Collection[str]) -> tuple[list[Path], list[InputError]]:
        """Our files that would go if these names were written, and whatever stands in the way of that."""
        needed = set(map(_folded, names))
        staying = {_folded(self.result)} - needed
        ledger = self._ledger()
        files = [(name, file) for name, file in self._listing([*ledger, *needed]) if name not in staying]
        unlisted = {
            name: file
            for name, file in files
            if name not in ledger and (name in needed or re.fullmatch(self.usual_names, name)) and looks_like_ours(file)
        }
        if unlisted:
            # Nothing shows that such a file was never edited, so a copy is kept before it is taken for ours.
            for file in unlisted.values():
                keep_copy(file, self.folder / "replaced" / file.relative_to(self.folder))
            ledger |= {name: [_checksum(file)] for name, file in unlisted.items()}
            self._note(ledger)
        earlier, obstacles = [], []
        for name, file in files:
            if name in ledger and _checksum(file) in ledger[name]:
                earlier.append(file)
                obstacles.extend(_held_open(file))
            elif name in needed:
                obstacles.extend(_held_open(file) or [_in_the_way(file, was_ours=name in ledger)])
        return earlier, obstacles

    def _listing(self, names: Collection[str]) -> list[tuple[str, Path]]:
        """What is in the folder, and in its folders that these names or the usual ones lead to, by folded name."""
        wanted = {_folded(name).rpartition("/")[0] for name in names} | set(re.findall(r"(\w+)/", self.usual_names))
        entries = sorted(self.folder.iterdir())
        inner = [file for entry in entries if _folded(entry.name) in wanted for file in sorted(entry.glob("*"))]
        return [(_folded(file.relative_to(self.folder).as_posix()), file) for file in (*entries, *inner)]

    @property
    def _ledger_file(self) -> Path:
        return self.folder / ".names" / f"{_folded(self.group)}.json"

    def _ledger(self) -> Ledger:
        """A ledger that is missing or damaged vouches for no file."""
        try:
            return {name: list(own) for name, own in json.loads(read_cached(self._ledger_file)).items()}
        except (ValueError, TypeError, AttributeError):
            return {}

    def _note(self, ledger: Ledger) -> None:
        write_bytes(self._ledger_file, json.dumps(ledger, indent=1).encode())


def berth_outputs(folder: Path, stem: str) -> Outputs:
    """One berth's result and report."""
    usual_names = re.escape(_folded(stem)) + r"(\.html|\.xlsx|-beta\.png|-[a-z_]+\.csv)"
    return Outputs(folder, stem, result=f"{stem}.nc", usual_names=usual_names)


def port_outputs(folder: Path) -> Outputs:
    """A port's ranking or plan, and its report."""
    usual_names = (
        r"report\.html|port\.xlsx|port-[a-z_]+\.csv|port-(threshold-years|years-short|policies)\.png"
        r"|berths/.+\.html|works/.+-works\.xlsx"
    )
    return Outputs(folder, "port", result=PORT_RESULT, usual_names=usual_names)


def berth_report_names(stem: str, *, has_blocks: bool = False, is_measured: bool = False) -> list[str]:
    """The files of a berth's report that can be foreseen. Any other is checked when it is written."""
    tables = ["curve", "checks", "required_walls", "stress_check", "notes"]
    if has_blocks:
        tables.append("blocks")
    if is_measured:
        tables.extend(("piles", "walls"))
    return [f"{stem}.html", f"{stem}.xlsx", f"{stem}-beta.png", *(f"{stem}-{table}.csv" for table in tables)]


def port_report_names(*, is_planned: bool) -> list[str]:
    """The files of a port's report that can be foreseen. Any other is checked when it is written."""
    names = ["report.html", "port.xlsx", "port-threshold-years.png"]
    tables = ["ranking", "checks", "required_walls", "stress_check", "notes"]
    if is_planned:
        names.append("port-policies.png")
        tables.extend(("plan", "costs", "policies", "policy_costs"))
    return [*names, *(f"port-{table}.csv" for table in tables)]


@contextmanager
def one_output(file: Path) -> Iterator[Path]:
    """Check that an output which stands alone can be written, and yield the path to draft it at."""
    outputs = Outputs(file.parent, file.name)
    with outputs.reserved([file.name]), outputs.replacing() as draft:
        yield draft / file.name


def _folded(name: str) -> str:
    """Names that are one file on Windows or macOS are one everywhere, since folders are copied between systems."""
    return unicodedata.normalize("NFC", name).casefold()


def _checksum(file: Path) -> str:
    return hashlib.sha256(read_cached(file)).hexdigest()


def _in_the_way(file: Path, *, was_ours: bool) -> InputError:
    if was_ours:
        cause = Message("has been edited or saved since Pierrel Bayes wrote it, and this run would write over it")
        remedy = Message(
            "To keep your changes, rename it or move it; if you do not need them, delete it. Then run again."
        )
    else:
        cause = Message("is not known to be an output of Pierrel Bayes, and this run would write over it")
        remedy = Message("Choose another folder with --out, or rename or move the file. Then run again.")
    return InputError(cause, file=file, remedy=remedy)


def _held_open(file: Path) -> list[InputError]:
    """The error, if another program has the file open."""
    for owner in (file.with_name(f"~${file.name}"), file.with_name(f".~lock.{file.name}#")):
        if os.path.lexists(owner):
            remedy = Message("Close it, and run again. If it is not open, delete {owner} beside it.", owner=owner.name)
            return [InputError(Message("is open in Excel or LibreOffice"), file=file, remedy=remedy)]
    if _OPEN_FILES_ARE_LOCKED and file.is_file():
        try:
            patiently(lambda: file.open("r+b").close())
        except OSError:
            cause = Message("is open in another program, or is read-only")
            return [InputError(cause, file=file, remedy=Message("Close it if it is open in another program."))]
    return []
