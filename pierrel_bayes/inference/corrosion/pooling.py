"""What the berths of a port tell each other about corrosion.

A berth's ln rates are its prior mean, plus the port's effect, plus its own. Each surveyed berth sends one
Gaussian message about the port's effect, and each berth's new prior uses every message but its own. Its own
surveys then enter once, through its likelihood.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion import law


def survey_summary(log_rates: Array, zones: Sequence[int], surveys: Sequence[str]) -> dict[str, Any]:
    """The posterior of the surveyed zones' ln rates, from a fit with no pooling, as plain lists.

    `surveys` names each survey by its content.
    """
    draws = log_rates[:, zones]
    return {
        "surveys": list(surveys),
        "zones": list(zones),
        "mean": draws.mean(axis=0).tolist(),
        "covariance": np.atleast_2d(np.cov(draws.T)).tolist(),
    }


def _message(berth: Berth, summary: Mapping[str, Any] | None) -> tuple[Array, Array]:
    """The precision, and the precision times the mean, of a berth's evidence on the port's effect."""
    precision = np.zeros((law.N_ZONES, law.N_ZONES))
    pull = np.zeros(law.N_ZONES)
    if summary is None:
        return precision, pull
    prior = law.rate_prior(berth)
    zones = summary["zones"]
    # Dividing the posterior by the prior leaves the likelihood. In these axes both are diagonal, and a
    # direction in which the surveys narrowed nothing is dropped.
    root = np.linalg.cholesky(prior.covariance[np.ix_(zones, zones)])
    whiten = np.linalg.inv(root)
    variances, axes = np.linalg.eigh(whiten @ np.array(summary["covariance"]) @ whiten.T)
    to_axes = (axes.T @ whiten)[variances < 1]
    variances = variances[variances < 1]
    precision[np.ix_(zones, zones)] = to_axes.T @ np.diag(1 / variances - 1) @ to_axes
    pull[zones] = to_axes.T @ (to_axes @ (summary["mean"] - prior.mean[zones]) / variances)
    own = prior.covariance - law.port_covariance(berth)
    blur = np.linalg.inv(np.eye(law.N_ZONES) + precision @ own)
    return blur @ precision, blur @ pull


def pooled_priors(berths: Sequence[Berth], summaries: Sequence[Mapping[str, Any] | None]) -> list[law.RatePrior | None]:
    """Each berth's prior given the other berths with its kind of protection; None if none of them is surveyed."""
    messages = [_message(berth, summary) for berth, summary in zip(berths, summaries, strict=True)]
    precisions, pulls = (np.array(part) for part in zip(*messages, strict=True))
    kinds = np.array([berth.corrosion.protection for berth in berths])
    # Two berth files may share a survey, as a berth and its what-if do. Only the one with the most speaks.
    surveys = [set(summary["surveys"]) if summary else set() for summary in summaries]
    speaks = np.zeros(len(berths), bool)
    heard: set[str] = set()
    for index in sorted(range(len(berths)), key=lambda index: -len(surveys[index])):
        if surveys[index] and heard.isdisjoint(surveys[index]):
            speaks[index] = True
            heard |= surveys[index]
    priors: list[law.RatePrior | None] = []
    for index, berth in enumerate(berths):
        others = (kinds == kinds[index]) & speaks & [surveys[index].isdisjoint(other) for other in surveys]
        if not others.any() or berth.corrosion.fixed_rate_mm_per_year:
            priors.append(None)
            continue
        alone = law.rate_prior(berth)
        port = law.port_covariance(berth)
        port_after = np.linalg.solve(np.eye(law.N_ZONES) + port @ precisions[others].sum(axis=0), port)
        covariance = alone.covariance - port + (port_after + port_after.T) / 2
        priors.append(law.RatePrior(alone.mean + port_after @ pulls[others].sum(axis=0), covariance))
    return priors
