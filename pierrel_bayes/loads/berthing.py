"""How likely a berthing is to bring more than some energy."""

import numpy as np
from scipy.special import log_ndtr

from pierrel_bayes.inference.belief import Array


def chance_above(energy_kj: Array, log_mean: Array, log_sd: Array, berthings: float) -> Array:
    """The chance that the hardest of so many berthings brings more than this energy, whose logarithm is normal."""
    with np.errstate(divide="ignore"):
        return -np.expm1(berthings * log_ndtr((np.log(energy_kj) - log_mean) / log_sd))
