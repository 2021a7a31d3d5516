"""The verdict on ordinary wharves whose truth is known.

The files of `wharves/` are synthetic. Their true β come from an independent solver, on the walls behind the readings.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import pierrel_bayes as pb
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from tests.builders import rusting, write_berth

pytestmark = pytest.mark.slow
WHARVES = Path(__file__).with_name("wharves")
TRUE_BETA = 1.98  # of the weakest pile of `sampled` and `all-measured`


def wharf(name):
    return pb.load_berth(WHARVES / f"{name}.toml")


@cache
def assessed(name):
    return pb.assess(wharf(name), year=2026)


def width(result):
    return float(result.now["beta_high"] - result.now["beta_low"])


def test_the_range_from_a_sample_of_piles_holds_the_weakest_and_measuring_all_narrows_it():
    sampled, whole = assessed("sampled"), assessed("all-measured")
    assert sampled.now["beta_low"] < TRUE_BETA < sampled.now["beta_high"]
    assert float(whole.now["beta"]) == pytest.approx(TRUE_BETA, abs=0.2)
    assert width(whole) < width(sampled)
    assert (sampled.rests_on, sampled.survey_year, sampled.pile_count) == ("measured", 2026, 60)
    assert sampled.beta_predictive > sampled.now["beta"]


def test_a_longer_berth_has_a_weaker_weakest_pile(tmp_path):
    short, long = (
        pb.assess(wharf("sampled").replace(economics={"frames": frames}), year=2026, out=tmp_path)
        for frames in (4, 100)
    )
    assert long.now["beta"] <= short.now["beta"] - 0.2
    assert long.piles_under > short.piles_under


def test_a_stout_wharf_is_not_condemned_for_a_bad_pile_that_no_one_has_found():
    stout = assessed("stout")
    assert stout.beta.sel(year=[2026, 2046]).to_numpy() == pytest.approx([3.59, 2.36], abs=0.3)
    assert (stout.governing_case, stout.limit_year > 2040) == ("berthing", True)
    assert 0 < stout.chance_under < 0.2
    assert 2026 < stout.survey_year < stout.limit_year


def test_a_fender_that_is_too_small_makes_a_berth_due_and_limits_its_ships():
    result = assessed("small-fender")
    assert (result.limit_year, result.verdict.governing.cause) == (2026, "fender")
    assert "18% of berthings" in result.verdict.reason
    allowed = pb.allowable(result.berth, year=2026).years[0]
    assert allowed.for_fender
    limited = pb.assess(result.berth.replace(limits=[{"year": 2026, "dwt": allowed.dwt}]), year=2026)
    assert 0.045 < limited.overrun[2026 - result.berth.built] <= 0.05
    assert limited.fender_year is None


def test_a_berth_comes_due_after_its_hundredth_year():
    assert assessed("built-1931").limit_year == pytest.approx(2039, abs=1)
    assert pb.assess(wharf("built-1931"), year=2045).limit_year == 2045


def test_even_corrosion_is_the_trouble_of_the_whole_berth_even_before_it_is_due():
    evenly = pb.assess(rusting("Even", 0.05, economics={"frames": 10}, threshold={"beta": 1.5}), year=2010)
    assert evenly.limit_year > 2010
    assert "The trouble is the whole berth" in evenly.verdict.reason


def test_a_hole_and_an_old_survey_are_told_beside_the_verdict():
    berth = wharf("stout")
    readings = pb.read_records(berth).thickness[["date", "pile", "row", "level_m", "thickness_mm", "hole"]].copy()
    readings.loc[readings.index[-1], ["thickness_mm", "hole"]] = 0.0, True
    last, pile = readings["date"].max().year, readings["pile"].iloc[-1]
    result = pb.assess(berth, year=last + 11, thickness=readings)
    assert f"Pile {pile} was found holed" in result.verdict.reason
    assert f"The last survey was in {last}" in result.verdict.reason
    assert "last survey" not in result.in_year(last + 10).verdict.reason


def test_allowable_loads_never_rise_as_the_piles_rust():
    years = pb.allowable(wharf("stout"), year=2026).years
    for key in ("surcharge_kpa", "dwt"):
        loads = [getattr(each, key) or 0 for each in years]
        assert (np.diff(loads) <= 0).all()
        assert loads[-1] < loads[0]


def test_a_ranking_lists_a_berth_that_is_not_yet_built_and_counts_the_traffic_in_the_risk(tmp_path):
    economics = {"frames": 10, "consequence": 1e9}
    write_berth(tmp_path / "a.toml", rusting("Quiet", 0.02, economics=economics, ship={"berthings_per_year": 1}))
    write_berth(tmp_path / "b.toml", rusting("Busy", 0.02, economics=economics, ship={"berthings_per_year": 200}))
    write_berth(tmp_path / "c.toml", rusting("Planned", 0.02, built=2030))
    risk = pb.rank(tmp_path, year=2026, jobs=1, out=tmp_path / "out").set_index("name")["risk"]
    ranking = pb.load_port_result(tmp_path / "out")
    assert ([berth["name"] for berth in ranking.not_yet_built], ranking.failed) == (["Planned"], [])
    assert risk["Busy"] > 2 * risk["Quiet"]


def test_a_change_of_load_or_of_future_works_reuses_the_fit_and_a_change_of_readings_does_not(tmp_path, monkeypatch):
    berth, options = wharf("sampled"), {"year": 2026, "timeline": False}
    pb.assess(berth, out=tmp_path, **options)
    changed = berth.replace(deck={"surcharge_kpa": 10}, repairs=[{"year": 2030, "kind": "lining", "zones": ["tidal"]}])
    afresh = pb.assess(changed, **options)
    monkeypatch.setattr(CorrosionModel, "sample", lambda *_, **__: 1 / 0)
    xr.testing.assert_identical(pb.assess(changed, out=tmp_path, **options).curves, afresh.curves)
    thinner = pb.read_records(berth).thickness[["date", "pile", "row", "level_m", "thickness_mm"]].copy()
    thinner.loc[0, "thickness_mm"] -= 0.1
    with pytest.raises(ZeroDivisionError):
        pb.assess(changed, out=tmp_path, thickness=thinner, **options)
