"""The advice on wharves whose right answer is known, and the plan against a full assessment of its works."""

import itertools
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes import synthetic
from pierrel_bayes.berth import ZONES
from pierrel_bayes.report.work_words import restriction_text
from tests.builders import pierrel, strict_json, write_berth

pytestmark = pytest.mark.slow
# Made-up wharves, with synthetic surveys.
WHARVES = Path(__file__).with_name("wharves")
SLIGHT = WHARVES / "two-berths" / "slight.toml"
ROUGH = {"target_se": 0.05}
OPTIONS = {"year": 2026, "jobs": 1}


def works_at(plan, name):
    return [work for work in plan.works if work["name"] == name and work["year"] and not work.forecast]


def assert_pasting_gives_the_planned_beta(plan, folder, scratch):
    shutil.copytree(folder, scratch)
    for outcome in (outcome for outcome in plan.outcomes if works_at(plan, outcome["name"])):
        file = scratch / outcome["file"]
        lines = [work["berth_file_lines"] for work in works_at(plan, outcome["name"])]
        file.write_text("\n".join([file.read_text(encoding="utf-8"), *lines]), encoding="utf-8")
        result = pb.assess(file, year=2026)
        for name, planned in outcome["beta"].items():
            assessed = result.cases[name].beta.sel(year=slice(2026, 2025 + len(planned))).values
            assert planned == pytest.approx(assessed, abs=0.01)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def two_berths(out):
    return pb.plan(WHARVES / "two-berths", budget=4e8, out=out, **OPTIONS)


def test_the_slight_berth_comes_first_and_the_stout_one_is_left_alone(two_berths):
    slight, stout = two_berths.ranking.berths
    assert (slight["name"], slight["priority"], slight["years_left"]) == ("slight", "A", 0)
    assert (stout["priority"], works_at(two_berths, "stout")) == ("D", [])
    assert (slight["beta"], stout["beta"]) == pytest.approx((1.80, 4.84), abs=0.05)
    assert "already under its limit as built" in slight.standing.reason
    assert "never passed the code check" in slight.standing.reason
    assert two_berths.short == []


def test_the_bill_has_the_quantities_of_the_drawing(two_berths):
    levels_m = {"splash": (2.0, 1.6), "tidal": (1.6, 0.0), "low_water": (0.0, -1.0)}
    [preventive] = (policy for policy in two_berths.policies if policy["name"] == "preventive")
    works = [x for x in preventive["works"] if x["name"] == "slight" and x["work"] != "cathodic_protection"]
    works = [work for work in works if not work.forecast]
    assert {work["work"] for work in works} == {"jacketing", "lining"}
    for work in works:
        length_m = sum(top - bottom for top, bottom in map(levels_m.get, work["zones"]))
        length_m = max(length_m, 1.0) if work["plate_mm"] else length_m  # no jacket is shorter
        assert sum(top - bottom for top, bottom in work["levels_m"]) == pytest.approx(length_m)
        assert work["area_m2"] == pytest.approx(5 * np.pi * 0.6 * length_m)
        outer_m = 0.6 + 2e-3 * (work["plate_mm"] or 0)
        assert work["steel_t"] == pytest.approx(5 * np.pi / 4 * (outer_m**2 - 0.6**2) * length_m * 7.85)
        price = 150_000 + 600_000 * 7.85e-3 * (work.plate_mm - 6) if work["work"] == "jacketing" else 60_000
        assert work["cost"] == pytest.approx(price * work["area_m2"] + work["setup_cost"])
    by_year = pd.DataFrame(works).groupby("year")[["cost", "setup_cost"]].sum()
    assert by_year["setup_cost"].to_dict() == {2026: 3e6}
    spent = {line["year"]: line["amount"] for line in two_berths.spending if line["amount"] and not line.forecast}
    assert pd.DataFrame(two_berths.programme).groupby("year")["cost"].sum().to_dict() == pytest.approx(spent)
    assert two_berths.totals["present_cost"] == pytest.approx(sum(work.present_cost for work in two_berths.works))


