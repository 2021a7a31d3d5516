"""The models' draws and records, in the groups that ArviZ knows."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.job import ModelFit
from pierrel_bayes.inference.belief import CHAINS, Draws, evenly, whole_chains
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.model import BerthModel
from pierrel_bayes.support.seeds import stream

_PRIOR_DRAWS = 1000
# The prior's predictions have up to so many draws, and fewer where that would take more than so many values.
_PREDICTIVE_DRAWS, _PREDICTIVE_VALUES = 100, 200_000
# The log likelihood and the posterior's predictions are limited in the same way. LOO needs both at the same draws.
_LIKELIHOOD_DRAWS, _LIKELIHOOD_VALUES = 1000, 1_000_000


def arviz_groups(fits: Mapping[str, ModelFit], most_draws: int, seed: int) -> dict[str, xr.Dataset]:
    """The ArviZ groups of a result, by name. A model with no record has its prior's draws for a posterior.

    With records, the predictive groups, the log likelihood and the sampler's statistics join `posterior` and `prior`.
    """
    rng = stream(seed, "labelled draws")
    models = [fit.model for fit in fits.values()]
    fitted = {name: fit.posterior.draws for name, fit in fits.items()}
    corrosion = fits["corrosion"].posterior if "corrosion" in fits else CorrosionBelief()
    sizes = [len(values) // CHAINS * CHAINS for draws in fitted.values() for values in draws.values()]
    statistics = corrosion.statistics
    # The sampler's chains are never thinned, which would hide divergences and overstate E-BFMI.
    count = len(statistics["energy"]) if statistics else min([whole_chains(most_draws), *sizes])
    prior = {model: model.prior_draws(_PRIOR_DRAWS, rng) for model in models}
    posterior = {model: _thinned(fitted[model.name] or model.prior_draws(count, rng), count) for model in models}
    groups = {"posterior": _dataset(posterior), "prior": _dataset(prior)}
    if "growth_years" in groups["posterior"] and not corrosion.is_given:
        groups["posterior"]["growth_years"].attrs["of_time_exponent"] = 1
    if statistics:
        by_chain = {name: (("chain", "draw"), values.reshape(CHAINS, -1)) for name, values in statistics.items()}
        groups["sample_stats"] = xr.Dataset(by_chain, {dim: groups["posterior"][dim] for dim in ("chain", "draw")})
    if observing := [model for model in models if model.observed]:
        n_records = sum(values.size for model in observing for values in model.observed.values())
        few = whole_chains(min(_PREDICTIVE_DRAWS, _PREDICTIVE_VALUES // n_records + 1))
        groups["prior_predictive"] = _dataset(
            {x: x.predict(_alike_in_each_chain(prior[x], few), rng) for x in observing}
        )
        few = min(whole_chains(min(_LIKELIHOOD_DRAWS, _LIKELIHOOD_VALUES // n_records + 1)), count)
        kept = {model: _alike_in_each_chain(posterior[model], few) for model in observing}
        groups["log_likelihood"] = _dataset({x: x.log_likelihood(draws) for x, draws in kept.items()})
        groups["posterior_predictive"] = _dataset({x: x.predict(draws, rng) for x, draws in kept.items()})
        groups["observed_data"] = _dataset({model: model.observed for model in observing}, by_draw=False)
    return groups


def _thinned(draws: Draws, count: int) -> Draws:
    return {name: evenly(values, count) for name, values in draws.items()}


def _alike_in_each_chain(draws: Draws, count: int) -> Draws:
    """`count` of the draws, at the same places in every chain, so that one number labels each."""
    return {
        name: np.concatenate([evenly(chain, count // CHAINS) for chain in np.split(values, CHAINS)])
        for name, values in draws.items()
    }


def _dataset(by_model: Mapping[BerthModel, Draws], *, by_draw: bool = True) -> xr.Dataset:
    variables, labels = {}, {dim: names for model in by_model for dim, names in model.coords.items()}
    for model, arrays in by_model.items():
        for name, values in arrays.items():
            if by_draw:
                by_chain = values.reshape(CHAINS, -1, *values.shape[1:]).astype("f4")
                variables[name] = ("chain", "draw", *model.dims[name])[: by_chain.ndim], by_chain
            else:
                variables[name] = model.dims[name], np.array(values)
    dataset = xr.Dataset(variables)
    return dataset.assign_coords({dim: labels.get(str(dim), np.arange(size)) for dim, size in dataset.sizes.items()})
