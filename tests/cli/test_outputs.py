"""No output is stale, half written or written over; and what other libraries really do, with those libraries."""

import json
import os
import pickle
import shutil
import subprocess
import sys
import threading
import zipfile
from pathlib import Path, PureWindowsPath

import h5py
import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.assessment import inputs
from pierrel_bayes.portfolio.jobs import AssessJob
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.support.files import alone_in
from tests.builders import ROOT, SECTION_1, pierrel, rusting, write_berth
from tests.records.sheets import HEADER, line, write_csv, write_xlsx

OPTIONS = {"year": 2026, "jobs": 1}
ROUGH = {"target_se": 0.05}


def python(code, **environment):
    variables = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"} | environment
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=variables, cwd=ROOT)


@pytest.fixture
def port(tmp_path):
    write_berth(tmp_path / "port" / "a.toml", rusting("Quay", 0.07, analysis=ROUGH))
    (tmp_path / "port" / "port.toml").write_text("[planning]\nhorizon_years = 3")
    return tmp_path / "port"


def test_a_berth_and_its_copy_are_an_error_that_names_both(port):
    shutil.copy(port / "a.toml", port / "a - コピー.toml")
    found = pb.check(port)
    assert (found["berths"], len(found["failed"])) == ([], 2)
    assert all("a - コピー.toml, a.toml all give the name 'Quay'" in each["error"] for each in found["failed"])


def test_assess_keeps_the_result_of_another_file_that_it_replaces(port, tmp_path):
    copy = write_berth(tmp_path / "copy.toml", rusting("Quay", 0.01, analysis=ROUGH))
    runs = [pierrel("assess", x, "--no-report", "--out", tmp_path / "out") for x in (port / "a.toml", copy)]
    assert ["gives the same name" in run.stderr for run in runs] == [False, True]
    [kept] = (tmp_path / "out" / "replaced").iterdir()
    assert pb.load_result(kept).berth.corrosion.fixed_rate_mm_per_year.tidal == 0.07


def test_a_rerun_leaves_no_table_or_page_of_the_run_before(port, tmp_path):
    out = tmp_path / "out"
    pb.write_report(pb.plan(port, budget=0, out=out, **OPTIONS), out)
    assert (out / "port-restrictions.csv").is_file()
    pb.write_report(pb.plan(port, budget=1e9, out=out, **OPTIONS), out)
    assert not (out / "port-restrictions.csv").exists()
    (out / "port-own.csv").write_text("the user's")
    pb.assess_port(port, out=out, **OPTIONS)
    assert sorted(file.name for file in out.iterdir() if file.is_file()) == ["port-own.csv", "port.json"]


def test_a_report_is_not_written_over_a_form(port):
    pb.init(port, port=True)[0].rename(port / "port.xlsx")
    (port / "port.toml").unlink()
    with pytest.raises(pb.InputError, match="is a form"):
        pb.assess_port(port, out=port, **OPTIONS)


def test_a_file_that_is_saved_during_a_run_does_not_poison_the_cache(port, tmp_path, monkeypatch):
    write_berth(port / "a.toml", rusting("Quay", 0.07, analysis=ROUGH, inspections={"mill_sheets": ["m.csv"]}))
    first, read = write_csv(port / "m.csv", [["yield_mpa"], [300], [310]]).read_bytes(), inputs.read_inputs

    def saved_meanwhile(berth):
        write_csv(port / "m.csv", [["yield_mpa"], [240], [245]])
        found = read(berth)
        (port / "m.csv").write_bytes(first)
        return found

    monkeypatch.setattr(inputs, "read_inputs", saved_meanwhile)
    assert "saved during the run" in pb.assess_port(port, out=tmp_path / "out", **OPTIONS).failed[0]["error"]
    assert not list((tmp_path / "out").glob("results/*"))


@pytest.mark.skipif(sys.platform == "win32", reason="ulimit is of POSIX")
def test_a_write_that_fails_gives_one_message_and_leaves_no_part_file(tmp_path):
    pb.assess(SECTION_1)  # so that nothing has to be compiled under the limit
    command = f'ulimit -f 100; exec "{sys.executable}" -m pierrel_bayes assess "{SECTION_1}" --out "{tmp_path}"'
    run = subprocess.run(["bash", "-c", command], capture_output=True, text=True, cwd=ROOT)
    errors = [line for line in run.stderr.splitlines() if line and not line.startswith("[")]
    assert (run.returncode, len(errors)) == (2, 1)
    assert "cannot be written (the file would be larger than is allowed)" in errors[0]
    assert [file.name for file in tmp_path.iterdir() if file.is_file()] == []


