"""The value of an inspection: how much less it is expected to cost to keep the limits, once its result is known."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pierrel_bayes.assessment import signals
from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.assessment.scenarios import Outlook
from pierrel_bayes.portfolio.programmes import Scheduler
from pierrel_bayes.support.seeds import stream

_OUTCOMES, _SHUFFLES, _PERIODS = 4, 4, 3
_ROUNDING = 1e-9


def value_of_information(
    cost_given: Callable[[np.ndarray], float],
    weight: np.ndarray,
    signal: np.ndarray,
    danger: np.ndarray,
    rng: np.random.Generator,
) -> float:
    """The cost of choosing blind, less the mean cost of choosing after seeing `signal` (draw × reading).

    `cost_given` gives the cost of the best choice for a set of weights on the draws. The signal is reduced to the
    score that best predicts `danger`, and that to four equally likely outcomes. A shuffled signal shows what seems
    to be saved by chance alone, and that is taken off.
    """
    if not np.ptp(signal, axis=0).any():
        return 0.0

    def informed(seen: np.ndarray) -> float:
        terms, root = np.column_stack([np.ones(len(seen)), seen]), np.sqrt(weight)
        score = terms @ np.linalg.lstsq(terms * root[:, None], danger * root, rcond=None)[0]
        edges = np.quantile(score, np.arange(1, _OUTCOMES) / _OUTCOMES, weights=weight, method="inverted_cdf")
        outcome = np.searchsorted(edges, score)
        shares = [weight * (outcome == each) for each in np.unique(outcome)]
        return sum(share.sum() * cost_given(share / share.sum()) for share in shares)

    by_chance = float(np.mean([informed(rng.permutation(signal)) for _ in range(_SHUFFLES)]))
    blind = cost_given(weight)
    saving = min(blind, by_chance) - informed(signal)
    return float(saving) if saving > _ROUNDING * blind else 0.0


def inspection_values(scheduler: Scheduler) -> dict[str, float]:
    """Each inspection's value to a berth that is due, which may then do lighter, heavier or later works, or none."""
    designer, first = scheduler.designer, scheduler.earliest
    outlook, last = designer.outlook, len(designer.outlook.ages) - 1
    edges = np.linspace(min(max(scheduler.due, first), last), last + 1, _PERIODS + 1).astype(int).tolist()
    starts, sizes = sorted({first, *edges[:-1]}), sorted({first, edges[0], last})
    sized = (scheduler.at_once(year, size) for year in starts for size in sizes)
    options = list(dict.fromkeys([Programme(), *designer.light_programmes(first), *sized]))
    checks = sorted({max(edge - 1, first) for edge in edges})
    cost = np.array([designer.estimator.present_cost(option) for option in options])

    def values(seen_on: Outlook, shown: dict[str, np.ndarray]) -> dict[str, float]:
        pf = np.stack([seen_on.pf(option, checks, designer.followed) for option in options], axis=1)

        def cost_given(weight: np.ndarray) -> float:
            beta = seen_on.corrected_beta(np.tensordot(weight, pf, 1), designer.followed)
            short = (beta < outlook.limits[:, None]).any(axis=(2, 3)).sum(axis=1)
            # Where nothing here is enough, the need is at least that of the dearest.
            return float(cost[short == short.min()].min() if short.min() < len(checks) else cost.max())

        danger, rng = np.log(pf[:, 0].sum(axis=(1, 2, 3)) + 1e-6), stream(outlook.sample.seed, "shuffles")
        weight = seen_on.sample.weight
        return {name: value_of_information(cost_given, weight, signal, danger, rng) for name, signal in shown.items()}

    sample, traced = outlook.sample, replace(outlook, sample=outlook.sample.with_heats())
    seen = {
        "survey": signals.survey_signal(sample, int(outlook.ages[0])),
        "load_test": signals.load_test_signal(sample),
    }
    return values(outlook, seen) | values(traced, {"tracing": signals.tracing_signal(traced.sample)})
