"""All that is drawn from a model is generated from its PyMC definition, and must agree with what PyMC itself gives."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import pierrel_bayes as pb
from pierrel_bayes import synthetic
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.components.piles.evidence import ground_measurements
from pierrel_bayes.inference import sampler, tape
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.inference.corrosion import rings
from pierrel_bayes.inference.corrosion.anodes import reduce_anode_records
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.ships import ShipModel
from pierrel_bayes.inference.steel import SteelModel
from pierrel_bayes.support.memo import Memo
from tests.builders import ROOT, on_priors, survey, uncertain

MILL = pd.read_csv(ROOT / "data" / "published" / "mill-sheets.csv")[["yield_mpa"]]
QUICK = uncertain(analysis={"target_se": 0.02})
TESTED = QUICK.replace(load_tests=[{"row": 3, "load_kn": 100, "load_level_m": 1, "deflection_mm": 60}])
BORINGS = synthetic.borings(QUICK, {"sand": 35}, np.random.default_rng(0), holes=1)
LOG = pd.DataFrame(
    {"dwt": [3000, 4000, np.nan], "speed_m_s": [0.04, 0.05, 0.03], "displacement_t": [3600, 4300, np.nan]}
)


@pytest.fixture(autouse=True)
def no_compiling():
    """Compiling would take minutes, and these tests ask for few evaluations."""
    import pytensor

    with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def with_every_kind_of_record():
    berth = uncertain(
        "none",
        coatings=[{"year": 2000, "zones": ["splash", "tidal"], "life_years": 15}],
        cathodic_protection=[{"year": 2005, "anode_life_years": 12}],
    )
    readings, _ = survey(berth, (1.3, 0.3, 0.5, 0.1, 0.02), (2012, 2024), piles_per_row=3)
    readings = pd.concat([readings, readings.assign(thickness_mm=readings["thickness_mm"] * 1.01)], ignore_index=True)
    readings = readings[(readings["pile"] != "P2-01") | (readings["date"] > "2020")].sample(frac=0.8, random_state=0)
    dates = pd.to_datetime(["2010-05-01", "2020-05-01"])
    potentials = pd.DataFrame({"date": dates, "potential_mv": [-1000, -650]})
    anodes = pd.DataFrame({"date": dates[:1], "mass_kg": 60, "initial_mass_kg": 100})
    return CorrosionModel(
        berth, reduce_readings(berth, readings).table, reduce_anode_records(berth, potentials, anodes)
    )


def small_models():
    records = pb.read_records(TESTED, mill_sheets=MILL, borings=BORINGS, berthings=LOG)
    ground = GroundModel(TESTED, records.boring, ground_measurements(on_priors(TESTED)))
    return {"steel": SteelModel(TESTED, records.mill), "ground": ground, "ships": ShipModel(TESTED, records.berthings)}


def unconstrained(model, values):
    """PyMC's point for these values of its free variables."""
    point = {}
    for variable in model.free_RVs:
        transform, value = model.rvs_to_transforms[variable], np.asarray(values[variable.name], float)
        point[model.rvs_to_values[variable].name] = value if transform is None else transform.forward(value).eval()
    return point


