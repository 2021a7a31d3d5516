"""Ground stiffness. Borings move a layer's centre; only a direct measurement narrows it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array, Belief, Check, Draws, Fitted, whole_chains
from pierrel_bayes.inference.ground_tests import Measurement, fit_measurements, log_errors, predict_logs
from pierrel_bayes.inference.model import Model
from pierrel_bayes.inference.normal_sample import NormalSample, prior_p_value
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

# A count of 0 is a latent N under one half.
_BELOW_ONE_BLOW = 0.5


@dataclass(frozen=True)
class GroundBelief(Fitted):
    """The parameters are ln kh of each layer, with kh in kN/m³."""

    parameters: Belief


def ground_prior(berth: Berth) -> GroundBelief:
    """The design statistics: lognormal about the characteristic value, each layer on its own."""
    prior = berth.prior("ground")
    variance = np.log1p(prior["cov"] ** 2)
    mean_kh = prior["mean_ratio"] * np.array([layer.characteristic_kh_kn_m3 for layer in berth.layers])
    return GroundBelief(Belief.gaussian(np.log(mean_kh) - variance / 2, variance * np.eye(len(mean_kh))))


def layer_of_tests(berth: Berth, boring: pd.DataFrame) -> pd.Series:
    """Each test's layer, from 0, or -1 if it is above all the rows' ground or below the last layer."""
    bottoms_m = np.array([layer.bottom_level_m for layer in berth.layers])
    level_m = boring["level_m"].to_numpy(float)
    layer = (level_m[:, None] <= bottoms_m).sum(axis=1)
    in_ground = (layer < len(bottoms_m)) & (level_m <= max(row.ground_level_m for row in berth.rows))
    return pd.Series(np.where(in_ground, layer, -1), boring.index)


class GroundModel(Model):
    """kh of each layer, from blow counts and from direct measurements."""

    name = "ground"

    def __init__(self, berth: Berth, boring: pd.DataFrame, measurements: Sequence[Measurement] = ()) -> None:
        self.berth, self.measurements, self.start = berth, measurements, ground_prior(berth).parameters
        by_layer = boring.groupby(layer_of_tests(berth, boring)) if len(boring) else ()
        tested = {
            int(index): tests for index, tests in by_layer if index >= 0 and berth.layers[index].spt_n is not None
        }
        self.bored = np.array(list(tested), int)
        self.log_given_n = np.log([berth.layers[index].n_value or 0.0 for index in tested])
        self.samples = [self._sample(*each) for each in zip(self.log_given_n, tested.values(), strict=True)]
        log_n = [np.r_[sample.values, sample.above, sample.below] for sample in self.samples]
        self.layer_of_test = np.repeat(np.arange(len(log_n)), [len(each) for each in log_n])
        self.needs = ("kh_kn_m3",)
        self.dims = {"kh_kn_m3": ("layer",), "log_n_mean": ("bored_layer",), "n_scatter": ("bored_layer",)}
        self.dims |= {"log_n": ("test",), "measured": ("measurement",)}
        self.coords = {
            "layer": [layer.name for layer in berth.layers],
            "bored_layer": [berth.layers[index].name for index in tested],
            "test": list(range(len(self.layer_of_test))),
            "measurement": [each.name for each in measurements],
        }
        self.observed = {"log_n": np.concatenate(log_n)} if log_n else {}
        if measurements:
            self.observed["measured"] = np.array([each.value for each in measurements], float)

    def _sample(self, log_given_n: float, tests: pd.DataFrame) -> NormalSample:
        prior = self.berth.prior("ground")
        n, refusal = tests["n"].to_numpy(float), tests["refusal"].to_numpy(bool)
        # A refusal shows only that N is at least the blows struck.
        at_least = tests.get("blows", tests["n"]).astype(float).fillna(tests["n"]).to_numpy()[refusal]
        soft = ~refusal & (n < _BELOW_ONE_BLOW)
        return NormalSample(
            mean=(log_given_n - prior["n_scatter"] ** 2 / 2, prior["mean_n_log_sd"]),
            log_sd=(np.log(prior["n_scatter"]), prior["n_scatter_log_sd"]),
            values=np.sort(np.log(n[~refusal & ~soft])),
            above=np.sort(np.log(np.maximum(at_least, _BELOW_ONE_BLOW))),
            below=np.full(soft.sum(), np.log(_BELOW_ONE_BLOW)),
        )

    def _log_median_kh(self, log_n_mean: Any, n_scatter: Any) -> Any:
        """Borings scale a layer's kh by the mean N that they show, over the N that was given."""
        shift = log_n_mean + n_scatter**2 / 2 - self.log_given_n
        return self.start.centres[0] + shift @ np.eye(len(self.berth.layers))[self.bored]

    def pymc(self) -> Any:
        import pymc as pm

        log_median = self.start.centres[0]
        with pm.Model(coords=self.labels) as model:
            if self.samples:
                mean = pm.Normal("log_n_mean", *np.transpose([each.mean for each in self.samples]), dims="bored_layer")
                sd = pm.LogNormal(
                    "n_scatter", *np.transpose([each.log_sd for each in self.samples]), dims="bored_layer"
                )
                # A refusal is censored above, and a count of 0 below.
                law = pm.Normal.dist(mean[self.layer_of_test], sd[self.layer_of_test])
                pm.Censored("log_n", law, *self._censored_at(), observed=self.observed["log_n"], dims="test")
                log_median = self._log_median_kh(mean, sd)
            # Its scatter is the error of turning N into kh, which no number of borings lessens.
            kh = pm.LogNormal("kh_kn_m3", log_median, np.diag(self.start.factor), dims="layer")
            if self.measurements:
                from pierrel_bayes.inference.prediction import Prediction

                predicted, error = Prediction(self.measurements)(pm.math.log(kh)), log_errors(self.measurements)
                pm.LogNormal("measured", predicted, error, observed=self.observed["measured"], dims="measurement")
        return model

    def _censored_at(self) -> tuple[Array, Array]:
        sizes = [len(part) for each in self.samples for part in (each.values, each.above, each.below)]
        kind, log_n = np.repeat(np.arange(len(sizes)) % 3, sizes), self.observed["log_n"]
        return np.where(kind == 2, log_n, -np.inf), np.where(kind == 1, log_n, np.inf)

    def _named(self, by_layer: list[Array], count: int, rng: np.random.Generator) -> tuple[Belief, dict[str, Array]]:
        belief, draws = self.start, {}
        if by_layer:
            mean, log_sd = np.transpose(by_layer)
            draws = {"log_n_mean": mean, "n_scatter": np.exp(log_sd)}
            belief = replace(belief, centres=self._log_median_kh(*draws.values()))
        return belief, draws | {"kh_kn_m3": np.exp(belief.sample(count, rng))}

    def prior_draws(self, count: int, rng: np.random.Generator) -> Draws:
        return self._named([sample.prior_draws(count, rng) for sample in self.samples], count, rng)[1]

    def predict(self, draws: Draws, rng: np.random.Generator) -> Draws:
        predicted = {}
        if "log_n_mean" in draws and "n_scatter" in draws:
            log_n = rng.normal(draws["log_n_mean"][:, self.layer_of_test], draws["n_scatter"][:, self.layer_of_test])
            predicted["log_n"] = log_n.clip(*self._censored_at())
        if self.measurements:
            logs = predict_logs(self.measurements, np.log(draws["kh_kn_m3"]))
            predicted["measured"] = rng.lognormal(logs, log_errors(self.measurements))
        return predicted

    def update(self, seed: int) -> GroundBelief:
        if not self.observed:
            return ground_prior(self.berth)
        count, rng = whole_chains(self.berth.analysis.posterior_draws), stream(seed, "ground")
        names = [Message("layer {number} borings", number=index + 1) for index in self.bored]
        fits = [sample.fit(name, seed, count) for sample, name in zip(self.samples, names, strict=True)]
        belief, draws = self._named([fit.flat for fit in fits], count, rng)
        health, checks = [fit.health for fit in fits], []
        for index, sample, fit in zip(self.bored, self.samples, fits, strict=True):
            layer, log_mean_n = self.berth.layers[index], fit.flat[:, 0] + np.exp(2 * fit.flat[:, 1]) / 2
            finding = Message(
                "the borings give a mean N of about {found:.1f} where the berth file has {given:g}. "
                "Check the layer's levels and the borings' datum.",
                found=np.exp(np.median(log_mean_n)),
                given=layer.spt_n,
            )
            subject = Message("layer '{name}'", name=layer.name)
            checks.append(Check(subject, "prior", prior_p_value(fit, sample.mean), finding))
        if self.measurements:
            measured = fit_measurements(self.measurements, belief, count, rng)
            belief, health, checks = measured.belief, [*health, measured.health], [*checks, *measured.checks]
            draws = {name: values[measured.picks] for name, values in draws.items()}
            draws["kh_kn_m3"] = np.exp(belief.sample(count, rng))
        return GroundBelief(belief, draws=draws, health=tuple(health), checks=tuple(checks))

    def given(self, draws: Draws, seed: int) -> GroundBelief:
        return GroundBelief(Belief.drawn(np.log(draws["kh_kn_m3"])), draws=draws)
