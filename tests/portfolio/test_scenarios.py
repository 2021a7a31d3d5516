"""A port's own budget, its ruled-out works and its kept scenarios."""

import pytest

import pierrel_bayes as pb
from pierrel_bayes.report.change_words import change_text
from pierrel_bayes.support.messages import show
from tests.builders import write_berth
from tests.planning.ports import OPTIONS, lined, planned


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
