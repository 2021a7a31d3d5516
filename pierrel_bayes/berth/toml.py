"""Reading TOML as people save it, and loading a berth from it or from the Excel form."""

import codecs
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

from pierrel_bayes.berth import form
from pierrel_bayes.berth.additions import additions_file, extended, is_named_as_additions, override_warnings
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.form.layout import PORT_MARK
from pierrel_bayes.berth.methods import with_example_names
from pierrel_bayes.berth.model import BERTH_FORMAT, Berth, structure_of, with_defaults
from pierrel_bayes.berth.port import Port
from pierrel_bayes.berth.retired import without_retired
from pierrel_bayes.berth.wharf import Wharf, require_wharf
from pierrel_bayes.support.errors import MOST_ERRORS, InputError
from pierrel_bayes.support.files import file_checksum, read_start, user_path
from pierrel_bayes.support.messages import Message

PORT_FILE = "port.toml"
_LARGEST_BYTES = 5_000_000
_QUOTED = r""""{3}(?:\\.|[^\\])*?"{3}|'{3}.*?'{3}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*"""
# No-break, thin, zero-width and full-width spaces, which come with text pasted from mail, Word or a web page.
_QUOTED_OR_ODD_SPACE = re.compile(rf"({_QUOTED})|[\u00a0\u2000-\u200b\u202f\u3000\ufeff]", re.DOTALL)
_ONE_LINE_ENTRY = re.compile(r"\s*[\w.-]+\s*[=＝][^\[{]*(\[.*\]|\{.*\})?[^\[{]*")
_MOST_QUOTED = 60  # characters of a faulty line


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """The keys of a TOML file in UTF-8, UTF-16 or CP932, with any line ends and any kind of space."""
    file = user_path(path)
    text = toml_text(file)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        raise InputError.of(_syntax_errors(text.split("\n"), file)) from None


def toml_text(file: Path) -> str:
    """Such a file's text, with plain line ends and spaces."""
    data = read_start(file, _LARGEST_BYTES + 1)
    if len(data) > _LARGEST_BYTES:
        raise InputError(Message("is over 5 MB, which is too large for a TOML file of settings"), file=file)
    text = _decode(data, file).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    return _QUOTED_OR_ODD_SPACE.sub(lambda found: found[1] or " ", text)


def read_additions(workbook: Path) -> dict[str, Any]:
    """The keys that are kept beside a workbook; none if there is no such file."""
    file = additions_file(workbook)
    return read_toml(file) if file.is_file() else {}


def _syntax_errors(lines: list[str], file: Path) -> Iterator[InputError]:
    """Each line that is not TOML, for as long as setting it aside cannot change what the later ones mean."""
    for _ in range(MOST_ERRORS):
        try:
            tomllib.loads("\n".join(lines))
            return
        except (ValueError, RecursionError) as error:
            reason = str(error)
        at = re.search(r"at line (\d+)", reason)
        number = int(at[1]) if at else len("\n".join(lines).rstrip().split("\n"))
        line, lines[number - 1] = lines[number - 1], ""
        if reason.startswith("Cannot"):  # "overwrite a value", or "declare … twice"
            remedy = Message("A key or a [heading] is given twice: keep one.")
        else:
            remedy = Message(
                "Use half-width signs and digits, a point for decimals, straight quotes round text, and / in paths."
            )
        cause = Message("is not valid TOML: {text}", text=repr(line.strip()[:_MOST_QUOTED]))
        yield InputError(cause, file=file, place=Message("line {line}", line=number), remedy=remedy)
        if not at or not _ONE_LINE_ENTRY.fullmatch(line):
            return