@pytest.mark.parametrize("kind", ["every kind of record", "surveys alone"])
def test_the_density_that_is_sampled_is_that_of_the_model_handed_out(kind):
    visits = reduce_readings(QUICK, survey(QUICK, piles_per_row=2)[0]).table
    ours = CorrosionModel(QUICK, visits) if kind == "surveys alone" else with_every_kind_of_record()
    assert len(ours.observed) == (2 if kind == "surveys alone" else 5)
    model, density, size = ours.pymc(), ours.density(), len(ours.layout.centre)
    points = ours.layout.centre + ours.layout.spread * np.random.default_rng(0).normal(0, 0.4, (4, size))

    def log_jacobian(point):
        """Of the rates' five scores, which alone are moved on another scale."""
        ahead, behind = (ours.variables_at(point + step * np.eye(size)[:5])["rate_score"] for step in (1e-5, -1e-5))
        return np.linalg.slogdet((ahead - behind) / 2e-5)[1]

    logp, named = model.compile_logp(sum=False), ours.variables_at(points)
    differences = [
        sum(map(np.sum, logp(unconstrained(model, {name: each[index] for name, each in named.items()}))))
        + log_jacobian(point)
        - density(point)[0]
        for index, point in enumerate(points)
    ]
    np.testing.assert_allclose(differences, differences[0], atol=1e-5)
    slopes = [(density(points[0] + step)[0] - density(points[0] - step)[0]) / 2e-6 for step in 1e-6 * np.eye(size)]
    np.testing.assert_allclose(density(points[0])[1:], slopes, rtol=1e-4, atol=1e-4)


def test_the_corrosion_model_runs_on_the_tape_and_gives_the_same_without_it():
    ours = with_every_kind_of_record()
    quick, slow = (np.r_[ours.density(on_tape=on_tape)(ours.layout.centre)] for on_tape in (True, False))
    np.testing.assert_allclose(slow, quick, rtol=1e-9, atol=1e-9)


def test_a_fit_off_the_tape_is_announced_and_is_noted_even_once_it_is_kept(monkeypatch):
    def from_the_centre(density, start, *_, **__):
        """Sampling itself would take minutes."""
        assert np.isfinite(density(start)[0])
        return np.tile(start, (40, 1)), Health("corrosion", 1.0, 400, 0, 1), {}

    berth = QUICK.replace(priors={"variables": {"time_exponent": {"dist": "Uniform", "lower": 0.6, "upper": 0.7}}})
    model = CorrosionModel(berth, reduce_readings(berth, survey(berth, piles_per_row=2)[0]).table)
    monkeypatch.setattr(sampler, "sample_density", from_the_centre)
    monkeypatch.setattr(tape, "_ELEMENTWISE", tuple(name for name in tape._ELEMENTWISE if name != "ArcSinh"))
    memo, steps = Memo(), []
    for _ in range(2):
        job = Job(berth=berth, inputs=None, seed=1, last_age=1, memo=memo, progress=lambda step, *_: steps.append(step))
        [note] = job.posterior(model).notes
        assert "ArcSinh" in note
        memo = Memo(memo.used)
    assert steps[1:] == ["Fitting the corrosion with an unusual prior, which takes minutes"]


@pytest.mark.parametrize("mean_mm", [(0.02, 0.05), (0.3, 0.6), (2.0, 3.5)], ids=["coated", "slow", "fast"])
def test_the_summed_out_ring_has_the_law_that_is_simulated(mean_mm):
    import pytensor.tensor as pt

    def law(count):
        """Two sound states, one of them with protection that failed after the first visit; and the bad state."""
        means_mm = np.array([mean_mm, np.add(mean_mm, (0, 1)), mean_mm])[..., None]
        by_visit = ((0.1, -0.05), (0.003, 0.003), (0.005, 0.005), (1, 1))
        by_state = ((0.8, 0.15, 0.05), (-0.02, -0.02, np.log(5)), (0.04, 0.04, 0.25))
        arrays = means_mm, *(np.array(each)[:, None] for each in (*by_visit, *by_state)), np.array([0.005])
        return *(each * np.ones(count) for each in arrays), 0.1

    drawn = rings.simulate(*law(200_000), rng=np.random.default_rng(0))
    # Midpoints of a grid that is fine near the sound rings and coarse out among the bad.
    edges = [mean + np.sinh(np.linspace(-3.5, 6.5, 401)) * (0.05 + 0.1 * mean) for mean in mean_mm]
    grid = np.stack(np.meshgrid(*((each[1:] + each[:-1]) / 2 for each in edges), indexing="ij"), -1).reshape(-1, 2)
    density = np.exp(rings.log_density(pt.as_tensor(grid), *map(pt.as_tensor, law(len(grid)))).eval())
    chance = density.reshape(400, 400) * np.outer(*map(np.diff, edges))
    assert chance.sum() == pytest.approx(1, abs=0.02)
    counted = np.histogram2d(*drawn.T, edges)[0] / len(drawn)
    assert np.abs(chance.cumsum(0).cumsum(1) - counted.cumsum(0).cumsum(1)).max() < 0.02


