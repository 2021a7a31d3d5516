"""The port that is open: what its folder holds now, and the latest figures for it. Every tab shares it."""

import asyncio
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from pierrel_bayes.assessment.inputs import input_files
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.form import is_workbook
from pierrel_bayes.berth.port import Port
from pierrel_bayes.berth.toml import berth_files, load_port
from pierrel_bayes.portfolio.plan_lines import ScenarioLine
from pierrel_bayes.portfolio.plan_result import Plan
from pierrel_bayes.portfolio.port import assess_port, plan, plan_scenarios
from pierrel_bayes.portfolio.port_file import load_port_result
from pierrel_bayes.portfolio.ranked_berth import RankedBerth
from pierrel_bayes.portfolio.ranking import Ranking
from pierrel_bayes.portfolio.scenarios import scenario_files
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.support.confinement import is_within, outside_error
from pierrel_bayes.support.defaults import DEFAULT_OUT
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.web.description import Description
from pierrel_bayes.web.journal import Edit, Journal
from pierrel_bayes.web.worker import Stopped, Worker, WorkError, confine

_LOOK_EVERY_S = 1.0
# Each file's time of change and size.
Stamps = dict[Path, tuple[int, int]]


@dataclass(frozen=True)
class Contents:
    """What a folder described when its files had these stamps. `problem` is an error that stops every berth."""

    stamps: Stamps
    port: Port
    berths: dict[str, Berth | InputError]
    record_files: Sequence[Path] = ()
    problem: str = ""


def _stamps(files: Iterable[Path]) -> Stamps:
    stamps = {}
    for file in files:
        with suppress(OSError, ValueError):  # A file that is missing is told by having no stamp.
            status = file.stat()
            stamps[file] = status.st_mtime_ns, status.st_size
    return stamps


def _describing_files(folder: Path) -> list[Path]:
    return [file for file in folder.glob("[!.~]*") if file.suffix.lower() == ".toml" or is_workbook(file)]


def _read_contents(folder: Path) -> Contents:
    """The stamps are taken first, so that a file that is saved meanwhile is read again."""
    stamps = _stamps(_describing_files(folder))
    try:
        port = load_port(folder)
        sheets = [folder / name for name in port.berth_sheets]
        stamps |= _stamps(sheets)
        berths = dict(list_berths(folder)) if sheets or berth_files(folder) else {}
    except InputError as error:
        return Contents(stamps, Port(), {}, problem=error.message)
    records = [file for berth in berths.values() if isinstance(berth, Berth) for file in input_files(berth)]
    return Contents(_stamps(records) | stamps, port, berths, record_files=[*sheets, *records])


