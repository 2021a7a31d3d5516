"""Starting a port's folder: a new one, or a copy of the demo. Each gets a launcher to double-click."""

import os
import shlex
import sys
from pathlib import Path

from pierrel_bayes.berth.model import BERTH_FORMAT
from pierrel_bayes.berth.toml import PORT_FILE, berth_files, port_forms
from pierrel_bayes.portfolio.demo import demo_folder
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.messages import Message, show
from pierrel_bayes.web.toml_edit import rewritten


def is_a_port(folder: Path) -> bool:
    """Whether a folder has berths, or a port's settings."""
    try:
        return bool(berth_files(folder) or port_forms(folder)) or (folder / PORT_FILE).is_file()
    except OSError:  # It is not there, or may not be looked into.
        return False


def start_port(folder: Path, *, name: str, budget: float | None, lang: str) -> None:
    """Write a port with no berths."""
    keys: dict[str, object] = {"format": BERTH_FORMAT, "name": name}
    if budget is not None:
        keys["budget"] = round(budget)
    _write_new(folder, {PORT_FILE: rewritten("", keys).encode()}, lang)


def copy_demo(folder: Path, lang: str) -> None:
    """Write the demo's files, to be changed freely."""
    files = [file for file in demo_folder().rglob("*") if file.is_file()]
    _write_new(folder, {file.relative_to(demo_folder()).as_posix(): file.read_bytes() for file in files}, lang)


def _write_new(folder: Path, contents: dict[str, bytes], lang: str) -> None:
    for file in (folder / name for name in contents):
        if os.path.lexists(file):
            cause = Message("is already there, and nothing was written")
            raise InputError(cause, file=file, remedy=Message("Choose a new folder."))
    for name, data in contents.items():
        write_bytes(folder / name, data)
    suffix, text = launcher(sys.platform, sys.executable, lang)
    file = folder / (show(Message("Open this port"), lang) + suffix)
    if not os.path.lexists(file):
        write_bytes(file, text.encode()).chmod(0o755)


def launcher(platform: str, python: str, lang: str) -> tuple[str, str]:
    """The suffix and the text of a script that serves the folder in which it lies, wherever that is moved to."""
    # With -P, a file in the port's folder cannot stand in for one of Python's modules.
    serve = f"-P -m pierrel_bayes serve --lang {lang}"
    if platform == "win32":
        lines = ["@echo off", "chcp 65001 >nul", f'"{python.replace("%", "%%")}" {serve} "%~dp0." || pause']
        return ".bat", "\r\n".join([*lines, ""])
    text = f'#!/bin/sh\nexec {shlex.quote(python)} {serve} "$(dirname "$0")" "$@"\n'
    return ".command" if platform == "darwin" else ".sh", text
