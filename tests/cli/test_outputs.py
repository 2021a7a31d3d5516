"""No output is stale, half written or written over; and what other libraries really do, with those libraries."""

import os
import pickle
import shutil
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import h5py
import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.assessment import inputs
from pierrel_bayes.berth.port import Port
from pierrel_bayes.cli.app import app
from pierrel_bayes.portfolio import batch
from pierrel_bayes.portfolio.jobs import AssessJob
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.support import outputs
from pierrel_bayes.support.files import alone_in, write_bytes
from tests.builders import ROOT, SECTION_1, pierrel, rusting, write_berth
from tests.records.sheets import HEADER, line, write_csv, write_xlsx

pytestmark = pytest.mark.slow
OPTIONS = {"year": 2026, "jobs": 1}
ROUGH = {"target_se": 0.05}


def python(code, **environment):
    variables = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"} | environment
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=variables, cwd=ROOT)


@pytest.fixture
def port(tmp_path):
    write_berth(tmp_path / "port" / "a.toml", rusting("Quay", 0.07, analysis=ROUGH))
    (tmp_path / "port" / "port.toml").write_text("[planning]\nlife_cycle_years = 3")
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
    write_berth(port / "a.toml", rusting("Quay", 0.0, analysis=ROUGH, deck={"surcharge_kpa": 0}, ship={"dwt": 2500}))
    pb.write_report(pb.plan(port, budget=0, out=out, **OPTIONS), out)
    assert not (out / "port-restrictions.csv").exists()
    (out / "port-own.csv").write_text("the user's")
    pb.assess_port(port, out=out, **OPTIONS)
    assert sorted(file.name for file in out.iterdir() if file.is_file()) == ["port-own.csv", "port.json"]


def test_a_report_is_not_written_over_a_form(port):
    pb.init(port, port=True)[0].rename(port / "port.xlsx")
    (port / "port.toml").unlink()
    with pytest.raises(pb.InputError, match=r"port\.xlsx: is not known to be an output"):
        pb.write_report(pb.assess_port(port, out=port, **OPTIONS), port)


def command(*arguments):
    """Run a command in this process, so that its error is raised."""
    app(list(map(str, arguments)), standalone_mode=False)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def annotate(file):
    book = openpyxl.load_workbook(file)
    book.active["A99"] = "ask the harbour master"
    book.save(file)


def put(folder, files):
    """Write files as a run for the berth "Quay" does."""
    with outputs.berth_outputs(folder, "Quay").replacing() as draft:
        for name, data in files.items():
            write_bytes(draft / name, data)


@pytest.fixture(scope="module")
def assessed_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assessed")
    command("assess", write_berth(folder / "a.toml", rusting("Quay", 0.07, analysis=ROUGH)), "--out", folder)
    return folder


@pytest.fixture
def assessed(assessed_once, tmp_path):
    folder = shutil.copytree(assessed_once, tmp_path / "assessed")
    (folder / ".names" / "Quay.source").unlink()
    return folder


@pytest.mark.parametrize(
    ("arguments", "name", "work"),
    [
        ("assess a.toml", "Quay.xlsx", "assess"),
        ("assess a.toml", "quay.XLSX", "assess"),
        ("assess a.toml --no-report", "Quay.nc", "assess"),
        ("assess measured.toml", "Pier-piles.csv", "assess"),
        ("rank .", "Report.html", "assess_port"),
        ("rank . --no-report", "port.json", "assess_port"),
        ("plan . --budget 1", "port-plan.csv", "plan"),
        ("compare .", "port-policies.png", "compare"),
        ("demo", "port.xlsx", "run_demo"),
        ("seismic a.toml", "Quay-motion-low.csv", "assess_seismic"),
        ("seismic a.toml", "Quay-seismic.png", "assess_seismic"),
        ("check a.toml", "Quay-sheets.html", "assess"),
        ("check a.toml", "Quay-section.png", "assess"),
        ("bearing a.toml", "a-bearing.png", "studies.bearing.assess_bearing"),
        ("breakwater a.toml", "a-breakwater.png", "studies.breakwater.assess_breakwater"),
    ],
)
def test_a_users_file_in_the_way_stops_a_command_before_it_computes(port, monkeypatch, arguments, name, work):
    write_berth(port / "measured.toml", rusting("Pier", 0.07, inspections={"thickness": ["Pier-piles.csv"]}))
    (port / name).write_text("the user's")
    monkeypatch.chdir(port)
    monkeypatch.setattr(f"pierrel_bayes.{work}", lambda *_, **__: pytest.fail("it computed"))
    with pytest.raises(pb.InputError, match=f"{name}: is not known to be an output.*--out"):
        command(*arguments.split(), "--out", ".")
    assert (port / name).read_text() == "the user's"


def test_a_saved_workbook_is_the_users_and_stops_only_a_run_that_needs_its_name(assessed):
    annotate(assessed / "Quay.xlsx")
    (assessed / "Quay-piles.csv").write_text("the user's")
    before = contents(assessed)
    for arguments in (["assess", assessed / "a.toml"], ["report", assessed]):
        with pytest.raises(pb.InputError, match=r"Quay.xlsx: has been edited or saved.*rename it"):
            command(*arguments, "--out", assessed)
    assert contents(assessed) == before
    command("assess", assessed / "a.toml", "--out", assessed, "--no-report")
    after = contents(assessed)
    assert set(after) == {"a.toml", "Quay.nc", "Quay.xlsx", "Quay-piles.csv"}
    assert after["Quay.xlsx"] == before["Quay.xlsx"]
    (assessed / "Quay.xlsx").rename(assessed / "mine.xlsx")
    command("report", assessed)
    assert set(contents(assessed)) == {*before, "mine.xlsx"}
    assert (assessed / "Quay-piles.csv").read_text() == "the user's"


