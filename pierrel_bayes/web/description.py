"""Where the app writes the keys of a berth or of the port: in its own TOML file, or beside its workbook."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.additions import additions_file, extended
from pierrel_bayes.berth.toml import PORT_FILE, load_port, port_file, read_keys, read_toml, toml_text
from pierrel_bayes.records.kinds.berth_sheet import sheet_berths
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import file_checksum, read_cached
from pierrel_bayes.web.journal import Edit
from pierrel_bayes.web.toml_edit import rewritten


@dataclass(frozen=True)
class Description:
    """`path` is the user's file. A berth that is one line of a spreadsheet has its `line_name` there."""

    path: Path
    line_name: str | None = None
    is_of_the_port: bool = False

    @classmethod
    def of_berth(cls, file: str, berth: Berth) -> Self:
        """That of a berth that `list_berths` gives under `file`."""
        assert berth.path is not None
        return cls(berth.path, line_name=None if file == berth.path.name else berth.name)

    @classmethod
    def of_port(cls, folder: Path) -> Self:
        """That of a folder's settings, whether or not it has any yet."""
        return cls(port_file(folder) or folder / PORT_FILE, is_of_the_port=True)

    @property
    def is_toml(self) -> bool:
        """Whether the app may edit the file itself."""
        return self.path.suffix.lower() == ".toml"

    @property
    def written(self) -> Path:
        """The file that the app writes."""
        return self.path if self.is_toml else additions_file(self.path)

    def own_keys(self) -> dict[str, Any]:
        """The keys that the app may change."""
        keys = self._whole_keys()
        return keys if self.line_name is None else dict(keys.get(self.line_name, {}))

    def workbook_keys(self) -> dict[str, Any]:
        """Those that only Excel may change, if the berth is a form."""
        return {} if self.is_toml or self.line_name else read_keys(self.path)

    def _whole_keys(self) -> dict[str, Any]:
        return read_toml(self.written) if self.written.is_file() else {}

    def with_keys(self, keys: Mapping[str, Any]) -> dict[Path, Edit]:
        """The edit that makes these its own keys."""
        seen = file_checksum(self.written)
        whole = keys if self.line_name is None else self._whole_keys() | {self.line_name: keys}
        text = rewritten(toml_text(self.written) if seen else "", whole)
        if seen and b"\r\n" in read_cached(self.written):
            text = text.replace("\n", "\r\n")
        return {self.written: Edit(text.encode(), seen)}

    def with_additions(self, additions: Mapping[str, Any]) -> dict[Path, Edit]:
        """The edit that adds to its keys."""
        return self.with_keys(extended(self.keys_to_extend(additions), additions))

    def keys_to_extend(self, additions: Mapping[str, Any]) -> dict[str, Any]:
        """Its own keys. A berth file's list hides the port's default one, so a new list starts as a copy of that."""
        if not self.is_toml or self.is_of_the_port:
            return self.own_keys()
        return _with_lists(self.own_keys(), load_port(self.path.parent).defaults, additions)

    def require_valid(self) -> None:
        """Raise InputError if what it describes does not load."""
        folder = self.path.parent
        if self.is_of_the_port:
            load_port(folder)
        elif self.line_name is None:
            load_berth(self.path)
        else:
            berths = [berth for _, berth in sheet_berths(folder, self.path.name, load_port(folder).defaults)]
            if not any(isinstance(berth, Berth) and berth.name == self.line_name for berth in berths):
                raise InputError.of(berth for berth in berths if isinstance(berth, InputError))


def _with_lists(keys: Mapping[str, Any], defaults: Mapping[str, Any], wanted: Mapping[str, Any]) -> dict[str, Any]:
    found = dict(keys)
    for name in wanted.keys() & defaults.keys():
        if isinstance(wanted[name], list):
            found.setdefault(name, defaults[name])
        elif isinstance(wanted[name], Mapping):
            found[name] = _with_lists(keys.get(name, {}), defaults[name], wanted[name])
    return found
