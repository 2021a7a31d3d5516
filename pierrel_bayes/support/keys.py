"""Keys by content: the same inputs, settings and code give the same key, and anything else another."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pierrel_bayes.support.files import bundled
from pierrel_bayes.version import LIBRARIES


def key_of(*parts: Any) -> str:
    """A key for any JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]


@cache
def code_key() -> str:
    """The package's source, its default priors, and the versions of the libraries that make the numbers."""
    package = Path(__file__).parent.parent
    files = [file for file in package.rglob("*.*") if file.suffix in (".py", ".html", ".css", ".js", ".toml")]
    sources = [file for file in files if "_bundled" not in file.relative_to(package).parts]
    # Read as text, so that line ends do not tell a Windows checkout from its Linux workers.
    texts = sorted(file.read_text(encoding="utf-8") for file in (*sources, bundled("models/priors/default.toml")))
    return key_of(texts, [version(name) for name in LIBRARIES])
