"""The check of holing: a ring that has lost most of its wall has a hole somewhere round it, whatever its stress."""

from functools import partial

import numpy as np
import xarray as xr

from pierrel_bayes.berth import ZONES
from pierrel_bayes.reliability.estimate import quantiles
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.walls import Walls
from pierrel_bayes.support.threads import map_in_threads

# A hole below the seabed lets nothing in or out, so only the zones above it are checked.
HOLING_ZONES = ZONES[: ZONES.index("buried")]
# So many draws are enough to say where the thinnest ring lies.
_DRAWS_FOR_A_PLACE = 128


def shares_lost(simulation: SteelSimulation, walls: Walls) -> np.ndarray:
    """The share of its nominal wall that each ring above the ground has lost, as age × pile × zone × draw."""
    n_ages, _, _, n_draws = walls.shape
    shares = np.empty((n_ages, walls.n_piles, len(HOLING_ZONES), n_draws), "f4")
    for group in walls.groups:
        nominal_mm = simulation.nominal_mm(group.block)[group.row - 1, : len(HOLING_ZONES)]
        shares[:, group.places] = group.loss_mm[:, :, : len(HOLING_ZONES)] * (1 / nominal_mm[:, None]).astype("f4")
    return shares


def holing_table(simulation: SteelSimulation) -> xr.Dataset:
    """By age, the median share that the berth's thinnest ring has lost, with its place and each block's share."""
    by_span = map_in_threads(partial(_most_lost, simulation), list(simulation.spans(simulation.ages)))
    table = xr.concat(by_span, "age")
    table["share_lost"].attrs["long_name"] = "median share of its wall that the thinnest ring above the ground has lost"
    return table


def _most_lost(simulation: SteelSimulation, ages: np.ndarray) -> xr.Dataset:
    piles = simulation.piles
    shares = shares_lost(simulation, simulation.walls(ages))
    by_pile = shares.max(axis=2)
    blocks = piles.blocks[: piles.n_counted]
    by_block = [
        quantiles(by_pile[:, blocks == index].max(axis=1), (0.5,))[0] for index in range(len(piles.block_names))
    ]
    # The ring that governs is the one whose own median is greatest.
    by_ring = quantiles(shares[..., :: max(shares.shape[-1] // _DRAWS_FOR_A_PLACE, 1)], (0.5,))[0]
    place, zone = np.unravel_index(by_ring.reshape(len(ages), -1).argmax(axis=1), by_ring.shape[1:])
    names = [simulation.blamed_name(*ring) for ring in zip(place.tolist(), zone.tolist(), strict=True)]
    table = xr.Dataset(
        {
            "share_lost": ("age", quantiles(by_pile.max(axis=1), (0.5,))[0]),
            "thinnest_block": ("age", np.array(piles.block_names, object)[blocks[place]]),
            "thinnest_row": ("age", piles.rows[place]),
            "thinnest_pile": ("age", np.array(names, object)),
            "thinnest_zone": ("age", np.array(ZONES, object)[zone]),
        }
    )
    if simulation.berth.blocks:
        table["blocks_share_lost"] = ("age", "block"), np.transpose(by_block)
    return table