def test_a_folder_without_a_ledger_is_taken_over_and_nothing_is_lost(assessed):
    shutil.rmtree(assessed / ".names")
    annotate(assessed / "Quay.xlsx")
    write_csv(assessed / "Quay-piles.csv", [HEADER, line()])
    before = contents(assessed)
    with pytest.raises(pb.InputError, match=r"Quay\.xlsx") as caught:
        command("report", assessed)
    assert len(caught.value.errors) == 1
    command("assess", assessed / "a.toml", "--out", assessed, "--no-report")
    users = {name: before.pop(name) for name in ("a.toml", "Quay.xlsx", "Quay-piles.csv")}
    assert contents(assessed / "replaced") == before
    assert {name: data for name, data in contents(assessed).items() if name != "Quay.nc"} == users


@pytest.mark.parametrize("owner", ["~$Quay.xlsx", ".~lock.Quay.xlsx#"])
def test_an_open_workbook_is_found_before_the_work(assessed, monkeypatch, owner):
    (assessed / owner).touch()
    monkeypatch.setattr(pb, "assess", lambda *_, **__: pytest.fail("it computed"))
    with pytest.raises(pb.InputError, match=r"Quay\.xlsx: is open in Excel"):
        command("assess", assessed / "a.toml", "--out", assessed, "--no-report")


def test_a_file_that_windows_will_not_open_for_writing_is_taken_to_be_open(tmp_path, monkeypatch):
    put(tmp_path, {"Quay.xlsx": b"ours"})
    really_open = Path.open

    def as_with_excel(file, mode="r", *others, **options):
        if file.name == "Quay.xlsx" and mode != "rb":
            raise PermissionError
        return really_open(file, mode, *others, **options)

    monkeypatch.setattr(outputs, "_OPEN_FILES_ARE_LOCKED", True)
    monkeypatch.setattr("pierrel_bayes.support.files._PAUSES_S", (0,))
    monkeypatch.setattr(Path, "open", as_with_excel)
    with pytest.raises(pb.InputError, match="is open in another program"):
        put(tmp_path, {"Quay.nc": b"new"})


def test_a_run_that_stops_at_any_step_leaves_one_runs_files_and_hinders_no_other(tmp_path, monkeypatch):
    old = dict.fromkeys(["Quay.nc", "Quay.html", "Quay-piles.csv"], b"old")
    new = dict.fromkeys(["Quay.nc", "Quay.html", "Quay.xlsx"], b"new")
    steps_left = 0

    def stopping(step):
        def counted(*arguments, **options):
            nonlocal steps_left
            steps_left -= 1
            if steps_left < 0:
                raise KeyboardInterrupt
            return step(*arguments, **options)

        return counted

    found = []
    while new not in found:
        put(tmp_path, old)
        assert contents(tmp_path) == old
        steps_left = len(found)
        with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
            patch.setattr(Path, "replace", stopping(Path.replace))
            patch.setattr(Path, "unlink", stopping(Path.unlink))
            put(tmp_path, new)
        for probe in tmp_path.glob(".*.probe"):
            probe.unlink()
        found.append(contents(tmp_path))
        assert set(found[-1].values()) == {found[-1]["Quay.nc"]}
    assert {"Quay.nc": b"old"} in found
    assert {"Quay.nc": b"new"} in found


def test_runs_at_once_leave_the_files_of_one(tmp_path):
    runs = [dict.fromkeys(["Quay.nc", f"Quay-{number}.csv"], b"%d" % number) for number in range(4)]
    with ThreadPoolExecutor(len(runs)) as pool:
        list(pool.map(lambda files: put(tmp_path, files), runs))
    assert contents(tmp_path) in runs


def test_init_writes_over_nothing(tmp_path):
    (tmp_path / "berth.toml").write_text("the user's")
    with pytest.raises(pb.InputError, match="already there"):
        pb.init(tmp_path)
    assert contents(tmp_path) == {"berth.toml": b"the user's"}


def test_a_file_that_is_saved_during_a_run_does_not_poison_the_cache(port, tmp_path, monkeypatch):
    write_berth(port / "a.toml", rusting("Quay", 0.07, analysis=ROUGH, inspections={"mill_sheets": ["m.csv"]}))
    first, read = write_csv(port / "m.csv", [["yield_mpa"], [300], [310]]).read_bytes(), inputs.read_inputs

    def saved_meanwhile(berth, memo):
        write_csv(port / "m.csv", [["yield_mpa"], [240], [245]])
        found = read(berth, memo)
        (port / "m.csv").write_bytes(first)
        return found

    monkeypatch.setattr(batch, "read_inputs", saved_meanwhile)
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


def test_a_job_holds_no_path_of_one_system(port):
    write_berth(port / "a.toml", rusting("Quay", 0.07, inspections={"mill_sheets": ["m.csv"]}))
    write_csv(port / "m.csv", [["yield_mpa"], [300]])
    for berth in (pb.load_berth(port / "a.toml"), pb.load_berth(ROOT / "models" / "seismic" / "wharf.toml")):
        assert b"pathlib" not in pickle.dumps(
            AssessJob(berth=berth, port=Port(), year=2026, seed=0, code="", inputs=inputs.read_inputs(berth))
        )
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
