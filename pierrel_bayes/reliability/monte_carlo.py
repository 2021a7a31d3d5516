"""Running the Monte Carlo on one limit state: the variance-reduced method, and the papers' plain one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate, by_replicate
from pierrel_bayes.reliability.importance import fit_proposal, refine_proposal
from pierrel_bayes.reliability.levels import Levels
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.load import FORCE_NORMALS
from pierrel_bayes.reliability.points import REPLICATES, Points, Proposal, SobolPoints, random_points, widened
from pierrel_bayes.reliability.precision import LOOSE, PRECISE_UP_TO, by_size
from pierrel_bayes.reliability.variables import AGES
from pierrel_bayes.support.compiled import in_threads
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.seeds import stream

# Gives the chance of failure for each of some points and ages, and the chance that it is conditioned on (or
# None). The last argument is the number of the first point, from which any further randomness is seeded.
Measure = Callable[[Points, np.ndarray, int], tuple[Array, Array | None]]

FIRST_DRAWS = 512
CHUNK = 128  # draws whose stresses, at every age, fit in a core's cache
_MOST_CHUNKS_AT_ONCE = 8
# A standard error is itself known only to about a fifth from 16 replicates, so aim a little under.
MARGIN = 0.85
# Further draws are wasted on a part of the error that is under this share of the whole, or of the target.
_SMALL_SHARE = 0.55
# If the target would take more draws than this, a larger search comes first.
_POOR_AIM_DRAWS, _HARD_AGES = 2**14, 4
_SEARCH_DRAWS, _SEARCH_WIDTH = 1024, 2.5


@dataclass(frozen=True)
class Run:
    """An estimate as age × output, its number of draws, and the first points with their own Pf."""

    estimate: Estimate
    draws: int
    points: Points
    pf: Array


def chance_of_failure(state: LimitState) -> Measure:
    """The usual measure."""
    return lambda points, ages, _: (state.pf(points, ages), None)


def evaluate(
    measure: Measure, points: Points, ages: np.ndarray = AGES, first: int = 0, keep: bool = False
) -> tuple[Array, Array, Array]:
    """The weighted sums of failure and of its base, by replicate; and with `keep` each point's own value.

    The chunks are the same for any number of threads, and are added in order, so the sums are too.
    """
    size = CHUNK * min(len(AGES) // len(ages), _MOST_CHUNKS_AT_ONCE)
    starts = range(0, len(points), size)
    parts: list = [None] * len(starts)

    def work(begin: int, end: int) -> None:
        for index in range(begin, end):
            chunk = points[starts[index] : starts[index] + size]
            failed, base = measure(chunk, ages, first + starts[index])
            base = np.ones((len(chunk),) + (1,) * (failed.ndim - 1)) if base is None else base
            kept = failed if keep else failed[:0].copy()
            parts[index] = by_replicate(failed, chunk.weight), by_replicate(base, chunk.weight), kept

    in_threads(work, len(starts), least=1)
    failed, base, kept = zip(*parts, strict=True)
    return np.sum(failed, axis=0), np.sum(base, axis=0), np.concatenate(kept)


def run(
    state: LimitState, seed: int, measure: Measure | None = None, ages: np.ndarray = AGES, max_draws: int | None = None
) -> Run:
    """Double each age's sample until every β that matters has the berth's target standard error."""
    analysis, rng = state.variables.berth.analysis, stream(seed, "limit state")
    effort = _Effort(analysis.target_se, min(max_draws or analysis.max_draws, analysis.max_draws))
    chosen, proposal = measure or chance_of_failure(state), fit_proposal(state, rng)
    found = _sample(state, chosen, ages, proposal, effort, rng, patient=effort.max_draws <= _POOR_AIM_DRAWS)
    if isinstance(found, np.ndarray):
        proposal = refine_proposal(state, proposal, found, rng)
        found = _sample(state, chosen, ages, proposal, effort, rng, patient=True)
    assert isinstance(found, tuple)
    levels, points, pf = found
    estimate = levels.estimate()
    if measure is None:
        estimate = _bound_the_unseen(state, estimate, ages, levels.failed.sum(axis=0) == 0, rng)
    return Run(estimate, FIRST_DRAWS << int(levels.level.max()), points, pf)


def _sample(
    state: LimitState,
    measure: Measure,
    ages: np.ndarray,
    proposal: Proposal,
    effort: "_Effort",
    rng: np.random.Generator,
    *,
    patient: bool,
) -> tuple[Levels, Points, Array] | np.ndarray:
    """The sums, and the first points with their own values; or, unless `patient`, the ages that are aimed at worst."""
    sobol = SobolPoints(state.variables.n_normals, rng)
    further = cache(lambda count: sobol.take(proposal, count, 2 * count))
    failed, base, pf = evaluate(measure, sobol.take(proposal, 0, FIRST_DRAWS), ages, keep=True)
    levels = Levels(ages, state.variables.turning_ages, failed, base)
    sampled = state.variables.beliefs.sampled
    while True:
        estimate, draws = levels.estimate(), FIRST_DRAWS << levels.level
        loose = state.looseness(ages, estimate.beta) if estimate.beta.ndim == 2 else _beside_the_answer(state, estimate)
        reducible = (levels.reducible(estimate.se) if sampled else estimate.se) / loose
        excess, needs = effort.excess(estimate, reducible, loose, draws)
        has_room = 2 * draws <= effort.max_draws
        if not (rough := (excess > 1) & has_room).any():
            return levels, sobol.take(proposal, 0, len(pf)), pf
        if not patient and needs.max() > _POOR_AIM_DRAWS:
            return ages[np.argsort(-needs)[:_HARD_AGES]]
        if len(pf) == FIRST_DRAWS:  # the band is drawn from these, so every age gets them
            *sums, more = evaluate(measure, further(FIRST_DRAWS), ages, FIRST_DRAWS, keep=True)
            levels.add(np.arange(len(ages)), *sums)
            pf = np.concatenate([pf, more])
            continue
        chosen = levels.worth_doubling(rough, _by_age(reducible), has_room)
        for count in map(int, np.unique(draws[chosen])):
            places = np.flatnonzero(chosen & (draws == count))
            levels.add(places, *evaluate(measure, further(count), ages[places], count)[:2])


def _beside_the_answer(state: LimitState, estimate: Estimate) -> Array:
    """The looseness of further curves, such as the annual β. They decide nothing, but may be cheap."""
    return np.maximum(by_size(estimate.beta), 1.0 if state.variables.berth.corrosion.fixed_rate_mm_per_year else LOOSE)


@dataclass(frozen=True)
class _Effort:
    target_se: float
    max_draws: int

    def excess(self, estimate: Estimate, reducible: Array, loose: Array, draws: np.ndarray) -> tuple[Array, Array]:
        """Each age's worst error over the target, and the draws that would meet the target where β can decide."""
        se, standing = estimate.se / loose, (estimate.beta >= 0) & (loose < LOOSE)
        ratio = np.minimum(se / MARGIN, reducible / _SMALL_SHARE) / self.target_se * (reducible > _SMALL_SHARE * se)
        # Where yield is more likely than not, or β decides nothing, an eighth of the effort will do.
        excess = np.where(8 * draws < self.max_draws, _by_age(ratio), _by_age(ratio * standing))
        return excess, draws * _by_age(ratio * standing) ** 2


