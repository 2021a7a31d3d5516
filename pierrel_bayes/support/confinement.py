"""Holding a process to the files of one folder, as the app is held to its port's."""

from pathlib import Path

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_allowed_folders: list[Path] = []


def confine_to(*folders: Path) -> None:
    """From now on this process reads users' files only within these folders. With none, it reads them anywhere."""
    _allowed_folders[:] = [folder.resolve() for folder in folders]


def is_within(path: Path, folder: Path) -> bool:
    """Whether a path leads into a folder, once its links and its `..` are followed."""
    return path.resolve().is_relative_to(folder.resolve())


def may_read(file: Path) -> bool:
    """Whether this process may open a file."""
    return not _allowed_folders or any(is_within(file, folder) for folder in _allowed_folders)


def outside_error(file: Path | str) -> InputError:
    """The error for a file that lies elsewhere."""
    cause = Message("is outside the port's folder, and the app uses nothing there")
    return InputError(cause, file=file, remedy=Message("Copy it into the port's folder, and name the copy."))
