"""The plan against exhaustive search, and the value of an inspection against a closed form."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.stats import norm

from pierrel_bayes.planning import optimise, solver
from pierrel_bayes.planning.information import value_of_information
from pierrel_bayes.planning.optimise import Budget, Choices


def random_berth(rng, n_years=3, n_options=5):
    """Programmes that spend in one year or in several; doing nothing is the first."""
    spending = rng.uniform(1, 10, (n_options, n_years)) * (rng.random((n_options, n_years)) < 1.3 / n_years)
    spending[0] = 0
    short = np.r_[(most := rng.integers(0, 5)), rng.integers(0, most + 1, n_options - 1)]
    cost = spending @ 0.96 ** np.arange(n_years) - rng.uniform(0, 2, n_options)
    put_off = rng.integers(0, 3, n_options) * (rng.random() < 0.5)
    return Choices(spending, cost, short, short * rng.integers(1, 3, n_options), put_off)


def judge(berths, picks, carry_over):
    """The berth-years and pile-years short, what is put off, the cost, and the yearly budget that the plan needs."""
    chosen = list(zip(berths, picks, strict=True))
    spent = [
        math.fsum(berth.spending[pick, year] for berth, pick in chosen) for year in range(berths[0].spending.shape[1])
    ]
    needs = [sum(spent[: year + 1]) / (year + 1) for year in range(len(spent))] if carry_over else spent
    return *(sum(getattr(b, key)[p] for b, p in chosen) for key in ("short", "pile_years", "put_off", "cost")), max(
        needs
    )


@pytest.mark.parametrize("carry_over", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_plan_equals_exhaustive_search(seed, carry_over):
    rng = np.random.default_rng(seed)
    berths, amount = [random_berth(rng) for _ in range(4)], rng.uniform(0, 14) * (seed > 0)
    every = [judge(berths, picks, carry_over) for picks in product(range(5), repeat=len(berths))]
    picks, proven = optimise.best_plan(berths, Budget(amount, carry_over))
    assert proven
    assert judge(berths, picks, carry_over) == pytest.approx(min(plan for plan in every if plan[-1] <= amount))
    least = min(plan[-1] for plan in every if plan[:2] == min(every)[:2])
    flattest = optimise.lowest_peak(berths, Budget(0, carry_over), [int(x.ranked[0]) for x in berths], n_aims=2)
    assert Budget(0, carry_over).enough_for(optimise.yearly_spending(berths, flattest)) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(4))
def test_more_budget_and_carrying_it_over_never_give_a_worse_plan_and_no_year_is_overspent(seed):
    rng = np.random.default_rng(seed)
    berths, amounts = [random_berth(rng, 6, 8) for _ in range(8)], np.sort(rng.uniform(0, 20, 5))
    merits = {}
    for carry_over, amount in product((False, True), amounts):
        *merit, needs = judge(berths, optimise.best_plan(berths, Budget(amount, carry_over))[0], carry_over)
        assert needs <= amount
        merits.setdefault(carry_over, []).append(np.round(merit, 6).tolist())
    assert all(each == sorted(each, reverse=True) for each in merits.values())
    assert all(carried <= lapsed for carried, lapsed in zip(merits[True], merits[False], strict=True))


def test_a_plan_that_is_over_by_one_yen_is_refused():
    def berth(cost, short):
        return Choices(
            np.array([[0], [cost]], float), np.array([0, cost], float), np.array([short, 0]), *np.zeros((2, 2), int)
        )

    berths = [berth(2e8, 5), berth(2e8 + 1, 4), berth(1e8, 1)]
    assert optimise.best_plan(berths, Budget(4e8)) == ([1, 0, 1], True)
    assert optimise.best_plan(berths, Budget(4e8 + 1)) == ([1, 1, 0], True)


@pytest.mark.parametrize("solver_finds_nothing", [False, True])
def test_at_the_node_limit_the_best_plan_so_far_is_given_as_unproven(solver_finds_nothing, monkeypatch):
    rng = np.random.default_rng(0)
    berths = []
    for cost in rng.uniform(3, 10, 40):  # a hard case: every berth gains about as much for its money
        spending, short = np.vstack([np.zeros(5), cost * np.eye(5)]), np.r_[round(10 * cost), np.arange(5)]
        berths.append(Choices(spending, spending @ 0.96 ** np.arange(5), short, *np.zeros((2, 6), int)))
    if solver_finds_nothing:
        monkeypatch.setattr(solver.Problem, "_solve", lambda *_: (None, False))
    picks, proven = optimise.best_plan(berths, Budget(40.0), most_nodes=1)
    short, *_, needs = judge(berths, picks, False)
    assert not proven
    assert needs <= 40
    assert short < 0.4 * sum(berth.short[0] for berth in berths)


@pytest.mark.parametrize("noise", [0.1, 1.0, 3.0])
def test_the_value_of_a_noisy_look_at_a_normal_loss(noise):
    rng, count = np.random.default_rng(0), 40_000
    loss = rng.normal(0.3, 1, count)
    signal = loss + noise * rng.standard_normal(count)
    # The mean of the loss in each quarter of the signal; the choice is to bear the loss or to pay nothing.
    quarters = 0.3 - 4 * np.diff(norm.pdf(norm.ppf(np.linspace(0, 1, 5)))) / np.hypot(1, noise)
    found = value_of_information(lambda w: 1 + min(w @ loss, 0), np.full(count, 1 / count), signal[:, None], loss, rng)
    assert found == pytest.approx(-np.minimum(quarters, 0).mean(), abs=0.006)


def test_a_look_that_shows_nothing_is_worth_next_to_nothing():
    rng = np.random.default_rng(0)
    loss, weight = rng.normal(0.1, 1, 512), np.full(512, 1 / 512)
    for signal, most in ((rng.standard_normal((512, 8)), 0.03), (np.ones((512, 1)), 0)):
        assert value_of_information(lambda w: 1 + min(w @ loss, 0), weight, signal, loss, rng) <= most
