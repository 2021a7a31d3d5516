"""`[priors.variables]`: any of PyMC's distributions, for any free variable."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import logit

import pierrel_bayes as pb
from pierrel_bayes.assessment.component import components_of
from pierrel_bayes.assessment.models import check_distributions
from pierrel_bayes.berth.form.writing import form_bytes
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.steel import SteelModel
from tests.builders import average_loss_mm, on_priors, section_1, survey, uncertain, updated, write_berth

BARE = uncertain("none", analysis={"posterior_draws": 1000, "target_se": 0.05})
UNIFORM = {"dist": "Uniform", "lower": 0.6, "upper": 0.7}


def with_priors(berth=BARE, **variables):
    return berth.replace(priors={"variables": variables})


def test_the_file_the_form_and_python_give_the_same_berth(tmp_path):
    rates = {"dist": "Gamma", "mu": [0.2, 0.1, 0.2, 0.1, 0.02], "sigma": 0.01}
    berth = with_priors(time_exponent=UNIFORM, rate_mm_per_year=rates).replace(priors={"steel": {"cov": 0.1}})
    (tmp_path / "form.xlsx").write_bytes(form_bytes(berth.to_dict(), "ja"))
    for file in (write_berth(tmp_path / "berth.toml", berth), tmp_path / "form.xlsx"):
        assert pb.load_berth(file).priors == berth.priors
    other = with_priors(berth, time_exponent={"dist": "Beta", "alpha": 8, "beta": 2})
    assert other.distributions["time_exponent"] == {"dist": "Beta", "alpha": 8, "beta": 2}


def test_a_fit_keeps_within_the_new_prior_and_the_model_handed_out_has_it():
    berth = with_priors(time_exponent=UNIFORM)
    drawn = updated(berth, survey(berth, years=(2010, 2024))[0]).posteriors.corrosion.draws["time_exponent"]
    assert 0.6 < drawn.min() < 0.65 < np.median(drawn) < drawn.max() < 0.7  # the truth is a straight line
    assert pb.pymc_model(berth, "corrosion")["time_exponent"].owner.op.name == "uniform"


def test_with_no_record_the_forecast_follows_the_new_priors_in_the_periods_to_come_too():
    held = {"dist": "Normal", "mu": 0, "sigma": 1e-6}
    berth = with_priors(
        rate_mm_per_year={"dist": "Uniform", "lower": 0.099999, "upper": 0.100001},
        time_exponent={"dist": "Uniform", "lower": 0.99999, "upper": 1.00001},
        bad_pile_share={"dist": "Uniform", "lower": 0, "upper": 1e-9},
        drift_step=held | {"mu": np.log(0.5)},
        row_effect=held,
        row_zone_effect=held,
    )
    # The rate halves every five years, but not in the ground.
    np.testing.assert_allclose(
        average_loss_mm(on_priors(berth), 15), np.tile([0.875] * 4 + [1.5], (1024, 1)), rtol=1e-3
    )


def test_steel_with_a_prior_of_another_family_has_the_posterior_of_quadrature():
    heats_mpa = np.array([330.0, 345, 338])
    mill = pd.DataFrame({"yield_mpa": heats_mpa, "heat": "", "pile": "", "row": None, "steel": "SKK400"})
    berth = with_priors(
        section_1(),
        delivery_mean_mpa={"dist": "StudentT", "nu": 3, "mu": 282, "sigma": 10},
        heat_sd_mpa={"dist": "Uniform", "lower": 10, "upper": 30},
    )
    mean, sd = np.meshgrid(np.linspace(230, 420, 600), np.linspace(10, 30, 200))
    weight = stats.t.pdf(mean, 3, 282, 10) * stats.norm.pdf(heats_mpa[:, None, None], mean, sd).prod(axis=0)
    found = SteelModel(berth, mill).update(1).deliveries["SKK400"].parameters.centres
    assert found[:, 0].mean() == pytest.approx(np.average(mean, weights=weight), abs=0.5)
    assert np.exp(found[:, 1]).mean() == pytest.approx(np.average(sd, weights=weight), abs=0.2)


@pytest.mark.parametrize(
    ("prior", "density"),
    [
        ({"dist": "ChiSquared", "nu": 3}, stats.chi2(3).pdf),
        ({"dist": "LogitNormal", "mu": -1, "sigma": 0.5}, lambda x: stats.norm.pdf(logit(x), -1, 0.5) / (x - x**2)),
    ],
)
def test_a_distribution_that_pymc_builds_from_another_gives_the_posterior_of_quadrature(prior, density):
    heats_mpa = np.array([329.8, 330.3, 330.1])
    mill = pd.DataFrame({"yield_mpa": heats_mpa, "heat": "", "pile": "", "row": None, "steel": "SKK400"})
    berth = with_priors(
        section_1(), delivery_mean_mpa={"dist": "Uniform", "lower": 329.999, "upper": 330.001}, heat_sd_mpa=prior
    )
    check_distributions(berth, components_of(berth))
    sd = np.geomspace(0.01, 0.999 if prior["dist"] == "LogitNormal" else 40, 2000)
    weight = sd * density(sd) * stats.norm.pdf(heats_mpa[:, None], 330, sd).prod(axis=0)
    found = SteelModel(berth, mill).update(1).draws["heat_sd_mpa"]
    assert np.log(found).mean() == pytest.approx(np.average(np.log(sd), weights=weight), abs=0.05)


def test_a_new_prior_of_the_ground_or_the_ships_reaches_beta_with_no_record():
    stiff = with_priors(section_1(), kh_kn_m3={"dist": "Uniform", "lower": [3000, 9000], "upper": [3001, 9001]})
    np.testing.assert_allclose(
        np.exp(GroundModel(stiff, pd.DataFrame()).update(1).parameters.centres[0]), [3000, 9000], atol=1
    )
    fast = with_priors(section_1(), speed_median_m_s={"dist": "Uniform", "lower": 0.09, "upper": 0.1})
    assert pb.assess(fast, year=2026).now["beta"] < pb.assess(section_1(), year=2026).now["beta"] - 0.3


@pytest.mark.parametrize(
    ("name", "prior", "said"),
    [
        ("time_exponen", UNIFORM, "Did you mean time_exponent"),
        ("yield_mpa", UNIFORM, "no variable of this berth's models whose prior"),
        ("time_exponent", UNIFORM | {"dist": "Unifrom"}, "Did you mean Uniform"),
        ("time_exponent", {"dist": "__import__('os').getcwd()"}, "no continuous distribution"),
        ("time_exponent", {"dist": "sample"}, "no continuous distribution"),
        ("time_exponent", {"dist": "Poisson", "mu": 1}, "no continuous distribution"),
        ("rate_mm_per_year", {"dist": "Interpolated", "x_points": [1, 2, 3, 4, 5], "pdf_points": [1] * 5}, "can give"),
        ("rate_mm_per_year", {"dist": "StickBreakingWeights", "alpha": 1, "K": 4}, "can give"),
        ("bad_pile_share", {"dist": "Dirichlet", "a": 1}, "runs by zone"),
        ("time_exponent", {"dist": "HalfFlat"}, "does not accept|no continuous"),
        ("time_exponent", {"dist": "Uniform", "low": 0.5}, r"time_exponent\.low.*Did you mean lower"),
        ("time_exponent", {"dist": "Gamma", "alpha": 2}, "does not accept"),
        ("time_exponent", {"dist": "LogNormal", "sigma": -1}, "does not accept"),
        ("time_exponent", UNIFORM | {"lower": 0.8}, "does not accept"),
        ("time_exponent", {"dist": "Normal", "mu": 0.9, "sigma": 0.01}, "not between 0 and inf"),
        ("bad_pile_share", {"dist": "Gamma", "mu": 0.01, "sigma": 0.01}, "not between 0 and 1"),
        ("pile_scatter", UNIFORM | {"lower": [0.1, 0.2]}, "wrong length"),
        ("time_exponent", UNIFORM | {"lower": "1 + 1"}, "should be a number"),
        ("time_exponent", 0.8, "names no distribution"),
    ],
)
def test_a_prior_at_fault_is_refused_by_name_before_any_fit(name, prior, said, tmp_path):
    with pytest.raises(pb.InputError, match=said) as raised:
        pb.check(write_berth(tmp_path / "berth.toml", with_priors(**{name: prior})))
    assert raised.value.place.startswith(f"priors.variables.{name}")