@pytest.mark.parametrize("name", ["corrosion", "steel", "ground", "ships"])
def test_the_prior_and_its_predictions_are_those_of_the_pymc_model(name):
    import pymc as pm

    ours, rng = with_every_kind_of_record() if name == "corrosion" else small_models()[name], np.random.default_rng(0)
    model = ours.pymc()
    found = pm.sample_prior_predictive(300, model=model, random_seed=1)
    draws = ours.prior_draws(300, rng)
    assert not model.potentials
    for group, twin in (("prior", draws), ("prior_predictive", ours.predict(draws, rng))):
        assert set(found[group].data_vars) == set(twin)
        for variable, values in twin.items():
            theirs = found[group][variable]
            assert theirs.dims[2:] == ours.dims[variable]
            same = stats.ks_2samp(theirs.to_numpy().reshape(300, -1), values.reshape(300, -1), method="asymp").pvalue
            assert same.min() > 1e-5, variable
    assert all(variable in str(pm.model_to_graphviz(model)) for variable in ours.observed)


@pytest.mark.parametrize("name", ["steel", "ground", "ships"])
def test_draws_by_importance_have_the_pymc_models_posterior(name):
    """Stein's identities: under the right law, the score has mean 0, and its covariance with the value is −1."""
    ours = small_models()[name]
    model, draws = ours.pymc(), ours.update(1).draws
    point, score = unconstrained(model, {key: values[::10] for key, values in draws.items()}), model.compile_dlogp()
    values = np.hstack([each.reshape(400, -1) for each in point.values()])
    scores = np.array([score({key: each[index] for key, each in point.items()}) for index in range(400)])
    for statistic, expected in ((scores, 0), (scores * (values - values.mean(axis=0)), -1)):
        assert (np.abs(statistic.mean(axis=0) - expected) < 4 * statistic.std(axis=0) / 20).all()


def test_a_prior_of_the_corrosion_model_can_be_given_another_family():
    import pymc as pm

    with with_every_kind_of_record().pymc() as model:
        gamma = pm.Gamma("my_rate", mu=0.5, sigma=0.01, dims="zone")
    found = pm.sample_prior_predictive(20, model=pm.do(model, {"rate_mm_per_year": 1 * gamma}), random_seed=1)
    assert float(found["prior"]["rate_mm_per_year"].mean()) == pytest.approx(0.5, abs=0.01)
    assert "ring_loss_mm" in found["prior_predictive"]


@pytest.fixture(scope="module")
def result():
    records = {"thickness": survey(QUICK, piles_per_row=2)[0], "mill_sheets": MILL, "borings": BORINGS}
    return pb.assess(QUICK, year=2026, **records), records


def test_the_result_has_the_models_names_and_arvizs_groups(result):
    result, records = result
    groups = result.to_arviz()
    for name in ("steel", "corrosion", "ground", "ships"):
        model = pb.pymc_model(QUICK, name, **records)
        for variable in model.unobserved_RVs:
            dims = ("chain", "draw", *model.named_vars_to_dims.get(variable.name, ()))
            assert result.posterior[variable.name].dims == result.prior[variable.name].dims == dims
        for variable in model.observed_RVs:
            assert all(variable.name in groups[group] for group in ("observed_data", "posterior_predictive"))
    assert result.tree["sample_stats"]["diverging"].shape == result.posterior["time_exponent"].shape
    # The prior that was fitted doubts the layer's N, which the design statistics do not.
    assert np.log(result.prior["kh_kn_m3"].sel(layer="sand")).std() > 0.9


