import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from pierrel_bayes.mechanics.frame import solve
from pierrel_bayes.reliability import monte_carlo
from pierrel_bayes.reliability.curves import berth_curves, governing_places, threshold_age_chances
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.kernel import normal_cdf
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import Proposal, SobolPoints, random_points
from pierrel_bayes.reliability.shares import uncertainty_shares
from pierrel_bayes.support.threads import limit_threads
from tests.builders import on_priors, section_1, uncertain, with_yield

AGES = np.array([0, 20, 50])
TWO_GRADES = [
    row | {"steel": "SKK490", "sections": [{"top_level_m": -1.0, "thickness_mm": 11.0, "steel": "SKK400"}]}
    for row in section_1().to_dict()["rows"]
]


def estimate(berth, seed=1):
    return monte_carlo.run(LimitState(on_priors(berth)), seed).estimate


@pytest.mark.parametrize(
    "berth",
    [
        section_1(),
        with_yield(section_1(), 285),
        uncertain("none"),
        section_1(rows=TWO_GRADES, limits=[{"year": 2030, "dwt": 3000, "surcharge_kpa": 5}]),
    ],
    ids=["design", "known yield", "bare steel", "two grades and limits"],
)
def test_agrees_with_the_papers_plain_monte_carlo(berth):
    plain, reduced = monte_carlo.plain(LimitState(on_priors(berth)), 1, AGES), estimate(berth)
    assert (np.abs(plain.beta - reduced.beta[AGES]) < 4 * np.hypot(plain.se, reduced.se[AGES])).all()
    assert plain.se.max() < 0.06


def test_matches_a_closed_form_when_only_the_steel_is_uncertain():
    berth = section_1(
        ship={"speed_median_m_s": 2, "speed_log_sd": 0.1}, priors={"ground": {"cov": 0.01, "mean_ratio": 1}}
    )
    variables = on_priors(berth)
    stress_mpa = solve(variables.frame, [3500, 7500], 0, 205, 1.59 * 267.96).stress_mpa[0, 0, :, 0]
    np.testing.assert_allclose(estimate(berth).beta[0, :3], (282 - stress_mpa) / (0.09 * 282), atol=0.025)


@pytest.mark.parametrize(
    "berth", [section_1(fender={"overload_ratio": 1.32}), with_yield(section_1(), 320)], ids=["design", "known yield"]
)
def test_the_stated_error_is_small_and_matches_the_spread_over_seeds(berth):
    runs = [estimate(berth, seed) for seed in range(10)]
    beta, se = np.array([run.beta for run in runs]), np.array([run.se for run in runs])
    held = (beta <= 4.5).all(axis=0)
    assert se[:, held].max() <= 0.01
    assert 0.6 < np.sqrt(beta.var(axis=0, ddof=1)[held].mean() / (se**2)[:, held].mean()) < 1.5


def test_beta_is_finite_and_marked_at_both_ends():
    strong = estimate(with_yield(section_1(), 352))
    assert (strong.beta[0, 0], strong.bound[0, 0]) == (6, 1)
    rusted = estimate(section_1(corrosion={"fixed_rate_mm_per_year": 0.5}))
    assert (rusted.beta[40] == -6).all()
    assert (rusted.bound[40] == -1).all()
    assert np.isfinite([strong.beta, strong.se, rusted.beta, rusted.se]).all()
    plain = monte_carlo.plain(
        LimitState(on_priors(with_yield(section_1(analysis={"plain_draws": 4000}), 500))), 1, AGES
    )
    np.testing.assert_allclose(plain.beta, -ndtri(3 / 4000))
    assert (plain.bound == 1).all()


def test_the_same_seed_gives_the_same_numbers_on_any_number_of_threads():
    with limit_threads(1):
        alone = estimate(section_1())
    with limit_threads(2):
        np.testing.assert_array_equal(estimate(section_1()).beta, alone.beta)
    assert (estimate(section_1(), seed=2).beta != alone.beta).any()


def test_the_curves_hang_together():
    curves = berth_curves(on_priors(section_1()), 1)
    pf_rows = ndtr(-curves.members.beta)
    assert (np.diff(curves.berth.beta) < 0).all()
    assert (pf_rows.max(axis=1) <= ndtr(-curves.series.beta)).all()
    assert (ndtr(-curves.series.beta) <= pf_rows.sum(axis=1)).all()
    assert ((curves.band[0] < curves.berth.beta) & (curves.berth.beta < curves.band[1])).all()
    # β comes from the mean Pf, which is well under the mean β.
    assert curves.berth.beta[0] < np.average(curves.given[:, 0], weights=curves.points.weight) - 0.05
    assert threshold_age_chances(curves, curves.band[0][30])[:31].sum() == pytest.approx(0.05, abs=0.01)


def test_the_governing_place_is_where_the_wall_goes():
    rates = {"splash": 0.0, "tidal": 0.0, "low_water": 0.15, "submerged": 0.0, "buried": 0.0}
    variables = on_priors(section_1(corrosion={"fixed_rate_mm_per_year": rates}))
    zone, level_m = governing_places(variables, berth_curves(variables, 1))
    assert (zone[0], level_m[0], zone[40], level_m[40]) == (0, 1.0, 2, 0.0)


def test_shares_go_to_what_is_uncertain():
    variables = on_priors(with_yield(uncertain(), 300))
    steel, corrosion, _, ships = uncertainty_shares(variables, berth_curves(variables, 1), 1).T
    assert (steel == 0).all()
    assert corrosion[0] == pytest.approx(0, abs=1e-12)
    assert ships[0] > 0.9
    assert corrosion[100] > ships[100]


def test_the_kernels_normal_law_is_scipys():
    z = np.linspace(-7.3, 7.3, 2001)
    assert [normal_cdf(-abs(each)) for each in z] == pytest.approx(ndtr(-np.abs(z)), rel=1e-6, abs=0)
    assert [normal_cdf(each) for each in (*z, -np.inf, np.inf)] == pytest.approx([*ndtr(z), 0, 1], abs=1e-8)


def test_failures_that_need_a_rare_bad_ring_are_found():
    rows = [row | {"thickness_mm": 1.5 * row["thickness_mm"]} for row in section_1().to_dict()["rows"]]
    state, ages = LimitState(on_priors(uncertain(rows=rows, fender={"overload_ratio": 1.32}))), np.array([30])
    points, rare = (
        random_points(state.variables.n_normals, 2**17, np.random.default_rng(0)),
        state.variables.rare_states(),
    )
    failed, base, pf = monte_carlo.evaluate(monte_carlo.chance_of_failure(state), points, ages, keep=True)
    has_bad_ring = (points.normals[:, rare.columns] > rare.thresholds).any(axis=1)
    assert pf[has_bad_ring, 0, -1].sum() > 10 * has_bad_ring.mean() * pf[:, 0, -1].sum()
    unaimed, aimed = Estimate.from_sums(failed, base), monte_carlo.run(state, 1, ages=ages).estimate
    assert (np.abs(unaimed.beta - aimed.beta) < 4 * np.hypot(unaimed.se, aimed.se)).all()
    assert aimed.se.max() < 0.06


def test_the_weights_of_narrow_components_give_back_the_normal_tail():
    proposal = Proposal(np.array([[0.0, 0.0], [0.5, 3.4]]), np.array([0.5, 0.5]), narrow=(1,))
    points = SobolPoints(2, np.random.default_rng(0)).take(proposal, 0, 8192)
    assert points.weight.mean() == pytest.approx(1, abs=0.005)
    assert (points.weight * (points.normals[:, 1] > 3)).mean() == pytest.approx(ndtr(-3), rel=0.02)
