"""A port's own budget, its ruled-out works and its kept scenarios."""

import tomllib
from collections import Counter

import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.history import added_steel, uncounted_steel_mm
from pierrel_bayes.portfolio.gathering import gather_offers
from pierrel_bayes.report.change_words import change_text
from pierrel_bayes.support.messages import show
from tests.builders import rusting, write_berth
from tests.planning.ports import OPTIONS, lined, planned, wharf


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("port")


def lining_years(plan):
    return {work.year for work in plan.programme if work.work == "lining"}


def test_the_ports_budget_stands_unless_another_is_given_and_a_plan_needs_one(folder):
    assert planned(folder, [lined()], 'budget = "5000万円"', budget=None).budget == 5e7
    assert planned(folder, [lined()], 'budget = "5000万円"', budget=0).programme == []
    with pytest.raises(pb.InputError, match="budget: is missing"):
        planned(folder, [lined()], budget=None)


def test_a_work_that_is_ruled_out_waits_or_is_left_out_and_the_plan_is_no_better_for_it(folder):
    free = planned(folder, [lined()])
    [year] = lining_years(free)
    later = planned(folder, [lined(economics={"ruled_out": [{"work": "lining", "until": year + 1}]})])
    never = planned(folder, [lined(economics={"ruled_out": [{"work": "lining"}]})])
    assert lining_years(later) == {year + 2}
    assert "lining" not in {work.work for work in never.works}
    assert never.totals.loss_of_use >= free.totals.loss_of_use


def test_a_scenario_gives_what_the_changed_port_would_and_a_bad_one_stops_no_other(folder):
    limit = {"year": 2027, "surcharge_kpa": 5}
    changed = planned(folder, [lined(limits=[limit])], budget=2e7)
    (folder / "scenarios").mkdir()
    texts = {
        "light": 'name = "Light"\nbudget = 2e7\n[berths.Lined]\nlimits = [{ year = 2027, surcharge_kpa = 5 }]',
        "misspelt": 'name = "Misspelt"\n[berths.Lnied]\neconomics = { retire_year = 2030 }',
        "wrong": 'name = "Wrong"\n[berths.Lined]\nlimits = [{ year = 2027, dwt = -1 }]',
    }
    for name, text in texts.items():
        (folder / "scenarios" / f"{name}.toml").write_text(text, encoding="utf-8")
    write_berth(folder / "Lined.toml", lined())
    comparison = pb.compare(folder, budget=1e9, out=folder / "out", **OPTIONS)
    light, misspelt, wrong = pb.load_port_result(folder / "out").scenarios
    assert (light.present_cost, light.years_short) == (changed.totals.life_cycle_cost, changed.totals.years_short)
    assert light.present_cost != comparison.totals.life_cycle_cost
    assert "Did you mean Lined?" in misspelt.error
    assert ("berths.Lined.limits[1].dwt" in wrong.error, wrong.present_cost) == (True, None)
    assert "利用制限" in show(change_text(comparison.ranking.changes[0]), "ja")


def jacketed(plan):
    """How often each frame's ring gets steel in the programme."""
    works = [work for work in plan.programme if work.work == "jacketing"]
    frames = ((work, range(work.frames[0], work.frames[1] + 1) if work.frames else range(1, 21)) for work in works)
    return Counter(
        (frame, row, zone) for work, run in frames for frame in run for row in work.rows for zone in work.zones
    )


@pytest.mark.parametrize(
    "change", [{}, {"year": 2027}, {"completed": "2026-09-30"}], ids=["committed", "moved", "done"]
)
def test_steel_that_is_listed_for_some_frames_is_not_ordered_again(tmp_path, change):
    berth = wharf(built=1990, more_mm=3, economics={"frames": 20})
    free = planned(tmp_path, [berth], budget=1e9)
    budget = 0.6 * sum(work.cost for work in free.programme if work.year == 2026)
    spread = planned(tmp_path, [berth], budget=budget)
    first = [work for work in spread.programme if (work.year, work.work) == (2026, "jacketing")]
    assert first and all(work.frames for work in first)
    entries = tomllib.loads("\n".join(work.berth_file_lines for work in first))["repairs"]
    again = planned(tmp_path, [berth.replace(repairs=[entry | change for entry in entries])], budget=budget)
    assert jacketed(again) == jacketed(spread)
    assert again.totals.years_short <= spread.totals.years_short + ("year" in change)
    assert [order for order in again.orders if order.committed and "completed" in change] == []


def test_runs_of_unlike_steel_give_a_row_as_much_as_its_frame_with_the_least():
    runs = [
        {"year": 2020, "added_mm": 9, "frames": [1, 4], "zones": ["splash", "tidal"]},
        {"year": 2022, "added_mm": 6, "frames": [5, 10], "zones": ["splash"], "rows": [2]},
        {"year": 2030, "added_mm": 6, "frames": [5, 10], "zones": ["splash"], "rows": [2]},
    ]
    berth = wharf(repairs=[run | {"kind": "jacket"} for run in runs])
    assert added_steel(berth, "splash", 2) == [(12, 6), (20, 3)]
    assert added_steel(berth, "tidal", 2) == added_steel(berth, "splash", 1) == []
    assert [uncounted_steel_mm(berth, 2, "splash", frames) for frames in (range(1, 5), range(5, 11))] == [0, 3]


def test_steel_that_is_due_later_does_not_lessen_the_loss_while_the_first_waits(tmp_path):
    ruled_out = [{"work": "jacketing", "until": 2026}, {"work": "lining"}, {"work": "cathodic_protection"}]
    berth = wharf(built=1990, more_mm=3, economics={"frames": 10, "consequence": 1e8, "ruled_out": ruled_out})
    stronger, *others = berth.to_dict()["rows"]
    stronger["thickness_mm"] += 4.6  # so that it is due a year after the others
    plan = planned(tmp_path, [berth.replace(rows=[stronger, *others])], budget=1e10)
    assert (plan.totals.years_short, plan.totals.loss_of_use) == (1, pytest.approx(1e8, rel=1e-4))


def test_no_edit_changes_the_order_in_which_the_berths_are_planned(tmp_path, monkeypatch):
    orders = []

    def gather(batch, berths):
        orders.append([berth.entry.berth.name for berth in berths])
        return gather_offers(batch, berths)

    monkeypatch.setattr("pierrel_bayes.portfolio.gathering.gather_offers", gather)
    for note in ("", "An edit."):
        planned(tmp_path, [rusting(name, 0.01, note=note, analysis={"target_se": 0.03}) for name in "CAB"])
    assert orders == [["A", "B", "C"]] * 2