def test_an_unwritable_folder_is_found_before_the_work_and_a_tilde_is_home(port, tmp_path, monkeypatch):
    steps = []
    with pytest.raises(pb.InputError, match="cannot be written"):
        pb.assess_port(port, out=port / "a.toml" / "out", progress=lambda *step: steps.append(step))
    assert steps == []
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    assert pb.assess_port("~/port", out="~/out", **OPTIONS).folder == tmp_path / "out"


def test_a_result_that_another_program_holds_open_is_read(tmp_path):
    file = pb.assess(rusting("Quay", 0.07, analysis=ROUGH)).save(tmp_path / "a.nc")
    with h5py.File(file, "r+", libver="earliest"):
        assert python(f"import pierrel_bayes as pb; print(pb.load_result({str(file)!r}).name)").stdout == "Quay\n"


def test_a_second_run_into_a_folder_is_told_of_the_first_and_waits(port, tmp_path):
    told = threading.Event()

    def second():
        pb.assess_port(port, out=tmp_path, progress=lambda step, *_: "Another run" in step and told.set(), **OPTIONS)

    with alone_in(tmp_path, "port", lambda: None):
        (thread := threading.Thread(target=second)).start()
        assert told.wait(60)
        assert not (tmp_path / "port.json").exists()
    thread.join()
    assert (tmp_path / "port.json").exists()


def test_the_console_names_only_the_warnings_that_could_change_a_verdict(port, tmp_path):
    assert "Warning" not in pierrel("rank", port, "--no-report", "--out", tmp_path / "out").stderr
    write_berth(port / "a.toml", rusting("Quay", 0.07, analysis=ROUGH, deck={"self_weight_kpa": 2.4}))
    assert (
        "Warning: Quay: A self weight of 2.4 kPa"
        in pierrel("rank", port, "--no-report", "--out", tmp_path / "out").stderr
    )


def test_what_the_solver_writes_through_c_does_not_follow_the_json():
    code = """if True:
        import ctypes
        from pierrel_bayes.planning.solver import _no_solver_output
        with _no_solver_output():
            ctypes.CDLL(None).puts(b"HighsMipSolverData::transformNewIntegerFeasibleSolution")
        print("[1]")
    """
    assert json.loads(python(code).stdout) == [1]


def test_a_job_holds_no_path_of_one_system(port):
    write_berth(port / "a.toml", rusting("Quay", 0.07, inspections={"mill_sheets": ["m.csv"]}))
    write_csv(port / "m.csv", [["yield_mpa"], [300]])
    for berth in (pb.load_berth(port / "a.toml"), pb.load_berth(ROOT / "models" / "seismic" / "wharf.toml")):
        assert b"pathlib" not in pickle.dumps(AssessJob(berth, 2026, 30, 0, "", inputs.read_inputs(berth)))
    assert b"pathlib" in pickle.dumps(PureWindowsPath("C:/a"))


def test_an_empty_file_in_numbas_cache_costs_only_a_compile(tmp_path):
    (tmp_path / "twice.py").write_text(
        "from pierrel_bayes.support.compiled import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import twice; print(twice.twice(2))"
    for ending in ("", "nbi", "nbc"):
        emptied = [file.write_bytes(b"") for file in tmp_path.rglob(f"*.{ending}")]
        assert (len(emptied), python(code, NUMBA_CACHE_DIR=str(tmp_path / "cache")).stdout) == (bool(ending), "4\n")


def test_one_spill_error_does_not_refuse_the_workbook(tmp_path):
    write_xlsx(
        tmp_path / "a.xlsx",
        [[*HEADER, "備考"], [*line(), "=1/0"]],
        lambda _, sheet: sheet.write_formula(1, 5, "=A1:A9", None, "#REF!"),
    )
    with zipfile.ZipFile(tmp_path / "a.xlsx") as source, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as spilt:
        for name in source.namelist():
            spilt.writestr(name, source.read(name).replace(b"#REF!", b"#SPILL!"))
    assert pb.read_table("thickness", tmp_path / "b.xlsx")["thickness_mm"].tolist() == [9.1]


def test_a_worker_has_the_room_to_grow_that_it_is_given():
    asked = "__import__('loky.process_executor').process_executor._MAX_MEMORY_LEAK_SIZE"
    with Workers(2) as workers:
        assert [size for _, size in workers.run(eval, enumerate([asked] * 2), 2)] == [1e9] * 2


def test_a_column_of_japanese_is_wide_enough(tmp_path):
    name = "青浜港第一号岸壁北側取付部"
    pb.write_report(pb.assess(rusting(name, 0.07, analysis=ROUGH)), tmp_path, lang="ja")
    sheet = openpyxl.load_workbook(Path(tmp_path, f"{name}.xlsx")).worksheets[0]
    assert sheet.column_dimensions["A"].width >= 2 * len(name)
