import json
import tomllib

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

from pierrel_bayes.berth.base import validate
from pierrel_bayes.cli.app import app
from pierrel_bayes.studies.bearing import BearingStudy, assess_bearing
from pierrel_bayes.studies.bearing.model import EXAMPLE
from pierrel_bayes.studies.bearing.validation import comparisons
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled

pytestmark = pytest.mark.slow
TEXT = bundled(EXAMPLE).read_text(encoding="utf-8")


def study(top=None, **changes):
    data = tomllib.loads(TEXT) | (top or {})
    data["cases"][0] |= changes
    return validate(BearingStudy, data)


def after(*tests):
    rows = [dict(zip(("kind", "load", "failed"), test, strict=True)) for test in tests]
    return assess_bearing(study(load_tests=rows))


def test_published_betas_and_sensitivities_come_back():
    assert [each.agrees for each in comparisons()] == [True] * 23


def test_sampling_matches_quadrature_where_form_is_off():
    result = assess_bearing(study())
    u, weights = np.polynomial.hermite_e.hermegauss(80)
    log_sd = np.sqrt(np.log1p((111.6 / 169.1) ** 2))
    quake = 169.1 * np.exp(log_sd * u - log_sd**2 / 2)
    chance = weights @ stats.norm.cdf(quake, 707 - 167.8, np.linalg.norm([101.7, 117.9, 2.5])) / weights.sum()
    assert result.cases[0].checks["push_along"].beta_sampled == pytest.approx(stats.norm.isf(chance), abs=0.02)
    assert any("push a" in warning for warning in result.warnings)


def test_factors_of_one_case_are_its_design_point():
    result = assess_bearing(study())
    point, factors = result.cases[0].checks["pull_along"], result.factors["pull_along"]
    assert factors.gamma["earthquake"] * 161 == pytest.approx(point.design_point["earthquake"], rel=1e-3)
    assert factors.redesigned["Trial design 2"].beta == pytest.approx(point.beta, abs=1e-3)


def test_design_by_the_factors_of_a_set_lands_near_the_target():
    result = assess_bearing(bundled("models/bearing/tested-piles.toml"))
    reached = [check.beta for check in result.factors["pull_along"].redesigned.values()]
    assert reached == pytest.approx([1.83] * 3, abs=0.05)


def test_mixed_and_censored_tests_match_brute_force():
    updated = after(("push", 800, True), ("push", 760, False), ("pull", 380, True), ("tip", 300, False))
    rng, size = np.random.default_rng(3), 400_000
    sds = np.array([101.7, 117.9]) / 2**0.5
    tip, shaft = rng.normal([339, 393], sds, (size, 2)).T
    scale = np.exp(rng.normal(-0.01, 0.1, size))
    total = stats.norm(tip + shaft, scale * np.hypot(*sds))
    weights = total.pdf(825) * total.sf(785) * stats.norm.pdf(355, shaft, scale * sds[1])
    weights *= stats.norm.sf(300, tip, scale * sds[0])
    weights /= weights.sum()
    ours = updated.cases[0].updated
    assert ours.fit["ok"]
    assert ours.resistance["tip"]["mean"] == pytest.approx(weights @ tip, abs=4)
    assert ours.resistance["shaft"]["mean"] == pytest.approx(weights @ shaft, abs=4)
    chance = weights @ total.cdf(25 + 167.8 + 14.4)
    assert ours.checks["normal"].beta == pytest.approx(stats.norm.isf(chance), abs=0.1)


def test_a_test_that_held_says_more_than_one_that_failed():
    held, broke = (after(("push", 700, failed)).cases[0].updated.checks["normal"].beta for failed in (False, True))
    assert held > broke > 3.37


def test_a_trivial_proof_load_leaves_the_design_statistics():
    updated = after(("push", 1, False)).cases[0].updated
    assert updated.resistance["shaft"] == pytest.approx({"mean": 393, "sd": 117.9}, rel=0.02)
    assert updated.checks["normal"].beta == pytest.approx(3.37, abs=0.1)


def test_tests_that_contradict_the_prior_are_flagged():
    assert any("contradicts" in text for text in after(*[("pull", 900, True)] * 3).warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"load_tests": [{"kind": "push", "load": 7000, "failed": True}]}, r"load_tests\[1\].load.*force_unit"),
        ({"load_tests": [{"kind": "push", "load": 700}]}, "failed: is missing"),
        ({"tip": {"mean": 339, "sd": 0.3}}, "tip.sd"),
        ({"top": {"target_beta": {"push_alng": 2}}}, "Did you mean push_along"),
    ],
)
def test_bad_input_names_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        study(**changes)


def test_command_reads_a_windows_file_and_keeps_text_as_text(tmp_path):
    file = tmp_path / "杭.toml"
    file.write_bytes(TEXT.replace("Bridge pier", "橋脚 $^$ [/b]").replace("\n", "\r\n").encode("cp932"))
    run = CliRunner().invoke(app, ["bearing", str(file), "--json", "--out", str(tmp_path)])
    assert json.loads(run.stdout)["cases"] == assess_bearing(study()).to_dict()["cases"]
    assert (tmp_path / "杭-bearing.png").stat().st_size > 10_000
    shown = CliRunner().invoke(app, ["bearing", "--out", str(tmp_path)])
    assert "3.37" in shown.stdout
    assert "bundled example" in shown.stderr
