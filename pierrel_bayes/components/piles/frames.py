"""Working on the frame of whichever block holds the weakest pile at each age."""

from collections.abc import Callable
from dataclasses import replace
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


def on_its_frame(fragilities: Fragilities, found: Weakest, by_age: Callable[[Variables], Found]) -> Found:
    """An array or an estimate by age, computed at each age on the frame of the block that then governs."""
    blocks = fragilities.variables.berth.all_blocks
    frames = [fragilities.of_block(blocks[block].name).variables for block in found.block.tolist()]
    distinct = {id(each): each for each in frames}
    parts: list[Any] = [by_age(each) for each in distinct.values()]
    chosen = [list(distinct).index(id(each)) for each in frames], np.arange(len(frames))
    if isinstance(parts[0], Estimate):
        return Estimate(*(np.array([vars(part)[name] for part in parts])[chosen] for name in vars(parts[0])))  # type: ignore[return-value]
    return np.array(parts)[chosen]  # type: ignore[return-value]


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
