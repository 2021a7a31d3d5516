"""The direct Monte Carlo on given walls, which defines β; and the papers' plain one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.components.piles.reliability.load import FORCE_NORMALS
from pierrel_bayes.components.piles.reliability.points import FIRST_POINTS, Points, random_points, sobol_points
from pierrel_bayes.inference.belief import REPLICATES, Array
from pierrel_bayes.reliability.estimate import Estimate, by_replicate
from pierrel_bayes.support.compiled import in_threads
from pierrel_bayes.support.seeds import stream

# Gives the chance of failure for each of some points and ages, and the chance that it is conditioned on (or
# None). The last argument is the number of the first point, from which any further randomness is seeded.
Measure = Callable[[Points, np.ndarray, int], tuple[Array, Array | None]]

CHUNK = 128  # draws whose stresses, at every age, fit in a core's cache


def run(state: LimitState, seed: int, ages: np.ndarray | None = None, measure: Measure | None = None) -> Estimate:
    """β by importance sampling, as age × output. An age's sample doubles until `target_se` or `max_draws` is met."""
    variables = state.variables
    ages = state.ages if ages is None else ages
    chosen: Measure = measure or (lambda points, ages, _: (state.pf(points, ages), None))

    def sums(start: int, stop: int, ages: np.ndarray) -> Array:
        points = sobol_points(variables.n_normals, stop, stream(seed, "limit state"))
        return _sums(chosen, points[start:], ages, start)

    count = FIRST_POINTS
    analysis = variables.berth.analysis
    totals = sums(0, count, ages)
    rough = np.ones(len(ages), bool)
    while 2 * count <= analysis.max_draws:
        rough &= Estimate.from_sums(*totals).misses(analysis.target_se).reshape(len(ages), -1).any(axis=1)
        if not rough.any():
            break
        totals[:, :, rough] += sums(count, 2 * count, ages[rough])
        count *= 2
    return Estimate.from_sums(*totals)


def plain(state: LimitState, seed: int, ages: np.ndarray | None = None) -> Estimate:
    """β by drawing every variable and counting failures, as the papers do. With none, the rule of three bounds it."""
    variables = state.variables
    ages = state.ages if ages is None else ages
    count = -(-variables.berth.analysis.plain_draws // REPLICATES) * REPLICATES

    def measure(points: Points, ages: np.ndarray, first: int) -> tuple[Array, None]:
        normals = stream(seed, f"plain berthings {first}").standard_normal(
            (len(points), FORCE_NORMALS + len(variables.frame.members))
        )
        return (state.utilisation(points, ages, *np.split(normals, [FORCE_NORMALS], axis=1)) > 1).astype(float), None

    rng = stream(seed, "plain")
    batch = 256 * CHUNK
    by_batch = [
        _sums(measure, random_points(variables.n_normals, min(batch, count - first), rng), ages, first)
        for first in range(0, count, batch)
    ]
    estimate = Estimate.from_sums(*np.sum(by_batch, axis=0))
    beta = np.where(estimate.bound, -estimate.bound * ndtri(3 / count), estimate.beta)
    return Estimate(beta, estimate.se, estimate.bound)


def of_piles(
    state: LimitState, piles: Sequence[tuple[int, str | None]], by_row: Callable[[LimitState], Estimate]
) -> Estimate:
    """The β of some piles, along the last axis. Each is a row from 1, with the name of a traced pile or None.

    `by_row` gives a limit state's β with its rows along the last axis. One run serves all the untraced piles.
    """
    steel = [(row, name) if name else None for row, name in piles]
    runs = {pile: by_row(replace(state, pile=pile)) for pile in dict.fromkeys(steel)}
    return Estimate.stacked([runs[pile][..., row - 1] for pile, (row, _) in zip(steel, piles, strict=True)])


def _sums(measure: Measure, points: Points, ages: np.ndarray, first: int) -> Array:
    """The weighted sums of failure and of what it is conditioned on, as 2 × replicate × age × ….

    The chunks are the same for any number of threads, and are added in order, so the sums are too.
    """
    starts = range(0, len(points), CHUNK)
    parts: list = [None] * len(starts)

    def work(begin: int, end: int) -> None:
        for index in range(begin, end):
            chunk = points[starts[index] : starts[index] + CHUNK]
            failed, base = measure(chunk, ages, first + starts[index])
            base = np.ones((len(chunk),) + (1,) * (failed.ndim - 1)) if base is None else base
            parts[index] = np.broadcast_arrays(by_replicate(failed, chunk.weight), by_replicate(base, chunk.weight))

    in_threads(work, len(starts), least=1)
    return np.sum(parts, axis=0)
