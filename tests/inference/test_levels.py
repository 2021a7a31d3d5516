"""A zone that was read at several levels."""

import numpy as np
import pandas as pd
import pytest

from pierrel_bayes.inference.corrosion.readings import reduce_readings
from tests.builders import uncertain

BARE = uncertain("none")
WALL_MM = 10.6
EVEN = {-2: [0.7], -3: [0.6], -4: [0.8], -5: [0.7]}


def readings(*surveys, pile="A"):
    """One pile's submerged zone at the ages 12, 18 and so on. Each survey gives its spots' losses by level."""
    return [
        (pd.Timestamp(2012 + 6 * number, 7, 1), pile, 1, level_m, WALL_MM - mm, mm == WALL_MM, str(spot), np.nan)
        for number, levels in enumerate(surveys)
        for level_m, losses_mm in levels.items()
        for spot, mm in enumerate(losses_mm)
    ]


def rings(lines, berth=BARE):
    columns = ["date", "pile", "row", "level_m", "thickness_mm", "hole", "position", "nominal_mm"]
    return reduce_readings(berth, pd.DataFrame(lines, columns=columns)).table


def losses_mm(*surveys, berth=BARE):
    return rings(readings(*surveys), berth)["loss_mm"].tolist()


def test_the_loss_follows_each_level_steadily_and_is_the_thinnest_less_its_noise():
    others_mm = np.arange(1, 9, 0.05)
    spots_mm = np.array([-0.15, -0.05, 0.05, 0.15])
    surveys = ({-2: 6.85 + spots_mm, -3: mm + spots_mm} for mm in others_mm)
    found = rings([line for index, levels in enumerate(surveys) for line in readings(levels, pile=f"{index:03}")])
    error_mm = spots_mm.std(ddof=1) / 2
    np.testing.assert_allclose(found["loss_mm"], np.maximum(others_mm, 6.85) - error_mm / 2, atol=error_mm / 4)


def test_single_spots_are_lowered_by_the_mean_of_the_greater_of_two_normal_values():
    [ring] = rings(readings({-2: [7], -3: [4]})).itertuples()
    assert ring.loss_mm == pytest.approx(7 * np.exp(-0.2 / np.sqrt(np.pi)), rel=0.001)
    assert ring.n_spots == pytest.approx(1 / (1 - 1 / np.pi), rel=0.001)


@pytest.mark.parametrize("n_levels", [2, 5])
def test_a_thinner_spot_never_lessens_the_loss_and_never_makes_it_jump(n_levels):
    levels = {-2.0 - index: [3.0, 3.1, 2.9, 3.0] for index in range(n_levels)}
    surveys = (levels | {-2.0: [4.0, 4.0, 4.1, mm]} for mm in np.arange(2, 9, 0.05))
    found = rings([line for index, own in enumerate(surveys) for line in readings(own, pile=f"{index:03}")])
    steps_mm = np.diff(found["loss_mm"])
    assert ((steps_mm > -1e-9) & (steps_mm < 0.05)).all()


@pytest.mark.parametrize("n_spots", [(4, 4), (1, 1, 1, 1), (4, 1, 2)])
@pytest.mark.parametrize("true_mm", [0.3, 3.0])
def test_levels_that_are_truly_equal_leave_no_bias(n_spots, true_mm):
    rng = np.random.default_rng(0)

    def survey():
        spots = (true_mm * rng.lognormal(-0.02, 0.2, count) + rng.normal(0, 0.1, count) for count in n_spots)
        return dict(zip((-2, -3, -4, -5), spots, strict=False))

    found = rings([line for pile in range(800) for line in readings(survey(), pile=str(pile))])
    # A tenth of the step in which a wall is written, and a tenth of the spots' scatter, are left.
    assert found["loss_mm"].mean() == pytest.approx(true_mm, abs=0.02 * true_mm + 0.01)


def test_a_hole_at_one_level_is_a_hole():
    [ring] = rings(readings(EVEN | {-2: [WALL_MM]})).itertuples()
    assert (ring.loss_mm, ring.censored) == (WALL_MM, True)


def test_a_thin_level_counts_until_it_is_read_again():
    thin, elsewhere = EVEN | {-2: [3]}, {-4: [0.9], -5: [0.8]}
    [first_mm] = losses_mm(thin)
    assert losses_mm(thin, elsewhere) == pytest.approx([first_mm, first_mm * 18 / 12], rel=0.001)
    anodes = BARE.replace(cathodic_protection=[{"year": 2012, "anode_life_years": 30}])
    assert losses_mm(thin, elsewhere, berth=anodes) == pytest.approx([first_mm, first_mm])
    assert losses_mm(thin, {-2.2: [2]}, {-2.4: [2.1]}) == pytest.approx([first_mm, 2, 2.1])
