"""Reading TOML as people save it."""

import codecs
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.model import BERTH_FORMAT, Berth, overlay
from pierrel_bayes.berth.port import Port
from pierrel_bayes.support.errors import InputError

PORT_FILE = "port.toml"
_LARGEST_BYTES = 5_000_000


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """The keys of a TOML file in UTF-8, UTF-16 or CP932, with any line ends."""
    file = Path(path)
    try:
        with file.open("rb") as stream:
            data = stream.read(_LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", file=file, remedy="Check the path.") from None
    if len(data) > _LARGEST_BYTES:
        raise InputError("is over 5 MB, which is too large for a TOML file of settings", file=file)
    text = _decode(data, file).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"is not valid TOML: {error}",
            file=file,
            remedy="Use half-width signs and digits, a point for decimals, straight quotes round text, and / in paths.",
        ) from None


def _decode(data: bytes, file: Path) -> str:
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if utf16 else ("utf-8-sig", "cp932"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError("is not text in UTF-8, UTF-16 or CP932", file=file, remedy="Save it as UTF-8.")


def refuse_newer_format(data: Mapping[str, Any], file: Path) -> None:
    """Raise InputError for a file that a later release wrote."""
    if isinstance(data.get("format"), int) and data["format"] > BERTH_FORMAT:
        raise InputError(
            f"is format {data['format']}, and this version reads up to format {BERTH_FORMAT}",
            file=file,
            place="format",
            remedy="Upgrade Pierrel Bayes.",
        )


def load_berth(path: str | PathLike[str]) -> Berth:
    """Read and check a berth file. The `[defaults]` of a `port.toml` beside it fill in what it leaves out."""
    file = Path(path)
    data = read_toml(file)
    refuse_newer_format(data, file)
    return Berth.from_dict(overlay(load_port(file.parent).defaults, data), file)


def load_port(folder: Path) -> Port:
    """A folder's `port.toml`, or the default settings if it has none."""
    file = folder / PORT_FILE
    if not file.is_file():
        return Port()
    data = read_toml(file)
    refuse_newer_format(data, file)
    return validate(Port, data, file)
