"""Sampling with nutpie. This is the one place that meets both PyMC stacks.

It is also the only user of `CompiledPyMCModel`, which nutpie does not document. Where that has changed,
`sample_model` gives the same posterior by the documented way, at the cost of minutes of compiling.
"""

import logging
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, fields
from typing import Any

import numpy as np
from numba import types

from pierrel_bayes.inference.belief import CHAINS, Array, Draws, Fit, Health, whole_chains
from pierrel_bayes.inference.density import Density
from pierrel_bayes.inference.diagnostics import worst_r_hat_and_ess
from pierrel_bayes.support.compiled import c_function
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream
from pierrel_bayes.support.threads import thread_count

# Given `centre` and `axes`, the log density and gradient in `position` at the point `centre + axes @ position`.
InFrame = Callable[[Array, Array], Density]

# Each attempt takes smaller steps after longer tuning: (tuning steps, target acceptance). A bent posterior
# starts with small ones. The last attempt runs twice as long if the chains have not mixed.
_ATTEMPTS, _BENT_ATTEMPTS = ((120, 0.8), (200, 0.95), (400, 0.99)), ((200, 0.95), (200, 0.97), (400, 0.99))
_STATISTICS = {"diverging": "diverging", "energy": "energy", "logp": "lp", "n_steps": "n_steps"}
_STATISTICS |= {"depth": "tree_depth", "step_size": "step_size", "mean_tree_accept": "acceptance_rate"}
_LEAST_CURVATURE = 0.05  # keeps a direction that is flat at the mode from being stretched without end
_DIFFERENCE_STEP = 1e-4
_LEAST_VARIANCE = 0.25  # chains that have not mixed understate a spread

# Python's warning filters belong to the whole process.
_one_at_a_time = threading.Lock()


class UnavailableError(RuntimeError):
    """The installed nutpie cannot sample a compiled density."""


def sample_density(
    in_frame: InFrame, start: Array, *, name: str, seed: int, draws: int, rough: bool = False, bent: bool = False
) -> Fit:
    """Sample a posterior whose priors have unit scale. A poor fit is tried again, and is flagged if it stays poor.

    A `bent` posterior is known to be far from normal.
    """
    with _one_at_a_time, _quiet():
        centre, axes = _laplace_frame(in_frame, start)

        def model_after(poor: Draws | None) -> Any:
            nonlocal centre, axes
            if poor is not None:
                centre, axes = _refitted_frame(centre, axes, poor["position"])
            return _for_nutpie(in_frame(centre, axes), len(start))

        attempts = _BENT_ATTEMPTS if bent else _ATTEMPTS
        found, health, statistics = _attempts(model_after, attempts, ["position"], name, seed, draws, rough)
    return Fit(centre + found["position"] @ axes.T, health, statistics)


def sample_model(model: Any, *, name: str, seed: int, draws: int, rough: bool = False) -> tuple[Draws, Health, Draws]:
    """The variables of any PyMC model, the fit's health, and the sampler's statistics."""
    import nutpie

    with _one_at_a_time, _quiet():
        names, compiled = [variable.name for variable in model.unobserved_RVs], nutpie.compile_pymc_model(model)
        return _attempts(lambda _: compiled, _BENT_ATTEMPTS, names, name, seed, draws, rough)


def _laplace_frame(in_frame: InFrame, start: Array) -> tuple[Array, Array]:
    """The posterior's mode, and axes along which it is about standard normal. They spare the sampler most tuning."""
    from scipy.optimize import minimize

    size = len(start)
    density = in_frame(np.zeros(size), np.eye(size))

    def cost(point: Array) -> tuple[float, Array]:
        value, gradient = density(point)
        return (-value, -gradient) if np.isfinite(value + gradient.sum()) else (1e30, point)

    mode = minimize(cost, start, jac=True, method="L-BFGS-B", options={"maxcor": 30}).x
    steps = _DIFFERENCE_STEP * np.eye(size)
    hessian = np.array([cost(mode + step)[1] - cost(mode - step)[1] for step in steps]) / (2 * _DIFFERENCE_STEP)
    curvatures, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    return mode, (directions / np.sqrt(np.maximum(curvatures, _LEAST_CURVATURE))) @ directions.T


