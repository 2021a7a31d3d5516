"""Working on the frame of whichever block holds the weakest pile at each age."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.wharf import require_wharf
from pierrel_bayes.components.piles.mechanics.code_check import code_check
from pierrel_bayes.components.piles.reliability.pile_beta import Fragilities
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.weakest import Weakest

Found = TypeVar("Found", np.ndarray, Estimate)


@dataclass(frozen=True)
class Governing:
    """What a stored result says of one case's weakest pile by age. The fields are those of `Weakest`."""

    berth: Estimate
    block: np.ndarray
    row: np.ndarray
    pile: np.ndarray
    loss_mm: Array


def on_its_frame(fragilities: Fragilities, found: Weakest | Governing, by_age: Callable[[Variables], Found]) -> Found:
    """An array or an estimate by age, computed at each age on the frame of the block that then governs."""
    blocks = fragilities.variables.berth.all_blocks
    frame_by_age = [fragilities.of_block(blocks[block].name) for block in found.block.tolist()]
    frames = list(dict.fromkeys(frame_by_age))
    parts: list[Any] = [by_age(frame.variables) for frame in frames]
    chosen = [frames.index(frame) for frame in frame_by_age], np.arange(len(frame_by_age))

    def picked(by_frame: list[np.ndarray]) -> Any:
        return np.array(by_frame)[chosen]

    if not isinstance(parts[0], Estimate):
        return picked(parts)
    estimate: Any = Estimate(
        beta=picked([part.beta for part in parts]),
        se=picked([part.se for part in parts]),
        bound=picked([part.bound for part in parts]),
    )
    return estimate


def code_ratios(
    fragilities: Fragilities, simulation: SteelSimulation, case: LoadCase, *, found: Weakest, ages: np.ndarray
) -> Array:
    """The standard's stress ratio on the weakest pile's median walls, as age × row. `found` is at those ages."""
    variables = replace(fragilities.variables, berth=require_wharf(simulation.berth))
    phase = variables.phase(ages)
    load_kn_m = variables.line_load_kn_m(case)[phase]
    blocks = [simulation.piles.block_names[block] for block in found.block.tolist()]
    by_block_kn = {block: variables.of_block(block).characteristic_kn(case) for block in set(blocks)}
    force_kn = [by_block_kn[block][own] for block, own in zip(blocks, phase, strict=True)]
    return on_its_frame(
        fragilities, found, lambda own: code_check(own.berth, force_kn, found.loss_mm, load_kn_m, case=case).ratio
    )
