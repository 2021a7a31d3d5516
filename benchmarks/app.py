"""How soon the app shows an answer, from the click to the figures, in a real browser."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pierrel_bayes as pb
from benchmarks.measure import Finding, command, faster, install_release, timed
from benchmarks.truth import YEAR
from pierrel_bayes.web.new_port import copy_demo
from tests.builders import rusting, write_berth
from tests.web import driving
from tests.web.driving import Planner, chromium, served

_MANY_BERTHS = 200
# The longest that a frame of the page took, while it scrolled through every berth.
_SCROLL = """
const [done] = arguments, list = document.querySelector(".scroll");
let last = performance.now(), longest = 0;
requestAnimationFrame(function step(now) {
  longest = Math.max(longest, now - last);
  last = now;
  const before = list.scrollTop;
  list.scrollTop += 120;
  list.scrollTop > before ? requestAnimationFrame(step) : done(longest);
});
"""


def _releases_plan_s(out: Path, scratch: Path) -> float:
    release = install_release(out)
    arguments = release.checkout / "data" / "demo", "--year", YEAR, "--out", scratch / "release"
    command("rank", *arguments, "--no-report", code=release)
    return command("plan", *arguments, "--budget", 1e8, code=release).seconds


def _until_settled(planner: Planner, button: str, title: str) -> float:
    start = time.perf_counter()
    planner.press(button)
    planner.settles(title)
    return time.perf_counter() - start


def _on_the_demo(planner: Planner, folder: Path, release_s: float) -> Iterator[Finding]:
    planner.go("plan")
    planner.settles()
    works = [work for work in pb.load_port_result(folder / "pierrel-out").programme if work.berth_file_lines]
    for amount in ("60000000", "30000000"):
        planner.type("Budget for each year", amount)
        seconds = _until_settled(planner, "Plan on this budget", "the budget")
        yield faster(f"a new budget of {int(amount):,}", seconds, release_s, "the release's plan", 10)
        planner.undo()
    for work in {work.file: work for work in works}.values():
        planner.click(f'#grid [data-file="{work.file}"][data-year="{work.year}"]')
        seconds = _until_settled(planner, "Move", "moving")
        yield faster(f"a moved work at {work.name}", seconds, release_s, "the release's plan", 10)
        planner.undo()
    for name in ("North 1", "East 2"):
        planner.go("what-if")
        planner.type("Name of the scenario", "Lighter")
        planner.choose("Berth", name)
        planner.type("Surcharge", "10")
        start = time.perf_counter()
        planner.press("Keep and compare")
        planner.sees("years short: ", "#scenarios")  # as only a berth that has been planned says
        yield faster(f"a what-if on {name}", time.perf_counter() - start, release_s, "the release's plan", 4)
        planner.undo()


def run(out: Path) -> Iterator[Finding]:
    """The release plans its own demo, with its report, from stored results."""
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        release_s = _releases_plan_s(out, Path(scratch))
        folder = Path(scratch, "demo")
        copy_demo(folder, "en")
        with served(folder, "--year", YEAR) as (_, address):
            yield from _on_the_demo(Planner(browser, address), folder, release_s)


def many_berths(out: Path) -> Iterator[Finding]:
    """The berths have fixed rates of corrosion, so that their first plan takes minutes and not an hour."""
    driving.PATIENCE_S = 3600
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder = Path(scratch)
        for number in range(_MANY_BERTHS):
            berth = rusting(f"Berth {number:03}", 0.01 + number / 5000, analysis={"target_se": 0.03})
            write_berth(folder / f"{number}.toml", berth)
        (folder / "port.toml").write_text("budget = 1e9", encoding="utf-8")
        with served(folder, "--year", YEAR) as (_, address):
            planner = Planner(browser, address)
            planner.go()
            yield Finding(f"the first plan of {_MANY_BERTHS} berths", f"{timed(planner.settles)[0]:.0f} s")
            for screen, table in {"": "#berths", "plan": "#grid"}.items():
                start = time.perf_counter()
                planner.go(screen)
                planner.sees(f"Berth {_MANY_BERTHS - 1}", table)
                seconds = time.perf_counter() - start
                longest_ms = browser.execute_async_script(_SCROLL)
                yield Finding(f"opening {table}", f"{seconds:.1f} s; its slowest frame takes {longest_ms:.0f} ms")