def test_a_budget_that_comes_late_gives_a_restriction_that_holds_until_then(two_berths, out):
    plan = pb.plan(WHARVES / "two-berths", budget=0.7 * two_berths.least_budget, out=out, **OPTIONS)
    restricted = [
        year
        for line in plan.restrictions
        if not line.until_works
        for year in range(line["from_year"], line["to_year"] + 1)
    ]
    assert restricted == [2026 + at for at, beta in enumerate(works_at(plan, "slight")[0]["beta"]) if beta < 2.3]
    assert 0 < len(restricted) == plan.totals["years_short"] < 5
    poor = pb.plan(WHARVES / "two-berths", budget=0, out=out, **OPTIONS).restrictions[-1]
    limited = pb.load_berth(SLIGHT).replace(limits=[{"year": 2026, **poor.notice}])
    assert float(pb.assess(limited).beta.sel(year=poor["to_year"])) == pytest.approx(2.3, abs=0.05)


@pytest.fixture(scope="module")
def one_bad_pile(tmp_path_factory):
    return pb.plan(WHARVES / "one-bad-pile-port", budget=4e8, out=tmp_path_factory.mktemp("out"), **OPTIONS)


def test_one_thin_ring_gets_one_plate(one_bad_pile, tmp_path):
    plan = one_bad_pile
    works = works_at(plan, "wharf")
    first = [(work["work"], work["piles"], work["zones"]) for work in works if work["year"] == 2026]
    assert first == [("jacketing", ["C-3"], ["low_water"])]
    assert sum(work["cost"] for work in works) < 0.1 * 149e6
    assert plan.short == []
    assert np.diff(plan.outcomes[0]["beta"]["berthing"]).max() < 0.02  # no later work adds steel
    assert "rusted under its limit" in (why := plan.ranking.result("wharf").verdict.reason)
    assert "pile C-3 (row 3), low water" in why
    assert "The trouble is a few piles" in why
    assert_pasting_gives_the_planned_beta(plan, WHARVES / "one-bad-pile-port", tmp_path / "pasted")


def test_the_plan_keeps_every_load_case_over_its_limit_as_a_full_assessment_shows(tmp_path):
    stout = pb.load_berth(WHARVES / "two-berths" / "stout.toml")
    write_berth(tmp_path / "port" / "a.toml", stout.replace(loads={"earthquake": {"coefficient": 0.25}}))
    (tmp_path / "port" / "port.toml").write_text("[limits]\nearthquake = 1.5\n[planning]\nlining_life_years = 12")
    plan = pb.plan(tmp_path / "port", budget=4e8, out=tmp_path / "out", **OPTIONS)
    [berth], [outcome] = plan.ranking.berths, plan.outcomes
    assert (berth["governing_case"], berth["cases"]["berthing"]["limit_year"]) == ("earthquake", None)
    assert berth["years_left"] < 30
    assert min(outcome["beta"]["earthquake"]) >= 1.5
    assert_pasting_gives_the_planned_beta(plan, tmp_path / "port", tmp_path / "pasted")


def test_a_berth_with_no_survey_gets_one_before_any_steel(tmp_path):
    berth = pb.load_berth(WHARVES / "one-bad-pile-port" / "wharf.toml")
    write_berth(tmp_path / "a.toml", berth.replace(built=2005, inspections={"thickness": []}, analysis=ROUGH))
    plan = pb.plan(tmp_path, budget=1e9, out=tmp_path / "out", **OPTIONS)
    survey, *later = works_at(plan, "wharf")
    assert (survey.work.startswith("survey"), survey["year"]) == (True, 2026)
    assert later
    assert all(work["year"] > 2026 and work["provisional"] for work in later)
    assert plan.ranking.berths[0]["standing"]["cause"] == "unsurveyed"
    assert [(line.inspection, line.year, line.net_value > 0) for line in plan.inspections] == [
        (survey.work, 2026, True)
    ]
    poor = pb.plan(tmp_path, budget=2e6, out=tmp_path / "out", **OPTIONS)
    assert [work["work"] for work in poor.programme] == ["survey"]


