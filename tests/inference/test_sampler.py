import numpy as np
import pytest
import xarray as xr
from scipy import signal, stats

from pierrel_bayes.inference import sampler
from pierrel_bayes.inference.diagnostics import r_hat_and_ess
from pierrel_bayes.inference.normal_sample import NormalSample
from pierrel_bayes.inference.tape import taped
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.threads import limit_threads


def test_a_censored_sample_matches_quadrature():
    mean, log_sd = np.meshgrid(np.linspace(-5, 7, 400), np.linspace(-2, 3, 400))
    law = stats.norm(mean, np.exp(log_sd))
    density = np.prod([law.pdf(x) for x in (0.3, 1.2, 2.2, 0.9)], axis=0) * law.sf(3) ** 2
    density *= stats.norm.pdf(mean, 0, 2) * stats.norm.pdf(log_sd, 0, 0.5)
    found = NormalSample([0.3, 1.2, 2.2, 0.9], above=[3, 3], mean=(0, 2), log_sd=(0, 0.5)).fit("test", 1)
    assert found.health.ok
    for draws, grid in ((found.draws["mean"], mean), (np.log(found.draws["sd"]), log_sd)):
        centre = np.average(grid, weights=density)
        sd = np.sqrt(np.average((grid - centre) ** 2, weights=density))
        assert draws.mean() == pytest.approx(centre, abs=3 * sd / 4000**0.5)
        assert draws.std() == pytest.approx(sd, rel=0.07)


def test_a_large_sample_far_beyond_its_prior_is_still_found():
    values = np.random.default_rng(0).normal(40, 0.5, 2000)
    draws = NormalSample(values, mean=(0, 2), log_sd=(0, 0.5)).fit("test", 1).draws
    assert draws["mean"].mean() == pytest.approx(values.mean(), abs=2e-3)
    assert draws["mean"].std() == pytest.approx(0.5 / 2000**0.5, rel=0.03)
    assert draws["sd"].mean() == pytest.approx(values.std(), rel=2e-3)


COVARIANCE = np.array([[1.0, 0.19], [0.19, 0.04]])


def gaussian(position):
    pull = np.linalg.solve(COVARIANCE, position - [1, -2])
    return np.r_[-(position - [1, -2]) @ pull / 2, -pull]


def sampled(**changes):
    """The positions and their health."""
    settings = {"name": "test", "seed": 1, "draws": 2000} | changes
    return sampler.sample_density(gaussian, np.zeros(2), np.ones(2), **settings)[:2]


def test_the_sampler_finds_a_known_law_and_repeats_itself():
    found = sampled()[0]
    np.testing.assert_allclose(found.mean(axis=0), [1, -2], atol=0.08)
    np.testing.assert_allclose(np.cov(found.T), COVARIANCE, rtol=0.15)
    np.testing.assert_array_equal(found, sampled()[0])
    assert (sampled(seed=2)[0] != found).any()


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
    health = sampled()[1]
    assert (health.attempts, health.warning) == (2, None)


def test_a_fit_that_stays_poor_is_flagged():
    positions, health = sampled(draws=40)
    assert len(positions) == health.draws == 120  # the last attempt is lengthened twice, and none of it is dropped
    assert (health.ok, health.attempts) == (False, 3)
    assert "test fit is poor" in health.warning


def test_a_panic_in_nutpie_is_an_ordinary_error(monkeypatch):
    from nutpie.compiled_pyfunc import from_pyfunc

    def wrong_size(position):
        return -position @ position / 2, np.zeros(3)

    model = from_pyfunc(2, lambda: wrong_size, lambda *_: lambda x: {"x": x}, [np.dtype(float)], [(2,)], ["x"])
    monkeypatch.setattr("pierrel_bayes.inference.nutpie_models.python_model", lambda *_: model)
    with pytest.raises(ConvergenceError, match="test model could not be sampled") as raised:
        sampler._run(gaussian, (np.zeros(2), np.eye(2)), "test", np.random.default_rng(1), draws=10, tune=10)
    assert type(raised.value.__cause__).__name__ == "PanicException"


def test_a_tape_gives_the_known_law_and_the_same_draws_on_one_thread_as_on_two():
    import pytensor
    import pytensor.tensor as pt

    position = pt.vector()
    pull = (np.linalg.inv(COVARIANCE) * (position - np.array([1.0, -2.0]))).sum(axis=1)
    outputs = [-((position - np.array([1.0, -2.0])) * pull).sum() / 2, -pull]
    graph = pytensor.function([position], outputs, mode=pytensor.compile.mode.Mode("py", "merge")).maker.fgraph
    found = []
    for threads in (1, 2):
        with limit_threads(threads):
            tape = taped(graph, [np.arange(2)], [True], 2)
            found.append(sampler.sample_density(tape, np.zeros(2), np.ones(2), name="test", seed=1, draws=2000)[0])
    np.testing.assert_array_equal(*found)
    np.testing.assert_allclose(found[0].mean(axis=0), [1, -2], atol=0.08)
    np.testing.assert_allclose(np.cov(found[0].T), COVARIANCE, rtol=0.15)
