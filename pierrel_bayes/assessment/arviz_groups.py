"""The models' draws and records, in the groups that ArviZ knows."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.job import Job
from pierrel_bayes.inference.belief import CHAINS, Draws, evenly, whole_chains
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.model import BerthModel
from pierrel_bayes.support.seeds import stream

_PRIOR_DRAWS = 1000
# The prior's predictions have up to so many draws, and fewer where that would take more than so many values.
_PREDICTIVE_DRAWS = 100
_PREDICTIVE_VALUES = 200_000
# The log likelihood and the posterior's predictions are limited in the same way. LOO needs both at the same draws.
_LIKELIHOOD_DRAWS = 1000
_LIKELIHOOD_VALUES = 1_000_000


def stored_groups(job: Job) -> dict[str, xr.Dataset]:
    """The groups that a result holds: `posterior` and `prior`, with any `sample_stats` and `observed_data`.

    A model with no record has its prior's draws for a posterior.
    """
    fits = job.fitted
    models = [fit.model for fit in fits.values()]
    fitted = {name: fit.posterior.draws for name, fit in fits.items()}
    corrosion = fits["corrosion"].posterior if "corrosion" in fits else CorrosionBelief()
    sizes = [len(values) // CHAINS * CHAINS for draws in fitted.values() for values in draws.values()]
    statistics = corrosion.statistics
    # The sampler's chains are never thinned, which would hide divergences and overstate E-BFMI.
    count = len(statistics["energy"]) if statistics else min([whole_chains(job.berth.analysis.plain_fit_draws), *sizes])
    prior = {model: _prior_draws(job, model, _PRIOR_DRAWS) for model in models}
    posterior = {model: _thinned(fitted[model.name] or _prior_draws(job, model, count), count) for model in models}
    groups = {"posterior": _dataset(posterior), "prior": _dataset(prior)}
    if "growth_years" in groups["posterior"] and not corrosion.is_given:
        groups["posterior"]["growth_years"].attrs["of_time_exponent"] = 1
    if statistics:
        by_chain = {name: (("chain", "draw"), values.reshape(CHAINS, -1)) for name, values in statistics.items()}
        groups["sample_stats"] = xr.Dataset(by_chain, {dim: groups["posterior"][dim] for dim in ("chain", "draw")})
    if observed := {model: model.observed for model in models if model.observed}:
        groups["observed_data"] = _dataset(observed, by_draw=False)
    return groups


def _prior_draws(job: Job, model: BerthModel, count: int) -> Draws:
    rng = stream(job.seed, f"{count} labelled draws of {model.name}")
    return job.memo.get(lambda: model.prior_draws(count, rng), "prior", model.fingerprint, count, job.seed)


def predictive_groups(models: Sequence[BerthModel], result: xr.DataTree) -> dict[str, xr.Dataset]:
    """The predictions of the prior and of the posterior, and the log likelihood, at a result's draws."""
    rng = stream(int(result.attrs["seed"]), "predictions")
    n_records = sum(values.size for model in models for values in model.observed.values())

    def draws_of(group: str, most_draws: int, most_values: int) -> dict[BerthModel, Draws]:
        stored = result[group].to_dataset()
        per_chain = whole_chains(min(most_draws, most_values // n_records + 1)) // CHAINS
        # The draws are at the same places in every chain, so that one number labels each.
        few = stored.isel(draw=evenly(np.arange(stored.sizes["draw"]), min(per_chain, stored.sizes["draw"])))
        flat = {str(name): values.to_numpy().reshape(-1, *values.shape[2:]) for name, values in few.items()}
        return {model: {name: flat[name] for name in model.dims if name in flat} for model in models}

    prior = draws_of("prior", _PREDICTIVE_DRAWS, _PREDICTIVE_VALUES)
    posterior = draws_of("posterior", _LIKELIHOOD_DRAWS, _LIKELIHOOD_VALUES)
    return {
        "prior_predictive": _dataset({model: model.predict(draws, rng) for model, draws in prior.items()}),
        "log_likelihood": _dataset({model: model.log_likelihood(draws) for model, draws in posterior.items()}),
        "posterior_predictive": _dataset({model: model.predict(draws, rng) for model, draws in posterior.items()}),
    }


def _thinned(draws: Draws, count: int) -> Draws:
    return {name: evenly(values, count) for name, values in draws.items()}


def _dataset(by_model: Mapping[BerthModel, Draws], *, by_draw: bool = True) -> xr.Dataset:
    variables = {}
    labels = {dim: names for model in by_model for dim, names in model.coords.items()}
    for model, arrays in by_model.items():
        for name, values in arrays.items():
            if by_draw:
                by_chain = values.reshape(CHAINS, -1, *values.shape[1:]).astype("f4")
                variables[name] = ("chain", "draw", *model.dims[name])[: by_chain.ndim], by_chain
            else:
                variables[name] = model.dims[name], np.array(values)
    dataset = xr.Dataset(variables)
    return dataset.assign_coords({dim: labels.get(str(dim), np.arange(size)) for dim, size in dataset.sizes.items()})
