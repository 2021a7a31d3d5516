"""Ground stiffness. Borings move a layer's centre; only a direct measurement narrows it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.inference.belief import Array, Belief, Check, Draws, Fitted
from pierrel_bayes.inference.felt_depths import felt_weights
from pierrel_bayes.inference.ground_tests import (
    Measurement,
    log_errors,
    measurement_checks,
    predict_logs,
    touched_layers,
)
from pierrel_bayes.inference.model import ANY, POSITIVE, BerthModel
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition

# A count of 0 is a latent N under one half.
_BELOW_ONE_BLOW = 0.5


@dataclass(frozen=True)
class GroundBelief(Fitted):
    """The posterior of the ground. Its parameters are ln kh of each layer, with kh in kN/m³."""

    parameters: Belief


def ground_prior(berth: Wharf) -> GroundBelief:
    """The ground by the design statistics: kh is lognormal about its characteristic value, layer by layer."""
    prior = berth.prior("ground")
    variance = np.log1p(prior["cov"] ** 2)
    mean_kh = prior["mean_ratio"] * np.array([layer.characteristic_kh_kn_m3 for layer in berth.layers])
    return GroundBelief(Belief.gaussian(np.log(mean_kh) - variance / 2, variance * np.eye(len(mean_kh))))


def layer_of_tests(berth: Wharf, boring: pd.DataFrame) -> pd.Series:
    """Each test's layer, from 0, or -1 if it is above all the rows' ground or below the last layer."""
    bottoms_m = np.array([layer.bottom_level_m for layer in berth.layers])
    level_m = boring["level_m"].to_numpy(float)
    layer = (level_m[:, None] <= bottoms_m).sum(axis=1)
    in_ground = (layer < len(bottoms_m)) & (level_m <= max(row.ground_level_m for row in berth.rows))
    return pd.Series(np.where(in_ground, layer, -1), boring.index)


class GroundModel(BerthModel):
    """kh of each layer, from blow counts and from direct measurements."""

    name = "ground"
    berth: Wharf
    dims: ClassVar = {
        "log_n_mean": ("bored_layer",),
        "n_scatter": ("bored_layer",),
        "kh_kn_m3": ("layer",),
        "log_n": ("test",),
        "measured": ("measurement",),
    }
    ranges: ClassVar = {"log_n_mean": ANY, "n_scatter": POSITIVE, "kh_kn_m3": POSITIVE}
    needs = ("kh_kn_m3",)

    def __init__(self, berth: Wharf, boring: pd.DataFrame, measurements: Sequence[Measurement] = ()) -> None:
        self.berth = berth
        self.measurements = measurements
        self.start = ground_prior(berth).parameters
        prior = berth.prior("ground")
        by_layer = boring.groupby(layer_of_tests(berth, boring)) if len(boring) else ()
        used = {int(i): tests for i, tests in by_layer if i >= 0 and berth.layers[i].spt_n is not None}
        # The weights are sums, whose last digits would otherwise depend on the order of the lines.
        used = {index: tests.sort_values(["level_m", "n"]) for index, tests in used.items()}
        tested = {index: _log_n(used[index], own) for index, own in felt_weights(berth, used).items()}
        self.bored = [berth.layers[index] for index in tested]
        log_n, lower, upper, weight = np.hstack([np.empty((4, 0)), *tested.values()])
        data = {
            "log_given_n": np.log([layer.n_value or 0.0 for layer in self.bored]),
            "usual_n_scatter": prior["n_scatter"],
            **{name: prior[name] for name in ("mean_n_log_sd", "n_scatter_log_sd")},
            "layer_of_test": np.repeat(np.arange(len(tested), dtype=np.int64), [x.shape[1] for x in tested.values()]),
            "log_n": log_n,
            "censored_below": lower,
            "censored_above": upper,
            "test_weight": weight,
            "is_bored": np.eye(len(berth.layers))[:, list(tested)],
            "log_median_kh": self.start.centres[0],
            "kh_log_sd": np.diag(self.start.factor),
            "measured": np.array([each.value for each in measurements], float),
            "measured_log_sd": log_errors(measurements),
        }
        coords = {
            "layer": [layer.name for layer in berth.layers],
            "bored_layer": [layer.name for layer in self.bored],
            "test": range(len(log_n)),
            "measurement": [each.name for each in measurements],
        }
        super().__init__(coords, data, berth.distributions)

    def define(self, model: "Definition") -> None:
        import pymc as pm

        data = model.data
        mean = model.free("log_n_mean", pm.Normal, data.log_given_n - data.usual_n_scatter**2 / 2, data.mean_n_log_sd)
        sd = model.free("n_scatter", pm.LogNormal, pm.math.log(data.usual_n_scatter), data.n_scatter_log_sd)
        counts = mean[data.layer_of_test], sd[data.layer_of_test], data.censored_below, data.censored_above
        model.observe("log_n", pm.CustomDist, *counts, data.test_weight, random=_simulate, logp=_weighted_log_density)
        # Borings scale a layer's kh by the mean N that the piles feel, over the N that was given.
        model.parts["log_median_kh"] = data.log_median_kh + data.is_bored @ (mean + sd**2 / 2 - data.log_given_n)
        # Its scatter is the error of turning N into kh, which no number of borings lessens.
        kh = model.free("kh_kn_m3", pm.LogNormal, model.parts["log_median_kh"], data.kh_log_sd)
        if self.measurements:
            from pierrel_bayes.inference.prediction import Prediction

            model.observe(
                "measured", pm.LogNormal, Prediction(self.measurements)(pm.math.log(kh)), data.measured_log_sd
            )

    def key(self, *purpose: Any) -> Any:
        """The cache key; None with direct measurements, which build this berth's own frame into the model."""
        return None if self.measurements else super().key(*purpose)

    def other_inputs(self) -> Array | None:
        """What the frame predicts of each measurement stands for that frame, and for the walls that it then had."""
        return predict_logs(self.measurements, self.start.centres) if self.measurements else None

    def update(self, seed: int) -> GroundBelief:
        if not self.observed and not self.priors:
            return ground_prior(self.berth)
        draws, health = self.draw(seed)
        # A layer that no measurement bears on keeps its lognormal, whose far tail importance sampling can then reach.
        drawn = touched_layers(self.measurements, self.start.centres[0]) | ("kh_kn_m3" in self.priors)
        log_median = self.evaluate("parts", draws, ["log_median_kh"])["log_median_kh"]
        belief = Belief(np.where(drawn, np.log(draws["kh_kn_m3"]), log_median), self.start.factor[:, ~drawn])
        return GroundBelief(belief, draws=draws, health=health, checks=tuple(self._checks(draws, log_median, seed)))

    def given(self, draws: Draws, seed: int) -> GroundBelief:
        return GroundBelief(Belief.drawn(np.log(draws["kh_kn_m3"])), draws=draws)

    def _checks(self, draws: Draws, log_median: Array, seed: int) -> Iterator[Check]:
        for index, layer in enumerate(self.bored):
            finding = Message(
                "the borings give a mean N of about {found:.1f} where the berth file has {given:g}. "
                "Check the layer's levels and the borings' datum.",
                found=np.exp(np.median(draws["log_n_mean"][:, index] + draws["n_scatter"][:, index] ** 2 / 2)),
                given=layer.spt_n,
            )
            chance = float(self.prior_p_value("log_n_mean", draws)[index])
            yield Check(
                subject=Message("layer '{name}'", name=layer.name), kind="prior", p_value=chance, finding=finding
            )
        if self.measurements:
            before = replace(self.start, centres=log_median).sample(len(log_median), stream(seed, "ground"))
            yield from measurement_checks(self.measurements, before, np.log(draws["kh_kn_m3"]))


