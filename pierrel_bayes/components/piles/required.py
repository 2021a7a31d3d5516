"""Finding the wall at which each ring just meets its checks: every load case's β, holing, and the recorded motions."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, ZONES
from pierrel_bayes.berth.cases import LoadCase
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.components.piles.holing import HOLING_ZONES
from pierrel_bayes.components.piles.mechanics.code_check import characteristic_loading
from pierrel_bayes.components.piles.mechanics.frame import characteristic_kh_kn_m3, solve_together
from pierrel_bayes.components.piles.motions.curve import SeismicCurve, ShakenFrame, hinge_beta
from pierrel_bayes.components.piles.reliability.fragility import CURVE_LOG_MPA
from pierrel_bayes.components.piles.reliability.variables import Pile
from pierrel_bayes.components.piles.required_walls import HOLING, MOTIONS
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import quantiles

# The walls that are tried, as shares of the nominal one. The last is about the most that a jacket could give.
_SHARES = np.geomspace(0.1, 3.0, 36)
# The recorded motions need a Monte Carlo for each, and so get fewer.
_SHAKEN_SHARES = np.array([0.1, 0.3, 0.5, 0.65, 0.8, 0.9, 1.0, 1.15, 1.5])
# A ring has stopped governing its row once the row's seismic β is this near the best that its wall can give.
_NEAR_THE_BEST = 0.02
# A ring's required wall hardly depends on the others, so it is found again only so often, and at each work or limit.
_EVERY_YEARS = 5
# The other rings are taken to keep this share of their walls at least, as they would be mended before they lost it.
_LEAST_OTHER_SHARE = 0.3


def ages_to_require_at(simulation: Simulation) -> np.ndarray:
    """The ages at which the required walls are found again."""
    return np.intersect1d(simulation.ages, [*simulation.ages[::_EVERY_YEARS], *simulation.turning_ages[1::2]])


def required_table(simulation: Simulation, seismic: SeismicCurve | None) -> xr.Dataset:
    """The result's `required` group. A wall holds from its age until the next, and is infinite where none would do."""
    berth = simulation.berth
    ages = ages_to_require_at(simulation)
    by_block: dict[str, dict[str, Array]] = {}
    for alike in berth.like_blocks():
        shares = dict(_required_shares(simulation, alike[0], ages, seismic))
        by_block |= dict.fromkeys(alike, shares)
    names = [block.name for block in berth.all_blocks]
    nominal_mm = np.array([simulation.variables_of(name).frame.thinnest_wall_mm for name in names])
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


def _required_shares(
    simulation: Simulation, block: str, ages: np.ndarray, seismic: SeismicCurve | None
) -> Iterator[tuple[str, Array]]:
    """Each check's name, with the share of the nominal wall that it requires as age × row × zone."""
    yield from required_shares(simulation, block, ages)
    uses = [use_at(simulation.berth, age) for age in ages.tolist()]
    if seismic:
        by_use = {use: _for_motions(simulation, seismic, use) for use in set(uses)}
        yield MOTIONS, np.array([by_use[use] for use in uses])


def required_shares(
    simulation: Simulation, block: str, ages: np.ndarray, *, rule: Rule = "limit", pile: Pile = None
) -> Iterator[tuple[str, Array]]:
    """The same for the load cases and for holing. A `pile` that is traced to its mill sheet has walls of its own."""
    nominal_mm = simulation.variables_of(block).frame.thinnest_wall_mm
    median_mm = quantiles(simulation.rows_mm(ages, block), (0.5,))[0]
    others_mm = np.minimum(median_mm, (1 - _LEAST_OTHER_SHARE) * nominal_mm)
    uses = [use_at(simulation.berth, age) for age in ages.tolist()]
    for case in simulation.variables.cases.values():
        shares = np.zeros(others_mm.shape)
        for use in set(uses):
            own = np.array([each == use for each in uses])
            if rule == "code_check":
                shares[own] = _for_the_code(simulation, block, case=case, use=use, others_mm=others_mm[own])
            else:
                shares[own] = _for_a_case(simulation, block, case=case, use=use, others_mm=others_mm[own], pile=pile)
        yield case.name, shares
    unholed = np.zeros(others_mm.shape)
    unholed[..., : len(HOLING_ZONES)] = 1 - simulation.berth.prior("corrosion")["holing_share"]
    yield HOLING, unholed


def _trials_mm(others_mm: Array, nominal_mm: Array, row: int, zones: np.ndarray) -> Array:
    """The loss with each of a row's rings at each of _SHARES, as (ring × age × trial) × row × zone."""
    loss_mm = np.tile(others_mm[None, :, None], (len(zones), 1, len(_SHARES), 1, 1))
    for ring, zone in enumerate(zones):
        loss_mm[ring, ..., row, zone] = nominal_mm[row, zone] * (1 - _SHARES)
    return loss_mm.reshape(-1, *nominal_mm.shape)


