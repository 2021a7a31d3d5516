"""A ring's loss over its row's mean: by the law alone, or given what was last read on the ring."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.model import reading_offset_mm

# These set the effort, not the answer: the nodes of a ring's posterior, and how many sd they reach.
_NODES, _SDS = np.linspace(0, 1, 56), 6.0
_TINY = 1e-12


def mean_factor(prior: Mapping[str, float], bad_chance: Array) -> Array:
    """Of sound and bad rings together."""
    return 1 + bad_chance * (prior["bad_factor"] * np.exp(prior["bad_log_sd"] ** 2 / 2) - 1)


def unmeasured_factors(prior: Mapping[str, float], scatter: Array, bad_chance: Array, normals: Array) -> Array:
    """The highest `bad_chance` of the normal values are bad rings, so that a search can find them in the tail."""
    within_sound = ndtri(np.minimum(ndtr(normals) / (1 - bad_chance), 1 - _TINY))
    log_factor = scatter * within_sound - scatter**2 / 2
    above, chance = np.broadcast_arrays(ndtr(-normals), bad_chance)
    bad = above < chance
    log_factor[bad] = np.log(prior["bad_factor"]) - prior["bad_log_sd"] * ndtri(above[bad] / chance[bad] + _TINY)
    return np.exp(log_factor)


class MeasuredRing:
    """The posterior of ln of one ring's loss at its last survey, on a grid for each draw.

    `mean_mm` is its row's mean loss at that time, in each draw.
    """

    def __init__(
        self,
        prior: Mapping[str, float],
        values: Mapping[str, Array],
        ring: Mapping[str, Any],
        mean_mm: Array,
        bad_chance: float,
    ) -> None:
        survey, zone = ring["survey"], ring["zone"]
        scatter = values["pile_scatter"][:, zone, None]
        self._log_mean = np.log(mean_mm + _TINY)[:, None]
        log_bad = self._log_mean + np.log(prior["bad_factor"])
        lowest, highest = self._log_mean - _SDS * scatter, log_bad + _SDS * prior["bad_log_sd"]
        if ring["censored"]:
            low = np.maximum(lowest, np.log(max(ring["loss_mm"], _TINY)))
            self._grid = low + (np.maximum(highest, low + 1) - low) * _NODES**2
            log_weight = np.log(np.gradient(_NODES**2))
        else:
            read_mm = ring["loss_mm"] - reading_offset_mm(values)[:, survey, zone, None]
            noise_mm2 = values["gauge_noise_mm"][:, survey, None] ** 2 * ring["noise_share"] / ring["n_spots"]
            error_mm = np.sqrt(prior["plate_wall_mm"] ** 2 + noise_mm2)
            spots = np.sqrt(np.log1p(np.expm1(values["spot_scatter"][:, zone, None] ** 2) / ring["n_spots"]))
            self._grid = _grid(read_mm, error_mm, spots, lowest, highest)
            # The spots' lognormal error and the gauge's normal one together, as in `rings.log_density`.
            knee_mm = error_mm / spots
            miss = np.arcsinh(read_mm / knee_mm) - np.arcsinh(np.exp(self._grid - spots**2 / 2) / knee_mm)
            log_weight = -((miss / spots) ** 2) / 2
        sound = np.log((1 - bad_chance) / scatter) - ((self._grid - self._log_mean) / scatter + scatter / 2) ** 2 / 2
        bad = (
            np.log(bad_chance / prior["bad_log_sd"] + 1e-300) - ((self._grid - log_bad) / prior["bad_log_sd"]) ** 2 / 2
        )
        top = (np.maximum(sound, bad) + log_weight).max(axis=1, keepdims=True)
        self._if_bad = np.exp(bad + log_weight - top)
        self._weight = np.exp(sound + log_weight - top) + self._if_bad

    @property
    def bad_chance(self) -> Array:
        """The chance that it is a bad ring, in each draw."""
        return self._if_bad.sum(axis=1) / self._weight.sum(axis=1)

    def factors(self, normals: Array) -> Array:
        """Its factor at the quantiles of these normal values."""
        cells = self._weight[:, 1:] + self._weight[:, :-1] + 1e-300
        passed = cells.cumsum(axis=1)
        wanted, draw = ndtr(normals) * passed[:, -1], np.arange(len(normals))
        cell = np.minimum((passed < wanted[:, None]).sum(axis=1), cells.shape[1] - 1)
        short = np.clip((passed[draw, cell] - wanted) / cells[draw, cell], 0, 1)
        log_loss = short * self._grid[draw, cell] + (1 - short) * self._grid[draw, cell + 1]
        return np.exp(log_loss - self._log_mean[:, 0])


def _grid(read_mm: Array, error_mm: Array, spots: Array, lowest: Array, highest: Array) -> Array:
    """Nodes over what the reading allows, and where it allows much, over what the prior allows too."""
    at_least = np.log(np.maximum(read_mm - _SDS * error_mm, _TINY)) - _SDS * spots
    at_most = np.log(np.maximum(read_mm, 0) + _SDS * error_mm) + _SDS * spots
    high = np.minimum(at_most, np.maximum(highest, np.log(np.maximum(read_mm, _TINY)) + 1))
    low = np.maximum(at_least, np.minimum(lowest, high - 3))
    return low + (high - low) * _NODES