class OpenPort:
    """It follows the folder, and plans again whenever that changes. `version` rises with all that a page shows."""

    def __init__(self, folder: Path, year: int | None) -> None:
        self.folder = folder
        self.out = folder / DEFAULT_OUT
        if not is_within(self.out, folder):
            raise outside_error(self.out)
        confine(folder)
        self.year = year or date.today().year
        self.journal = Journal(folder)
        self.contents = _read_contents(folder)
        self.version = 0
        self.result: Plan | Ranking | None = None
        self.earlier: Plan | Ranking | None = None
        self.scenarios: list[ScenarioLine] = []
        self.error = ""
        self.step: str | None = None
        self.is_cancelled = False
        with suppress(InputError):  # Nothing is stored yet.
            self.result = load_port_result(self.out)
        self._planned_for: Stamps | None = None
        self._scenarios_for: Stamps | None = None
        self._is_planning = False
        self._worker = Worker(folder)
        self._must_look = asyncio.Event()
        self._must_plan = asyncio.Event()
        self._must_plan.set()
        self._tasks = [asyncio.create_task(self._follow_the_folder()), asyncio.create_task(self._keep_planned())]

    def close(self) -> None:
        """Stop all work."""
        for task in self._tasks:
            task.cancel()
        self._worker.kill()

    @property
    def plan(self) -> Plan | None:
        """The latest plan. A port with no budget has only a ranking."""
        return self.result if isinstance(self.result, Plan) else None

    @property
    def ranking(self) -> Ranking | None:
        """The latest ranking."""
        return self.result.ranking if isinstance(self.result, Plan) else self.result

    @property
    def is_current(self) -> bool:
        """Whether the figures are those of the folder as it now is."""
        return self._planned_for == self.contents.stamps and not self._must_look.is_set()

    @property
    def are_scenarios_current(self) -> bool:
        """The same of the scenarios' figures."""
        return self.is_current and self._scenarios_for == self._scenario_stamps()

    @property
    def sound_berths(self) -> dict[str, Berth]:
        """The berths whose descriptions load, by file."""
        return {file: berth for file, berth in self.contents.berths.items() if isinstance(berth, Berth)}

    def ranked(self, file: str) -> RankedBerth | None:
        """A berth's line in the latest ranking."""
        return next((berth for berth in (self.ranking.berths if self.ranking else ()) if berth.file == file), None)

    def errors(self) -> dict[str, str]:
        """What is wrong with each berth that has no figures, by file."""
        found = {each.file: each.error for each in self.ranking.failed} if self.ranking and self.is_current else {}
        return found | {file: x.message for file, x in self.contents.berths.items() if isinstance(x, InputError)}

    def change(self, title: str, edits: Mapping[Path, Edit], *checked: Description) -> None:
        """Make a change that can be undone. One after which a description would not load is taken back at once."""
        self.journal.apply(title, edits)
        try:
            for description in checked:
                description.require_valid()
        except InputError:
            self.journal.undo()
            raise
        finally:
            self._changed()

    def undo(self) -> None:
        """Take the last change back."""
        try:
            self.journal.undo()
        finally:
            self._changed()

    def _changed(self) -> None:
        self._must_look.set()
        self.version += 1
        if self.ranking and not all((self.folder / name).exists() for name in self.ranking.unlisted):
            self._planned_for = None  # The report would still warn of a file that is gone.
            self.run_again()

    async def settled(self) -> None:
        """Wait until the contents show the latest change."""
        while self._must_look.is_set():
            await asyncio.sleep(0.02)

    def cancel(self) -> None:
        """Stop the running work, and start no more until the folder changes or `run_again` is called."""
        self.is_cancelled = True
        self._worker.kill()

    def run_again(self) -> None:
        """Bring the figures up to date."""
        self.is_cancelled = False
        self._must_plan.set()

    async def work(self, function: Callable[..., Any], **arguments: Any) -> Any:
        """Call a function in the worker, and show its progress."""

        def show(step: str, done: int, total: int) -> None:
            self.step = Message("{step} ({done} of {total})", step=step, done=done, total=total) if total > 1 else step

        self.step = Message("Working")
        try:
            return await self._worker.call(function, arguments, show)
        finally:
            self.step = None

    def _scenario_stamps(self) -> Stamps:
        return self.contents.stamps | _stamps(scenario_files(self.folder))

    async def _follow_the_folder(self) -> None:
        scenarios = self._scenario_stamps()
        while True:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._must_look.wait(), _LOOK_EVERY_S)
            version = self.version
            now = _stamps([*_describing_files(self.folder), *self.contents.record_files])
            if now != self.contents.stamps:
                self._must_look.set()
                self.contents = await asyncio.to_thread(_read_contents, self.folder)
                if self._is_planning:
                    self._worker.ask_to_yield()
            if scenarios != self._scenario_stamps():
                scenarios = self._scenario_stamps()
                self._must_look.set()
                self.run_again()
            # A change that was made during the reading needs another look.
            if self._must_look.is_set() and version == self.version:
                self._must_look.clear()
                self.version += 1

    async def _keep_planned(self) -> None:
        while True:
            await self._must_plan.wait()
            self._must_plan.clear()
            self._is_planning = True
            try:
                await self._plan()
                await self._plan_scenarios()
            except Stopped:
                pass
            except WorkError as error:
                self.error = error.args[0]
            self._is_planning = False
            self.version += 1

    async def _plan(self) -> None:
        contents = self.contents
        if self._planned_for == contents.stamps:
            return
        self.error = ""
        result = None
        if self.sound_berths:
            job = assess_port if contents.port.budget is None else plan
            result = await self.work(job, folder=self.folder, year=self.year, out=self.out)
        self.earlier = self.result
        self.result = result
        self._planned_for = contents.stamps
        self.version += 1

    async def _plan_scenarios(self) -> None:
        stamps = self._scenario_stamps()
        if self._scenarios_for == stamps or self._planned_for != self.contents.stamps:
            return
        lines = []
        if self.plan and scenario_files(self.folder):
            lines = await self.work(plan_scenarios, folder=self.folder, year=self.year, out=self.out)
        self.scenarios = lines
        self._scenarios_for = stamps
