"""Keys that are added to a description without rewriting it: those beside a workbook, and those of a scenario."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pierrel_bayes.berth.form.naming import label_of
from pierrel_bayes.support.messages import Message

_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv")


def additions_file(described_in: Path) -> Path:
    """Where the additions to a workbook are kept: `berth.xlsx.toml` beside `berth.xlsx`."""
    return described_in.with_name(f"{described_in.name}.toml")


def is_named_as_additions(file: Path) -> bool:
    """Whether a file has such a name, whether or not its workbook is there."""
    return file.suffix.lower() == ".toml" and Path(file.stem).suffix.lower() in _SPREADSHEETS


def extended(keys: Mapping[str, Any], additions: Mapping[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key, a list gets the added entries at its end, and any other value is replaced."""
    merged = dict(keys)
    for name, added in additions.items():
        own = merged.get(name)
        if isinstance(added, Mapping) and isinstance(own, Mapping):
            merged[name] = extended(own, added)
        elif isinstance(added, list) and own is not None:
            merged[name] = _joined(entries_of(own), added)
        else:
            merged[name] = added
    return merged


def entries_of(listed: Any) -> list[Any]:
    """The entries of a list. One file of records may be given without its brackets."""
    return list(listed) if isinstance(listed, list | tuple) else [listed]


def _joined(entries: list[Any], additions: list[Any]) -> list[Any]:
    """An addition that is the same file or work as an entry takes its place, so that nothing counts twice."""
    joined = list(entries)
    identities = [identity_of(entry) for entry in entries]
    for added in additions:
        if identity_of(added) not in identities:
            joined.append(added)
            continue
        index = identities.index(identity_of(added))
        is_a_table = isinstance(joined[index], Mapping)
        joined[index] = {**joined[index], **added} if is_a_table and isinstance(added, Mapping) else added
    return joined


def identity_of(entry: Any) -> Any:
    """What stays the same when a file of records gets a setting, or a work is completed."""
    if isinstance(entry, str):
        return entry, []
    if not isinstance(entry, Mapping):
        return entry
    if "file" in entry:
        return entry["file"], entries_of(entry.get("sheets", []))
    return {name: value for name, value in entry.items() if name not in ("planned", "completed")}


def override_warnings(keys: Mapping[str, Any], additions: Mapping[str, Any], file: Path) -> list[str]:
    """Whoever edits the workbook must learn that a cell of it no longer counts."""
    overridden = [label_of(key) for key in _overridden(keys, additions, "")]
    warning = Message("{file} sets {keys} in place of what the workbook says.", file=file.name, keys=overridden)
    return [warning] if overridden else []


def _overridden(keys: Mapping[str, Any], additions: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for name in (name for name in additions if name in keys):
        own, added = keys[name], additions[name]
        if isinstance(own, Mapping) and isinstance(added, Mapping):
            yield from _overridden(own, added, f"{prefix}{name}.")
        elif not isinstance(added, list) and own != added:
            yield prefix + name
