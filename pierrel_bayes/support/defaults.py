"""Defaults that the command line and the Python calls share."""

from collections.abc import Callable
from pathlib import Path

DEFAULT_SEED = 1216
DEFAULT_OUT = Path("pierrel-out")
# β is reported between these limits, and as a bound beyond them: a chance of one in a billion says more
# about the assumed tails than about the wharf.
BETA_LIMIT = 6.0

# Called with the step's description, the steps done, and the steps in all.
Progress = Callable[[str, int, int], None]


def no_progress(step: str, done: int, total: int) -> None:
    """Show nothing."""


BASIS = "first yield of a pile in one berthing of the design ship; not an annual figure"
