"""Keys by content: the same values give the same key, and any others another."""

import hashlib
import json
from dataclasses import fields, is_dataclass
from typing import Any


def key_of(*parts: Any) -> str:
    """A key for JSON values, arrays, tables and sets; and for dataclasses and pydantic models of those."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=_as_json).encode()).hexdigest()[:20]


def _as_json(value: Any) -> Any:
    # Nothing heavy is imported here, so each kind is known by what it can do.
    if is_dataclass(value):
        return {each.name: _pairs(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, set | frozenset):
        return sorted(map(key_of, value))
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json")
    if hasattr(value, "to_csv"):
        return value.to_csv()
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if value.dtype.kind == "O":
        return value.tolist()
    return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()


def _pairs(value: Any) -> Any:
    """JSON has only text for keys."""
    return list(value.items()) if isinstance(value, dict) else value
