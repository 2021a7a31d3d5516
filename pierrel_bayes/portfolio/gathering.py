"""Gathering each berth's options, and following the chosen ones; computing only what is not yet stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from pydantic import TypeAdapter

from pierrel_bayes.berth.port import Port
from pierrel_bayes.planning.bill import Estimator, discounts
from pierrel_bayes.planning.optimise import Choices
from pierrel_bayes.planning.options import Outcome, RepairOptions
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.programme import Programme
from pierrel_bayes.planning.schemes import require_schemes_ahead
from pierrel_bayes.portfolio.batch import Batch, Digested, Entry
from pierrel_bayes.portfolio.plan_jobs import PlanJob, options_job, outcomes_job
from pierrel_bayes.store.cache import cached
from pierrel_bayes.store.keys import Stage, code_key
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.support.messages import Message

_LATE_SURVEY_YEARS = 20  # assumed: to miss a survey is as bad as to be so many years late with works
Found = TypeVar("Found")
Task = tuple[Digested, PlanJob]  # the job gets its stored result only when it is sent


@dataclass(frozen=True)
class Options:
    """One berth's repair options, with the job that found them."""

    berth: Digested
    job: PlanJob
    repairs: RepairOptions

    @property
    def entry(self) -> Entry:
        """Where the berth was described, and where its result is."""
        return self.berth.entry

    @property
    def named(self) -> dict[str, str]:
        """The keys that say whose a line of a plan is."""
        return {"name": self.entry.berth.name, "file": self.entry.file}

    @cached_property
    def estimator(self) -> Estimator:
        """What measures and prices the berth's works."""
        job, repairs = self.job, self.repairs
        n_years = job.planning.horizon_years
        return Estimator(
            self.entry.berth, job.prices, job.planning, repairs.counts, job.year, n_years, repairs.new_fender
        )

    @cached_property
    def choices(self) -> Choices:
        """The programmes, as the optimiser takes them."""
        options, planning = self.repairs.options, self.job.planning
        spending = np.array([option.spending for option in options])
        return Choices(
            spending,
            spending @ discounts(planning, planning.horizon_years) - [option.residual_value for option in options],
            np.array([sum(option.short) for option in options]),
            np.array([option.pile_years for option in options]),
            np.array([_LATE_SURVEY_YEARS * option.misses_survey + option.years_late for option in options]),
        )


def gather_options(batch: Batch, berths: Sequence[Digested], port: Port) -> list[Options]:
    """Every berth's options. A berth whose prices or schemes are at fault is listed as failed."""
    tasks = []
    for berth in berths:
        entry = berth.entry
        try:
            require_schemes_ahead(entry.berth, batch.year)
            prices, keys = prices_of(entry.berth, port.currency), entry.berth.to_dict()
            tasks.append(
                (
                    berth,
                    PlanJob(b"", code_key(Stage.ADVICE), batch.year, keys, port.planning, prices, port.ranking.rule),
                )
            )
        except InputError as error:
            batch.fail(entry.file, error)
    found = _computed(batch, tasks, options_job, RepairOptions, Message("Sizing the works for each year"))
    return [Options(*tasks[index], found[index]) for index in sorted(found)]


def follow(
    batch: Batch, berths: Sequence[Options], programmes: Sequence[Mapping[str, Programme]], yearly: tuple[str, ...]
) -> list[dict[str, Outcome]]:
    """Each berth's outcome under each of its programmes. The plan has counted on every berth, so none may fail."""
    tasks = [
        (each.berth, replace(each.job, programmes=dict(own), yearly=yearly))
        for each, own in zip(berths, programmes, strict=True)
    ]
    found = _computed(batch, tasks, outcomes_job, dict[str, Outcome], Message("Checking the chosen works"))
    if len(found) < len(tasks):
        raise ConvergenceError(Message("The works chosen for {file} could not be checked: {error}", **batch.failed[-1]))
    return [found[index] for index in range(len(tasks))]


def _computed(
    batch: Batch, tasks: Sequence[Task], job: Callable[[PlanJob], Found], kind: type[Found], step: str
) -> dict[int, Found]:
    """Each task's outcome by its place, from the cache or from a worker. One whose job fails is listed as failed."""
    adapter, as_json = TypeAdapter(kind), TypeAdapter(PlanJob).dump_json
    files = [cached(batch.out, Stage.ADVICE, x.entry.key, job.__name__, as_json(asked).decode()) for x, asked in tasks]
    found, missing = {}, []
    for index, file in enumerate(files):
        try:
            found[index] = adapter.validate_json(file.read())
        except ValueError:
            missing.append(index)

    def jobs() -> Iterator[tuple[int, PlanJob]]:
        for index in missing:
            berth, asked = tasks[index]
            yield index, replace(asked, stored=(batch.out / berth.entry.result_file).read_bytes())

    if missing:
        batch.progress(step, 0, len(missing))
    for done, (index, outcome) in enumerate(batch.workers.run(job, jobs(), len(missing)), 1):
        if isinstance(outcome, BaseException):
            batch.fail(tasks[index][0].entry.file, outcome)
        else:
            found[index] = outcome
            files[index].write(adapter.dump_json(outcome))
        batch.progress(step, done, len(missing))
    return found
