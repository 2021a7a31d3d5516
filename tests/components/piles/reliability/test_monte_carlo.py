import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import pierrel_bayes as pb
from pierrel_bayes.components.piles.mechanics.frame import solve
from pierrel_bayes.components.piles.on_demand import uncertainty_shares
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.components.piles.reliability.kernel import normal_cdf
from pierrel_bayes.support.threads import limit_threads
from tests.builders import on_priors, section_1, simulated, uncertain, weakest, with_yield

pytestmark = pytest.mark.slow
AGES = np.array([0, 20, 50])
TWO_GRADES = [
    row | {"steel": "SKK490", "sections": [{"top_level_m": -1.0, "thickness_mm": 11.0, "steel": "SKK400"}]}
    for row in section_1().to_dict()["rows"]
]


def state(berth):
    return simulated(on_priors(berth)).limit_state()


def by_curves(berth, seed=1):
    return weakest(on_priors(berth), seed).rows


def direct(berth, seed=1):
    return monte_carlo.run(state(berth), seed)[:, :-1]


both_ways = pytest.mark.parametrize("estimate", [by_curves, direct])


@pytest.mark.parametrize(
    "berth",
    [
        section_1(),
        with_yield(section_1(), 285),
        section_1(analysis={"structure": "response_surface"}),
        section_1(rows=TWO_GRADES, limits=[{"year": 2030, "dwt": 3000, "surcharge_kpa": 5}]),
    ],
    ids=["design", "known yield", "response surface", "two grades and limits"],
)
@both_ways
def test_agrees_with_the_papers_plain_monte_carlo(berth, estimate):
    plain, reduced = monte_carlo.plain(state(berth), 1, AGES)[:, :-1], estimate(berth)
    assert (np.abs(plain.beta - reduced.beta[AGES]) < 4 * np.hypot(plain.se, reduced.se[AGES])).all()
    assert plain.se.max() < 0.06


@both_ways
def test_matches_a_closed_form_when_only_the_steel_is_uncertain(estimate):
    berth = section_1(
        ship={"speed_median_m_s": 2, "speed_log_sd": 0.1}, priors={"ground": {"cov": 0.01, "mean_ratio": 1}}
    )
    variables = on_priors(berth)
    stress_mpa = solve(variables.frame, [3500, 7500], 0, 205, 1.59 * 267.96).stress_mpa[0, 0, :, 0]
    np.testing.assert_allclose(estimate(berth).beta[0, :3], (282 - stress_mpa) / (0.09 * 282), atol=0.025)


@pytest.mark.parametrize(
    ("berth", "estimate"),
    [
        (section_1(fender={"overload_ratio": 1.32}), by_curves),
        (section_1(fender={"overload_ratio": 1.32}), direct),
        # Known steel leaves only the tail of the ground, for which the default `max_draws` can be too few.
        (with_yield(section_1(analysis={"max_draws": 2**17}), 320), by_curves),
    ],
    ids=["design", "design, direct", "known yield"],
)
def test_the_stated_error_is_small_and_matches_the_spread_over_seeds(berth, estimate):
    runs = [estimate(berth, seed) for seed in range(10)]
    beta, se = np.array([run.beta for run in runs]), np.array([run.se for run in runs])
    held = (beta <= 4.5).all(axis=0)
    assert se[:, held].max() <= 0.01
    assert 0.6 < np.sqrt(beta.var(axis=0, ddof=1)[held].mean() / (se**2)[:, held].mean()) < 1.5


@both_ways
def test_beta_is_finite_and_marked_at_both_ends(estimate):
    strong = estimate(with_yield(section_1(), 370))
    assert (strong.beta[0, 0], strong.bound[0, 0]) == (6, 1)
    rusted = estimate(section_1(corrosion={"fixed_rate_mm_per_year": 0.5}))
    assert (rusted.beta[40] == -6).all()
    assert (rusted.bound[40] == -1).all()
    assert np.isfinite([strong.beta, strong.se, rusted.beta, rusted.se]).all()


def test_a_plain_monte_carlo_with_no_failure_gives_a_bound():
    plain = monte_carlo.plain(state(with_yield(section_1(analysis={"plain_draws": 4000}), 500)), 1, AGES)
    np.testing.assert_allclose(plain.beta, -ndtri(3 / 4000))
    assert (plain.bound == 1).all()


@both_ways
def test_the_same_seed_gives_the_same_numbers_on_any_number_of_threads(estimate):
    with limit_threads(1):
        alone = estimate(section_1())
    with limit_threads(2):
        np.testing.assert_array_equal(estimate(section_1()).beta, alone.beta)
    assert (estimate(section_1(), seed=2).beta != alone.beta).any()


def test_the_curves_hang_together():
    curves = pb.assess(section_1()).curves
    pf_rows, pf_series = ndtr(-curves["rows"]), ndtr(-curves["series"])
    assert (np.diff(curves["beta"]) < 0).all()
    assert ((pf_rows.max("row") <= pf_series) & (pf_series <= pf_rows.sum("row"))).all()
    # The range is that of the walls, and a fixed rate leaves none.
    np.testing.assert_allclose(curves["beta_low"], curves["beta_high"])


def test_the_governing_place_is_where_the_wall_goes():
    rates = {"splash": 0.0, "tidal": 0.0, "low_water": 0.15, "submerged": 0.0, "buried": 0.0}
    variables = on_priors(section_1(corrosion={"fixed_rate_mm_per_year": rates}))
    found = weakest(variables)
    assert (found.zone[0], found.level_m[0], found.zone[40], found.level_m[40]) == (0, 1.0, 2, 0.0)


def test_shares_go_to_what_is_uncertain():
    variables = on_priors(with_yield(uncertain(), 300))
    steel, corrosion, _, ships = uncertainty_shares(
        simulated(variables), variables.cases["berthing"], weakest(variables)
    ).T
    assert (steel == 0).all()
    assert corrosion[0] == pytest.approx(0, abs=1e-12)
    assert ships[0] > 0.9
    assert corrosion[100] > ships[100]


def test_the_kernels_normal_law_is_scipys():
    z = np.linspace(-7.3, 7.3, 2001)
    assert [normal_cdf(-abs(each)) for each in z] == pytest.approx(ndtr(-np.abs(z)), rel=1e-6, abs=0)
    assert [normal_cdf(each) for each in (*z, -np.inf, np.inf)] == pytest.approx([*ndtr(z), 0, 1], abs=1e-8)
