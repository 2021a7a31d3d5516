"""The demo: a bundled port whose surveys and borings are synthetic."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.portfolio.port import plan
from pierrel_bayes.support.defaults import DEFAULT_OUT
from pierrel_bayes.support.files import bundled

if TYPE_CHECKING:
    from pierrel_bayes.portfolio.plan_result import Plan


def demo_folder() -> Path:
    """The folder of the demo port's berth files and records, to read or to copy.

    Returns:
        Its path within the installed package.
    """
    return bundled("data/demo")


def run_demo(out: str | PathLike[str] = DEFAULT_OUT, **options: Any) -> "Plan":
    """Rank and plan the demo port.

    Args:
        out: The folder for the results.
        **options: Those of `plan`.

    Returns:
        The plan, with its ranking.

    Raises:
        InputError: An option is at fault, or the results cannot be written.
    """
    return plan(demo_folder(), out=out, **options)
