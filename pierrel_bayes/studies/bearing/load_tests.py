"""Updating a site's pile resistance from load tests.

Tip and shaft each have a site mean, which tests can teach, and a scatter from pile to pile, whose size they
can teach. PyMC samples the posterior given the most common kind of test. Tests of other kinds then weight
those draws by their likelihood, so that a push and a pull test never count the shaft twice.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, softmax

from pierrel_bayes.inference.belief import LEAST_ESS, Check, Health, two_sided
from pierrel_bayes.inference.normal_sample import NormalSample, extreme_p_value
from pierrel_bayes.reliability.design_values import Array, Variable, predictive
from pierrel_bayes.studies.bearing.model import PileCase, Updating
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

# What each measured quantity takes of (tip, shaft).
_PARTS = {"total": np.array([1.0, 1.0]), "tip": np.array([1.0, 0.0]), "shaft": np.array([0.0, 1.0])}
_MEASURES = {"push": "total", "pull": "shaft", "tip": "tip", "shaft": "shaft"}
# β rests on the far tail of the site mean: from 4,000 draws it would move by 0.05 between seeds.
_DRAWS = 64_000
_COMPLETIONS = 2  # draws of what the PyMC fit leaves open, for each of its own draws


@dataclass(frozen=True)
class SitePosterior:
    """Weighted draws of the site means and the pile-to-pile sds, as draw × (tip, shaft)."""

    means: Array
    sds: Array
    weights: Array
    health: Health
    enough_draws: bool
    warnings: list[str]

    def _draws(self, quantity: str) -> tuple[Array, Array]:
        return self.means @ _PARTS[quantity], np.sqrt(self.sds**2 @ _PARTS[quantity])

    def resistance(self, quantity: str) -> Variable:
        """The law of the `total`, `tip` or `shaft` resistance of a pile that was not itself tested."""
        means, sds = self._draws(quantity)
        return predictive(means, sds, float(self.weights @ means), self.weights)

    def summary(self) -> dict[str, dict[str, float]]:
        """The mean and sd of each resistance of an untested pile."""
        moments = {}
        for quantity in _PARTS:
            means, sds = self._draws(quantity)
            mean = float(self.weights @ means)
            moments[quantity] = {"mean": mean, "sd": float(self.weights @ (sds**2 + (means - mean) ** 2)) ** 0.5}
        return moments


def update_site(case: PileCase, settings: Updating, seed: int) -> SitePosterior:
    """The posterior given the load tests. Before any test, each resistance has its design mean and sd."""
    prior_means = np.array([case.tip.mean, case.shaft.mean])
    variances = np.array([case.tip.sd, case.shaft.sd]) ** 2
    site_variances = settings.site_share * variances
    median_sds = np.sqrt(variances - site_variances) * np.exp(-(settings.scatter_log_sd**2))
    measured = [_MEASURES[test.kind] for test in case.load_tests]
    loads = np.array([case.ground_share(test) for test in case.load_tests])
    failed = np.array([test.failed for test in case.load_tests])

    commonest = max(_PARTS, key=measured.count)
    part, fitted = _PARTS[commonest], np.array(measured) == commonest
    median_sd = np.sqrt(median_sds**2 @ part)
    fit = NormalSample(
        loads[fitted & failed],
        above=loads[fitted & ~failed],
        mean=(prior_means @ part, np.sqrt(site_variances @ part)),
        log_sd=(np.log(median_sd), settings.scatter_log_sd),
    ).fit("load test", seed, _DRAWS)

    fitted_mean, log_sd = np.repeat([fit.draws["mean"], np.log(fit.draws["sd"])], _COMPLETIONS, axis=1)
    noise = stream(seed, "site means").standard_normal((fitted_mean.size // 2, 2))
    # Mirrored pairs add no error to the mean of a part that no test touches.
    means = prior_means + np.sqrt(site_variances) * np.stack([noise, -noise], axis=1).reshape(-1, 2)
    means += np.outer(fitted_mean - means @ part, site_variances * part / (site_variances @ part))
    sds = np.outer(np.exp(log_sd) / median_sd, median_sds)
    log_weights = np.zeros(fitted_mean.size)
    for index in np.flatnonzero(~fitted):
        other = _PARTS[measured[index]]
        sd = np.sqrt(sds**2 @ other)
        z = (means @ other - loads[index]) / sd
        log_weights += -(z**2) / 2 - np.log(sd) if failed[index] else log_ndtr(z)
    weights = softmax(log_weights)

    warnings = [fit.health.warning]
    effective = 1 / (weights.reshape(-1, _COMPLETIONS).sum(axis=1) ** 2).sum()
    if effective < LEAST_ESS:
        warnings.append(
            Message(
                "The kinds of load test fit together poorly ({draws:.0f} effective draws). "
                "Do not rely on these figures.",
                draws=effective,
            )
        )
    shift = np.abs((weights @ means - prior_means) / np.sqrt(site_variances)).max()
    finding = Message("a site mean moved by {shift:.1f} prior standard deviations.", shift=shift)
    warnings.append(Check(Message("pile resistance"), "prior", two_sided(shift), finding).warning)
    if (fitted & failed).any():
        chance = extreme_p_value(fit.draws["mean"], fit.draws["sd"], loads[fitted & failed])
        warnings.append(
            Check(Message("pile resistance"), "posterior", chance, Message("a test lies far from the rest.")).warning
        )
    return SitePosterior(
        means, sds, weights, fit.health, bool(effective >= LEAST_ESS), [text for text in warnings if text]
    )
