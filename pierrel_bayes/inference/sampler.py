"""Sampling with nutpie's NUTS, on a density that was generated from a PyMC model."""

from contextlib import suppress
from typing import Any

import numpy as np

from pierrel_bayes.inference.belief import CHAINS, Array, Draws, Health, whole_chains
from pierrel_bayes.inference.diagnostics import worst_r_hat_and_ess
from pierrel_bayes.inference.positions import Density, laplace_frame
from pierrel_bayes.inference.tape import Tape
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream
from pierrel_bayes.support.threads import thread_count

# Each attempt takes smaller steps after longer tuning: (tuning steps, target acceptance). A bent posterior
# starts with small ones.
_ATTEMPTS = (120, 0.8), (200, 0.95), (400, 0.99)
_BENT_ATTEMPTS = (100, 0.92), (200, 0.98), (400, 0.995)
# Chains that have not mixed are lengthened by so many times the first draws, one run after another.
_RUNS = 1, 0.5, 1.5
# The curvature at its mode understates the spread of a bent posterior, so a short run first corrects the axes.
_PILOT = {"tune": 60, "target_accept": 0.8, "draws": 150}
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

    It takes at least so many `draws`, and more until the chains have mixed. A fit that diverges is tried again, and is
    flagged if it stays poor. `spread` is the prior's, and a `bent` posterior is known to be far from normal.
    The sampler moves along the axes of `laplace_frame`, which spare it most tuning.
    """
    centre, axes = laplace_frame(density, start, spread)
    attempts = _BENT_ATTEMPTS if bent else _ATTEMPTS
    rng = stream(seed, name)
    per_chain = whole_chains(draws) // CHAINS
    if bent:
        pilot = _run(density, (centre, axes), name, rng, **_PILOT)
        centre, axes = _refitted_frame(centre, axes, pilot["scores"].reshape(-1, len(start)))
    for attempt, (tune, target_accept) in enumerate(attempts, 1):
        is_last = attempt == len(attempts)
        frame = centre, axes
        settings = {"tune": tune, "target_accept": target_accept}
        runs = []
        for multiple in _RUNS:
            runs.append(_run(density, frame, name, rng, draws=round(multiple * per_chain), **settings))
            chains = {key: np.concatenate([run[key] for run in runs], axis=1) for key in runs[0]}
            health = _health(chains, name, attempt=attempt, rough=rough)
            if health.mixed or (health.diverged and not is_last):
                break
        scores = chains.pop("scores").reshape(-1, len(start))
        if health.ok or is_last:
            break
        centre, axes = _refitted_frame(centre, axes, scores)
    statistics = {key: values.ravel() for key, values in chains.items()}
    return centre + scores @ axes.T, health, statistics


def _health(chains: Draws, name: str, *, attempt: int, rough: bool) -> Health:
    r_hat, ess = worst_r_hat_and_ess({"scores": chains["scores"]})
    diverging = chains["diverging"]
    return Health(
        name=name,
        r_hat=r_hat,
        ess=ess,
        divergences=int(diverging.sum()),
        attempts=attempt,
        rough=rough,
        draws=diverging.size,
    )


def _refitted_frame(centre: Array, axes: Array, scores: Array) -> tuple[Array, Array]:
    """The centre and axes for another run: moved to the draws' mean, and rescaled where they clearly misfit."""
    variances, directions = np.linalg.eigh(np.cov(scores.T))
    # The reach of chance alone (Marchenko and Pastur), were half of the draws independent.
    by_chance = (1 + np.sqrt(2 * len(centre) / len(scores))) ** 2
    variances = np.maximum(variances, _LEAST_VARIANCE)
    stretch = np.where((variances > by_chance) | (variances < 1 / by_chance), np.sqrt(variances), 1.0)
    return centre + axes @ scores.mean(axis=0), axes @ (directions * stretch) @ directions.T


def _run(density: Density, frame: tuple[Array, Array], name: str, rng: np.random.Generator, **settings: Any) -> Draws:
    """One run of every chain: its `scores` and its statistics, each as chain × draw × …."""
    import nutpie

    from pierrel_bayes.inference.nutpie_models import python_model, tape_model

    is_side_by_side = isinstance(density, Tape) and thread_count() > 1
    settings |= {"chains": 1, "cores": 1, "progress_bar": False, "save_warmup": False}
    running = []
    traces = []
    try:
        for seed in rng.integers(2**31, size=CHAINS).tolist():
            model = tape_model(density, *frame) if isinstance(density, Tape) else python_model(density, *frame)
            # Blocking, nutpie would swallow Ctrl-C and hand back a short trace as if it were whole.
            running.append(nutpie.sample(model, seed=seed, blocking=False, **settings))
            if not is_side_by_side:
                traces.append(running[-1].wait())
        traces += [chain.wait() for chain in running[len(traces) :]]
    except BaseException as error:
        for chain in running[len(traces) :]:
            with suppress(BaseException):  # the chain that failed has ended already, and may panic again
                chain.cancel()
        # A panic in nutpie's Rust is no Exception, and would pass every handler on its way up.
        if isinstance(error, RuntimeError) or type(error).__name__ == "PanicException":
            cause = Message("The {name} model could not be sampled: {error}", name=name, error=error)
            raise ConvergenceError(cause) from error
        raise
    found = {ours: [trace["sample_stats"][its] for trace in traces] for its, ours in _STATISTICS.items()}
    found["scores"] = [trace["posterior"]["scores"] for trace in traces]
    return {key: np.concatenate(by_chain) for key, by_chain in found.items()}
