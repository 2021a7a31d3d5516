"""The reference pages, which are generated from the code: `python -m tools.reference` writes them."""

from pathlib import Path

from tools.reference import calls, keys

DOCS = Path(__file__).parents[2] / "docs"
_NOTICE = "<!-- Generated from the code by `python -m tools.reference`. Change the code, and run that again. -->"


def pages() -> dict[Path, str]:
    """Each page's path and text."""
    blocks = {"python.md": calls.page(), "keys.md": keys.page()}
    return {DOCS / name: "\n\n".join([*page, _NOTICE]) + "\n" for name, page in blocks.items()}
