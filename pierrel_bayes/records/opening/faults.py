"""Listing many faults at once, so that one cause in a thousand cells does not hide the others."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pierrel_bayes.support.errors import MOST_ERRORS, Faults
from pierrel_bayes.support.messages import Message

# More cells than this with one cause take one line, with a count.
_MOST_ALIKE = 5
_MOST_LOOKED_AT = 200


def to_list(wrong: np.ndarray, cause_of: Callable[[int], str]) -> Iterator[tuple[int, str]]:
    """Of the positions that are `wrong`, those to name, with their causes. All the others are counted in these."""
    alike: dict[str, list[int]] = {}
    for index in wrong[:_MOST_LOOKED_AT].tolist():
        if len(alike) == MOST_ERRORS:
            break
        alike.setdefault(cause_of(index), []).append(index)
    unseen = len(wrong) - sum(map(len, alike.values()))
    for number, (cause, indices) in enumerate(alike.items(), 1):
        uncounted = unseen if number == len(alike) else 0
        if uncounted or len(indices) > _MOST_ALIKE:
            yield indices[0], Message("{cause} (and {count} more)", cause=cause, count=len(indices) - 1 + uncounted)
        else:
            yield from ((index, cause) for index in indices)


def each_of(**steps: Callable[[], Any]) -> dict[str, Any]:
    """The results of steps that do not depend on each other; or the errors of all that fail, together."""
    faults, results = Faults(), {}
    for name, step in steps.items():
        with faults.caught():
            results[name] = step()
    faults.raise_any()
    return results
