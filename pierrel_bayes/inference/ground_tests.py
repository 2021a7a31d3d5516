"""Direct measurements of the ground. Each comes with the function that predicts it from ln kh."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from pierrel_bayes.inference.belief import Array, Check
from pierrel_bayes.support.messages import Message


@dataclass(frozen=True)
class Measurement:
    """A positive quantity as measured, its CoV, and the function from draws of ln kh to its logarithm."""

    name: str
    value: float
    cov: float
    predict_log: Callable[[Array], Array]


def log_errors(measurements: Sequence[Measurement]) -> Array:
    """The standard deviation of each measurement's error, on the log scale."""
    return np.sqrt(np.log1p([each.cov**2 for each in measurements]))


def predict_logs(measurements: Sequence[Measurement], log_kh: Array) -> Array:
    """The predicted ln of each measurement, as draw × measurement, from ln kh as draw × layer."""
    return np.column_stack([each.predict_log(log_kh) for each in measurements])


def touched_layers(measurements: Sequence[Measurement], log_kh: Array) -> np.ndarray:
    """Whether any measurement changes with each layer's kh."""
    if not measurements:
        return np.zeros(len(log_kh), bool)
    nudged = predict_logs(measurements, log_kh + np.vstack([np.zeros(len(log_kh)), np.eye(len(log_kh))]))
    return np.asarray((nudged[1:] != nudged[0]).any(axis=1))


def measurement_checks(measurements: Sequence[Measurement], before: Array, after: Array) -> list[Check]:
    """A prior check of each measurement and a posterior check of them all, from draws of ln kh before and after."""
    observed = np.log([each.value for each in measurements])
    misfit_before, misfit_after = (
        (observed - predict_logs(measurements, log_kh)) / log_errors(measurements) for log_kh in (before, after)
    )
    checks = []
    for each, below in zip(measurements, special.ndtr(misfit_before).mean(axis=0), strict=True):
        finding = Message(
            "the ground comes out far from what was expected. Check the value ({value:g}).", value=each.value
        )
        checks.append(Check(subject=each.name, kind="prior", p_value=float(2 * min(below, 1 - below)), finding=finding))
    agreement = float(special.chdtrc(len(measurements), (misfit_after**2).sum(axis=1)).mean())
    finding = Message("no one stiffness fits all the measurements.")
    return [*checks, Check(subject=Message("the ground"), kind="posterior", p_value=agreement, finding=finding)]
