import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pierrel_bayes as pb
from pierrel_bayes import synthetic
from pierrel_bayes.inference import belief
from pierrel_bayes.store import result_file as store
from tests.builders import ROOT, section_1, survey, uncertain, with_yield

BERTH = uncertain(analysis={"target_se": 0.03, "posterior_draws": 2000})
MILL = pd.read_csv(ROOT / "data" / "published" / "mill-sheets.csv")[["yield_mpa"]]
READINGS, TRUTH = survey(BERTH, years=(2012, 2024), piles_per_row=3)
RECORDS = {
    "thickness": READINGS,
    "mill_sheets": MILL,
    "borings": synthetic.borings(BERTH, {"sand": 8}, np.random.default_rng(0), holes=2),
}


@pytest.fixture(scope="module")
def result():
    return pb.assess(BERTH, year=2026, **RECORDS)


def test_the_records_lead_to_their_truth(result):
    facts = result.to_dict()
    assert facts["evidence"] == {"steel": "records", "corrosion": "records", "ground": "records", "ships": "prior"}
    assert not result.flagged
    for zone, true_mm in zip(list(facts["loss_mm"])[:4], TRUTH.zone_loss_mm(BERTH)[:, 26], strict=False):
        loss_mm = facts["loss_mm"][zone]
        sd_mm = (loss_mm["q95"] - loss_mm["q05"]) / (2 * 1.645)
        assert abs(loss_mm["mean"] - true_mm) < 3 * sd_mm < 0.7
    assert result.posterior["delivery_mean_mpa"].mean() == pytest.approx(MILL["yield_mpa"].mean(), abs=3)
    assert facts["kh_kn_m3"]["sand"]["mean"] == pytest.approx(1.333 * 1500 * 8, rel=0.15)
    assert facts["kh_kn_m3"]["rubble"] == pytest.approx({"mean": 1.333 * 3500, "cov": 0.76})


def test_the_threshold_rests_on_the_design_alone(result):
    design = pb.assess(section_1(analysis={"target_se": 0.03}), year=2026)
    assert result.threshold_beta == design.threshold_beta == design.beta.sel(age=50)
    assert design.threshold_year == 2051
    below = result.beta["year"][result.beta < result.threshold_beta]
    assert result.threshold_year == below[0] > 2026
    span = result.threshold_year_range
    assert span["q05"] < result.threshold_year < (span["q95"] or np.inf)
    assert pb.assess(section_1(threshold={"beta": 2.5}), year=2026).threshold_year == 2000


def test_beta_as_it_was_known_at_each_date(result):
    timeline = result.timeline
    stages = list(zip(timeline["kind"].values, timeline["known_in"].values, strict=True))
    assert stages == [("design", 2000), ("construction", 2000), ("survey", 2012), ("survey", 2024)]
    then = pb.assess(BERTH, **RECORDS | {"thickness": READINGS[READINGS["date"] < "2020"]})
    assert timeline["beta"][:50, 2].values == pytest.approx(then.beta[:50].values, abs=0.2)
    assert timeline["beta"][0, 1] > timeline["beta"][0, 0] + 0.5  # the published steel is strong
    assert (timeline["beta"][:, -1] == result.beta.values).all()


@pytest.mark.fresh_fits
def test_the_same_seed_gives_the_same_numbers_in_any_order_of_lines(result):
    shuffled = {kind: table.sample(frac=1, random_state=0) for kind, table in RECORDS.items()}
    again = pb.assess(BERTH, year=2026, **shuffled)
    xr.testing.assert_equal(again.curves, result.curves)
    assert (pb.assess(section_1(), seed=1).beta != pb.assess(section_1(), seed=2).beta).any()


def test_prior_only_ignores_every_record():
    tested = BERTH.replace(kh_tests=[{"layer": "sand", "kh_kn_m3": 30_000}])
    ignoring = pb.assess(tested, prior_only=True, **RECORDS)
    xr.testing.assert_equal(ignoring.beta, pb.assess(BERTH).beta)
    assert any("prior alone" in warning for warning in ignoring.warnings)