def _for_the_code(
    simulation: Simulation, block: str, *, case: LoadCase, use: tuple[float, float], others_mm: Array
) -> Array:
    """The shares at which each ring's ratio in the standard's stress check is 1."""
    variables = simulation.variables_of(block).in_use(*use)
    rings = simulation.fragilities.of_block(block).rings
    nominal_mm = np.nan_to_num(variables.frame.thinnest_wall_mm, posinf=0.0)
    loading = characteristic_loading(case, variables.characteristic_kn(case)[0], variables.line_load_kn_m(case)[0])
    shares = np.zeros(others_mm.shape)
    for row in range(len(nominal_mm)):
        own = range(len(rings.zone))[rings.frame.members_of(row)]
        states_mm = _trials_mm(others_mm, nominal_mm, row, rings.zone[own])
        [solution] = solve_together(rings.frame, characteristic_kh_kn_m3(variables.berth), states_mm, [loading])
        stress_mpa = solution.stress_mpa[0, :, :, 0].reshape(len(own), len(others_mm), len(_SHARES), -1)
        for index, ring in enumerate(own):
            strength_mpa = case.factors.gamma_r * CHARACTERISTIC_YIELD_MPA[rings.frame.members[ring][1]]
            margins = strength_mpa - case.factors.gamma_s * stress_mpa[index, ..., ring]
            zone = rings.zone[ring]
            shares[:, row, zone] = np.maximum(shares[:, row, zone], _least_passing(_SHARES, margins))
    return shares


def _for_a_case(
    simulation: Simulation, block: str, *, case: LoadCase, use: tuple[float, float], others_mm: Array, pile: Pile
) -> Array:
    """The shares at which each ring's stress, at its design point, is that of the limit on its fragility curve."""
    fragility = simulation.fragilities.of_block(block).of(case, use)
    nominal_mm = np.nan_to_num(simulation.variables_of(block).frame.thinnest_wall_mm, posinf=0.0)
    shares = np.zeros(others_mm.shape)
    for row in range(len(nominal_mm)) if pile is None else [pile[0] - 1]:
        zones = fragility.rings.zone[fragility.rings.frame.members_of(row)]
        states_mm = _trials_mm(others_mm, nominal_mm, row, zones)
        rings = np.arange(len(zones)).repeat(len(states_mm) // len(zones))
        log_mpa = fragility.log_stress_mpa(row, pile, rings, states_mm, beta=np.full(len(rings), case.limit_beta))
        for zone, curve, own in zip(zones, fragility.curves(row, pile), log_mpa.reshape(len(zones), -1), strict=True):
            margins = np.interp(own, CURVE_LOG_MPA, curve).reshape(len(others_mm), -1) - case.limit_beta
            # A zone has two rings where the grade of steel changes within it.
            shares[:, row, zone] = np.maximum(shares[:, row, zone], _least_passing(_SHARES, margins))
    return shares


def _for_motions(simulation: Simulation, seismic: SeismicCurve, use: tuple[float, float]) -> Array:
    """The shares at which a row's seismic β is at its threshold.

    A hinge forms where one section's own strength is reached, so the other rings are taken as built. Where another ring
    keeps the row under its threshold, a ring must only be thick enough not to govern.
    """
    variables = simulation.variables.in_use(*use)
    nominal_mm = np.nan_to_num(variables.frame.thinnest_wall_mm, posinf=0.0)
    n_rows, n_zones = nominal_mm.shape
    loss_mm = np.zeros((n_rows, n_zones, len(_SHAKEN_SHARES), n_rows, n_zones))
    for row, zone in np.ndindex(n_rows, n_zones):
        loss_mm[row, zone, :, row, zone] = nominal_mm[row, zone] * (1 - _SHAKEN_SHARES)
    piles: list[tuple[int, str | None]] = [(row, None) for row in range(1, n_rows + 1)]
    frame = ShakenFrame(variables, loss_mm.reshape(-1, n_rows, n_zones), piles)
    beta = hinge_beta(frame, seismic.demand, simulation.seed).beta.reshape(n_rows, n_zones, -1, n_rows)
    own = np.array([beta[row, :, :, row] for row in range(n_rows)])
    # A ring that is thicker than its best only draws load to the rest of its pile.
    rising = np.maximum.accumulate(own, axis=-1)
    target = np.minimum(seismic.threshold_beta, rising[..., -1:] - _NEAR_THE_BEST)
    return _least_passing(_SHAKEN_SHARES, rising - target)


def _least_passing(shares: Array, margins: Array) -> Array:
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
