"""Each stage is keyed by all that it depends on, and by nothing else."""

import ast

import pytest

import pierrel_bayes as pb
from pierrel_bayes.store.keys import Stage, sources
from tests.builders import ROOT, rusting, write_berth

PACKAGE = ROOT / "pierrel_bayes"


def stages_of(name):
    assert (ROOT / name).is_file()
    return [stage.name for stage in Stage if ROOT / name in sources(stage)]


@pytest.mark.parametrize(
    ("name", "stages"),
    [
        ("pierrel_bayes/report/templates/report.css", []),
        ("pierrel_bayes/cli/port.py", []),
        ("pierrel_bayes/components/piles/chapter/templates/piles.html", ["PAGE"]),
        ("pierrel_bayes/locale/plan.toml", ["PAGE"]),
        ("pierrel_bayes/planning/prices.py", ["ADVICE"]),
        ("models/costs/methods.toml", ["RESULT", "ADVICE", "PAGE"]),
        ("pierrel_bayes/records/finding/headers.toml", ["RESULT", "ADVICE", "PAGE"]),
        ("models/priors/default.toml", ["RESULT", "ADVICE", "PAGE"]),
    ],
)
def test_a_file_discards_only_the_stages_that_depend_on_it(name, stages):
    assert stages_of(name) == stages


@pytest.mark.parametrize("stage", [Stage.RESULT, Stage.ADVICE])
def test_a_stage_imports_no_module_that_is_outside_its_key(stage):
    files = set(sources(stage))
    for file in (file for file in files if file.suffix == ".py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module.startswith("pierrel_bayes.")
                and ".chapter" not in node.module
                # A component names the planner's types, and calls it only to plan.
                and (stage is Stage.ADVICE or not (".planning" in node.module or ".upkeep" in node.module))
            ):
                place = ROOT / node.module.replace(".", "/")
                assert files & {place.with_suffix(".py"), place / "__init__.py"}, f"{file} imports {node.module}"


def test_a_ports_results_keep_its_prices_and_currency_and_follow_a_change_of_them(tmp_path):
    write_berth(tmp_path / "port" / "a.toml", rusting("Quay", 0.05))
    keys = ("cathodic_per_m2", "lining_per_m2", "jacket_per_m2", "consequence")
    keys += ("survey_cost",)
    costs = []
    for price in (400, 800, 400):
        prices = "\n".join(f"{key} = {price}" for key in keys)
        settings = f'currency = "EUR"\n[planning]\nlife_cycle_years = 4\n[defaults.economics]\n{prices}'
        (tmp_path / "port" / "port.toml").write_text(settings)
        whole = pb.plan(tmp_path / "port", budget=1e9, year=2026, out=tmp_path / "whole", jobs=1)
        [file] = (tmp_path / "whole" / "results").iterdir()
        again = pb.plan([pb.load_result(file)], budget=1e9, year=2026, out=tmp_path / "again", jobs=1)
        assert (again.ranking.currency, again.horizon_years, again.totals) == ("EUR", 4, whole.totals)
        costs.append(again.totals.present_cost)
    assert costs == pytest.approx([costs[0], 2 * costs[0], costs[0]])
    assert costs[0] > 0
