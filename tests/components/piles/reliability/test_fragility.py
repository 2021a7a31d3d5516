"""The fragility curves against the plain Monte Carlo of `benchmarks/reference.py`."""

from dataclasses import replace

import numpy as np
import pytest

import pierrel_bayes as pb
from benchmarks import fragility, reference
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.limit_state import LimitState
from pierrel_bayes.inference.corrosion.piles import draw_piles
from pierrel_bayes.reliability.estimate import quantiles
from tests.builders import on_priors, section_1, simulated, survey, uncertain, updated, with_yield


def test_random_piles_of_every_kind_have_the_beta_of_the_reference():
    lines = [fragility.compared((kind, seed, 100_000)) for kind in fragility.KINDS for seed in range(2)]
    errors = np.abs([line["error"] for line in lines if line])
    assert {line["kind"] for line in lines if line} == set(fragility.KINDS)
    assert errors.max() < 0.05
    assert errors.mean() < 0.015


def test_known_steel_is_warned_of_and_the_direct_method_serves_where_the_curves_are_out():
    trial = fragility.draw_trial("known steel", np.random.default_rng([fragility.KINDS.index("known steel"), 26]))
    loss_mm = trial.rows_mm.copy()
    loss_mm[trial.row - 1] = trial.own_mm
    variables = on_priors(trial.berth)
    direct = monte_carlo.run(LimitState(variables, loss_mm[None], cases=(variables.cases[trial.case],)), 1)
    assert direct.beta[0, trial.row - 1] == pytest.approx(trial.by_reference(100_000), abs=0.03)
    said = [" ".join(pb.assess(berth).warnings) for berth in (with_yield(section_1(), 285), section_1())]
    assert ['method = "direct"' in each for each in said] == [True, False]


def test_the_weakest_of_a_small_berths_piles_is_that_of_the_reference_in_each_draw():
    berth, age = uncertain("none", economics={"frames": 4}, analysis={"wall_draws": 128}), np.array([30])
    simulation = simulated(updated(berth, survey(berth, piles_per_row=2)[0]))
    case, walls = simulation.variables.cases["berthing"], simulation.walls(age)
    ours = simulation.beta(age, [case])[0, 0]
    frames_mm = [walls.frames_mm(np.full((1, 128), place))[0] for place in range(walls.n_piles)]
    rows = simulation.piles.rows[: walls.n_piles]
    for level in quantiles(ours, (0.05, 0.5, 0.95)):
        draw = np.abs(ours - level).argmin()
        piles = [(each[..., draw].astype(float), row) for each, row in zip(frames_mm, rows, strict=True)]
        assert ours[draw] == pytest.approx(reference.weakest_beta(berth, case, piles), abs=0.03)


def test_a_few_stand_ins_give_the_weakest_of_many_unmeasured_piles():
    """A pile that has a name and no reading is drawn for itself, so naming them all is brute force."""
    berth = uncertain("none", economics={"frames": 40}, analysis={"wall_draws": 4096})
    variables, ages = on_priors(berth), np.array([8, 15])
    by_stand_ins = simulated(variables)
    every_pile = [(row, str(number)) for row in (1, 2, 3) for number in range(40)]
    one_by_one = replace(by_stand_ins, piles=draw_piles(by_stand_ins.corrosion, every_pile))
    assert by_stand_ins.piles.n_counted < one_by_one.piles.n_counted / 4
    few, all_drawn = (each.beta(ages, [variables.cases["berthing"]]) for each in (by_stand_ins, one_by_one))
    np.testing.assert_allclose(quantiles(few, (0.5, 0.95)), quantiles(all_drawn, (0.5, 0.95)), atol=0.05)
