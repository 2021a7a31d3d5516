"""The corrosion model's prior in plain NumPy, so that a forecast and the sampler need not import PyMC.

Every variable, on its unconstrained scale, is linear in independent scores that are standard normal or
standard logistic. A test holds this equal to the PyMC model's prior.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit, ndtr

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.inputs import CorrosionInputs


class Variable(NamedTuple):
    """One variable: its centre and spread are those of its logarithm, or its logit, where `scale` says so."""

    dims: tuple[str, ...]
    centre: Array | float
    spread: float
    scale: Literal["plain", "log", "logit"] = "plain"
    logistic: bool = False


_CONSTRAIN = {"plain": np.asarray, "log": np.exp, "logit": expit}


def logistic_of_normal(normals: Array) -> Array:
    """Standard logistic values at the same quantiles as these standard normal ones."""
    tail = ndtr(-np.abs(normals)) + 1e-300
    return np.copysign(np.log((1 - tail) / tail), normals)


@dataclass(frozen=True)
class CorrosionPrior:
    """All the variables, laid end to end in one vector."""

    inputs: CorrosionInputs

    @cached_property
    def variables(self) -> dict[str, Variable]:
        """In their order in the vector."""
        prior, surveyed = self.inputs.prior, bool(self.inputs.coords["survey"])
        pile, spot = np.log(prior["pile_scatter"]), np.log(prior["spot_scatter"])
        return {
            "rate_mm_per_year": Variable(("zone",), prior["log_rate"], 1.0, "log"),
            "time_exponent": Variable((), np.log(prior["exponent"]), prior["exponent_log_sd"], "log"),
            "row_effect": Variable(("row",), 0.0, prior["row_scale"], logistic=True),
            "row_zone_effect": Variable(("row", "zone"), 0.0, prior["row_zone_scale"], logistic=True),
            "drift_step": Variable(("drifting_zone", "period"), 0.0, prior["drift_zone_scale"], logistic=True),
            "berth_pile_scatter": Variable((), pile, prior["scatter_berth_sd"], "log"),
            "pile_scatter": Variable(("zone",), pile, prior["scatter_zone_sd"], "log"),
            "berth_spot_scatter": Variable((), spot, prior["scatter_berth_sd"], "log"),
            "spot_scatter": Variable(("zone",), spot, prior["scatter_zone_sd"], "log"),
            "bad_pile_share": Variable((), prior["bad_share_logit"], prior["bad_share_logit_sd"], "logit"),
            "cathodic_efficiency": Variable((), prior["cathodic_logit"], prior["cathodic_logit_sd"], "logit"),
            "life_years": Variable(("work",), np.log(prior["life_years"]), prior["life_log_sd"], "log"),
            "delivered_wall_mm": Variable(() if surveyed else ("survey",), 0.0, prior["delivered_wall_mm"]),
            "gauge_bias_mm": Variable(("survey",), 0.0, prior["gauge_bias_mm"]),
            "zone_bias_mm": Variable(("survey", "zone"), 0.0, prior["zone_bias_mm"]),
            "gauge_noise_mm": Variable(
                ("survey",), np.log(prior["gauge_noise_mm"]), prior["gauge_noise_log_sd"], "log"
            ),
            "berth_drift_step": Variable(("period",), 0.0, prior["drift_scale"], logistic=True),
        }

    def shape(self, name: str) -> tuple[int, ...]:
        """The shape of one draw of a variable."""
        return tuple(len(self.inputs.coords[dim]) for dim in self.variables[name].dims)

    @cached_property
    def starts(self) -> np.ndarray:
        """Where each variable starts in the vector, and last the vector's length."""
        return np.cumsum([0, *(np.prod(self.shape(name)) for name in self.variables)]).astype(np.int64)

    @cached_property
    def places(self) -> dict[str, slice]:
        """Each variable's part of the vector."""
        return dict(zip(self.variables, map(slice, self.starts, self.starts[1:]), strict=False))

    def _spread_out(self, field: str) -> Array:
        values = (np.broadcast_to(getattr(each, field), self.shape(name)) for name, each in self.variables.items())
        return np.concatenate([each.ravel() for each in values])

    @cached_property
    def centre(self) -> Array:
        """The vector is `centre + root @ scores`."""
        return self._spread_out("centre")

    @cached_property
    def root(self) -> Array:
        """The vector is `centre + root @ scores`."""
        root, at = np.diag(self._spread_out("spread")), self.places
        root[at["rate_mm_per_year"], at["rate_mm_per_year"]] = self.inputs.prior["log_rate_root"]
        for scatter in ("pile_scatter", "spot_scatter"):
            root[at[scatter], at[f"berth_{scatter}"]] = self.inputs.prior["scatter_berth_sd"]
        n_zones, n_periods = self.shape("drift_step")
        in_period = np.tile(np.eye(n_periods), (n_zones, 1))
        root[at["drift_step"], at["berth_drift_step"]] = self.inputs.prior["drift_scale"] * in_period
        return root

    @cached_property
    def logistic(self) -> np.ndarray:
        """Which scores are logistic."""
        return self._spread_out("logistic").astype(bool)

    def named(self, scores: Array) -> dict[str, Array]:
        """The model's variables in their own units, from scores along the last axis."""
        vectors = self.centre + scores @ self.root.T
        named = {"rate_score": scores[..., self.places["rate_mm_per_year"]]}
        for name, variable in self.variables.items():
            if (part := vectors[..., self.places[name]]).size:
                named[name] = _CONSTRAIN[variable.scale](part).reshape(scores.shape[:-1] + self.shape(name))  # type: ignore[operator]
        return named

    def at(self, normals: Array) -> dict[str, Array]:
        """Draws of the prior, from a standard normal value for each score."""
        scores = normals.copy()
        scores[..., self.logistic] = logistic_of_normal(normals[..., self.logistic])
        return self.named(scores)

    @property
    def dims(self) -> dict[str, tuple[str, ...]]:
        """The dimensions of each of the model's variables."""
        present = {name: each.dims for name, each in self.variables.items() if np.prod(self.shape(name))}
        return {"rate_score": ("zone",), **present}