def test_one_bad_pile_among_a_few_measured_sends_a_diver_to_the_rest(tmp_path):
    folder = WHARVES / "one-bad-pile-port"
    readings = pd.read_csv(folder / "wharf.csv")
    readings[readings["pile"].str.fullmatch(r".-[1-4]")].to_csv(tmp_path / "wharf.csv", index=False)
    write_berth(
        tmp_path / "a.toml", pb.load_berth(folder / "wharf.toml").replace(threshold={"beta": 2.9}, analysis=ROUGH)
    )
    (tmp_path / "port.toml").write_text("[planning]\nlife_cycle_years = 8")
    plan = pb.plan(tmp_path, budget=4e8, out=tmp_path / "out", **OPTIONS)
    surveys = [work for work in plan.works if work["work"] == "survey_every_pile"]
    found = [work for work in plan.works if work["provisional"]]
    assert {(work["pile_count"], work["cost"]) for work in surveys} == {(48, 4.8e6)}
    assert [(work.year - 1, "low_water" in work.zones) for work in found] == [(work.year, True) for work in surveys]
    expected = float(plan.ranking.result("wharf").tree["losses"]["bad_piles_expected"].sum())
    assert 1 <= sum(work["pile_count"] for work in found) <= np.ceil(expected)
    assert all(work["piles"] == ["C-3"] for work in plan.works if work["berth_file_lines"])
    assert plan.short == []


def read_zones(berth, zones):
    """A synthetic survey of slow rust on three piles of each row, in some zones."""
    rng = np.random.default_rng(0)
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=3, rates_mm_per_year=(0.04, 0.03, 0.05, 0.025, 0.015))
    age, lines = 2025 - berth.built, []
    for (row, pile), zone, _ in itertools.product(truth.ring_factors, zones, range(4)):
        level_m = {"splash": 1.8, "tidal": 0.8, "low_water": -0.5, "submerged": -3, "buried": -11}[zone]
        loss_mm = truth.ring_loss_mm(berth, row, pile)[ZONES.index(zone), age] * rng.lognormal(0, 0.2)
        lines.append(("2025-07-01", pile, row, level_m, round(berth.rows[row - 1].thickness_mm - loss_mm, 2)))
    return pd.DataFrame(lines, columns=["date", "pile", "row", "level_m", "thickness_mm"])


def plan_after_reading(folder, berth, zones):
    write_berth(folder / "a.toml", berth.replace(inspections={"thickness": ["s.csv"]}, analysis=ROUGH))
    read_zones(berth, zones).to_csv(folder / "s.csv", index=False)
    (folder / "port.toml").write_text("[planning]\nlife_cycle_years = 8")
    return pb.plan(folder, budget=4e8, out=folder / "out", **OPTIONS)


def test_a_governing_zone_that_was_never_read_is_read_before_any_steel(tmp_path):
    berth = pb.load_berth(WHARVES / "one-bad-pile-port" / "wharf.toml")
    plan = plan_after_reading(tmp_path, berth, ["low_water", "submerged"])
    survey, *later = works_at(plan, "wharf")
    assert (survey.work.startswith("survey"), survey.year, survey.zones[:2]) == (True, 2026, ["splash", "tidal"])
    assert all(work["year"] > 2026 and work["provisional"] for work in later)
    assert "No survey has read the place that governs" in plan.ranking.berths[0].standing.reason


def test_where_assumed_rust_in_the_ground_defeats_every_work_the_plan_digs_and_then_mends(tmp_path):
    crane_berth = pb.load_berth(pb.demo_folder() / "west-2.toml")
    priors = {"corrosion": {"protected_rate_mm_per_year": 0.3, "berth_zone_log_sd": 1.0}}
    crane_berth = crane_berth.replace(priors=priors)
    blind = plan_after_reading(tmp_path / "blind", crane_berth, ZONES[:-1])
    assert ("survey", 2026, ["buried"]) in [(work.work, work.year, work.zones) for work in blind.works]
    steel = [work for work in blind.works if work.work == "jacketing"]
    assert steel
    assert all(work.year > 2026 and work.provisional for work in steel)
    assert (blind.short, blind.beyond_repair) == (["West 2"], [])
    dug = plan_after_reading(tmp_path / "dug", crane_berth, ZONES)
    assert dug.short == []
    assert all(work.zones != ["buried"] for work in dug.works)


