from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from pierrel_bayes.components.piles.mechanics.frame import solve
from pierrel_bayes.components.piles.reliability.repeated import repeated_beta
from pierrel_bayes.loads.overrun import overrun_chance
from tests.builders import on_priors, section_1, simulated

WHARVES, YEARS, PER_YEAR, SURVIVED_AGE = 60_000, 16, 6, 9
BERTH = section_1(
    ship={"berthings_per_year": PER_YEAR},
    corrosion={"fixed_rate_mm_per_year": 0.08},
    analysis={"survived_until": 2000 + SURVIVED_AGE},
)


def energies_kj(rng, shape):
    mass_t, speed = rng.normal(5695, 260, shape), rng.lognormal(np.log(0.563 * 5000**-0.26), 0.522, shape)
    return 0.5 * mass_t * speed**2 * rng.normal(1.7743, 0.105, shape) * rng.normal(0.61692, 0.023, shape)


def test_agrees_with_a_brute_force_simulation_of_every_berthing():
    rng, variables = np.random.default_rng(0), on_priors(BERTH)
    variance = np.log(1 + 0.76**2)
    kh = 1.333 * np.array([3500, 7500]) * rng.lognormal(-variance / 2, variance**0.5, (WHARVES, 2))
    force_kn = variables.force_curve(energies_kj(rng, (WHARVES, YEARS, PER_YEAR)))
    loss_mm = 0.08 * np.arange(YEARS)[:, None, None]
    stress_mpa = solve(variables.frame, kh, loss_mm, 205, force_kn, phase=np.arange(YEARS)).stress_mpa
    yields = stress_mpa > rng.normal(282, 25.38, (WHARVES, 1, 3, 1))
    in_year = yields.any(axis=-1)
    by_then = np.logical_or.accumulate(in_year, axis=1)

    a_year = replace(variables.cases["berthing"], berthings=PER_YEAR)
    ours = repeated_beta(simulated(variables).limit_state((a_year,)), seed=1)
    for row in range(3):
        stood = ~by_then[:, SURVIVED_AGE, row]
        counted = [in_year, by_then, yields[stood, ..., 0], in_year[stood], by_then[stood]]
        for curve, failures in enumerate(counted):
            pf, beta = failures[:, -1, row].mean(), ours.beta[YEARS - 1, curve, row]
            error = np.hypot(
                np.sqrt(pf * (1 - pf) / len(failures)), ours.se[YEARS - 1, curve, row] * np.exp(-(beta**2) / 2) / 2.507
            )
            assert ndtr(-beta) == pytest.approx(pf, abs=3.5 * error), (row, curve)
    # Independent years would give a far higher chance.
    assert ndtr(-ours.beta[YEARS - 1, 1, 0]) < 0.7 * (1 - np.prod(ndtr(ours.beta[:YEARS, 0, 0])))


def test_the_chance_of_overrunning_the_fender():
    variables = on_priors(BERTH)
    counted = (energies_kj(np.random.default_rng(0), 2_000_000) > variables.force_curve.limit_energy_kj).mean()
    assert overrun_chance(BERTH, variables.posteriors.ships, variables.force_curve, ages=np.array([0]))[
        0
    ] == pytest.approx(counted, rel=0.02)
