import numpy as np
import pytest
from scipy import stats

from pierrel_bayes.reliability.design_values import predictive, variable
from pierrel_bayes.reliability.form import DesignPoint, checked_form, find_design_point, series_beta
from pierrel_bayes.support.errors import ConvergenceError

UNIT = {name: variable("normal", 0, 1, 1) for name in "xy"}


@pytest.mark.parametrize("load", [-20, 4, 10, 14])
def test_linear_margin_has_the_closed_form(load):
    variables = {"r": variable("normal", 10, 1.5, 10), "s": variable("normal", load, 2, load)}
    found = checked_form(lambda v: v["r"] - v["s"], variables, "bar", np.random.default_rng(1))
    assert found.beta == pytest.approx((10 - load) / 2.5, abs=1e-3)
    assert found.alpha == pytest.approx({"r": 0.6, "s": -0.8}, abs=1e-4)
    assert abs(found.beta_sampled - found.beta) < 4 * found.beta_sampled_se < 0.06
    assert found.warnings("bar") == []


def test_a_second_failure_region_is_found_by_sampling_and_warned_of():
    found = checked_form(lambda v: 4 - (v["x"] + 0.01) ** 2, UNIT, "bar", np.random.default_rng(1))
    assert found.beta_sampled == pytest.approx(stats.norm.isf(2 * stats.norm.sf(2)), abs=0.04)
    assert "Rely on the sampled" in found.warnings("bar")[0]


@pytest.mark.parametrize("margin", [lambda v: 1 + (v["x"] - 1) ** 2, lambda v: 1 + 0 * v["x"]])
def test_no_convergence_is_an_error(margin):
    with pytest.raises(ConvergenceError, match="bar"):
        find_design_point(margin, UNIT, "bar")


@pytest.mark.parametrize("angles", [(0, 0, 0), (0, 0.3, 0.7), (0, 1.57, 3.14)])
def test_series_system_matches_brute_force(angles):
    betas = (1.5, 1.8, 1.6)
    points = [DesignPoint(b, {"x": np.cos(a), "y": np.sin(a)}, {}) for b, a in zip(betas, angles, strict=True)]
    u = np.random.default_rng(2).standard_normal((400_000, 2))
    failed = (u @ np.array([np.cos(angles), np.sin(angles)]) > betas).any(axis=1)
    assert series_beta(points) == pytest.approx(stats.norm.isf(failed.mean()), abs=0.01)


@pytest.mark.parametrize("law", ["normal", "lognormal", "gumbel"])
def test_laws_have_their_mean_and_sd(law):
    u, weights = np.polynomial.hermite_e.hermegauss(40)
    x, weights = variable(law, 5, 2, 4).at(u), weights / weights.sum()
    assert (weights @ x, weights @ (x - 5) ** 2) == pytest.approx((5, 4), rel=1e-6)


def test_normal_partial_factor_is_the_textbook_one():
    assert variable("normal", 5, 1, 4).partial_factor(0.7, 3) == pytest.approx((1 - 0.7 * 3 * 0.2) * 1.25)


def test_predictive_law_keeps_the_tails_of_students_t():
    sds = np.sqrt(12 / stats.chi2.ppf((np.arange(4000) + 0.5) / 4000, 12))
    u = np.array([-3, -1, 0, 2.5])
    ours = predictive(np.zeros(4000), sds, 1).at(u)
    assert ours == pytest.approx(stats.t.ppf(stats.norm.cdf(u), 12), abs=0.01)