def test_a_lining_comes_in_the_last_year_that_it_would_do(tmp_path):
    rates = {"splash": 0.05, "tidal": 0.05, "low_water": 0.05, "submerged": 0.005, "buried": 0.005}
    dear_steel = {"frames": 10, "consequence": 1, "jacket_per_m2": 3e6, "setup_cost": 3e6}
    keys = {"corrosion": {"fixed_rate_mm_per_year": rates}, "economics": dear_steel}
    berth = pb.study_section(1).replace(built=1992, threshold={"beta": 2.0}, **keys)
    write_berth(tmp_path / "a.toml", berth)
    (tmp_path / "port.toml").write_text("[planning]\nlining_life_years = 100\nlife_cycle_years = 30")
    plan = pb.plan(tmp_path, budget=1e9, out=tmp_path / "out", **OPTIONS)

    def holds(year):
        lining = {"year": year, "kind": "lining", "zones": ["splash", "tidal", "low_water"], "life_years": 100}
        beta = pb.assess(berth.replace(repairs=[lining]), year=2026).beta
        return beta.sel(year=slice(2026, 2055)).min() >= 2.0

    last = next(filter(holds, range(2035, 2026, -1)))
    assert {work["work"] for work in plan.works} == {"lining"}
    # The plan keeps up to 0.2 mm to spare, which is four years' loss here.
    assert last - 4 <= min(work["year"] for work in plan.works) <= last < 2035


def test_the_allowable_loads_give_the_limit():
    berth = pb.load_berth(SLIGHT).replace(threshold={"beta": 2.0}, loads={"mooring": {"traction_kn": 250}})
    found = pb.allowable(berth, year=2026)
    now, later = found.years[0], found.years[4]
    assert now.restricted
    assert later.surcharge_kpa < now.surcharge_kpa < 20
    assert later.dwt < now.dwt < 5000
    for key in ("surcharge_kpa", "dwt"):
        limits = [{"year": loads.year, key: getattr(loads, key)} for loads in (now, later)]
        result = pb.assess(berth.replace(limits=limits))
        for loads in (now, later):
            margins = [case.margin for case in result.in_year(loads.year).cases.values()]
            assert min(margins) == pytest.approx(0, abs=0.05)


def test_what_the_surveys_left_out_is_read_first_and_orders_no_restriction(tmp_path):
    berth = pb.load_berth(WHARVES / "one-bad-pile-port" / "wharf.toml")
    dry = plan_after_reading(tmp_path / "dry", berth.replace(threshold={"beta": 0.5}), ["splash", "tidal"])
    assert [(x.year, x.zones[2:]) for x in dry.programme if not x.provisional] == [(2026, ["low_water", "submerged"])]
    assert "never been read: low water, submerged" in dry.ranking.berths[0].standing.reason

    thin = berth.to_dict()["rows"]
    thin[2]["thickness_mm"] = 8
    berth = berth.replace(rows=thin, inspections={"thickness": ["s.csv"]}, threshold={"beta": 1.8})
    write_berth(tmp_path / "row" / "a.toml", berth)
    read_zones(berth, ZONES[:-1]).query("row == 1").to_csv(tmp_path / "row" / "s.csv", index=False)
    plan = pb.plan(tmp_path / "row", budget=2e6, out=tmp_path / "out", **OPTIONS)
    [line] = plan.ranking.berths
    assert (line["rests_on"], line.governing.row) == ("assumed", 3)
    assert "No pile has been read in row 2, 3" in line.standing.reason
    assert ([work["work"] for work in plan.programme], plan.restrictions, plan.short) == (["survey"], [], ["wharf"])
    assert "Survey before restricting" in pb.allowable(plan.ranking.result("wharf")).warnings[0]
    assert pb.plan(tmp_path / "row", budget=0, out=tmp_path / "out", **OPTIONS).outcomes[0]["survey_put_off"]


def test_no_smaller_ship_helps_in_an_earthquake_and_berthing_still_limits_the_ships(tmp_path):
    file = write_berth(tmp_path / "a.toml", pb.load_berth(SLIGHT).replace(loads={"earthquake": {"coefficient": 0.3}}))
    printed = strict_json(pierrel("allowable", file, "--year", 2026, "--json").stdout)
    assert (printed["year"], printed["surcharge_kpa"], printed["dwt"]) == (2026, None, None)
    assert (printed["notice"], printed["unmet_cases"]) == ({"surcharge_kpa": 0}, ["earthquake"])
    assert "do not count on it in the design earthquake" in restriction_text(SimpleNamespace(**printed))
    limits = [{"year": 2026, "surcharge_kpa": 0, "dwt": printed["berthing_dwt"]}]
    assert float(pb.assess(pb.load_berth(file).replace(limits=limits), year=2026).now["beta"]) == pytest.approx(
        2.3, abs=0.03
    )
