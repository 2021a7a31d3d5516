"""Finding the wall at which each ring just meets its checks: every load case's β, holing, and any further ones."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.steelwork.holing import HOLING_ZONES
from pierrel_bayes.steelwork.required_walls import HOLING
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.walls import Pile

# The walls that are tried, as shares of the nominal one. The last is about the most that a jacket could give.
TRIED_SHARES = np.geomspace(0.1, 3.0, 36)
# A ring's required wall hardly depends on the others, so it is found again only so often, and at each work or limit.
_EVERY_YEARS = 5


def ages_to_require_at(simulation: SteelSimulation) -> np.ndarray:
    """The ages at which the required walls are found again."""
    return np.intersect1d(simulation.ages, [*simulation.ages[::_EVERY_YEARS], *simulation.turning_ages[1::2]])


def required_table(simulation: SteelSimulation, further: Mapping[str, Array]) -> xr.Dataset:
    """The result's `required` group. A wall holds from its age until the next, and is infinite where none would do.

    `further` has the shares of the nominal wall that other checks require, at `ages_to_require_at`.
    """
    berth = simulation.berth
    ages = ages_to_require_at(simulation)
    by_block: dict[str, dict[str, Array]] = {}
    for alike in berth.like_blocks():
        shares = dict(required_shares(simulation, alike[0], ages)) | dict(further)
        by_block |= dict.fromkeys(alike, shares)
    names = [block.name for block in berth.all_blocks]
    nominal_mm = np.array([simulation.nominal_mm(name) for name in names])
    nominal_mm[np.isinf(nominal_mm)] = np.nan
    by_check = np.array([list(by_block[name].values()) for name in names]).transpose(1, 2, 0, 3, 4)
    return xr.Dataset(
        {
            "required_mm": (("check", "age", "block", "row", "zone"), by_check * nominal_mm),
            "nominal_mm": (("block", "row", "zone"), nominal_mm),
        },
        {
            "check": np.array(list(by_block[names[0]]), object),
            "age": ages,
            "block": np.array(names, object),
            "row": np.arange(1, len(berth.rows) + 1),
            "zone": list(ZONES),
        },
    )


def required_shares(
    simulation: SteelSimulation, block: str, ages: np.ndarray, *, rule: Rule = "limit", pile: Pile = None
) -> Iterator[tuple[str, Array]]:
    """The name of each load case and of holing, with the share of the nominal wall it requires as age × row × zone.

    A `pile` that is traced to its mill sheet has walls of its own.
    """
    shape = len(ages), len(simulation.berth.rows), len(ZONES)
    uses = [use_at(simulation.berth, age) for age in ages.tolist()]
    for case in simulation.cases.values():
        shares = np.zeros(shape)
        for use in set(uses):
            own = np.array([each == use for each in uses])
            shares[own] = simulation.passing_shares(block, case, ages[own], rule=rule, pile=pile)
        yield case.name, shares
    unholed = np.zeros(shape)
    unholed[..., : len(HOLING_ZONES)] = 1 - simulation.berth.prior("corrosion")["holing_share"]
    yield HOLING, unholed


def least_passing(shares: Array, margins: Array) -> Array:
    """The share from which every thicker wall passes, given the margin of each of `shares` along the last axis.

    A very thin ring sheds its load and may seem to pass, so the search comes down from the thickest.
    """
    fails = margins < 0
    last_failing = len(shares) - 1 - fails[..., ::-1].argmax(axis=-1)
    below = np.minimum(last_failing, len(shares) - 2)
    low, high = (np.take_along_axis(margins, (below + step)[..., None], -1)[..., 0] for step in (0, 1))
    crossing = np.divide(low, low - high, out=np.zeros(low.shape), where=low < high)
    found = shares[below] * (shares[below + 1] / shares[below]) ** crossing.clip(0, 1)
    return np.select([fails[..., -1], fails.any(axis=-1)], [np.inf, found], shares[0])