def _refitted_frame(centre: Array, axes: Array, positions: Array) -> tuple[Array, Array]:
    """The frame, moved to some draws and stretched along each direction in which they clearly spread otherwise."""
    variances, directions = np.linalg.eigh(np.cov(positions.T))
    # The reach of chance alone (Marchenko and Pastur), were half of the draws independent.
    by_chance = (1 + np.sqrt(2 * len(centre) / len(positions))) ** 2
    variances = np.maximum(variances, _LEAST_VARIANCE)
    stretch = np.where((variances > by_chance) | (variances < 1 / by_chance), np.sqrt(variances), 1.0)
    return centre + axes @ positions.mean(axis=0), axes @ (directions * stretch) @ directions.T


def _keep_position(size: int, _n_kept: int, position: Any, kept: Any, _data: Any) -> int:
    for index in range(size):
        kept[index] = position[index]
    return 0


def _for_nutpie(density: Density, size: int) -> Any:
    """The density as the model that nutpie makes of a PyMC one. Through Python, a gradient costs five times more."""
    doubles = types.CPointer(types.double)
    keep = c_function(_keep_position, types.int64(types.int64, types.int64, doubles, doubles, types.voidptr))
    try:
        from nutpie.compile_pymc import CompiledPyMCModel

        unused = {field.name: None for field in fields(CompiledPyMCModel) if field.default is MISSING}
        used = {
            "compiled_logp_func": density.compiled,
            "compiled_expand_func": keep,
            "initial_point_func": lambda seed: np.random.default_rng(seed).uniform(-1, 1, size),
            "user_data": density.words,
            "shared_data": {"kept alive": density},
            "shape_info": (["position"], [slice(size)], [(size,)]),
            "n_expanded": size,
            "_n_dim": size,
            "_coords": {},
        }
        return CompiledPyMCModel(**unused | used)
    except (ImportError, TypeError) as error:
        raise UnavailableError(str(error)) from error


def _attempts(
    model_after: Callable[[Draws | None], Any],
    attempts: Sequence[tuple[int, float]],
    names: list[str],
    name: str,
    seed: int,
    draws: int,
    rough: bool,
) -> tuple[Draws, Health, Draws]:
    """`model_after` gives nutpie's model, from the draws of the attempt before if there was one."""
    rng, thinning, found = stream(seed, name), 1, None
    for attempt, (tune, target_accept) in enumerate(attempts, 1):
        settings = {"tune": tune, "target_accept": target_accept, "seed": int(rng.integers(2**31))}
        trace = _run(model_after(found), name, draws=whole_chains(draws) // CHAINS * thinning, **settings)
        by_chain = {each: np.asarray(trace["posterior"][each])[:, ::thinning] for each in names}
        found = {each: values.reshape(-1, *values.shape[2:]) for each, values in by_chain.items()}
        kept = {
            ours: np.asarray(trace["sample_stats"][its])[:, ::thinning].ravel() for its, ours in _STATISTICS.items()
        }
        divergences = int(trace["sample_stats"]["diverging"].sum())
        health = Health(name, *worst_r_hat_and_ess(by_chain), divergences, attempt, rough=rough, draws=draws)
        if health.ok:
            break
        thinning = 1 if health.mixed or attempt < len(attempts) - 1 else 2
    assert found is not None
    return found, health, kept


def _run(model: Any, name: str, **settings: Any) -> Any:
    import nutpie

    running = None
    try:
        # Blocking, nutpie would swallow Ctrl-C and hand back a short trace as if it were whole.
        running = nutpie.sample(
            model,
            chains=CHAINS,
            cores=thread_count(),
            progress_bar=False,
            save_warmup=False,
            blocking=False,
            **settings,
        )
        return running.wait()
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and running is not None:
            running.cancel()
        # A panic in nutpie's Rust is no Exception, and would pass every handler on its way up.
        if isinstance(error, RuntimeError) or type(error).__name__ == "PanicException":
            cause = Message("The {name} model could not be sampled: {error}", name=name, error=error)
            raise ConvergenceError(cause) from error
        raise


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
