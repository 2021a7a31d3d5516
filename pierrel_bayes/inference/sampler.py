"""Compiling a PyMC model once, sampling it with nutpie, and judging the draws.

Every model has one vector of parameters with a Gaussian prior, and takes all else as data, so one
compiled model serves every berth. This is also the one place that meets both PyMC stacks.
"""

import ctypes
import inspect
import logging
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from pierrel_bayes.inference.belief import Array, Fit, Health
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.seeds import stream

# Adds the observations to the open PyMC model, given the parameters and the data as tensors.
Likelihood = Callable[[Any, Mapping[str, Any]], None]

CHAINS = 4
# Each attempt takes smaller steps after longer tuning: (tuning steps, target acceptance, thinning).
_ATTEMPTS = ((300, 0.9, 1), (600, 0.97, 2), (1500, 0.995, 3))
# The first attempt adapts to directions whose variance is off by more than this factor.
_LEAST_RIDGE = 1.5

# PyTensor's settings and Python's warning filters belong to the whole process.
_one_at_a_time = threading.Lock()
_compiled: dict[Likelihood, Callable[..., Any]] = {}


def sample(
    likelihood: Likelihood,
    data: Mapping[str, Any],
    prior_mean: Array,
    prior_covariance: Array,
    *,
    name: str,
    seed: int,
    draws: int,
) -> Fit:
    """Sample a posterior. A poor fit is tried again with safer settings, and is flagged if it stays poor."""
    prior_sd = np.sqrt(np.diag(prior_covariance))
    correlation = prior_covariance / np.outer(prior_sd, prior_sd)
    coupling = np.linalg.inv(correlation) - np.eye(len(prior_sd))
    all_data = {**data, "prior_mean": prior_mean, "prior_sd": prior_sd, "prior_coupling": coupling}
    with _one_at_a_time, _quiet():
        model = _for_nutpie(likelihood, all_data)
        rng = stream(seed, name)
        for attempt, (tune, target_accept, thinning) in enumerate(_ATTEMPTS, 1):
            standard, divergences = _run(
                model,
                name,
                draws=-(-draws // CHAINS) * thinning,
                tune=tune,
                target_accept=target_accept,
                seed=int(rng.integers(2**31)),
                **(_learning_correlations() if attempt == 1 else {}),
            )
            standard = standard[:, ::thinning]
            health = Health(name, *_worst_r_hat_and_ess(standard), divergences, attempt)
            if health.ok:
                break
    return Fit(prior_mean + prior_sd * standard, health)


def build_model(likelihood: Likelihood, data: Mapping[str, Any]) -> Any:
    """The PyMC model. Its parameters are in prior standard deviations, so chains start in the prior's bulk."""
    import pymc as pm

    with pm.Model() as model:
        tensors = {name: pm.Data(name, np.asarray(value)) for name, value in data.items()}
        standard = pm.Normal("standard", shape=tensors["prior_mean"].shape)
        pm.Potential("prior_correlation", -0.5 * (standard * (tensors["prior_coupling"] @ standard)).sum())
        likelihood(tensors["prior_mean"] + tensors["prior_sd"] * standard, tensors)
    return model


def _compile(model: Any, names: list[str]) -> Callable[..., Any]:
    """The model's log density and gradient as one Numba function of the parameters and the named data.

    nutpie's own compiler would fix the number of parameters, and builds a wrapper that takes ten seconds
    in every process. This function serves any size, and PyTensor keeps it on disk.
    """
    import pymc as pm
    import pytensor
    from pytensor.graph.replace import graph_replace

    # Numba does the real work, and users may have no C compiler. With fast maths, code read back from disk
    # can round differently from fresh code, and the same seed would give other draws.
    with pytensor.config.change_flags(cxx="", numba__fastmath=False):
        (standard,) = model.value_vars
        data = [model[name].type(name=name) for name in names]
        log_density = graph_replace(model.logp(), dict(zip((model[name] for name in names), data, strict=True)))
        outputs = [log_density, pytensor.grad(log_density, standard)]
        function = pm.compile([standard, *data], outputs, mode="NUMBA", on_unused_input="ignore")
    return function.vm.jit_fn


def _for_nutpie(likelihood: Likelihood, data: Mapping[str, Any]) -> Any:
    from nutpie.compiled_pyfunc import from_pyfunc

    if likelihood not in _compiled:
        _compiled[likelihood] = _compile(build_model(likelihood, data), list(data))
    compiled, size = _compiled[likelihood], len(data["prior_mean"])
    arrays = [np.array(value, order="C") for value in data.values()]
    # Called here first, so that compiling does not happen inside the sampler's thread.
    compiled(np.zeros(size), *arrays)

    def log_density(standard: Array) -> tuple[float, Array]:
        value, gradient = compiled(standard, *arrays)
        return float(value), gradient

    def for_this_thread() -> Callable[[Array], tuple[float, Array]]:
        # Python would build and tear down a state for nutpie's thread at every call, which takes longer than
        # the density does. One hold that is never let go keeps that state alive.
        if threading.get_ident() != caller:
            ctypes.pythonapi.PyGILState_Ensure()
        return log_density

    caller = threading.get_ident()
    return from_pyfunc(
        size,
        for_this_thread,
        lambda *_: lambda standard: {"standard": standard},
        [np.dtype(float)],
        [(size,)],
        ["standard"],
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
    )


def _learning_correlations() -> dict[str, Any]:
    """A mass matrix that follows the posterior's ridges, under the name that this nutpie has for it."""
    import nutpie

    if "adaptation" in inspect.signature(nutpie.sample).parameters:
        return {"adaptation": "low_rank", "mass_matrix_eigval_cutoff": _LEAST_RIDGE}
    return {"low_rank_modified_mass_matrix": True, "mass_matrix_eigval_cutoff": _LEAST_RIDGE}


def _run(model: Any, name: str, **settings: Any) -> tuple[Array, int]:
    import nutpie

    # Blocking, nutpie would swallow Ctrl-C and hand back a short trace as if it were whole.
    running = nutpie.sample(
        model,
        chains=CHAINS,
        cores=1,  # the chains call Python, so more threads would only queue for it
        progress_bar=False,
        save_warmup=False,
        blocking=False,
        **settings,
    )
    try:
        trace = running.wait()
    except RuntimeError as error:
        raise ConvergenceError(f"The {name} model could not be sampled: {error}") from error
    except KeyboardInterrupt:
        running.cancel()
        raise
    return np.asarray(trace["posterior"]["standard"]), int(trace["sample_stats"]["diverging"].sum())


def _worst_r_hat_and_ess(draws: Array) -> tuple[float, float]:
    import arviz as az
    import xarray as xr

    posterior = xr.Dataset({"standard": (("chain", "draw", "parameter"), draws)})
    r_hat = np.asarray(az.rhat(posterior, method="rank")["standard"])
    ess = np.asarray(az.ess(posterior, method="bulk")["standard"])
    # A chain that never moved gives NaN, which must count as the worst case.
    return float(np.nan_to_num(r_hat, nan=99.0, posinf=99.0).max()), float(np.nan_to_num(ess).min())


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back the libraries' notices about compilers and coming changes, which users cannot act on."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(before)
