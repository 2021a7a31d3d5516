"""The PyMC model of direct measurements of the ground.

A measurement comes with a function that predicts it from ln kh. The sampler needs gradients, so it runs on
a smooth stand-in for that function, which is then held against the function itself at the posterior draws.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from pierrel_bayes.inference.belief import Array, Belief, Check, Fit
from pierrel_bayes.inference.sampler import sample
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.seeds import stream

# These are assumed.
_N_FEATURES, _N_TRAINING = 120, 4000
_TRAINING_WIDTH = 1.5  # times the sd of the law that the stand-in must cover
_LARGEST_MISFIT = 0.05  # root mean square, as a share of the measurement's own error
_ROUNDS = 3


@dataclass(frozen=True)
class Measurement:
    """A positive quantity as measured, its CoV, and the function from draws of ln kh to its logarithm."""

    name: str
    value: float
    cov: float
    predict_log: Callable[[Array], Array]


def fit_measurements(
    measurements: Sequence[Measurement], mean: Array, covariance: Array, *, seed: int, draws: int
) -> tuple[Fit, np.ndarray, list[Check]]:
    """Draws of ln kh, which layers the measurements bear on, and the predictive checks."""
    rng = stream(seed, "ground stand-in")
    error = np.sqrt(np.log1p([measurement.cov**2 for measurement in measurements]))
    observed = np.log([measurement.value for measurement in measurements]) / error

    def predict(log_kh: Array) -> Array:
        return np.column_stack([measurement.predict_log(log_kh) for measurement in measurements]) / error

    centre, spread = mean, covariance
    for _ in range(_ROUNDS):
        training = Belief.gaussian(centre, _TRAINING_WIDTH**2 * spread).sample(_N_TRAINING, rng)
        data = {"observed": observed, **_fit_stand_in(training, predict(training), rng)}
        fit = sample(_likelihood, data, mean, covariance, name="ground measurements", seed=seed, draws=draws)
        exact = predict(fit.flat)
        if np.sqrt(((_stand_in(np, fit.flat, data) - exact) ** 2).mean(axis=0)).max() <= _LARGEST_MISFIT:
            break
        centre, spread = fit.flat.mean(axis=0), np.atleast_2d(np.cov(fit.flat.T))
    else:
        raise ConvergenceError(
            "The ground measurements could not be fitted closely enough. Check their units, or give a larger cov."
        )

    nudged = predict(mean + np.vstack([np.zeros(len(mean)), np.eye(len(mean))]))
    touched = (nudged[1:] != nudged[0]).any(axis=1)
    before = predict(Belief.gaussian(mean, covariance).sample(_N_TRAINING, rng))
    checks = []
    for measurement, below in zip(measurements, special.ndtr(observed - before).mean(axis=0), strict=True):
        finding = f"the ground comes out far from what was expected. Check the value ({measurement.value:g})."
        checks.append(Check(measurement.name, "prior", float(2 * min(below, 1 - below)), finding))
    agreement = float(special.chdtrc(len(observed), ((observed - exact) ** 2).sum(axis=1)).mean())
    checks.append(Check("the ground", "posterior", agreement, "no one stiffness fits all the measurements."))
    return fit, touched, checks


def _fit_stand_in(log_kh: Array, predicted: Array, rng: np.random.Generator) -> dict[str, Array]:
    """A linear term plus random tanh features, by least squares."""
    n_layers = log_kh.shape[1]
    # Most features look at few layers, as only the top few bear on a pile.
    slopes = np.linalg.lstsq(log_kh - log_kh.mean(axis=0), predicted, rcond=None)[0]
    bearing = np.sqrt(np.abs(slopes).max(axis=1) / np.abs(slopes).max())
    directions = 0.3 * rng.standard_normal((n_layers, _N_FEATURES)) * (bearing / log_kh.std(axis=0))[:, None]
    biases = rng.uniform(-1.5, 1.5, _N_FEATURES) - log_kh.mean(axis=0) @ directions
    terms = np.column_stack([np.ones(len(log_kh)), log_kh, np.tanh(log_kh @ directions + biases)])
    weights = np.linalg.lstsq(terms, predicted, rcond=1e-7)[0]
    constant, linear, curved = weights[0], weights[1 : 1 + n_layers], weights[1 + n_layers :]
    return {"directions": directions, "biases": biases, "constant": constant, "linear": linear, "curved": curved}


def _stand_in(xp: Any, log_kh: Any, data: Mapping[str, Any]) -> Any:
    features = xp.tanh(xp.dot(log_kh, data["directions"]) + data["biases"])
    return data["constant"] + xp.dot(log_kh, data["linear"]) + xp.dot(features, data["curved"])


def _likelihood(log_kh: Any, data: Mapping[str, Any]) -> None:
    import pymc as pm
    import pytensor.tensor as pt

    pm.Normal("measured", _stand_in(pt, log_kh, data), 1.0, observed=data["observed"])
