"""Changing a port's files so that each change can be undone, even after the app has been killed."""

import base64
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pierrel_bayes.support import messages
from pierrel_bayes.support.confinement import is_within, outside_error
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import file_checksum, read_start, remove, write_bytes
from pierrel_bayes.support.messages import Message


@dataclass(frozen=True)
class Edit:
    """A file's new bytes, or None to delete it. `seen` is the checksum that it had when they were worked out."""

    content: bytes | None
    seen: str | None = None


@dataclass(frozen=True)
class Journal:
    """Each change has a numbered entry, with what its files held before."""

    folder: Path

    def _entries(self) -> list[Path]:
        return sorted((self.folder / ".pierrel" / "undo").glob("[0-9]" * 6 + ".json"))

    def last_title(self) -> str | None:
        """What `undo` would take back."""
        entries = self._entries()
        return self._read(entries[-1])["title"] if entries else None

    def apply(self, title: str, edits: Mapping[Path, Edit]) -> None:
        """Write the files, unless one has changed since it was seen."""
        files = {}
        for file, edit in edits.items():
            self._require_inside(file)
            if file_checksum(file) != edit.seen:
                raise changed_meanwhile(file)
            files[file.relative_to(self.folder).as_posix()] = {
                "before": None if edit.seen is None else base64.b64encode(read_start(file, -1)).decode(),
                "checksums": [edit.seen, None if edit.content is None else hashlib.sha256(edit.content).hexdigest()],
            }
        number = max((int(entry.stem) for entry in self._entries()), default=0) + 1
        entry = self.folder / ".pierrel" / "undo" / f"{number:06}.json"
        self._require_inside(entry)
        # The entry comes first, so that a change that is cut short can be undone too.
        write_bytes(entry, json.dumps(messages.stored({"title": title, "files": files})).encode())
        for file, edit in edits.items():
            _put(file, edit.content)

    def undo(self) -> None:
        """Put the last change's files back. If one has been edited since, none is, and that change is let stand."""
        for entry in self._entries()[-1:]:
            files = {self.folder / name: kept for name, kept in self._read(entry)["files"].items()}
            for file, kept in files.items():
                self._require_inside(file)
                if file_checksum(file) not in kept["checksums"]:
                    remove([entry])
                    raise InputError(Message("has been edited since, so that change cannot be undone"), file=file.name)
            for file, kept in files.items():
                _put(file, None if kept["before"] is None else base64.b64decode(kept["before"]))
            remove([entry])

    def _require_inside(self, file: Path) -> None:
        if not is_within(file, self.folder):
            raise outside_error(file)

    @staticmethod
    def _read(entry: Path) -> dict[str, Any]:
        try:
            return dict(json.loads(read_start(entry, -1), object_hook=messages.restored))
        except ValueError:  # A damaged entry has nothing to put back.
            return {"title": entry.name, "files": {}}


def changed_meanwhile(file: Path) -> InputError:
    """The error for an edit of a file that is no longer as it was seen."""
    cause = Message("was changed elsewhere after this page read it, so nothing was saved")
    return InputError(cause, file=file.name, remedy=Message("Open the page again, and repeat your change."))


def _put(file: Path, content: bytes | None) -> None:
    if content is None:
        remove([file])
    else:
        write_bytes(file, content)
