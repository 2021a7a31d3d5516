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

TEXT = bundled(EXAMPLE).read_text(encoding="utf-8")


def study(old="", new="", **top):
    return validate(BreakwaterStudy, tomllib.loads(TEXT.replace(old, new)) | top)


@pytest.fixture(scope="module")
def trunk():
    return assess_breakwater(study()).cases[0]


def test_sliding_matches_a_plain_simulation(trunk):
    rng = np.random.default_rng(0)

    def draw(bias, cov):
        return rng.normal(bias, bias * cov, 400_000)

    wave = draw(0.91, 0.19) * draw(0.84, 0.15)
    weight = 7.6 * (6 * draw(0.98, 0.02) + 15 * draw(1.02, 0.04)) + 2.9 * 22.6 * draw(1.02, 0.02)
    vertical = 18 * (weight - 10.1043 * (6.5 + 0.6 * draw(1, 0.2)) - wave * 65.74 / 2)
    failed = 0.6 * draw(1.06, 0.15) * vertical < wave * trunk.forces.wall_kn_m
    assert trunk.modes["sliding"].beta_sampled == pytest.approx(stats.norm.isf(failed.mean()), abs=0.025)


def test_form_agrees_with_sampling_and_the_system_is_the_weakest(trunk):
    for check in (*trunk.modes.values(), trunk.system):
        assert check.beta == pytest.approx(check.beta_sampled, abs=0.1)
    assert trunk.system.beta < min(check.beta for check in trunk.modes.values())


def test_values_left_to_their_defaults_are_listed(trunk):
    assert trunk.assumed["seabed_friction_deg"] == 40
    assert "tide_m" not in trunk.assumed


def test_widths_just_meet_their_aims(trunk):
    assert trunk.designs["target_beta"].system.beta == pytest.approx(2.38, abs=0.01)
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


def test_calibrated_factors_scatter_less_about_the_target():
    scatter = assess_breakwater(generated_study("plain", 4)).scatter
    usual, factored = scatter["safety_factors"], scatter["partial_factors"]
    assert factored.sd < usual.sd
    assert factored.rms_from_target < min(usual.rms_from_target, 0.1)


@pytest.mark.parametrize("law", ["normal", "lognormal"])
def test_many_flume_results_take_over_from_the_prior(law):
    ratios = np.random.default_rng(1).normal(1.0, 0.15, 400)
    found = update_error("wave_force", Ratio(law=law, bias=0.91, cov=0.19), list(ratios), 10, seed=1).summary
    assert found["bias"] == pytest.approx((ratios.sum() + 9.1) / 410, abs=0.004)
    assert found["cov"] == pytest.approx(ratios.std() / ratios.mean(), abs=0.012)
    assert found["fit"]["ok"]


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
    file = tmp_path / "north.toml"
    file.write_text(TEXT.replace("Trunk", "北 $^$"), encoding="utf-16")
    run = CliRunner().invoke(app, ["breakwater", str(file), "--json", "--out", str(tmp_path)])
    assert json.loads(run.stdout)["cases"][0]["system"] == vars(trunk.system)
    assert (tmp_path / "north-breakwater.png").stat().st_size > 10_000


def test_command_shows_errors_by_part_after_flume_results(tmp_path):
    file = bundled("models/breakwater/flume-tested.toml")
    run = CliRunner().invoke(app, ["breakwater", str(file), "--out", str(tmp_path)])
    assert "after 4 flume test(s)" in run.stdout
    assert "after 2 flume test(s)" in run.stdout