def test_the_code_check_year_is_the_first_in_which_the_forces_fail():
    berth = pb.design(section_1(), allowance_mm=0.7).berth
    passes = [all(row.passes for row in pb.forces(berth, age=age).rows) for age in range(40)]
    assert pb.assess(berth).code_check_year == berth.built + passes.index(False) > berth.built + 20


def test_the_ends_of_the_scale_are_finite_and_say_what_they_are():
    strong = pb.assess(with_yield(section_1(), 352), year=2000)
    rusted = pb.assess(section_1(corrosion={"fixed_rate_mm_per_year": 0.5}), year=2030)
    assert np.isfinite([strong.beta, rusted.beta]).all()
    assert strong.now["beta"] > 4
    assert ("lower bound" in " ".join(strong.warnings)) == bool(strong.now["beta_bound"])
    said = " ".join(rusted.warnings)
    assert "upper bound" in said
    assert "rusted through by 2022" in said  # 10.6 mm at 0.5 mm a year
    assert "D/t is expected to pass 120 in 2012" in said


def test_a_poor_fit_is_flagged_in_every_output(monkeypatch, tmp_path):
    monkeypatch.setattr(belief, "LEAST_ESS", 10**9)
    poor = pb.assess(section_1(analysis={"posterior_draws": 400, "target_se": 0.1}), mill_sheets=MILL)
    assert pb.load_result(poor.save(tmp_path / "poor.nc")).to_dict()["flagged"]
    assert "Do not rely" in poor.warnings[0]
    assert "POOR FIT" in repr(poor)
    assert "POOR FIT" in poor.plot().get_suptitle()
    assert "poor fit" in pb.write_report(poor, tmp_path).read_text(encoding="utf-8")
    assert pd.read_csv(tmp_path / "Section-1-curve.csv")["flagged"].all()


def test_the_posterior_works_with_arviz(result):
    import arviz as az

    assert float(az.rhat(result.posterior[["rate_mm_per_year"]])["rate_mm_per_year"].max()) < 1.02


def test_a_stored_result_comes_back_whole_without_pymc(result, tmp_path):
    file = result.save(tmp_path / "結果 1.nc")
    assert pb.load_result(file).to_dict() == result.to_dict()
    xr.testing.assert_identical(pb.load_result(file).tree, result.tree)
    code = (
        "import sys, xarray; print(float(xarray.open_datatree(sys.argv[1])['curves/beta'][26]));"
        "import pierrel_bayes; pierrel_bayes.load_result(sys.argv[1]).to_dict(); print('pymc' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code, file], capture_output=True, text=True, check=True).stdout
    assert printed.split() == [str(float(result.now["beta"])), "False"]


def test_a_write_that_fails_leaves_the_old_result(result, tmp_path, monkeypatch):
    file = result.save(tmp_path / "berth.nc")
    before = file.read_bytes()

    def fill_the_disk(scratch, data):
        with scratch.open("wb") as stream:
            stream.write(data[: len(data) // 2])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(file), "write_bytes", fill_the_disk)
    with pytest.raises(pb.InputError, match="the disk is full"):
        result.save(file)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]


def test_a_damaged_or_newer_result_is_refused(result, tmp_path):
    file = result.save(tmp_path / "berth.nc")
    file.write_bytes(file.read_bytes()[:50_000])
    with pytest.raises(pb.InputError, match="damaged"):
        pb.load_result(file)
    newer = result.tree.copy()
    newer.attrs = newer.attrs | {"format_version": store.RESULT_FORMAT + 1}
    with pytest.raises(pb.InputError, match="Upgrade"):
        pb.load_result(pb.Assessment(newer).save(file))


@pytest.mark.parametrize("method", ["conditional", "direct", "plain"])
def test_every_method_gives_the_papers_response_surface_its_beta(method):
    analysis = {"structure": "response_surface", "method": method, "plain_draws": 40_000}
    result = pb.assess(section_1(analysis=analysis), year=2000)
    assert result.now["rows"][0] == pytest.approx(2.43, abs=0.15)  # the sea pile of Technical Note 1216
