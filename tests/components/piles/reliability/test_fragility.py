"""The fragility curves against the plain Monte Carlo of `benchmarks/reference.py`."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import fragility, reference
from pierrel_bayes.inference.corrosion.piles import draw_piles
from pierrel_bayes.reliability.estimate import quantiles
from tests.builders import on_priors, simulated, survey, uncertain, updated


def test_random_piles_of_every_kind_have_the_beta_of_the_reference():
    lines = [fragility.compared((kind, seed, 100_000)) for kind in fragility.KINDS for seed in range(2)]
    errors = np.abs([line["error"] for line in lines if line])
    assert {line["kind"] for line in lines if line} == set(fragility.KINDS)
    assert errors.max() < 0.05
    assert errors.mean() < 0.015


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param("known steel", 25, id="a pile far from its row's walls"),
        pytest.param("known steel", 124, id="a stress with hardly more scatter than a step of the table"),
        pytest.param("traced steel", 12, id="a ring whose worst level moves with the ground"),
        pytest.param("traced steel", 29, id="two rings that are equally weak"),
    ],
)
def test_the_curves_hold_where_beta_falls_steeply(kind, seed):
    assert abs(fragility.compared((kind, seed, 40_000))["error"]) < 0.1


def test_a_traced_pile_has_the_same_beta_whichever_piles_are_asked_about_with_it():
    berth = uncertain("none", economics={"frames": 4}, analysis={"wall_draws": 128})
    variables, age = on_priors(berth), np.array([20])
    steel = replace(variables.posteriors.steel, traced_mpa={(1, "a", "SKK400"): 260.0, (1, "b", "SKK400"): 320.0})
    simulation = simulated(replace(variables, posteriors=replace(variables.posteriors, steel=steel)))
    cases, places = [variables.cases["berthing"]], simulation.piles.first_named + np.arange(2)
    [together], [alone] = (simulation.pile_betas(age, cases, own) for own in (places, places[1:]))
    np.testing.assert_array_equal(together[:, :, 1], alone[:, :, 0])
    assert np.median(together[:, :, 0]) < np.median(together[:, :, 1]) - 0.5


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


@pytest.mark.parametrize("age", [8, 15])
def test_a_few_stand_ins_give_the_weakest_of_many_unmeasured_piles(age):
    """A pile that has a name and no reading is drawn for itself, so naming them all is brute force."""
    berth = uncertain("none", economics={"frames": 40}, analysis={"wall_draws": 16384})
    variables, ages = on_priors(berth), np.array([age])
    by_stand_ins = simulated(variables)
    every_pile = [(row, str(number)) for row in (1, 2, 3) for number in range(40)]
    one_by_one = replace(by_stand_ins, piles=draw_piles(by_stand_ins.corrosion, every_pile))
    assert by_stand_ins.piles.n_counted < one_by_one.piles.n_counted / 3
    few, all_drawn = (each.beta(ages, [variables.cases["berthing"]]) for each in (by_stand_ins, one_by_one))
    np.testing.assert_allclose(quantiles(few, (0.5, 0.95)), quantiles(all_drawn, (0.5, 0.95)), atol=0.05)
