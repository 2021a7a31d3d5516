"""Draws of what the model sums out of each measured ring: its class of life, whether it is bad, and its factor.

They come from the model's own terms. Under a coating or a lining, all of a ring's visits say which state it is in. Its
factor is taken from the last visit alone, so that a forecast starts from the loss that was last measured.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from pierrel_bayes.inference.belief import Array, Draws
from pierrel_bayes.inference.corrosion.law import MEDIAN_LIFE
from pierrel_bayes.inference.model import Model

_OF_READ = ("log_joint", "log_median", "log_variance", "read_factor", "read_variance", "lasting_variance")
_OF_HOLED = ("hole_joint", "hole_log_median", "hole_log_sd", "hole_short_sds")
_NEWTON_STEPS = 6
_MOST_VALUES = 1_000_000


class RingDraws(NamedTuple):
    """Posterior draws of rings, as draw × ring. `bad_chance` is that of being bad, given the rest of the draw."""

    factor: Array
    life_class: np.ndarray
    bad_chance: Array


def measured_rings(model: Model, rings: pd.DataFrame, draws: Draws, uniforms: Callable[..., Array]) -> RingDraws:
    """Draw the rings that were read, whose last visits are `rings`, and then those that are holed all round."""
    count = len(draws["growth_years"])
    n_holed = len(model.coords["holed_ring"])
    chances = uniforms("measured rings", 2, len(rings) + n_holed).transpose(2, 0, 1)
    found = []
    step = _MOST_VALUES // (model.data["visit_cell"].size + 1) + 1
    for start in range(0, count, step):
        some = {name: each[start : start + step] for name, each in draws.items()}
        own = chances[start : start + step]
        parts = [_read(model, rings, some, own[..., : len(rings)])] if len(rings) else []
        parts += [_holed(model, some, own[..., len(rings) :])] if n_holed else []
        found.append([np.hstack(each) for each in zip(*parts, strict=True)])
    return RingDraws(*map(np.vstack, zip(*found, strict=True)))


def _read(model: Model, rings: pd.DataFrame, draws: Draws, chances: Array) -> RingDraws:
    terms = model.evaluate("parts", draws, _OF_READ, **_last_visit_alone(model, rings))
    weight = special.softmax(terms["log_joint"], axis=1)
    if weight.shape[1] > 2 and len(model.coords["visit"]) > 1:
        weight = special.softmax(model.evaluate("parts", draws, _OF_READ[:1])["log_joint"], axis=1)
    state = chosen_state(weight, chances[:, 0])
    lasting = terms["lasting_variance"]
    log_median, variance, read, read_variance = (in_state(terms[name], state) for name in _OF_READ[1:-1])
    # The readings show the ring's factor times its spots' departure from it.
    centre = log_median - lasting / 2
    total = variance + lasting
    shown, shown_variance = _log_given_reading(centre, total, read, read_variance)
    share = variance / total
    sd = np.sqrt(share * lasting + share**2 * shown_variance)
    return ring_draws(log_median + share * (shown - centre) + sd * special.ndtri(chances[:, 1]), state, weight)


def _last_visit_alone(model: Model, rings: pd.DataFrame) -> dict[str, np.ndarray]:
    """The model's data cut to each ring's last visit, with the most loss of any visit, as no wall grows back."""
    data = model.data
    ring = np.arange(len(rings))
    last = data["visit_seen"].sum(axis=0).astype(int) - 1
    alone = {name: each[..., None, last, ring] for name, each in data.items() if name.startswith("visit_")}
    most_mm = np.where(data["visit_seen"].T, data["ring_loss_mm"], -np.inf).max(axis=1, keepdims=True)
    spots = {"visit_passing_share": np.zeros((1, len(rings))), "ring_lasting_share": 1 / rings["n_spots"].to_numpy()}
    return alone | spots | {"ring_loss_mm": most_mm}


def _log_given_reading(centre: Array, variance: Array, read: Array, read_variance: Array) -> tuple[Array, Array]:
    """The mode and variance of ln of a lognormal quantity that was read with a normal error, by Laplace's method."""
    weight = np.maximum(read, 0) ** 2 / read_variance
    mode = (weight * np.log(np.maximum(read, 1e-300)) + centre / variance) / (weight + 1 / variance)
    for _ in range(_NEWTON_STEPS):
        value = np.exp(mode)
        precision = value**2 / read_variance + 1 / variance
        mode += np.clip((value * (read - value) / read_variance + (centre - mode) / variance) / precision, -1, 1)
    return mode, 1 / precision


def _holed(model: Model, draws: Draws, chances: Array) -> RingDraws:
    terms = model.evaluate("parts", draws, _OF_HOLED)
    weight = special.softmax(np.log(terms["hole_joint"] + 1e-300), axis=1)
    state = chosen_state(weight, chances[:, 0])
    log_median, sd, short_sds = (in_state(terms[name], state) for name in _OF_HOLED[1:])
    beyond_sds = -special.ndtri_exp(np.log(chances[:, 1]) + special.log_ndtr(-short_sds))
    return ring_draws(log_median + sd * beyond_sds, state, weight)


def chosen_state(weight: Array, chance: Array) -> np.ndarray:
    """Draw a state for each draw and ring. `weight` is draw × state × ring, and `chance` holds uniform values."""
    return (weight.cumsum(axis=1)[:, :-1] < chance[:, None]).sum(axis=1)


def in_state(values: Array, state: np.ndarray) -> Array:
    """Each ring's value in its chosen state: from draw × state × ring to draw × ring."""
    return np.take_along_axis(values, state[:, None], axis=1)[:, 0]


def ring_draws(log_factor: Array, state: np.ndarray, weight: Array) -> RingDraws:
    """`RingDraws` from each ring's ln factor and chosen state. `weight` is the states' chances, the bad one last."""
    return RingDraws(np.exp(log_factor), np.where(state < weight.shape[1] - 1, state, MEDIAN_LIFE), weight[:, -1])
