"""A run into a folder that holds an earlier result says what changed. Other works share the budget."""

import pytest

import pierrel_bayes as pb
from tests.builders import pierrel, rusting, strict_json, survey, uncertain, write_berth

pytestmark = pytest.mark.slow


def test_a_port_says_which_berths_and_inputs_are_new_and_how_the_verdict_and_the_plan_moved(tmp_path):
    def planned():
        return pb.plan(tmp_path / "port", budget=5e8, year=2026, out=tmp_path / "out", jobs=1)

    for name in ("Same", "Faster", "Gone"):
        write_berth(tmp_path / "port" / f"{name}.toml", rusting(name, 0.02))
    first = planned()
    assert not first.ranking.changes
    (tmp_path / "port" / "Gone.toml").unlink()
    write_berth(tmp_path / "port" / "New.toml", rusting("New", 0.02))
    write_berth(tmp_path / "port" / "Faster.toml", rusting("Faster", 0.08))
    second = planned()
    found = {change["name"]: change for change in second.ranking.changes}
    assert (found["New"]["berth"], found["Gone"]["berth"]) == ("new", "gone")
    assert (found["Same"]["changed"], found["Faster"]["changed"]) == ([], ["corrosion"])
    assert found["Same"]["beta"][0] == found["Same"]["beta"][1]
    betas = [run.ranking.table.set_index("name").loc["Faster", "beta"] for run in (first, second)]
    assert found["Faster"]["beta"] == pytest.approx(betas)
    assert found["Faster"]["plan"][1]["cost"] > found["Faster"]["plan"][0]["cost"]
    assert "Changed: Corrosion." in pb.write_report(second, tmp_path / "out").read_text(encoding="utf-8")


def test_assess_names_a_new_survey(tmp_path):
    berth = uncertain(analysis={"posterior_draws": 1000})
    survey(berth)[0].drop(columns=["hole", "nominal_mm"]).to_csv(tmp_path / "2024.csv", index=False)
    runs = []
    for each in (berth, berth.replace(inspections={"thickness": ["2024.csv"]})):
        runs.append(
            strict_json(pierrel("assess", write_berth(tmp_path / "a.toml", each), "--json", cwd=tmp_path).stdout)
        )
    assert runs[0]["changes"] is None
    assert runs[1]["changes"]["new"] == ["2024.csv"]
    assert runs[1]["changes"]["limit_year"] == [run["limit_year"] for run in runs]


def test_other_works_come_out_of_the_budget_first(tmp_path):
    def first_year():
        plan = pb.plan(tmp_path / "port", budget=5e8, year=2026, out=tmp_path / "out", jobs=1)
        return min(work["year"] for work in plan.works)

    write_berth(tmp_path / "port" / "a.toml", rusting("A", 0.1))
    assert first_year() == 2026
    (tmp_path / "port" / "port.toml").write_text('[[other_works]]\nname = "Deck"\nyear = 2026\ncost = 5e8\n')
    assert first_year() == 2027