def _weighted_log_density(log_n: Any, mean: Any, sd: Any, lower: Any, upper: Any, weight: Any) -> Any:
    import pymc as pm

    return weight * pm.logp(pm.Censored.dist(pm.Normal.dist(mean, sd), lower, upper), log_n)


def _simulate(*parameters: Array, rng: np.random.Generator, size: Any = None) -> Array:
    mean, sd, lower, upper, _ = parameters
    return np.asarray(np.clip(rng.normal(mean, sd, size), lower, upper))


def _log_n(tests: pd.DataFrame, weight: Array) -> Array:
    """ln N of one layer's tests, from the least, with the values at which each is censored, and its weight.

    A refusal shows only that N is at least the blows struck, and a count of 0 that it is under one half.
    """
    n = tests["n"].to_numpy(float)
    refusal = tests["refusal"].to_numpy(bool)
    struck = tests.get("blows", tests["n"]).astype(float).fillna(tests["n"]).to_numpy()
    log_n = np.log(np.maximum(np.where(refusal, struck, n), _BELOW_ONE_BLOW))
    table = np.array(
        [log_n, np.where(~refusal & (n < _BELOW_ONE_BLOW), log_n, -np.inf), np.where(refusal, log_n, np.inf), weight]
    )
    return table[:, np.lexsort(table[::-1])]
