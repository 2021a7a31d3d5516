"""The manual's links hold and its settings are valid; in CI, its commands and the notebooks run."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.port import Port
from pierrel_bayes.steelwork.remarks import has_ever_met_the_code
from tests.builders import ROOT, pierrel, section_1, strict_json
from tests.report.reading import table, tables
from tools.reference import GENERATED

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("models/*/*.md")]
# `.ci/run` itself calls make, and these benchmarks take over an hour together. The app has tests of its own.
NOT_RUN = re.compile(r"make (test|lint|docs|serve)|pierrel serve|pip install|python -m benchmarks (?!frames\b)")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def in_its_group(page):
    """The pages that run the demo port go to one worker."""
    runs_demo = re.search(r"(make|pierrel) demo|(rank|plan) data/demo", "".join(blocks(page, "sh")))
    return pytest.param(page, marks=[pytest.mark.xdist_group("demo")] if runs_demo else [], id=page.name)


WITH_CODE = [in_its_group(page) for page in PAGES if blocks(page, "sh") or blocks(page, "python")]


def test_every_link_leads_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8"))
    ]
    assert set(PAGES[1:]) <= {link.resolve() for link in links}
    assert [link for link in links if not link.exists() and link.name not in GENERATED] == []


def test_the_manual_is_short():
    words = {page.name: len(page.read_text(encoding="utf-8").split()) for page in ROOT.glob("docs/*.md")}
    assert sum(words.values()) < 25_000


def test_every_setting_that_is_shown_is_accepted():
    shown = [block for page in PAGES for block in blocks(page, "toml")]
    assert len(shown) > 5
    for block in (block for block in shown if not block.startswith("# scenarios/")):
        keys = tomllib.loads(block)
        assert section_1(**(validate(Port, keys).defaults if block.startswith("# port.toml") else keys)) != section_1()


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """One folder for all of a worker's pages, so that the demo port is assessed once."""
    folder = tmp_path_factory.mktemp("checkout")
    for name in ("models", "data", "benchmarks", "docs"):
        shutil.copytree(ROOT / name, folder / name)
    return folder


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    process = subprocess.Popen(command, cwd=folder, env=os.environ | {"PATH": path}, start_new_session=True)
    try:
        return process.wait()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)  # what a page left running, such as a scheduler


@pytest.mark.slow
@pytest.mark.parametrize("page", WITH_CODE)
def test_the_commands_run(page, checkout):
    lines = [line for line in "".join(blocks(page, "sh")).splitlines() if not NOT_RUN.match(line)]
    if not lines and not blocks(page, "python"):
        pytest.skip("it shows only long benchmarks")
    # This environment is the one that `make demo` would set up.
    script = "\n".join(lines).replace("make demo", "pierrel demo")
    assert run(["bash", "-ec", script], checkout) == 0
    assert run([sys.executable, "-c", "".join(blocks(page, "python"))], checkout) == 0


@pytest.mark.slow
@pytest.mark.xdist_group("demo")
def test_the_demo_gives_a_whole_plan_of_an_ordinary_port_and_its_report(checkout):
    plan = strict_json(pierrel("demo", "--json", cwd=checkout).stdout)
    berths = [file for file in (checkout / "data" / "demo").glob("*.toml") if file.name != "port.toml"]
    assert ({berth["file"] for berth in plan["berths"]}, plan["failed"]) == ({file.name for file in berths}, [])
    results = [pb.load_result((checkout / plan["report"]).parent / berth["result"]) for berth in plan["berths"]]
    assert sum(map(has_ever_met_the_code, results)) >= len(berths) - 1
    assert 0 < max(line["amount"] for line in plan["spending"]) <= plan["budget"]
    assert plan["totals"]["years_short"] == 0 < plan["policies"][0]["years_short"]
    page = (checkout / plan["report"]).read_text(encoding="utf-8")
    assert [line[1] for line in table(page, "verdicts")] == [berth["name"] for berth in plan["berths"]]
    chapters = "".join(file.read_text("utf-8") for file in (checkout / plan["report"]).parent.glob("berths/*.html"))
    assert len(tables(chapters, "ratios")) == sum(isinstance(result, pb.WharfAssessment) for result in results) == 7
    assert "Pressures, moments and the code check" in chapters


@pytest.mark.slow
@pytest.mark.parametrize("file", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda file: file.name)
def test_the_notebooks_run_with_no_stray_warning(file, checkout):
    import nbclient
    import nbformat

    notebook = nbclient.execute(nbformat.read(file, 4), cwd=str(checkout), timeout=1800)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert len(outputs) >= 4
    assert [output["text"] for output in outputs if output.get("name") == "stderr"] == []


@pytest.mark.parametrize("file", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda file: file.name)
def test_a_notebook_is_committed_with_small_outputs(file):
    text = file.read_text(encoding="utf-8")
    cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert "error" not in {output["output_type"] for cell in cells for output in cell["outputs"]}
    assert len(text) < 600_000
