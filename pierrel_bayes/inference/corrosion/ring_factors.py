"""A ring's loss over its row's mean: by its distribution alone, or given what was last read on the ring."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.model import reading_offset_mm

# These set the effort, not the answer: the nodes of a ring's posterior, and how many sd they reach.
_NODES, _SDS = np.linspace(0, 1, 56, dtype="f4")[:, None], 6.0
_TINY = 1e-12


def mean_factor(prior: Mapping[str, float], bad_chance: Array) -> Array:
    """The mean factor of sound and bad rings together."""
    return 1 + bad_chance * (prior["bad_factor"] * np.exp(prior["bad_log_sd"] ** 2 / 2) - 1)


def sound_factors(scatter: Array, quantile: Array) -> Array:
    """The factors of ordinary rings at these quantiles."""
    return np.exp(scatter * ndtri(quantile.clip(_TINY, 1 - _TINY)) - scatter**2 / 2)


def bad_factors(prior: Mapping[str, float], chance_above: Array) -> Array:
    """The factors of bad rings that this share of bad rings exceeds."""
    return prior["bad_factor"] * np.exp(-prior["bad_log_sd"] * ndtri(chance_above.clip(_TINY, 1 - _TINY)))


class MeasuredRing:
    """The posterior of ln of one ring's loss at its last survey, as node × draw.

    `mean_mm` is its row's mean loss at that time, and `bad_chance` its chance of being bad before it was read.
    """

    def __init__(
        self,
        prior: Mapping[str, float],
        values: Mapping[str, Array],
        ring: Mapping[str, Any],
        mean_mm: Array,
        bad_chance: Array,
    ) -> None:
        survey, zone = ring["survey"], ring["zone"]
        scatter, self._log_mean = _single(values["pile_scatter"][:, zone]), _single(np.log(mean_mm + _TINY))
        log_bad = self._log_mean + _single(np.log(prior["bad_factor"]))
        lowest, highest = self._log_mean - _SDS * scatter, log_bad + _SDS * prior["bad_log_sd"]
        if ring["censored"]:
            low = np.maximum(lowest, _single(np.log(max(ring["loss_mm"], _TINY))))
            self._grid = low + (np.maximum(highest, low + 1) - low) * _NODES**2
            log_weight = np.log(np.gradient(_NODES**2, axis=0))
        else:
            read_mm = _single(ring["loss_mm"] - reading_offset_mm(values)[:, survey, zone])
            noise_mm2 = values["gauge_noise_mm"][:, survey] ** 2 * ring["noise_share"] / ring["n_spots"]
            error_mm = _single(np.sqrt(prior["plate_wall_mm"] ** 2 + noise_mm2))
            spots = _single(np.sqrt(np.log1p(np.expm1(values["spot_scatter"][:, zone] ** 2) / ring["n_spots"])))
            self._grid = _grid(read_mm, error_mm, spots, lowest, highest)
            # The spots' lognormal error and the gauge's normal one together, as in `rings.log_density`.
            knee_mm = error_mm / spots
            miss = np.arcsinh(read_mm / knee_mm) - np.arcsinh(np.exp(self._grid - spots**2 / 2) / knee_mm)
            log_weight = (miss / spots) ** 2 * -0.5
        sound = log_weight - ((self._grid - self._log_mean) / scatter + scatter / 2) ** 2 / 2
        sound += _single(np.log((1 - bad_chance + _TINY) / scatter))
        bad = log_weight - ((self._grid - log_bad) / prior["bad_log_sd"]) ** 2 / 2
        bad += _single(np.log(bad_chance / prior["bad_log_sd"] + 1e-300))
        top = np.maximum(sound, bad).max(axis=0)
        # Weights too small to matter are raised, since the processor is slow with numbers near zero.
        self._if_bad = np.exp(np.maximum(bad - top, -40))
        self._weight = np.exp(np.maximum(sound - top, -40)) + self._if_bad

    @property
    def bad_chance(self) -> float:
        """The chance that it is a bad ring."""
        return float((self._if_bad.sum(axis=0) / self._weight.sum(axis=0)).mean())

    def factors(self, quantile: Array) -> Array:
        """Its factor in each draw, at these quantiles."""
        cells = self._weight[1:] + self._weight[:-1]
        passed = np.tri(len(cells), dtype="f4") @ cells
        wanted, draw = _single(quantile) * passed[-1], np.arange(len(quantile))
        cell = np.minimum((passed < wanted).sum(axis=0), len(cells) - 1)
        short = np.clip((passed[cell, draw] - wanted) / cells[cell, draw], 0, 1)
        return np.exp(short * self._grid[cell, draw] + (1 - short) * self._grid[cell + 1, draw] - self._log_mean)


def _single(values: Any) -> np.ndarray:
    """Single precision is ample here, and twice as quick."""
    return np.asarray(values, "f4")


def _grid(read_mm: Array, error_mm: Array, spots: Array, lowest: Array, highest: Array) -> Array:
    """Nodes over what the reading allows, and where it allows much, over what the prior allows too."""
    at_least = np.log(np.maximum(read_mm - _SDS * error_mm, _TINY)) - _SDS * spots
    at_most = np.log(np.maximum(read_mm, 0) + _SDS * error_mm) + _SDS * spots
    high = np.minimum(at_most, np.maximum(highest, np.log(np.maximum(read_mm, _TINY)) + 1))
    low = np.maximum(at_least, np.minimum(lowest, high - 3))
    return low + (high - low) * _NODES
