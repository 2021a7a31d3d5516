"""The usual forecast of grades: in each year, each member moves down one with the same chance, px."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import bdtrc

from pierrel_bayes.inference.belief import Array


def markov_shares(px: float, years: np.ndarray) -> Array:
    """The shares at d, c, b and a after some whole years, as year × grade. They are binomial, and a is the end."""
    count = np.ceil(years).astype(int)[:, None]
    steps = np.arange(3)
    reached = np.where(steps < count, bdtrc(np.minimum(steps, count), count, px), 0.0)
    return -np.diff(reached, prepend=1.0, append=0.0)


def fitted_px(years: np.ndarray, counts: np.ndarray) -> float:
    """The likeliest px, from the members in each grade at some ages."""

    def misfit(px: float) -> float:
        return float(-(counts * np.log(markov_shares(px, years).clip(1e-300))).sum())

    return float(minimize_scalar(misfit, bounds=(0.0, 0.5), method="bounded").x)
