"""Ranking and planning from results, in place of a folder."""

import pytest

import pierrel_bayes as pb
from tests.builders import ROOT, rusting, survey, uncertain, write_berth

OPTIONS = {"year": 2026, "jobs": 1}


def test_results_give_the_plan_that_their_berth_files_do(tmp_path):
    berths = [rusting(name, rate, economics={"frames": 5}) for name, rate in (("Slow", 0.01), ("Fast", 0.05))]
    for berth in berths:
        write_berth(tmp_path / "port" / f"{berth.name}.toml", berth)
    by_folder = pb.plan(tmp_path / "port", budget=1e8, out=tmp_path / "a", **OPTIONS)
    by_results = pb.plan([pb.assess(berth, year=2020) for berth in berths], budget=1e8, out=tmp_path / "b", **OPTIONS)
    assert by_results.totals == by_folder.totals
    assert by_results.totals["present_cost"] > 0
    assert "Fast" in pb.write_report(pb.load_port_result(tmp_path / "b"), tmp_path / "b", jobs=1).read_text("utf-8")


def test_a_plan_follows_the_users_own_draws(tmp_path):
    berth = uncertain("none", economics={"frames": 5}, analysis={"posterior_draws": 1000})
    readings, _ = survey(berth, (0.02,) * 5)
    ours = pb.assess(berth, year=2026, thickness=readings)
    faster = ours.posterior.assign(rate_mm_per_year=3 * ours.posterior["rate_mm_per_year"])
    theirs = pb.assess(berth, year=2026, thickness=readings, posterior={"corrosion": faster})
    [outcome] = pb.plan([theirs], budget=0, out=tmp_path, **OPTIONS).outcomes
    assert outcome["beta"]["berthing"] == pytest.approx(theirs.beta.sel(year=slice(2026, 2035)).values, abs=0.002)
    assert outcome["beta"]["berthing"][-1] < ours.beta.sel(year=2035) - 0.2


def test_a_result_that_cannot_serve_is_listed_and_stops_no_other(tmp_path):
    earlier = pb.load_result(next((ROOT / "tests" / "release" / "format-2").glob("out/results/*.nc")))
    short = pb.assess(rusting("Old", 0.01, built=1940), year=1990)
    ranking = pb.assess_port([earlier, short, pb.assess(rusting("Good", 0.01))], out=tmp_path, **OPTIONS)
    assert [berth["name"] for berth in ranking.berths] == ["Good"]
    assert [failure["file"] for failure in ranking.failed] == ["results[0]", "results[1]"]
    assert "earlier version" in ranking.failed[0]["error"]
    assert "ends in 2040" in ranking.failed[1]["error"]


@pytest.mark.parametrize("berths", [[], [rusting("A berth, and no result", 0.01)], 7])
def test_what_is_not_a_result_is_refused(berths):
    with pytest.raises(pb.InputError, match="neither a folder nor a list of results"):
        pb.rank(berths)
