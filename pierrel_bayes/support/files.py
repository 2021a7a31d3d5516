"""Finding the bundled files, and writing files so that a crash never leaves half of one."""

import errno
import hashlib
import os
import re
import threading
import time
import unicodedata
import uuid
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from platformdirs import user_cache_path

from pierrel_bayes.support.confinement import may_read, outside_error
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)
_LONGEST_STEM = 60  # characters; at four bytes each this stays inside every file system's 255
_PORT_STEMS = ("port", "report")
# Assumed: OneDrive, a virus scanner or an indexer lets go of a file within about three seconds.
_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_held_locks: set[tuple[int, Path]] = set()  # with the thread that holds each
_REASONS = {
    errno.ENOENT: Message("no such file or folder"),
    errno.EACCES: Message("permission denied"),
    errno.EISDIR: Message("it is a folder"),
    errno.ENOTDIR: Message("part of the path is not a folder"),
    errno.EEXIST: Message("a file of that name is in the way"),
    errno.ENOSPC: Message("the disk is full"),
    errno.EFBIG: Message("the file would be larger than is allowed"),
    errno.EROFS: Message("the disk is read-only"),
}


def os_reason(error: OSError) -> str:
    """Why the system refused, as a message where the reason is a usual one."""
    return _REASONS.get(error.errno or 0, error.strerror or str(error))


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as a user typed it. Windows, and quotation marks, leave a leading ~ for the program to expand."""
    return Path(os.path.expanduser(path)) if re.match(r"~([/\\]|$)", os.fspath(path)) else Path(path)  # noqa: PTH111


def patiently(action: Callable[[], object]) -> None:
    """Do something to a file, and try again for a while if another program holds it."""
    for pause_s in _PAUSES_S:
        try:
            action()
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        time.sleep(pause_s)
    action()


def require_writable(folder: Path) -> None:
    """Raise InputError now, and not after minutes of work, if nothing can be written into a folder."""
    probe = folder / f".{uuid.uuid4().hex[:12]}.probe"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        patiently(probe.unlink)
    except OSError as error:
        cause = Message("cannot be written ({reason})", reason=os_reason(error))
        raise InputError(cause, file=folder, remedy=Message("Choose another folder with --out.")) from None


@contextmanager
def alone_in(folder: Path, name: str, say: Callable[[str], None] = lambda _: None) -> Iterator[None]:
    """Wait for any other run that is writing the files of that name in a folder. The lock dies with its process.

    `say` is told of a wait, and of a folder that has no locks, as some network shares have none.
    """
    from filelock import FileLock, Timeout

    file = folder / ".names" / f"{name}.lock"
    holder = threading.get_ident(), file.absolute()
    if holder in _held_locks:
        yield
        return
    require_writable(folder)
    require_writable(file.parent)
    lock = FileLock(file)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        say(Message("Another run is writing into {folder}. Waiting for it to end", folder=folder))
        lock.acquire()
    except OSError as error:
        unlocked = Message(
            "{folder} cannot be locked ({reason}). Start no other run into it until this one ends",
            folder=folder,
            reason=os_reason(error),
        )
        say(unlocked)
    _held_locks.add(holder)
    try:
        yield
    finally:
        _held_locks.remove(holder)
        lock.release()


def remove(files: Iterable[Path]) -> None:
    """Delete the files of an earlier run, so that none is taken for this one's."""
    for file in files:
        try:
            patiently(partial(file.unlink, missing_ok=True))
        except OSError as error:
            cause = Message("is of an earlier run, and cannot be removed ({reason})", reason=os_reason(error))
            raise InputError(cause, file=file, remedy=Message("Close it if it is open in another program.")) from None


def read_start(file: Path, most_bytes: int) -> bytes:
    """A file's bytes, up to so many."""
    if not may_read(file):
        raise outside_error(file)
    try:
        with file.open("rb") as stream:
            return stream.read(most_bytes)
    except OSError as error:
        cause = Message("cannot be read ({reason})", reason=os_reason(error))
        raise InputError(cause, file=file, remedy=Message("Check the path.")) from None


def file_checksum(file: Path) -> str | None:
    """The SHA-256 of a file; None if it cannot be read, which whoever goes on to read it reports."""
    try:
        if not (may_read(file) and file.is_file()):
            return None
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


def cache_folder() -> Path:
    """`PIERREL_CACHE`, or else the system's place for a user's caches."""
    return Path(os.environ.get("PIERREL_CACHE") or user_cache_path("pierrel-bayes", appauthor=False))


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


def claim_stem(folder: str | os.PathLike[str], name: str) -> str:
    """The stem of a name's files in an output folder: its safe stem, unless another name has that one already.

    "Quay A", "Quay-A" and, on Windows and macOS, "quay a" would share one. The folder's `.names` says whose it is.
    """
    stem, owner = safe_stem(name), name.encode(errors="replace")
    claim = user_path(folder) / ".names" / stem.casefold()
    if stem.casefold() not in _PORT_STEMS:
        with suppress(OSError):  # it is claimed already; or nothing can be written, which the next write reports
            claim.parent.mkdir(parents=True, exist_ok=True)
            with claim.open("xb") as stream:
                stream.write(owner)
        if not claim.is_file() or claim.read_bytes() in (owner, b""):
            return stem
    return f"{stem}-{zlib.crc32(owner):08x}"


def as_text(text: str) -> str:
    """A CSV cell. A leading apostrophe stops a spreadsheet from running a name as a formula."""
    return f"'{text}" if text.startswith(tuple("=+-@\t\r＝＋－＠")) else text


@contextmanager
def writing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place once the block has finished."""
    target = user_path(path)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            patiently(partial(_flush_to_disk, scratch))
            patiently(partial(scratch.replace, target))
        finally:
            patiently(partial(scratch.unlink, missing_ok=True))
    except OSError as error:
        raise cannot_write(target, error) from error


def _flush_to_disk(file: Path) -> None:
    with file.open("r+b") as written:
        os.fsync(written.fileno())


def cannot_write(file: Path, error: OSError) -> InputError:
    """The error for a file that the system refused to write."""
    return InputError(
        Message("cannot be written ({reason})", reason=os_reason(error)),
        file=file,
        remedy=Message("Close it if it is open in another program, or choose another folder with --out."),
    )


def write_bytes(path: str | os.PathLike[str], data: bytes) -> Path:
    """Write a file, whole or not at all."""
    with writing(path) as scratch:
        scratch.write_bytes(data)
    return user_path(path)


def keep_copy(file: Path, wanted: Path) -> Path:
    """Copy a file to a path, or to a numbered one beside it if another file has that, and return the copy."""
    data = read_start(file, -1)
    copy, number = wanted, 1
    while copy.exists() and read_cached(copy) != data:
        number += 1
        copy = wanted.with_stem(f"{wanted.stem}-{number}")
    return write_bytes(copy, data)


def read_cached(file: Path) -> bytes:
    """A file that only saves time; nothing if it cannot be read."""
    try:
        return file.read_bytes()
    except OSError:
        return b""


def write_sealed(file: Path, data: bytes) -> None:
    """Write a file of a cache, with a checksum before its data."""
    write_bytes(file, _seal(file, data) + data)


def read_sealed(file: Path) -> bytes:
    """The data that `write_sealed` wrote under this name; nothing if the file holds anything else."""
    stored = read_cached(file)
    data = stored[_CHECKSUM_BYTES:]
    return data if stored[:_CHECKSUM_BYTES] == _seal(file, data) else b""


def _seal(file: Path, data: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + data).digest()
