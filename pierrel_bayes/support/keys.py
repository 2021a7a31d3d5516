"""Keys by content: the same values give the same key, and any others another."""

import hashlib
import json
from typing import Any


def key_of(*parts: Any) -> str:
    """A key for any JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]
