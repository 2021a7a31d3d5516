"""Files of format 1 open, whole, in every version. Never write `format-1/` again."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
import xarray as xr

import pierrel_bayes as pb
from pierrel_bayes.assessment.draws import stored_beliefs

FOLDER = Path(__file__).with_name("format-1")
STORED = json.loads((FOLDER / "out" / "port.json").read_text(encoding="utf-8"))
RESULT = FOLDER / "out" / STORED["berths"][0]["result"]


def holds(now, then):
    """Whether all that was there still is; later versions may add keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def test_the_berth_file_keeps_every_key_and_its_records_are_read():
    berth = pb.load_berth(FOLDER / "berth.toml")
    assert holds(berth.to_dict(), tomllib.loads((FOLDER / "berth.toml").read_text(encoding="utf-8")))
    records = pb.read_records(berth)
    assert [len(each) for each in (records.thickness, records.mill, records.boring, records.berthings)] == [48, 4, 4, 4]


def test_the_result_opens_whole():
    result = pb.load_result(RESULT)
    assert holds(result.to_dict(), json.loads((FOLDER / "assess.json").read_text(encoding="utf-8")))
    with xr.open_datatree(RESULT) as plain:
        for group in ("curves", "timeline", "posterior", "prior", "records"):
            assert all(result.tree[group][name].equals(values) for name, values in plain[group].items())


def test_the_result_is_never_planned_on_with_the_present_model_even_when_saved_again(tmp_path):
    result = pb.load_result(pb.load_result(RESULT).save(tmp_path / "again.nc"))
    with pytest.raises(pb.InputError, match=r"earlier corrosion model.*Assess the berth again"):
        stored_beliefs(result.berth, result.tree)


def test_the_plan_opens_whole_and_its_report_is_drawn(tmp_path):
    plan = pb.load_port_result(FOLDER / "out")
    assert holds(plan.to_dict() | {"format_version": 1}, STORED)
    assert "第1形式" in pb.write_report(plan, tmp_path, lang="ja").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("file", "old", "new", "load"),
    [
        ("berth.toml", "format = 1", "format = 99", lambda folder: pb.load_berth(folder / "berth.toml")),
        ("port.toml", "format = 1", "format = 99", pb.check),
        ("out/port.json", 'version": 1', 'version": 99', lambda folder: pb.load_port_result(folder / "out")),
    ],
)
def test_a_newer_format_is_refused(tmp_path, file, old, new, load):
    shutil.copytree(FOLDER, tmp_path, dirs_exist_ok=True)
    (tmp_path / file).write_bytes((FOLDER / file).read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(pb.InputError, match=r"is format 99.*Upgrade"):
        load(tmp_path)