def _decode(data: bytes, file: Path) -> str:
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if utf16 else ("utf-8-sig", "cp932"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(Message("is not text in UTF-8, UTF-16 or CP932"), file=file, remedy=Message("Save it as UTF-8."))


def refuse_newer_format(data: Mapping[str, Any], file: Path) -> None:
    """Raise InputError for a file that a later release wrote."""
    if isinstance(data.get("format"), int) and data["format"] > BERTH_FORMAT:
        cause = Message(
            "is format {found}, and this version reads up to format {known}", found=data["format"], known=BERTH_FORMAT
        )
        raise InputError(cause, file=file, place="format", remedy=Message("Upgrade Pierrel Bayes."))


def read_keys(file: Path) -> dict[str, Any]:
    """The keys of a berth file or of a form, not yet checked against each other."""
    if not form.is_workbook(file):
        return read_toml(file)
    filled = form.read_form(file)
    filled.faults.raise_any()
    return filled.keys


def load_berth(path: str | PathLike[str]) -> Berth:
    """Read and check a berth. The `[defaults]` of a `port.toml` beside it fill in what it leaves out.

    Args:
        path: A berth file in TOML, or the Excel form that `init` writes.

    Returns:
        The berth. Its records are not yet read.

    Raises:
        InputError: With every error found, each naming its key, and in a form its sheet and cell.
    """
    file = user_path(path)
    if not form.is_workbook(file):
        keys = read_toml(file)
        if is_named_as_additions(file) and "built" not in keys:
            cause = Message("holds additions to {workbook}, and is no berth of its own", workbook=file.stem)
            raise InputError(cause, file=file, remedy=Message("If the workbook was renamed, rename this to match."))
        return berth_of(keys, file)
    filled, additions = form.read_form(file), read_additions(file)
    warnings = [*filled.warnings, *override_warnings(filled.keys, additions, additions_file(file))]
    with filled.naming_cells():
        berth = berth_of(filled.keys, file, warnings, additions=additions)
    filled.faults.raise_any()
    return berth


def berth_of(
    keys: Mapping[str, Any], file: Path, warnings: Sequence[str] = (), *, additions: Mapping[str, Any] | None = None
) -> Berth:
    """The berth that a file would describe with these keys, and with its port's defaults."""
    refuse_newer_format(keys, file)
    whole = extended(with_defaults(load_port(file.parent).defaults, keys), additions or {})
    return Berth.from_dict(with_example_names(whole), file, warnings)


def berth_files(folder: Path) -> list[Path]:
    """The berth files and forms of a folder, by name."""
    # Editors, Excel and macOS leave hidden copies beside a file.
    files = [file for file in sorted(folder.iterdir()) if not file.name.startswith((".", "~$"))]
    return [file for file in files if _is_berth_file(file) or form.is_form(file)]


def _is_berth_file(file: Path) -> bool:
    is_additions = is_named_as_additions(file) and file.with_suffix("").is_file()
    return file.suffix.lower() == ".toml" and file.name.lower() != PORT_FILE and not is_additions


def port_forms(folder: Path) -> list[Path]:
    """The workbooks in a folder that are the form of a port, whatever their names."""
    files = sorted(file for file in folder.glob("[!.~]*") if form.is_workbook(file) and file.is_file())
    return [file for file in files if _is_port_form(file, file.stat().st_mtime_ns, file.stat().st_size)]


@lru_cache(4096)
def _is_port_form(file: Path, *_changed: int) -> bool:
    """Every berth that is loaded looks for its port, so each workbook is opened only once while it stays the same."""
    return form.is_form(file, PORT_MARK)


def port_file(folder: Path) -> Path | None:
    """A folder's `port.toml` or its port's form, if it has either."""
    files = sorted(folder.glob("".join(f"[{letter}{letter.upper()}]" for letter in PORT_FILE)))
    if len(files) > 1:
        cause = Message("{names} are one file on Windows and macOS", names=[file.name for file in files])
        raise InputError(cause, file=folder, remedy=Message("Keep one for the port's settings, and rename the other."))
    files += port_forms(folder)
    if len(files) > 1:
        cause = Message("{names} each hold the port's settings", names=[file.name for file in files])
        raise InputError(cause, file=folder, remedy=Message("Keep one."))
    return files[0] if files else None


def load_port(folder: Path) -> Port:
    """The settings in that file, or else the default ones."""
    file = port_file(folder)
    if file is None:
        return Port()
    if not form.is_workbook(file):
        return port_from(read_toml(file), file)
    return _port_of_form(file, file_checksum(file), file_checksum(additions_file(file)))


@lru_cache(8)
def _port_of_form(file: Path, *_checksums: str | None) -> Port:
    filled = form.read_port_form(file)
    with filled.naming_cells():
        port = port_from(extended(filled.keys, read_additions(file)), file)
    filled.faults.raise_any()
    return port


def port_from(keys: dict[str, Any], file: Path) -> Port:
    """The port that a file would describe with these keys."""
    refuse_newer_format(keys, file)
    if structure_of(keys).marked_by in keys and "built" in keys:
        cause = Message("describes a berth, but this name is kept for the port's settings")
        raise InputError(cause, file=file, remedy=Message("Rename it."))
    return validate(Port, without_retired(with_example_names(keys)), file)


def port_of(berth: Berth) -> Port:
    """The settings of the port in whose folder a berth's file lies, or else the default ones."""
    return load_port(berth.path.parent) if berth.path else Port()


def wharf_from(source: Berth | str | PathLike[str]) -> Wharf:
    """A wharf, given as itself or as its file, for what only a wharf can be used for."""
    return require_wharf(source if isinstance(source, Berth) else load_berth(source))
