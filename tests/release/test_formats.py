"""Files of every format open, whole, in every later version. Never write a `format-` folder again."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
import xarray as xr

import pierrel_bayes as pb
from pierrel_bayes.berth.retired import without_retired
from pierrel_bayes.components.piles.draws import stored_posteriors, stored_simulation
from pierrel_bayes.portfolio.scenarios import load_scenario
from pierrel_bayes.report.sentences import EARLIER_MEASURE
from pierrel_bayes.support.messages import restored
from tests.builders import average_loss_mm

pytestmark = pytest.mark.slow
FOLDERS = {number: Path(__file__).with_name(f"format-{number}") for number in (1, 2, 3, 4)}
every_format = pytest.mark.parametrize("number", FOLDERS)


def stored_plan(number):
    return json.loads((FOLDERS[number] / "out" / "port.json").read_text(encoding="utf-8"), object_hook=restored)


def result_file(number):
    [berth] = [berth for berth in stored_plan(number)["berths"] if berth["file"] == "berth.toml"]
    return FOLDERS[number] / "out" / berth["result"]


def holds(now, then):
    """Whether all that was there still is; later versions may add keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@every_format
def test_the_berth_file_keeps_every_key_and_its_records_are_read(number):
    file = FOLDERS[number] / "berth.toml"
    berth = pb.load_berth(file)
    assert holds(berth.to_dict(), without_retired(tomllib.loads(file.read_text(encoding="utf-8"))))
    records = pb.read_records(berth)
    assert [len(each) for each in (records.thickness, records.mill, records.boring, records.berthings)] == [48, 4, 4, 4]


@every_format
def test_the_result_opens_whole(number):
    result = pb.load_result(result_file(number))
    printed = json.loads((FOLDERS[number] / "assess.json").read_text(encoding="utf-8"))
    if number < 4:
        printed["predictive_checks"] = printed.pop("checks")
    assert holds(result.to_dict(), printed)
    with xr.open_datatree(result_file(number)) as plain:
        for node in plain.subtree:
            assert all(result.tree[node.path][name].equals(values) for name, values in node.data_vars.items())


def test_a_result_of_format_1_is_never_planned_on_even_when_saved_again(tmp_path):
    result = pb.load_result(pb.load_result(result_file(1)).save(tmp_path / "again.nc"))
    with pytest.raises(pb.InputError, match=r"earlier corrosion model.*Assess the berth again"):
        stored_posteriors(result.berth, result.tree)


def test_a_result_of_format_2_gives_its_own_losses_again():
    result = pb.load_result(result_file(2))
    variables = stored_simulation(result.tree, result.berth, 100).variables
    stored_mm = result.now["loss_mm"].sel(statistic="mean").to_numpy()
    assert average_loss_mm(variables, 26).mean(axis=0) == pytest.approx(stored_mm, rel=0.03)


@every_format
def test_a_page_says_which_measure_its_beta_is(number, tmp_path):
    page = pb.write_report(pb.load_result(result_file(number)), tmp_path).read_text(encoding="utf-8")
    assert (EARLIER_MEASURE in page) == (number < 3)
    assert ("that of its weakest pile, measured or not" in page) == (number >= 3)


@every_format
def test_the_plan_opens_whole_and_its_report_is_drawn(number, tmp_path):
    plan = pb.load_port_result(FOLDERS[number] / "out")
    assert holds(
        plan.to_dict() | {"format_version": number, "compared": isinstance(plan, pb.Comparison)}, stored_plan(number)
    )
    assert f"第{number}形式" in pb.write_report(plan, tmp_path, lang="ja").read_text(encoding="utf-8")


def test_the_form_of_a_quay_opens_with_its_additions_and_its_scenario_and_its_result():
    quay = pb.load_berth(FOLDERS[4] / "quay.xlsx")
    assert [(anodes.year, anodes.planned) for anodes in quay.cathodic_protection] == [(2028, True)]
    file = FOLDERS[4] / "scenarios" / "lighter.toml"
    [(_, lighter)] = load_scenario(file).applied_to([("quay.xlsx", quay)], file)
    assert lighter.limits[0].surcharge_kpa == 10
    ranking = pb.load_port_result(FOLDERS[4] / "out").ranking
    [line] = [berth for berth in ranking.berths if berth.name == quay.name]
    result = ranking.result(quay.name)
    assert (result.berth.to_dict(), result.limit_year) == (quay.to_dict(), line.limit_year)


@pytest.mark.parametrize(
    ("file", "old", "new", "load"),
    [
        ("berth.toml", "format = 1", "format = 99", lambda folder: pb.load_berth(folder / "berth.toml")),
        ("port.toml", "format = 1", "format = 99", pb.check),
        ("out/port.json", 'version": 1', 'version": 99', lambda folder: pb.load_port_result(folder / "out")),
    ],
)
def test_a_newer_format_is_refused(tmp_path, file, old, new, load):
    shutil.copytree(FOLDERS[1], tmp_path, dirs_exist_ok=True)
    (tmp_path / file).write_bytes((FOLDERS[1] / file).read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(pb.InputError, match=r"is format 99.*Upgrade"):
        load(tmp_path)
