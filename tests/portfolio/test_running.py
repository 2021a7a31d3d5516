"""However a port is run, interrupted or run again, the numbers are the same."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import pierrel_bayes as pb
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.support.errors import ClusterError
from tests.builders import ROOT, imports_pymc, pierrel, rusting, strict_json, survey, uncertain, write_berth

pytestmark = [pytest.mark.slow, pytest.mark.fresh_fits, pytest.mark.xdist_group("running")]
RANK = "rank", "port", "--year", 2026, "--no-report", "--json"
SURVEYED = uncertain(
    name="Surveyed", inspections={"thickness": ["s.csv"]}, analysis={"target_se": 0.03, "posterior_draws": 2000}
)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """A folder in which a port has been ranked in one process, and what that printed."""
    folder = tmp_path_factory.mktemp("first")
    for number in range(6):
        write_berth(folder / "port" / f"{number}.toml", rusting(f"Berth {number}", 0.02 + 0.01 * number))
    write_berth(folder / "port" / "surveyed.toml", SURVEYED)
    survey(SURVEYED, piles_per_row=2)[0].to_csv(folder / "port" / "s.csv", index=False)
    done = pierrel(*RANK, "--jobs", 1, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder, strict_json(done.stdout)


def wait_for(condition):
    for _ in range(6000):
        if found := condition():
            return found
        time.sleep(0.05)
    pytest.fail("it never happened")


def start(*arguments, cwd, stderr=subprocess.DEVNULL):
    line = [sys.executable, "-m", *map(str, arguments)]
    return psutil.Popen(line, cwd=cwd, stdout=subprocess.PIPE, stderr=stderr)


def stop(process):
    with suppress(psutil.NoSuchProcess):
        for each in (*process.children(recursive=True), process):
            each.kill()
    process.communicate()


def results(folder):
    return {file.name: file.stat().st_mtime_ns for file in folder.glob("pierrel-out/results/[!.]*.nc")}


def without_changes(printed):
    """A rerun also says what changed, which a first run cannot."""
    return strict_json(printed) | {"changes": []}


def test_an_unchanged_rerun_does_not_import_pymc_and_a_new_survey_recomputes_one_berth(first, tmp_path):
    shutil.copytree(first[0], tmp_path, dirs_exist_ok=True)
    before = results(tmp_path)
    again = pierrel(*RANK, cwd=tmp_path, python_options=("-X", "importtime"))
    assert without_changes(again.stdout) == first[1]
    assert not imports_pymc(again)
    assert results(tmp_path) == before
    survey(SURVEYED, years=(2024, 2026), piles_per_row=2)[0].to_csv(tmp_path / "port" / "s.csv", index=False)
    assert imports_pymc(pierrel(*RANK, cwd=tmp_path, python_options=("-X", "importtime")))
    assert [name.split("-")[0] for name, _ in results(tmp_path).items() - before.items()] == ["Surveyed"]


def test_a_damaged_result_is_computed_again(first, tmp_path):
    shutil.copytree(first[0], tmp_path, dirs_exist_ok=True)
    file = next(tmp_path.glob("pierrel-out/results/Berth-0*"))
    file.write_bytes(file.read_bytes()[:-100])
    ranking = pb.assess_port(tmp_path / "port", out=tmp_path / "pierrel-out", year=2026)
    assert ranking.to_dict()["berths"] == first[1]["berths"]
    assert ranking.result("Berth 0").name == "Berth 0"


def test_a_berth_depends_neither_on_its_file_name_nor_on_the_others_and_a_bad_one_stops_none(first, tmp_path):
    write_berth(tmp_path / "port" / "z.toml", rusting("Berth 0", 0.02))
    write_berth(tmp_path / "port" / "lost.toml", SURVEYED)
    (tmp_path / "port" / "bad.toml").write_text("name = ")
    done = pierrel(*RANK, cwd=tmp_path)
    ranking = strict_json(done.stdout)
    assert done.returncode == 2
    assert [failure["file"] for failure in ranking["failed"]] == ["bad.toml", "lost.toml"]
    assert "s.csv: there is no such file" in ranking["failed"][1]["error"]
    (alone,), among = ranking["berths"], next(b for b in first[1]["berths"] if b["name"] == "Berth 0")
    assert {key for key in alone if alone[key] != among[key]} == {"rank", "file", "chance_worst"}


@pytest.mark.parametrize("victim", ["command", "worker"])
def test_a_kill_in_mid_run_loses_nothing(first, tmp_path, victim):
    shutil.copytree(first[0] / "port", tmp_path / "port")
    running = start("pierrel_bayes", *RANK, "--jobs", 2, cwd=tmp_path)
    try:
        wait_for(lambda: results(tmp_path))
        workers = [child for child in running.children() if "LokyProcess" in " ".join(child.cmdline())]
        assert len(results(tmp_path)) < 7
        (running if victim == "command" else workers[0]).kill()
        printed = running.communicate()[0]  # it ends only when the workers have ended too
    finally:
        if running.poll() is None:
            stop(running)
    assert all(pb.load_result(tmp_path / "pierrel-out" / "results" / name).beta.size for name in results(tmp_path))
    if victim == "command":
        printed = pierrel(*RANK, "--jobs", 2, cwd=tmp_path).stdout
    assert without_changes(printed) == first[1]


@pytest.fixture
def cluster(tmp_path):
    """Starts a scheduler with workers on this machine, and gives its address and their processes."""
    started = []

    def begin(workers):
        (elsewhere := tmp_path / f"elsewhere-{len(started)}").mkdir()
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        local += "--scheduler-file", (file := elsewhere / "s.json")
        started.append(start("dask", "scheduler", "--port", 0, *local, cwd=elsewhere))
        for _ in range(workers):
            started.append(start("dask", "worker", "--nthreads", 1, "--no-nanny", *local, cwd=elsewhere))
        return json.loads(wait_for(lambda: file.exists() and file.read_text()))["address"], *started[-workers - 1 :]

    yield begin
    for process in reversed(started):
        stop(process)


def test_a_dask_cluster_may_lose_a_worker_and_then_its_scheduler_and_the_rerun_agrees(first, tmp_path, cluster):
    shutil.copytree(first[0] / "port", tmp_path / "port")
    address, scheduler, worker, _ = cluster(2)
    running = start("pierrel_bayes", *RANK, "--scheduler", address, cwd=tmp_path, stderr=subprocess.PIPE)
    try:
        wait_for(lambda: results(tmp_path) or running.poll() is not None)
        worker.kill()
        wait_for(lambda: len(results(tmp_path)) > 2 or running.poll() is not None)
        scheduler.kill()
        printed, complaint = running.communicate(timeout=100)
    finally:
        if running.poll() is None:
            stop(running)
    assert (running.returncode, printed) == (1, b"")
    assert b"run the same command again" in complaint.splitlines()[-1]
    assert b"Traceback" not in complaint
    kept = results(tmp_path)
    assert 2 < len(kept) < 7
    assert without_changes(pierrel(*RANK, "--jobs", 1, cwd=tmp_path).stdout) == first[1]
    assert kept.items() <= results(tmp_path).items()


def test_a_silent_scheduler_or_the_loss_of_the_last_worker_ends_the_wait(cluster, monkeypatch):
    monkeypatch.setattr("pierrel_bayes.portfolio.cluster.PATIENCE_SECONDS", 1)
    address, scheduler, worker = cluster(1)
    for mishap, words in ((scheduler.suspend, "has not answered for 1 s"), (worker.kill, "has had no worker for 1 s")):
        with Workers(scheduler=address) as workers:
            finished = workers.run(time.sleep, ((number, 0.2) for number in range(9)), 9)
            assert next(finished)[1] is None
            mishap()
            with pytest.raises(ClusterError, match=words):
                list(finished)
        scheduler.resume()


def test_a_worker_ends_with_its_parent_though_it_keeps_the_parents_id_as_on_windows():
    parent = psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    script = (
        f"import os, time; os.getppid = lambda: {parent.pid}; from pierrel_bayes.portfolio.workers import _die_with;"
        f"_die_with({parent.pid}); time.sleep(1.2); print('alive', flush=True); time.sleep(600)"
    )
    worker = psutil.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=ROOT)
    try:
        assert worker.stdout.readline().strip() == b"alive"
        parent.kill()
        assert worker.wait(timeout=60) == 1
    finally:
        stop(worker)
        stop(parent)
