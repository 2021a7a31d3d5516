"""Sampling with nutpie's NUTS, through its interface for a density that is a Python function."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pierrel_bayes.inference.belief import CHAINS, Array, Draws, Health, whole_chains
from pierrel_bayes.inference.diagnostics import worst_r_hat_and_ess
from pierrel_bayes.inference.positions import Density, laplace_frame
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

# Each attempt takes smaller steps after longer tuning: (tuning steps, target acceptance). A bent posterior
# starts with small ones. The last attempt runs twice as long if the chains have not mixed, and keeps every draw.
_ATTEMPTS, _BENT_ATTEMPTS = ((120, 0.8), (200, 0.95), (400, 0.99)), ((150, 0.9), (200, 0.97), (400, 0.99))
_STATISTICS = {"diverging": "diverging", "energy": "energy", "logp": "lp", "n_steps": "n_steps"}
_STATISTICS |= {"depth": "tree_depth", "step_size": "step_size", "mean_tree_accept": "acceptance_rate"}
_LEAST_VARIANCE = 0.25  # chains that have not mixed understate a spread


def sample_density(
    density: Density,
    start: Array,
    spread: Array,
    *,
    name: str,
    seed: int,
    draws: int,
    rough: bool = False,
    bent: bool = False,
) -> tuple[Array, Health, Draws]:
    """Sample a density by NUTS: the positions, chain after chain; the diagnostics; and each draw's statistics.

    A poor fit is tried again, and is flagged if it stays poor. `spread` is the prior's, and a `bent` posterior is
    known to be far from normal. The sampler moves along the axes of `laplace_frame`, which spare it most tuning.
    """
    centre, axes = laplace_frame(density, start, spread)
    attempts: Sequence[tuple[int, float]] = _BENT_ATTEMPTS if bent else _ATTEMPTS
    rng = stream(seed, name)
    count = whole_chains(draws)
    for attempt, (tune, target_accept) in enumerate(attempts, 1):
        settings = {"tune": tune, "target_accept": target_accept, "seed": int(rng.integers(2**31))}
        trace = _run(_in_frame(density, centre, axes), name, draws=count // CHAINS, **settings)
        by_chain, found = np.asarray(trace["posterior"]["scores"]), trace["sample_stats"]
        divergences, scores = int(found["diverging"].sum()), by_chain.reshape(-1, len(start))
        health = Health(name, *worst_r_hat_and_ess({"": by_chain}), divergences, attempt, rough=rough, draws=count)
        if health.ok or attempt == len(attempts):
            break
        centre, axes = _refitted_frame(centre, axes, scores)
        if not health.mixed and attempt == len(attempts) - 1:
            count *= 2
    statistics = {ours: np.asarray(found[its]).ravel() for its, ours in _STATISTICS.items()}
    return centre + scores @ axes.T, health, statistics


def _refitted_frame(centre: Array, axes: Array, scores: Array) -> tuple[Array, Array]:
    """The centre and axes for another attempt: moved to the draws' mean, and rescaled where they clearly misfit."""
    variances, directions = np.linalg.eigh(np.cov(scores.T))
    # The reach of chance alone (Marchenko and Pastur), were half of the draws independent.
    by_chance = (1 + np.sqrt(2 * len(centre) / len(scores))) ** 2
    variances = np.maximum(variances, _LEAST_VARIANCE)
    stretch = np.where((variances > by_chance) | (variances < 1 / by_chance), np.sqrt(variances), 1.0)
    return centre + axes @ scores.mean(axis=0), axes @ (directions * stretch) @ directions.T


def _in_frame(density: Density, centre: Array, axes: Array) -> Any:
    """The density as a model for nutpie, in the coordinates `scores`, where position = centre + axes @ scores."""
    from nutpie.compiled_pyfunc import from_pyfunc

    def of_scores(scores: Array) -> tuple[float, Array]:
        value, gradient = density(centre + axes.dot(scores))
        return value, gradient.dot(axes)

    return from_pyfunc(
        len(centre),
        lambda: of_scores,
        lambda *_: lambda scores: {"scores": scores},
        [np.dtype(float)],
        [centre.shape],
        ["scores"],
        make_initial_point_fn=lambda seed: np.random.default_rng(seed).uniform(-1, 1, len(centre)),
    )


def _run(model: Any, name: str, **settings: Any) -> Any:
    import nutpie

    running = None
    try:
        # Blocking, nutpie would swallow Ctrl-C and hand back a short trace as if it were whole. The density holds
        # Python's lock, so a second core would gain nothing.
        running = nutpie.sample(
            model, chains=CHAINS, cores=1, progress_bar=False, save_warmup=False, blocking=False, **settings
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