def _by_age(values: Array) -> Array:
    return values.reshape(len(values), -1).max(axis=1)


def matters(beta: Array) -> np.ndarray:
    """Where β is held to the target standard error."""
    return np.abs(beta) <= PRECISE_UP_TO


def standing_se(estimate: Estimate) -> Array:
    """The errors that a user is promised: where β matters, and the pile is more likely to stand than not."""
    return estimate.se * (matters(estimate.beta) & (estimate.beta >= 0))


def _bound_the_unseen(
    state: LimitState, estimate: Estimate, ages: np.ndarray, unseen: np.ndarray, rng: np.random.Generator
) -> Estimate:
    """Where no draw failed, search with widened draws, and give the lower bound that the search supports.

    A plane limit state at β is hit by draws widened w times with chance Φ(−β/w). The count of hits is
    raised to its 95 % limit.
    """
    places = np.flatnonzero(unseen.any(axis=1))
    if not len(places):
        return estimate
    points = widened(random_points(state.variables.n_normals, _SEARCH_DRAWS, rng), _SEARCH_WIDTH)
    hits = evaluate(chance_of_failure(state), points, ages[places])[0].sum(axis=0)
    at_least = -_SEARCH_WIDTH * ndtri(np.minimum((hits + 3 + 2 * np.sqrt(hits)) / _SEARCH_DRAWS, 0.5))
    beta = estimate.beta.copy()
    beta[places] = np.where(unseen[places], np.minimum(at_least, BETA_LIMIT), beta[places])
    return Estimate(beta, estimate.departures, estimate.bound)


def plain(state: LimitState, seed: int, ages: np.ndarray = AGES) -> Estimate:
    """The papers' method: draw every variable, and count failures. With none, the rule of three gives a bound."""
    variables = state.variables
    count = -(-variables.berth.analysis.plain_draws // REPLICATES) * REPLICATES

    def measure(points: Points, ages: np.ndarray, first: int) -> tuple[Array, None]:
        normals = stream(seed, f"plain berthings {first}").standard_normal(
            (len(points), FORCE_NORMALS + len(variables.frame.members))
        )
        return (state.utilisation(points, ages, *np.split(normals, [FORCE_NORMALS], axis=1)) > 1).astype(float), None

    rng, batch = stream(seed, "plain"), 256 * CHUNK
    sums = [
        evaluate(measure, random_points(variables.n_normals, min(batch, count - first), rng), ages, first)[:2]
        for first in range(0, count, batch)
    ]
    failed, base = (np.sum(part, axis=0) for part in zip(*sums, strict=True))
    estimate = Estimate.from_sums(failed, base)
    beta = np.where(estimate.bound, -estimate.bound * ndtri(3 / count), estimate.beta)
    return Estimate(beta, estimate.departures, estimate.bound)
