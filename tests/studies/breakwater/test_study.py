import json
import tomllib

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.laws import Ratio
from pierrel_bayes.cli.app import app
from pierrel_bayes.studies.breakwater import BreakwaterStudy, assess_breakwater
from pierrel_bayes.studies.breakwater.force_errors import update_error
from pierrel_bayes.studies.breakwater.generated import generated_study
from pierrel_bayes.studies.breakwater.model import EXAMPLE
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.support.files import bundled

pytestmark = pytest.mark.slow
TEXT = bundled(EXAMPLE).read_text(encoding="utf-8")


def study(old="", new="", **top):
    assert old in TEXT
    return validate(BreakwaterStudy, tomllib.loads(TEXT.replace(old, new)) | top)


@pytest.fixture(scope="module")
def trunk():
    return assess_breakwater(study()).cases[0]


def simulated_beta(mode, forces, width_m):
    """The example caisson by hand. Its body is 7.6 m high and its cap 2.9 m, with 7.1 m under water."""
    rng = np.random.default_rng(0)

    def draw(bias, cov):
        return rng.normal(bias, bias * cov, 400_000)

    wave = draw(0.91, 0.19) * draw(0.84, 0.15)
    weight = 7.6 * (6 * draw(0.98, 0.02) + 15 * draw(1.02, 0.04)) + 2.9 * 22.6 * draw(1.02, 0.02)
    weight, uplift = width_m * (weight - 10.1043 * (6.5 + 0.6 * draw(1, 0.2))), width_m * wave * 65.74 / 2
    if mode == "sliding":
        failed = 0.6 * draw(1.06, 0.15) * (weight - uplift) < wave * forces.wall_kn_m
    else:
        failed = (weight / 2 - 2 * uplift / 3) * width_m < wave * forces.wall_kn_m * forces.wall_height_m
    return stats.norm.isf(failed.mean())


def test_sliding_matches_a_plain_simulation(trunk):
    assert trunk.modes["sliding"].beta_sampled == pytest.approx(simulated_beta("sliding", trunk.forces, 18), abs=0.025)


def test_overturning_matches_a_plain_simulation():
    narrow = assess_breakwater(study("width_m = 18", "width_m = 13")).cases[0]
    expected = simulated_beta("overturning", narrow.forces, 13)
    assert narrow.modes["overturning"].beta_sampled == pytest.approx(expected, abs=0.025)


def test_form_agrees_with_a_sampling_that_is_its_own(trunk):
    for check in (*trunk.modes.values(), trunk.system):
        assert 0 < abs(check.beta - check.beta_sampled) < 0.1
        assert 0 < check.beta_sampled_se < 0.03


def test_the_system_lies_between_its_weakest_mode_and_independent_modes(trunk):
    chances = stats.norm.sf([check.beta for check in trunk.modes.values()])
    # The modes share the wave, so they often fail together.
    assert 1.02 * chances.max() < stats.norm.sf(trunk.system.beta) < 0.98 * (1 - np.prod(1 - chances))


def test_values_left_to_their_defaults_are_listed(trunk):
    assert trunk.assumed["seabed_friction_deg"] == 40
    assert "tide_m" not in trunk.assumed


def test_widths_just_meet_their_aims(trunk):
    built = assess_breakwater(study("width_m = 18", f"width_m = {trunk.designs['target_beta'].width_m}")).cases[0]
    assert built.system.beta == pytest.approx(2.38, abs=0.01)
    assert built.system.beta_sampled == pytest.approx(2.38, abs=0.1)
    factors = assess_breakwater(study("width_m = 18")).cases[0].safety_factors
    shares = factors["sliding"] / 1.2, factors["overturning"] / 1.2, factors["bearing"]
    assert min(shares) == pytest.approx(1, abs=2e-3)


def test_a_caisson_far_too_narrow_has_a_negative_beta():
    case = assess_breakwater(study("width_m = 18", "width_m = 5")).cases[0]
    assert max(case.system.beta, case.system.beta_sampled) < -1
    assert case.safety_factors["bearing"] == 0


def test_a_target_out_of_reach_is_an_error():
    weak = "cap_base_m = 0.5\n[cases.materials]\nfriction = 0.2\nfill_kn_m3 = 12\nconcrete_share = 0\n"
    with pytest.raises(ConvergenceError, match="no width up to 150 m"):
        assess_breakwater(study("cap_base_m = 0.5", weak, targets={"sliding": 3}))


