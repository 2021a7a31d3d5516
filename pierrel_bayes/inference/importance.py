"""Importance sampling of a posterior with few variables. It needs no gradient, and so nothing has to be compiled."""

from collections.abc import Callable

import numpy as np
from scipy import special

from pierrel_bayes.inference.belief import Array, Health, whole_chains
from pierrel_bayes.inference.positions import Layout, laplace_frame
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message

# These set the effort, not the answer: the trials in each round, and the most rounds that adapt the proposal and that
# then collect draws. A proposal will do once this share of its trials is effective.
_TRIALS = 2048
_ADAPTING_ROUNDS = 6
_MOST_ROUNDS = 32
_GOOD_SHARE = 0.3
_LEAST_EFFECTIVE = 200
# A normal value z is proposed as sinh(t·z)/t, whose tails are heavier than any exponential's. This is t for one
# variable. It is less for more, or too many trials would lie in some tail.
_TAILS = 0.6
_DIFFERENCE_STEP = 1e-5


def sample_by_importance(
    log_density: Callable[[Array], Array], layout: Layout, name: str, count: int, rng: np.random.Generator
) -> tuple[Array, Health]:
    """About `count` equally weighted posterior positions, and their diagnostics. `log_density` takes a batch."""
    from scipy.stats import qmc

    size = len(layout.centre)
    count = whole_chains(count)
    tails = _TAILS / size**0.25

    def with_gradient(position: Array) -> Array:
        steps = np.diag(_DIFFERENCE_STEP * layout.spread)
        values = log_density(position + np.vstack([np.zeros(size), steps, -steps]))
        return np.r_[values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * np.diag(steps))]

    def trials(centre: Array, axes: Array) -> tuple[Array, Array]:
        normals = special.ndtri(qmc.Sobol(size, rng=rng).random(_TRIALS).clip(1e-9, 1 - 1e-9))
        positions = centre + np.sinh(tails * normals) / tails @ axes.T
        log_weight = log_density(positions) + (normals**2 / 2 + np.log(np.cosh(tails * normals))).sum(axis=1)
        if not np.isfinite(log_weight).any():
            raise ConvergenceError(Message("The records could not be fitted. Check their units."))
        return positions, np.where(np.isfinite(log_weight), log_weight, -np.inf)

    frame = laplace_frame(with_gradient, layout.centre, layout.spread)
    rounds = [trials(*frame)]
    for _ in range(_ADAPTING_ROUNDS):
        frame = _fitted_frame(*rounds[0])
        rounds = [trials(*frame)]
        if _effective(rounds[0][1]) >= _GOOD_SHARE * _TRIALS:
            break
    while (effective := _effective(np.concatenate([each[1] for each in rounds]))) < count:
        if len(rounds) * _TRIALS >= max(_MOST_ROUNDS * _TRIALS, 4 * count):
            break
        rounds.append(trials(*frame))
    positions, log_weight = map(np.concatenate, zip(*rounds, strict=True))
    chosen = np.searchsorted(special.softmax(log_weight).cumsum(), (np.arange(count) + 0.5) / count)
    return positions[rng.permutation(chosen)], Health(
        name=name, r_hat=1.0, ess=min(effective, float(count)), divergences=0, attempts=1, method="importance"
    )


def _effective(log_weight: Array) -> float:
    return float(1 / (special.softmax(log_weight) ** 2).sum())


def _fitted_frame(positions: Array, log_weight: Array) -> tuple[Array, Array]:
    """The weighted mean and Cholesky factor of the trials. Weights that leave too few are tempered first."""
    while _effective(log_weight) < min(_LEAST_EFFECTIVE, np.isfinite(log_weight).sum() / 2):
        log_weight = log_weight / 2
    weight = special.softmax(log_weight)
    return weight @ positions, np.linalg.cholesky(np.atleast_2d(np.cov(positions.T, aweights=weight)))
