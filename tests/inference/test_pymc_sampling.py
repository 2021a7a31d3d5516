"""What a statistician does with the models: sample them with PyMC, judge them with ArviZ, and hand the draws back."""

import numpy as np
import pytest

import pierrel_bayes as pb
from tests.builders import survey
from tests.inference.test_pymc_models import BORINGS, LOG, MILL, QUICK, TESTED

# So that a difference is one of the posteriors, and not of the two Monte Carlo runs.
PRECISE = {"target_se": 0.003, "max_draws": 2**17}
RECORDS = {
    "steel": {"mill_sheets": MILL},
    "ships": {"berthings": LOG},
    "ground": {"borings": BORINGS},
    "corrosion": {"thickness": survey(QUICK, years=(2014, 2024), piles_per_row=3)[0]},
}


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name != "steel")) for name in RECORDS])
def test_pymcs_own_draws_give_the_default_beta(name):
    import arviz as az
    import pymc as pm

    berth, records = (TESTED if name == "ground" else QUICK).replace(analysis=PRECISE), RECORDS[name]
    berth = berth if name == "corrosion" else berth.replace(corrosion={"fixed_rate_mm_per_year": 0.03})
    with pb.pymc_model(berth, name, **records) as model:
        draws = pm.sample(1000, tune=500, chains=2, cores=1, random_seed=1, progressbar=False)
        pm.compute_log_likelihood(draws, progressbar=False)
        predicted = pm.sample_posterior_predictive(draws, random_seed=1, progressbar=False)
    observed = model.observed_RVs[0].name
    assert predicted["posterior_predictive"][observed].shape[2:] == draws["observed_data"][observed].shape
    ours, theirs = (pb.assess(berth, posterior=given, **records) for given in (None, {name: draws}))
    loos = [az.loo(each, var_name=observed) for each in (ours.to_arviz(), draws)]
    elpds = [each.elpd if hasattr(each, "elpd") else each.elpd_loo for each in loos]
    assert elpds[0] == pytest.approx(elpds[1], abs=1.5)
    np.testing.assert_allclose(theirs.beta[24:51], ours.beta[24:51], atol=0.05)
