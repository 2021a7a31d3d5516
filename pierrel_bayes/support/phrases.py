"""Figures and lists of names, as they are put into a message."""

from collections.abc import Sequence

from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.messages import Message

_MOST_NAMED = 4


def beta_text(beta: float, bound: int = 0) -> str:
    """β to two places, with the sign of a bound. The ends of the scale are always bounds."""
    bound = bound or int(beta >= BETA_LIMIT) - int(beta <= -BETA_LIMIT)
    return {1: "≥ ", 0: "", -1: "≤ "}[int(bound)] + f"{float(beta):.2f}".replace("-", "−")


def some_names(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    if len(names) <= _MOST_NAMED:
        return Message("{names}", names=list(names))
    return Message("{names} and {count} more", names=list(names[: _MOST_NAMED - 1]), count=len(names) - _MOST_NAMED + 1)


def chance_text(chance: float) -> str:
    """A chance as people say it."""
    if chance < 1e-9:
        return Message("under 1 in a billion")
    if chance > 0.99:
        return Message("over 99 %")
    if chance >= 0.1:
        return Message("about {percent} %", percent=round(100 * chance))
    return Message("about 1 in {count}", count=f"{float(f'{1 / chance:.2g}'):,.0f}")
