"""A what-if repeats only what it changes, and gives what a fresh run would."""

import pickle
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pierrel_bayes as pb
from pierrel_bayes.store.cache import cached
from pierrel_bayes.store.keys import Stage
from pierrel_bayes.store.memos import read_memo, write_memo
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.support.memo import Memo
from tests.builders import ROOT

ROUGH = {"target_se": 0.03, "wall_draws": 128, "posterior_draws": 1200}
WHAT_IFS = {
    "load": {"deck": {"surcharge_kpa": 5}},
    "ship": {"ship": {"dwt": 3000}},
    "works": {"repairs": [{"year": 2030, "kind": "lining", "zones": ["splash", "tidal"]}]},
    "earlier works": {"repairs": [{"year": 2025, "kind": "jacket", "added_mm": 6, "zones": ["splash", "tidal"]}]},
    "frames": {"economics": {"frames": 60}},
}


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    """A berth with mill sheets, borings and two surveys; the folder of its first run; and that run's result."""
    folder = tmp_path_factory.mktemp("memo")
    shutil.copytree(ROOT / "data" / "demo", folder / "port")
    berth = pb.load_berth(folder / "port" / "north-1.toml").replace(analysis=ROUGH)
    return berth, folder / "out", pb.assess(berth, year=2026, out=folder / "out")


@pytest.mark.parametrize("name", WHAT_IFS)
def test_a_what_if_gives_what_a_fresh_run_does(kept, name, tmp_path):
    berth, out, before = kept
    changed = berth.replace(**WHAT_IFS[name])
    again = pb.assess(changed, year=2026, out=shutil.copytree(out, tmp_path / "copy"))
    xr.testing.assert_identical(again.tree, pb.assess(changed, year=2026, out=tmp_path / "new").tree)
    assert (again.beta != before.beta).any()


def test_a_what_if_in_a_new_process_imports_no_pymc_and_opens_no_sheet(kept, tmp_path):
    berth, out, _ = kept
    program = f"""
import sys
import pierrel_bayes as pb
import pierrel_bayes.records.reading
pierrel_bayes.records.reading.read_tidy = None
berth = pb.load_berth({str(berth.path)!r}).replace(analysis={ROUGH}, **{WHAT_IFS["load"] | WHAT_IFS["works"]})
pb.assess(berth, year=2026, out={str(shutil.copytree(out, tmp_path / "copy"))!r}).to_dict()
assert not {{"pymc", "pytensor", "nutpie"}} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_sheet_that_has_changed_is_read_again(kept, tmp_path):
    berth, out, before = kept
    sheet = berth.locate(berth.inspections.mill_sheets[0].file)
    text = sheet.read_text(encoding="utf-8")
    try:
        sheet.write_text("".join(text.splitlines(keepends=True)[:-3]), encoding="utf-8")
        again = pb.assess(berth, year=2026, out=shutil.copytree(out, tmp_path / "copy"))
    finally:
        sheet.write_text(text, encoding="utf-8")
    assert len(again.records("mill")) == len(before.records("mill")) - 3
    assert again.beta[0] != before.beta[0]


def test_a_stored_result_gives_on_demand_what_it_does_not_hold(kept, tmp_path):
    result = kept[2]
    stored = pb.load_result(result.save(tmp_path / "plain.nc"))
    assert not any(map(stored.holds, ("series", "share", "timeline")))
    whole = pb.load_result(result.in_full().save(tmp_path / "whole.nc"))
    assert all(map(whole.holds, ("series", "share", "timeline")))
    for name in ("series", "series_se", "share"):
        np.testing.assert_array_equal(stored.curves[name], whole.curves[name])
    np.testing.assert_array_equal(
        stored.cases["earthquake"].curves["series"], whole.cases["earthquake"].curves["series"]
    )
    np.testing.assert_array_equal(stored.timeline["beta"], whole.timeline["beta"])
    assert stored.timeline["known_in"].values.tolist() == [1995, 1995, 2010, 2024]
    assert "ring_loss_mm" in stored.to_arviz()["log_likelihood"]


def test_a_memo_that_someone_else_made_is_never_opened(tmp_path):
    write_memo(Memo(used={"key": b"ours"}), tmp_path, "Quay")
    assert read_memo(tmp_path, "Quay").earlier == {"key": b"ours"}
    cached(tmp_path, Stage.RESULT, "memo", "Quay", False).write(bytes(32) + pickle.dumps({"key": b"theirs"}))
    assert read_memo(tmp_path, "Quay").earlier == {}


def test_values_that_differ_anywhere_have_different_keys():
    table = pd.DataFrame({"x": [0.1, 0.2]})
    values = [np.zeros(4), np.zeros((2, 2)), np.zeros(4, "i8"), table, table + 1e-15, table.rename(columns=str.upper)]
    values += [{"a"}, {"a", "b"}]
    assert len(set(map(key_of, values))) == len(values)
    assert key_of(table, {"b", "a"}) == key_of(table.copy(), {"a", "b"})
