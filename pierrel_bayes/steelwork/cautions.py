"""Warnings of a β or a threshold that is not precise enough to date a work by."""

from collections.abc import Iterator, Mapping

import numpy as np

from pierrel_bayes.reliability.estimate import PRECISE_UP_TO
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.weakest import Weakest
from pierrel_bayes.support.messages import Message

# Assumed: an error of β this many times the target, and this near a limit, could move the due year by years.
_ROUGH_TIMES_TARGET = 8.0
_NEAR_LIMIT = 0.3


def rough_medians(simulation: SteelSimulation, cases: Mapping[str, Weakest]) -> Iterator[str]:
    """A warning if the standard error of β is large in a year in which β is near its limit."""
    berth = simulation.berth
    limits = simulation.cases
    errors = {name: _errors_that_matter(found, limits[name].limit_beta) for name, found in cases.items()}
    name = max(errors, key=lambda name: errors[name].max())
    if berth.analysis.method != "plain" and errors[name].max() > _ROUGH_TIMES_TARGET * berth.analysis.target_se:
        yield Message(
            "β's standard error reaches {se:.2f} near its limit, in {year} ({case}). "
            "Allow more draws to lower it (wall_draws, posterior_draws).",
            se=errors[name].max(),
            year=berth.built + errors[name].argmax(),
            case=limits[name].title,
        )


def threshold_warnings(threshold: float) -> Iterator[str]:
    """A warning if the threshold lies where β is rough."""
    if threshold > PRECISE_UP_TO:
        yield Message(
            "The threshold is {threshold:.2f}. Above {precise}, β is rough, so the threshold year can be years out. "
            "Set a threshold of your own.",
            threshold=threshold,
            precise=PRECISE_UP_TO,
        )


def _errors_that_matter(found: Weakest, limit_beta: float) -> np.ndarray:
    """By age, β's error where β is near its limit and falls by less than that error in a year; elsewhere 0."""
    beta = found.berth.beta
    se = found.berth.se
    return np.asarray(se * (np.abs(beta - limit_beta) < _NEAR_LIMIT) * (se > np.abs(np.gradient(beta))))