@pytest.fixture(scope="module")
def calibrated():
    return assess_breakwater(generated_study("plain", 4))


def test_designs_by_the_calibrated_factors_reach_the_target_by_sampling(calibrated):
    sampled = [case.designs["partial_factors"].system.beta_sampled for case in calibrated.cases]
    assert sampled == pytest.approx([2.38] * 4, abs=0.15)


def test_the_factors_follow_the_papers_formula_and_lie_on_the_safe_side(calibrated):
    factors = calibrated.factors
    alpha, gamma = factors.alpha["sliding"], factors.gamma["sliding"]
    assert factors.mode_beta > 2.38
    assert alpha["wave_force"] < 0 < alpha["friction"]
    for name, bias, cov in (("friction", 1.06, 0.15), ("wave_force", 0.91, 0.19)):
        assert gamma[name] == pytest.approx((1 - alpha[name] * factors.mode_beta * cov) * bias)


@pytest.mark.parametrize("rule", ["safety_factors", "partial_factors"])
def test_the_scatter_is_that_of_each_rules_own_designs(calibrated, rule):
    beta = np.array([case.designs[rule].system.beta for case in calibrated.cases])
    expected = {"mean": beta.mean(), "sd": beta.std(), "rms_from_target": np.hypot(beta.mean() - 2.38, beta.std())}
    assert vars(calibrated.scatter[rule]) == pytest.approx(expected)


@pytest.mark.parametrize("law", ["normal", "lognormal"])
def test_many_flume_results_take_over_from_the_prior(law):
    ratios = np.random.default_rng(1).normal(1.3, 0.13, 400)
    found = update_error("wave_force", Ratio(law=law, bias=0.91, cov=0.19), list(ratios), 10, seed=1).summary
    assert found["bias"] == pytest.approx(ratios.mean(), abs=0.015)
    assert found["cov"] == pytest.approx(ratios.std() / ratios.mean(), abs=0.012)
    assert found["fit"]["ok"]


def test_as_many_flume_results_as_the_prior_is_worth_move_the_bias_half_way():
    ratios = 1.11 + 0.173 * stats.norm.ppf((np.arange(10) + 0.5) / 10)
    found = update_error("wave_force", Ratio(bias=0.91, cov=0.19), list(ratios), 10, seed=1).summary
    assert found["bias"] == pytest.approx(1.01, abs=0.02)


def test_high_flume_forces_lower_beta_and_are_flagged(trunk):
    result = assess_breakwater(study(flume=[{"measured": m, "computed": 10} for m in (13, 14, 13.5, 12.5) * 3]))
    assert result.cases[0].system.beta < trunk.system.beta - 0.5
    assert any("contradicts the prior" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("old", "new", "top", "message"),
    [
        ("base_depth_m = 7.1", "base_depth_m = 11", {}, r"cases\[1\].site.base_depth_m"),
        ("period_s", "period", {}, "Did you mean period_s"),
        ("max_height_m = 8.05", "max_height_m = 5", {}, "swapped"),
        ("", "", {"type": "sloping_top"}, "slope_foot_m: is needed"),
        ("", "", {"force_error": "by_part"}, "only one part"),
        ("", "", {"flume": [{"measured": 900, "computed": 1}]}, r"flume\[1\].measured"),
        ("", "", {"flume": [{"measured": 1, "computed": 1, "part": "wall_force"}]}, "Use one of: wave_force"),
    ],
)
def test_bad_input_names_its_place(old, new, top, message):
    with pytest.raises(InputError, match=message):
        study(old, new, **top)


def test_command_prints_json_and_draws_text_as_text(tmp_path, trunk):
    # As Matplotlib's mathematics the name would not parse, and there would be no chart.
    file = tmp_path / "north.toml"
    file.write_text(TEXT.replace("Trunk", "北 $^$"), encoding="utf-16")
    run = CliRunner().invoke(app, ["breakwater", str(file), "--json", "--out", str(tmp_path)])
    assert run.exit_code == 0
    (case,) = json.loads(run.stdout)["cases"]
    assert (case["name"], case["system"]) == ("北 $^$", vars(trunk.system))
    assert (tmp_path / "north-breakwater.png").stat().st_size > 10_000


def test_command_shows_errors_by_part_after_flume_results(tmp_path):
    file = bundled("models/breakwater/flume-tested.toml")
    run = CliRunner().invoke(app, ["breakwater", str(file), "--out", str(tmp_path)])
    assert "after 4 flume test(s)" in run.stdout
    assert "after 2 flume test(s)" in run.stdout