def test_its_own_draws_handed_back_in_another_order_give_the_same_beta(result):
    result, records = result
    turned = result.posterior.isel(zone=slice(None, None, -1)).transpose("zone", ..., "chain", "draw")
    given = dict.fromkeys(("steel", "corrosion", "ground", "ships"), turned)
    again = pb.assess(QUICK, year=2026, posterior=given, **records)
    np.testing.assert_allclose(again.beta[20:50], result.beta[20:50], atol=0.1)
    assert set(again.fact("evidence").values()) == {"given"}
    faster = result.posterior.assign(drift_step=result.posterior["drift_step"] + 0.2)
    assert pb.assess(QUICK, year=2026, posterior={"corrosion": faster}, **records).beta[50] < result.beta[50] - 0.2


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda draws: draws.drop_vars("row_effect"), r"no variable row_effect.*needs.*row_effect\(chain, draw, row\)"),
        (lambda draws: draws.rename(zone="level"), r"rate_mm_per_year has the dims \(chain, draw, level\).*needs"),
        (lambda draws: draws.isel(row=[0, 1]), r"row = \[1, 2\], and not \[1, 2, 3\]"),
        (lambda draws: draws.assign(pile_scatter=-draws["pile_scatter"]), "pile_scatter has values that are not"),
        (lambda draws: draws.assign(row_effect=draws["row_effect"] * np.nan), "row_effect has values that are not"),
        (lambda draws: draws.isel(draw=[0]), "fewer than"),
        (lambda draws: "draws.nc", "holds no posterior"),
    ],
)
def test_draws_that_do_not_fit_the_model_are_refused(result, change, said):
    with pytest.raises(pb.InputError, match=said):
        pb.assess(QUICK, posterior={"corrosion": change(result[0].posterior)}, **result[1])


def test_a_model_that_is_not_there_is_refused():
    with pytest.raises(pb.InputError, match="Did you mean corrosion"):
        pb.assess(QUICK, posterior={"corosion": xr.Dataset()})
    with pytest.raises(pb.InputError, match="no corrosion model"):
        pb.pymc_model(pb.study_section(1).replace(corrosion={"fixed_rate_mm_per_year": 0.03}), "corrosion")


def test_a_changed_time_exponent_or_table_of_growth_is_the_one_that_is_forecast(result):
    result, records = result

    def loss_mm(draws):
        found = pb.assess(QUICK, year=2026, posterior={"corrosion": draws}, **records)
        return found.curves["loss_mm"].sel(statistic="mean", zone="buried", age=[25, 100]).to_numpy()

    own, years = (
        result.posterior.assign(delivered_wall_mm=0 * result.posterior["time_exponent"]),
        result.posterior["exposure_years"],
    )
    straight = loss_mm(own.assign(time_exponent=0 * own["time_exponent"] + 1))
    assert straight[1] / straight[0] == pytest.approx(4, rel=1e-3)
    as_released = own.assign(time_exponent=0 * own["time_exponent"] + 0.5).drop_vars(["growth_years", "life_scatter"])
    assert loss_mm(as_released) == pytest.approx(straight[0] * np.array([1, 2]), rel=1e-3)
    levelling = loss_mm(own.assign(growth_years=0 * own["growth_years"] + np.minimum(years, 40)))
    assert levelling == pytest.approx(straight[0] * np.array([1, 40 / 25]), rel=1e-3)
    with pytest.raises(pb.InputError, match="falls as the exposure grows"):
        loss_mm(own.assign(growth_years=1 / own["growth_years"]))


