"""Direct measurements of the ground. Each comes with the function that predicts it from ln kh.

The frame is quick enough to be solved for every draw, so the posterior is found by importance sampling.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pierrel_bayes.inference.belief import Array, Belief, Check, Health
from pierrel_bayes.support.messages import Message

# These set the effort, not the answer: the trials in each round of aiming and for each draw that is kept, the
# effective number that a round must leave, and the Student-t law that the trials are drawn from.
_AIMING_TRIALS, _TRIALS_PER_DRAW, _LEAST_EFFECTIVE, _MOST_ROUNDS = 4000, 10, 400, 20
_WIDTH, _DEGREES = 1.2, 7
_FARTHEST_SDS = 12.0


@dataclass(frozen=True)
class Measurement:
    """A positive quantity as measured, its CoV, and the function from draws of ln kh to its logarithm."""

    name: str
    value: float
    cov: float
    predict_log: Callable[[Array], Array]


@dataclass(frozen=True)
class Measured:
    """ln kh after the measurements. `picks` says which of the earlier belief's centres each draw goes with."""

    belief: Belief
    picks: np.ndarray
    health: Health
    checks: list[Check]


def log_errors(measurements: Sequence[Measurement]) -> Array:
    """The sd of ln of each measurement."""
    return np.sqrt(np.log1p([each.cov**2 for each in measurements]))


def predict_logs(measurements: Sequence[Measurement], log_kh: Array) -> Array:
    """ln of each measurement, as draw × measurement."""
    return np.column_stack([each.predict_log(log_kh) for each in measurements])


def fit_measurements(
    measurements: Sequence[Measurement], before: Belief, count: int, rng: np.random.Generator
) -> Measured:
    """Update a belief whose layers are independent. A layer that no measurement bears on keeps its own law."""
    observed, sd = np.log([each.value for each in measurements]), np.diag(before.factor)

    def misfit(log_kh: Array) -> Array:
        return (observed - predict_logs(measurements, log_kh)) / log_errors(measurements)

    start = before.centres.mean(axis=0)
    nudged = misfit(start + np.vstack([np.zeros(len(sd)), np.eye(len(sd))]))
    touched = (nudged[1:] != nudged[0]).any(axis=1)

    def trials(size: int, centre: Array, root: Array) -> tuple[np.ndarray, Array, Array]:
        picks = rng.integers(len(before.centres), size=size)
        steps = rng.standard_t(_DEGREES, (size, touched.sum()))
        log_kh = before.centres[picks]
        tried = centre + _WIDTH * steps @ root.T
        scores = (tried - log_kh[:, touched]) / sd[touched]
        log_kh[:, touched] += sd[touched] * scores.clip(-_FARTHEST_SDS, _FARTHEST_SDS)
        log_proposal = -(_DEGREES + 1) / 2 * np.log1p(steps**2 / _DEGREES).sum(axis=1)
        return picks, log_kh, -((scores**2).sum(axis=1) + (misfit(log_kh) ** 2).sum(axis=1)) / 2 - log_proposal

    centre, root = start[touched], np.diag(sd[touched])
    for _ in range(_MOST_ROUNDS):
        _, log_kh, log_weight = trials(_AIMING_TRIALS, centre, root)
        power = 1.0
        while _effective(weight := special.softmax(power * log_weight)) < _LEAST_EFFECTIVE:
            power /= 2
        centre = weight @ log_kh[:, touched]
        root = np.linalg.cholesky(np.atleast_2d(np.cov(log_kh[:, touched].T, aweights=weight)))
        if power == 1:
            break
    picks, log_kh, log_weight = trials(_TRIALS_PER_DRAW * count, centre, root)
    weight = special.softmax(log_weight)
    kept = rng.permutation(np.searchsorted(weight.cumsum(), (np.arange(count) + 0.5) / count))
    health = Health(Message("ground measurements"), 1.0, min(_effective(weight), float(count)), 0, 1, "importance")
    checks = _checks(measurements, misfit(before.sample(count, rng)), misfit(log_kh[kept]))
    return Measured(Belief(log_kh[kept], before.factor[:, ~touched]), picks[kept], health, checks)


def _effective(weight: Array) -> float:
    return float(1 / (weight**2).sum())


def _checks(measurements: Sequence[Measurement], misfit_before: Array, misfit_after: Array) -> list[Check]:
    checks = []
    for each, below in zip(measurements, special.ndtr(misfit_before).mean(axis=0), strict=True):
        finding = Message(
            "the ground comes out far from what was expected. Check the value ({value:g}).", value=each.value
        )
        checks.append(Check(each.name, "prior", float(2 * min(below, 1 - below)), finding))
    agreement = float(special.chdtrc(len(measurements), (misfit_after**2).sum(axis=1)).mean())
    finding = Message("no one stiffness fits all the measurements.")
    return [*checks, Check(Message("the ground"), "posterior", agreement, finding)]
