"""R-hat and the effective sample size, after Vehtari and others (2021), for many columns at once.

ArviZ takes one column at a time, which costs a sixth of a fit. A test holds these equal to its own.
"""

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.inference.belief import Array, Draws


def worst_r_hat_and_ess(by_chain: Draws) -> tuple[float, float]:
    """The greatest R-hat and the least effective sample size of any variable. Each is chain × draw × …."""
    r_hat, ess = r_hat_and_ess(np.concatenate([each.reshape(*each.shape[:2], -1) for each in by_chain.values()], -1))
    # A chain that never moved gives NaN, which must count as the worst case.
    return float(np.nan_to_num(r_hat, nan=99.0, posinf=99.0).max()), float(np.nan_to_num(ess).min())


def r_hat_and_ess(draws: Array) -> tuple[Array, Array]:
    """The rank-normalised split R-hat and the bulk effective size of each column of chain × draw × column."""
    half = draws.shape[1] // 2
    halves = np.ascontiguousarray(np.concatenate([draws[:, :half], draws[:, -half:]]).transpose(2, 0, 1))
    folded = np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True))
    scores = _normal_scores(halves)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.maximum(_r_hat(scores), _r_hat(_normal_scores(folded))), _ess(scores)


def _normal_scores(values: Array) -> Array:
    """The normal quantile of each value's rank in its column. Equal values share the lowest of their ranks."""
    flat = values.reshape(len(values), -1)
    order = flat.argsort(axis=1)
    count = flat.shape[1]
    rises = np.diff(np.take_along_axis(flat, order, axis=1), axis=1, prepend=-np.inf) > 0
    ranks = np.maximum.accumulate(rises * np.arange(count), axis=1)
    scores = np.empty_like(flat)
    np.put_along_axis(scores, order, ndtri((np.arange(count) + 5 / 8) / (count + 1 / 4))[ranks], axis=1)
    return scores.reshape(values.shape)


def _variances(values: Array) -> tuple[Array, Array]:
    """The within-chain variance and the total variance of each column of column × chain × draw."""
    within = values.var(axis=2, ddof=1).mean(axis=1)
    length = values.shape[2]
    return within, within * (length - 1) / length + values.mean(axis=2).var(axis=1, ddof=1)


def _r_hat(values: Array) -> Array:
    within, total = _variances(values)
    return np.sqrt(total / within)


def _ess(values: Array) -> Array:
    """The effective sample size of each column of column × chain × draw, by Geyer's initial monotone sequence."""
    (_, chains, length) = values.shape
    (within, total) = _variances(values)
    power = np.abs(np.fft.rfft(values - values.mean(axis=2, keepdims=True), 2 * length)) ** 2
    covariance = np.fft.irfft(power.mean(axis=1))[:, : length // 2 * 2] / length
    correlation = 1 - (within[:, None] - covariance) / total[:, None]
    correlation[:, 0] = 1.0
    pairs = np.minimum.accumulate(correlation[:, ::2] + correlation[:, 1::2], axis=1).clip(min=0)
    return chains * length / np.maximum(2 * pairs.sum(axis=1) - 1, 1 / np.log10(chains * length))
