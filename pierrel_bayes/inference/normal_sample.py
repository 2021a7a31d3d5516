"""A normal sample with unknown mean and scatter, some of it censored, and a check for an outlier in one."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from pierrel_bayes.inference.belief import Array, Sample
from pierrel_bayes.inference.model import ANY, POSITIVE, Model

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition


class NormalSample(Model):
    """A model of normal `values` with unknown mean and sd. `above` has the lower bounds of censored ones.

    `mean` and `log_sd` are each the (mean, sd) of a normal prior, and the two are independent.
    """

    name = "sample"
    dims: ClassVar = {"mean": (), "sd": (), "values": ("observation",)}
    ranges: ClassVar = {"mean": ANY, "sd": POSITIVE}

    def __init__(
        self, values: ArrayLike, *, above: ArrayLike = (), mean: tuple[float, float], log_sd: tuple[float, float]
    ) -> None:
        exact = np.asarray(values, float)
        bounds = np.asarray(above, float)
        data: dict[str, Any] = {"values": np.r_[exact, bounds], "upper": np.r_[exact + np.inf, bounds]}
        data |= {"mean_prior": np.array(mean, float), "log_sd_prior": np.array(log_sd, float)}
        super().__init__({"observation": range(len(data["values"]))}, data, {})

    def define(self, model: "Definition") -> None:
        import pymc as pm

        data = model.data
        mean = model.free("mean", pm.Normal, data.mean_prior[0], data.mean_prior[1])
        sd = model.free("sd", pm.LogNormal, data.log_sd_prior[0], data.log_sd_prior[1])
        model.observe("values", pm.Censored, pm.Normal.dist(mean, sd), None, data.upper)

    def fit(self, name: str, seed: int, draws: int = 4000) -> Sample:
        """Draws of `mean` and `sd` after the observations."""
        return self.sample(seed, draws, name)


def extreme_p_value(mean: Array, sd: Array, values: ArrayLike) -> float:
    """The posterior chance that a sample of this size holds a value as far out as this one does."""
    exact = np.asarray(values, float)
    farthest = np.maximum(exact.max() - mean, mean - exact.min()) / sd
    return float(np.mean(1 - (1 - 2 * ndtr(-farthest)) ** exact.size))