def test_arviz_compares_results_and_draws_their_predictions(result):
    import arviz as az

    fast = {"thickness": survey(QUICK, rates=(0.15,) * 5)[0], "timeline": False}
    tight = {"variables": {"pile_scatter": {"dist": "Uniform", "lower": 0.01, "upper": 0.02}}}
    tight["variables"]["spot_scatter"] = {"dist": "Uniform", "lower": 0.05, "upper": 0.06}
    berths, ours = {"usual": QUICK, "no scatter": QUICK.replace(priors=tight)}, result[0].to_arviz()
    loos = {name: pb.assess(berth, **fast).to_arviz() for name, berth in berths.items()}
    assert list(az.compare(loos, var_name="ring_loss_mm").index) == ["usual", "no scatter"]
    heats = az.loo(ours, var_name="heat_yield_mpa", pointwise=True)
    # Leaving one heat out of 42 changes little, so each has about the density of the whole sample's normal.
    plain = stats.norm.logpdf(MILL["yield_mpa"], MILL["yield_mpa"].mean(), MILL["yield_mpa"].std()).sum()
    assert plain - 4 < (heats.elpd if hasattr(heats, "elpd") else heats.elpd_loo) < plain
    if az.__version__.startswith("0."):
        drawn = az.plot_ppc(ours, var_names=["heat_yield_mpa"], num_pp_samples=20)
    else:
        drawn = (
            az.plot_ppc_dist(ours, var_names=["heat_yield_mpa"], num_samples=20).viz["plot"]["heat_yield_mpa"].item()
        )
    assert len(drawn.lines) > 20


def test_arviz_gets_whole_chains_and_the_likelihood_and_predictions_of_the_same_draws(result):
    import arviz as az

    stored, ours = result[0].tree, result[0].to_arviz()
    for name in ("energy", "diverging"):
        np.testing.assert_array_equal(ours["sample_stats"][name], stored["sample_stats"][name])
    assert ours["sample_stats"]["energy"].shape == ours["posterior"]["time_exponent"].shape
    assert ours["sample_stats"]["energy"].size == result[0].fact("sampler")[1]["draws"]
    likelihood, predicted = (ours[name]["heat_yield_mpa"] for name in ("log_likelihood", "posterior_predictive"))
    np.testing.assert_array_equal(likelihood["draw"], predicted["draw"])
    mean, sd = (
        ours["posterior"][name].sel(draw=likelihood["draw"]).to_numpy()[..., :1]
        for name in ("delivery_mean_mpa", "heat_sd_mpa")
    )
    heats = ours["observed_data"]["heat_yield_mpa"].to_numpy()
    np.testing.assert_allclose(likelihood, stats.norm.logpdf(heats, mean, sd), rtol=1e-4)
    assert stats.kstest(((predicted.to_numpy() - mean) / sd).ravel(), "norm").pvalue > 1e-3
    if az.__version__.startswith("0."):
        pit = az.loo_pit(ours, y="heat_yield_mpa")
    else:
        pit = az.loo_pit(ours, var_names=["heat_yield_mpa"])["heat_yield_mpa"]
    np.testing.assert_allclose(pit, stats.norm.cdf(heats, heats.mean(), heats.std()), atol=0.07)


def test_a_short_posterior_of_the_users_does_not_thin_the_samplers_chains(result):
    result, records = result
    short = {"steel": result.posterior.isel(draw=slice(50))}
    again = pb.assess(QUICK, year=2026, posterior=short, **records)
    np.testing.assert_array_equal(again.tree["sample_stats"]["energy"], result.tree["sample_stats"]["energy"])


def test_the_stored_log_likelihood_is_pymcs():
    import pymc as pm

    ours = with_every_kind_of_record()
    draws, model = ours.prior_draws(2, np.random.default_rng(0)), ours.pymc()
    found, point = ours.log_likelihood(draws), unconstrained(model, {name: each[1] for name, each in draws.items()})
    theirs = pm.Model.compile_logp(model, model.observed_RVs, sum=False)(point)
    assert set(found) == set(ours.observed)
    for variable, values in zip(model.observed_RVs, theirs, strict=True):
        np.testing.assert_allclose(found[variable.name][1], values, rtol=1e-6, atol=1e-9)
