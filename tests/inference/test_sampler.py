import numpy as np
import pytest
import xarray as xr
from numba import carray
from scipy import signal, stats

from pierrel_bayes.inference import sampler
from pierrel_bayes.inference.belief import Belief
from pierrel_bayes.inference.density import Density, hand_over
from pierrel_bayes.inference.diagnostics import r_hat_and_ess
from pierrel_bayes.inference.normal_sample import fit_normal_sample
from pierrel_bayes.support.errors import ConvergenceError


def fit(**changes):
    problem = {
        "above": [3.0, 3.0],
        "below": [-1.0],
        "mean": (0.0, 2.0),
        "log_sd": (0.0, 0.5),
        "name": "test",
        "seed": 1,
    }
    return fit_normal_sample([0.3, 1.2, 2.2, 0.9], **problem | changes)


def test_a_censored_sample_matches_quadrature():
    mean, log_sd = np.meshgrid(np.linspace(-5, 7, 400), np.linspace(-2, 3, 400))
    law = stats.norm(mean, np.exp(log_sd))
    density = np.prod([law.pdf(x) for x in (0.3, 1.2, 2.2, 0.9)], axis=0) * law.sf(3) ** 2 * law.cdf(-1)
    density *= stats.norm.pdf(mean, 0, 2) * stats.norm.pdf(log_sd, 0, 0.5)
    found = fit()
    assert found.health.ok
    for draws, grid in zip(found.flat.T, (mean, log_sd), strict=True):
        centre = np.average(grid, weights=density)
        sd = np.sqrt(np.average((grid - centre) ** 2, weights=density))
        assert draws.mean() == pytest.approx(centre, abs=0.1 * sd)
        assert draws.std() == pytest.approx(sd, rel=0.07)


def test_a_sample_far_beyond_its_prior_or_very_large_is_still_on_the_grid():
    values = np.random.default_rng(0).normal(40, 0.5, 200_000)
    mean, log_sd = fit_normal_sample(values, mean=(0, 2), log_sd=(0, 0.5), name="test", seed=1).flat.T
    assert mean.mean() == pytest.approx(values.mean(), abs=2e-4)
    assert mean.std() == pytest.approx(0.5 / 200_000**0.5, rel=0.03)
    assert np.exp(log_sd).mean() == pytest.approx(values.std(), rel=1e-3)


COVARIANCE = np.array([[1.0, 0.19], [0.19, 0.04]])


def log_gaussian(size, position, gradient, result, data):
    offset, axes, precision = data[0]
    off = offset + np.dot(axes, carray(position, size))
    pull = np.dot(precision, off)
    return hand_over(-np.dot(off, pull) / 2, -np.dot(pull, axes), result, gradient)


def gaussian(centre, axes):
    return Density(log_gaussian, (centre - [1, -2], axes, np.linalg.inv(COVARIANCE)))


def sampled(**changes):
    return sampler.sample_density(gaussian, np.zeros(2), **{"name": "test", "seed": 1, "draws": 2000} | changes)


def test_a_compiled_density_finds_its_data():
    law, point = stats.multivariate_normal([1, -2], COVARIANCE), np.array([0.3, -1.9])
    value, gradient = gaussian(np.zeros(2), np.eye(2))(point)
    assert value == pytest.approx(law.logpdf(point) - law.logpdf([1, -2]))
    assert gradient == pytest.approx(np.linalg.solve(COVARIANCE, [1, -2] - point))


def test_the_sampler_finds_a_known_law_and_repeats_itself():
    found = sampled()
    np.testing.assert_allclose(found.flat.mean(axis=0), [1, -2], atol=0.08)
    np.testing.assert_allclose(np.cov(found.flat.T), COVARIANCE, rtol=0.15)
    np.testing.assert_array_equal(found.flat, sampled().flat)
    assert (sampled(seed=2).flat != found.flat).any()


@pytest.mark.parametrize("memory", [-0.3, 0.0, 0.6, 0.95])
def test_r_hat_and_the_effective_size_are_arvizs(memory):
    import arviz as az

    draws = signal.lfilter([1], [1, -memory], np.random.default_rng(0).standard_t(4, (4, 1000, 5)), axis=1)
    draws[0, :, 0] += 1
    labelled = xr.Dataset({"x": (("chain", "draw", "column"), draws)})
    r_hat, ess = r_hat_and_ess(draws)
    np.testing.assert_allclose(r_hat, az.rhat(labelled, method="rank")["x"], rtol=1e-4)
    np.testing.assert_allclose(ess, az.ess(labelled, method="bulk")["x"], rtol=0.05)


def test_a_poor_fit_is_retried_with_safer_settings(monkeypatch):
    monkeypatch.setattr(sampler, "_ATTEMPTS", ((100, 0.02), *sampler._ATTEMPTS))
    health = sampled().health
    assert (health.attempts, health.warning) == (2, None)


def test_a_fit_that_stays_poor_is_flagged():
    health = sampled(draws=40).health
    assert (health.ok, health.attempts) == (False, 3)
    assert "test fit is poor" in health.warning


def test_a_panic_in_nutpie_is_an_ordinary_error():
    from nutpie.compiled_pyfunc import from_pyfunc

    def wrong_size(position):
        return -position @ position / 2, np.zeros(3)

    model = from_pyfunc(2, lambda: wrong_size, lambda *_: lambda x: {"x": x}, [np.dtype(float)], [(2,)], ["x"])
    with pytest.raises(ConvergenceError, match="test model could not be sampled") as raised:
        sampler._run(model, "test", draws=10, tune=10, seed=1)
    assert type(raised.value.__cause__).__name__ == "PanicException"


def test_what_the_evidence_does_not_touch_follows_its_prior_given_the_rest():
    mean, covariance = np.array([1.0, 2.0]), np.array([[4.0, 1.2], [1.2, 1.0]])
    belief = Belief.updated(mean, covariance, np.array([[3.0, 99.0]]), np.array([True, False]))
    np.testing.assert_allclose(belief.centres, [[3, 2 + 1.2 / 4 * 2]])
    np.testing.assert_allclose(belief.factor, [[0], [0.8]])
