"""The value of an inspection: how much less it is expected to cost to keep the limits, once its result is known."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pierrel_bayes.berth.ground_tests import LoadTest
from pierrel_bayes.components.piles.evidence import load_test_measurement
from pierrel_bayes.components.piles.losses import mean_loss_mm
from pierrel_bayes.components.piles.margins import case_margins
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array, Belief
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.programme import STEEL, Programme
from pierrel_bayes.support.seeds import stream

# Assumed: a routine survey gives a zone's mean loss to within these errors.
_SURVEY_COV, _SURVEY_BIAS_MM = 0.08, 0.2
# A test of the steel or the ground is given two outcomes, one sd to each side, from so many draws.
_TEST_OUTCOMES_SD, _TEST_DRAWS = (-1.0, 1.0), 2000
_OUTCOMES, _SHUFFLES = 4, 4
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


def inspection_values(outlook: Outlook, nothing: Programme, designs: Sequence[Programme], due: int) -> dict[str, float]:
    """The expected saving from a survey, a load test and tracing the steel, for a berth `due` in that year.

    `designs` has the best first. Once the result is known, the berth takes the cheapest of three programmes that keeps
    the median β over its limit: `nothing`, which the assessment assumes; the best design without its steel; and the
    best design. Assumed: if none does, it costs as much as the dearest design.
    """
    last, price = outlook.n_years - 1, outlook.estimator.life_cycle_cost
    without_steel = Programme().adding(step for step in designs[0].steps if step.work not in STEEL)
    options = sorted(dict.fromkeys([nothing, without_steel, designs[0]]), key=price)
    cost, dearest = [price(option) for option in options], max(map(price, [nothing, *designs]))
    ages = outlook.ages[sorted({(due + last + 1) // 2, last})]
    # These are rough figures, so they are for the one case that is furthest under its limit when the berth is due.
    margins = case_margins(outlook.under(nothing, due), outlook.ages[[due]], outlook.cases, "limit")
    cases = [outlook.cases[int(margins.argmin())]]
    with_works, limits = [outlook.under(option, last) for option in options], np.float32(cases[0].limit_beta)

    def least_cost(unders: Iterable[np.ndarray], weight: np.ndarray) -> float:
        """The cost of the first option under which at most half of the weighted draws are under the limit."""
        return next((own for own, under in zip(cost, unders, strict=True) if (under @ weight).max() <= 0.5), dearest)

    simulation, betas = with_works[-1], [each.beta(ages, cases) for each in with_works]
    blind, count = [beta < limits for beta in betas], betas[0].shape[-1]
    even, rng = np.full(count, 1 / count), stream(simulation.seed, "inspections")

    def as_planned(betas: Iterable[np.ndarray]) -> float:
        return least_cost((beta < limits for beta in betas), even)

    def after_test(outcomes: Iterable[Posteriors]) -> float:
        costs = [
            as_planned(replace(each, fragilities=known).beta(ages, cases) for each in with_works)
            for known in (simulation.knowing(each).fragilities for each in outcomes)
        ]
        return max(as_planned(betas) - float(np.mean(costs)), 0.0)

    danger = -(betas[0] - limits).min(axis=0).clip(-3, 3).sum(axis=0)
    signal = _survey_signal(simulation, int(outlook.ages[0]), rng)
    return {
        "survey": value_of_information(lambda weight: least_cost(blind, weight), even, signal, danger, rng),
        "load_test": after_test(_after_load_test(simulation, rng)),
        "tracing": after_test(_after_tracing(simulation, rng)),
    }


def _survey_signal(simulation: Simulation, age: int, rng: np.random.Generator) -> Array:
    """What a survey would read of each zone above the ground, on a scale that tames its tail, as draw × zone."""
    loss_mm = mean_loss_mm(simulation.corrosion, np.array([age]))[0, :, :-1].mean(axis=0).T
    bias_mm = _SURVEY_BIAS_MM * rng.standard_normal((len(loss_mm), 1))
    return np.arcsinh(loss_mm * (1 + _SURVEY_COV * rng.standard_normal(loss_mm.shape)) + bias_mm)


def _after_load_test(simulation: Simulation, rng: np.random.Generator) -> Iterator[Posteriors]:
    """The posteriors after each outcome of pushing a seaward pile sideways, as normal distributions of ln kh."""
    berth, before = simulation.berth, simulation.variables.posteriors
    test = LoadTest(row=1, load_kn=100, load_level_m=berth.deck.soffit_level_m, deflection_mm=1)
    pushed = load_test_measurement(berth, test, "", berth.prior("ground")["load_test_cov"])
    log_kh = before.ground.parameters.sample(_TEST_DRAWS, rng)
    joint = np.cov(log_kh.T, pushed.predict_log(log_kh))
    shift = joint[:-1, -1] / np.sqrt(joint[-1, -1] + pushed.cov**2)
    for outcome in _TEST_OUTCOMES_SD:
        mean = before.ground.parameters.centres.mean(axis=0) + outcome * shift
        parameters = Belief.gaussian(mean, joint[:-1, :-1] - np.outer(shift, shift))
        yield replace(before, ground=replace(before.ground, parameters=parameters))


def _after_tracing(simulation: Simulation, rng: np.random.Generator) -> Iterator[Posteriors]:
    """The posteriors after each outcome of finding all the mill sheets, which gives each delivery's mean."""
    before = simulation.variables.posteriors
    for outcome in _TEST_OUTCOMES_SD:
        deliveries = {}
        for grade, delivery in before.steel.deliveries.items():
            centre, sd_mpa = (
                delivery.parameters.centres.mean(axis=0),
                delivery.parameters.sample(_TEST_DRAWS, rng)[:, 0].std(),
            )
            deliveries[grade] = replace(delivery, parameters=Belief.drawn(centre[None] + [outcome * sd_mpa, 0.0]))
        yield replace(before, steel=replace(before.steel, deliveries=deliveries))
