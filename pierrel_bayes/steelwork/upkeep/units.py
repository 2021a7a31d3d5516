"""The units of work: a berth's blocks, or runs of frames where it lists none."""

import math
from itertools import pairwise
from typing import NamedTuple

from pierrel_bayes.berth import Berth

# A berth with no blocks is cut into runs of about a block's frames, but into no more than so many.
_MOST_RUNS = 10


class Unit(NamedTuple):
    """A block, or some `frames` of a berth that lists none. `group` is the first of the blocks that are like it."""

    block: str
    frames: range
    group: str
    share: float


def units_of(berth: Berth, frames: int) -> list[Unit]:
    """In their order along the berth, which has so many frames in all."""
    if berth.blocks:
        groups = {name: alike[0] for alike in berth.like_blocks() for name in alike}
        counts = {block.name: block.frames or 1 for block in berth.all_blocks}
        return [
            Unit(block=name, frames=range(1, count + 1), group=groups[name], share=count / frames)
            for name, count in counts.items()
        ]
    length = max(berth.frames_per_block, math.ceil(frames / _MOST_RUNS))
    # The last run takes what is left over.
    ends = {0, *range(length, frames - length + 1, length), frames}
    for work in (*berth.repairs, *berth.cathodic_protection):
        if work.frames:
            ends |= {work.frames[0] - 1, work.frames[1]}
    return [
        Unit(block="", frames=range(start + 1, stop + 1), group="", share=(stop - start) / frames)
        for start, stop in pairwise(sorted(ends))
    ]
