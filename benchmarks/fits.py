"""The time of one fit of corrosion, once the model is compiled and loaded."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measure import Finding, timed
from benchmarks.policies import made_up_wharf
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel

# The numbers of made-up wharves, of which every third is lined.
_WHARVES = {"bare steel": (0, 1, 3, 4), "a lining and anodes": (2, 5, 8, 11)}


def _fit(number: int) -> float:
    wharf = made_up_wharf(number)
    model = CorrosionModel(wharf.berth, reduce_readings(wharf.berth, wharf.readings).table)
    return timed(partial(model.update, number))[0]


def run(out: Path) -> Iterator[Finding]:
    """Each berth has two surveys of twelve piles."""
    for kind, numbers in _WHARVES.items():
        _fit(numbers[0])  # so that no loading is timed
        seconds = [_fit(number) for number in numbers]
        yield Finding(f"a further fit: {kind}", f"{min(seconds):.1f} to {max(seconds):.1f} s on {len(seconds)} berths")
