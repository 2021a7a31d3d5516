"""Finding the bundled files, and writing files so that a crash never leaves half of one."""

import os
import re
import unicodedata
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)
_LONGEST_STEM = 60  # characters; at four bytes each this stays inside every file system's 255


def bundled(relative: str) -> Path:
    """A file under `models/` or `data/`, in an installed wheel or in a checkout."""
    package = Path(__file__).parent.parent
    root = package / "_bundled"
    return (root if root.is_dir() else package.parent) / relative


def safe_stem(name: str) -> str:
    """A file name, without extension, made from a user's text; it can point to no other folder."""
    stem = re.sub(r"[^\w-]+", "-", unicodedata.normalize("NFC", name)).strip("-")[:_LONGEST_STEM]
    if stem != name.replace(" ", "-"):  # two such names must not end up in one file
        stem = f"{stem}-{zlib.crc32(name.encode(errors='replace')):08x}".strip("-")
    return f"berth-{stem}" if _WINDOWS_DEVICE.fullmatch(stem) else stem


def as_text(text: str) -> str:
    """A CSV cell. A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return f"'{text}" if text.startswith(tuple("=+-@\t\r＝＋－＠")) else text


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place once the block has finished."""
    target = Path(path)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            Message("cannot be written ({reason})", reason=error.strerror or error),
            file=target,
            remedy=Message("Close it if it is open in another program, or choose another folder with --out."),
        ) from error


def write_bytes(path: str | os.PathLike[str], data: bytes) -> Path:
    """Write a file, whole or not at all."""
    with writing(path) as scratch:
        scratch.write_bytes(data)
    return Path(path)
