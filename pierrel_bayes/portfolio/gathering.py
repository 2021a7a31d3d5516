"""Gathering each berth's options, and following the chosen ones; computing only what is not yet stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter
from scipy.special import ndtr

from pierrel_bayes.berth.port import Planning, Port
from pierrel_bayes.planning.bill import Estimator, discounts
from pierrel_bayes.planning.optimise import Choices
from pierrel_bayes.planning.options import Outcome, RepairOption, RepairOptions
from pierrel_bayes.planning.prices import Prices, prices_of
from pierrel_bayes.planning.programme import Programme
from pierrel_bayes.portfolio.batch import Batch, Entry
from pierrel_bayes.portfolio.plan_jobs import PlanJob, options_job, outcome_job
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.keys import code_key, key_of
from pierrel_bayes.support.messages import Message

Found = TypeVar("Found")
Task = tuple[Entry, PlanJob]  # the job gets its stored result only when it is sent


@dataclass(frozen=True)
class Options:
    """One berth's repair options, with what is needed to price them."""

    entry: Entry
    repairs: RepairOptions
    estimator: Estimator

    @cached_property
    def choices(self) -> Choices:
        """Our programmes, as the optimiser takes them."""
        return self._choices(self.repairs.ours)

    @cached_property
    def usual_choices(self) -> Choices:
        """Doing nothing, and whole jackets in each year."""
        return self._choices([self.repairs.ours[0], *self.repairs.usual])

    def _choices(self, options: Sequence[RepairOption]) -> Choices:
        estimator, horizon = self.estimator, self.estimator.planning.horizon_years
        spending = np.array([estimator.spending(option.programme) for option in options])
        risk = estimator.prices.consequence * np.array([option.years_failed for option in options])
        return Choices(
            spending,
            spending @ discounts(estimator.planning, horizon) + risk,
            np.array([option.short for option in options]),
            np.array([self.repairs.misses_survey(option) for option in options]),
        )


def untouched_beta(entry: Entry, year: int, planning: Planning) -> dict[str, list[float]]:
    """Each case's stored β over the horizon."""
    age = year - entry.berth.built
    return {name: case["curve"][age : age + planning.horizon_years] for name, case in entry.digest["cases"].items()}


def _margins(entry: Entry, beta: Mapping[str, list[float]]) -> np.ndarray:
    """The least margin over the limits in each year."""
    return np.min([np.subtract(beta[name], case["limit_beta"]) for name, case in entry.digest["cases"].items()], axis=0)


def gather_options(batch: Batch, entries: Sequence[Entry], port: Port) -> list[Options]:
    """Every berth's options. One that needs nothing within the horizon has only that, and costs no time."""
    planning, priced = port.planning, []
    for entry in entries:
        try:
            priced.append((entry, prices_of(entry.berth, port.currency)))
        except InputError as error:
            batch.fail(entry.file, error)
    end = batch.year + planning.horizon_years
    due = {
        index: _task(batch, entry, planning, prices)
        for index, (entry, prices) in enumerate(priced)
        if any((entry.digest[key] or end) < end for key in ("limit_year", "survey_year"))
        or entry.digest["standing"]["unread_zones"]
    }
    found = _computed(batch, due, options_job, RepairOptions, Message("Sizing the works for each year"))
    options = []
    for index, (entry, prices) in enumerate(priced):
        beta, discount = untouched_beta(entry, batch.year, planning), discounts(planning, planning.horizon_years)
        yearly_pf = ndtr(np.negative(entry.digest["risk_curve"][batch.year - entry.berth.built :][: len(discount)]))
        nothing = RepairOption(Programme(), _margins(entry, beta).tolist(), float(yearly_pf @ discount))
        repairs = found.get(index) if index in due else RepairOptions([], [nothing], [], {})
        if repairs is not None:
            estimator = Estimator(entry.berth, prices, planning, repairs.counts, batch.year, len(discount))
            options.append(Options(entry, repairs, estimator))
    return options


@dataclass(frozen=True)
class Chosen:
    """A berth's options, the one that was chosen, and its outcome."""

    options: Options
    option: RepairOption
    outcome: Outcome

    @property
    def years_short(self) -> int:
        """The years in which the outcome's β is under a limit."""
        return int((_margins(self.options.entry, self.outcome.beta) < 0).sum())


def follow(batch: Batch, berths: Sequence[Options], picks: Sequence[int]) -> list[Chosen]:
    """Each berth's outcome under its chosen programme. The plan has counted on every berth, so none may fail."""
    chosen, due = [options.repairs.ours[pick] for options, pick in zip(berths, picks, strict=True)], {}
    for index, (options, option) in enumerate(zip(berths, chosen, strict=True)):
        estimator, end = options.estimator, batch.year + options.estimator.n_years
        if (options.entry.digest["limit_year"] or end) < end:
            due[index] = _task(batch, options.entry, estimator.planning, estimator.prices, programme=option.programme)
    found = _computed(batch, due, outcome_job, Outcome, Message("Checking the chosen works"))
    if len(found) < len(due):
        raise ConvergenceError(Message("The works chosen for {file} could not be checked: {error}", **batch.failed[-1]))
    return [
        Chosen(
            each, option, found.get(at) or Outcome(untouched_beta(each.entry, batch.year, each.estimator.planning), [])
        )
        for at, (each, option) in enumerate(zip(berths, chosen, strict=True))
    ]


def _task(batch: Batch, entry: Entry, planning: Planning, prices: Prices, **asked: Any) -> Task:
    return entry, PlanJob(b"", code_key(), batch.year, planning, prices, **asked)


def _computed(
    batch: Batch, tasks: Mapping[int, Task], job: Callable[[PlanJob], Found], kind: type[Found], step: str
) -> dict[int, Found]:
    """Each task's outcome, from the cache or from a worker. A berth whose job fails is listed as failed."""
    adapter, as_json = TypeAdapter(kind), TypeAdapter(PlanJob).dump_json
    files = {
        index: batch.cached(f"{key_of(entry.key, kind.__name__, as_json(asked).decode())}.json")
        for index, (entry, asked) in tasks.items()
    }
    found, missing = {}, []
    for index, file in files.items():
        try:
            found[index] = adapter.validate_json(file.read_bytes())
        except (OSError, ValueError):
            missing.append(index)

    def jobs() -> Iterator[tuple[int, PlanJob]]:
        for index in missing:
            entry, asked = tasks[index]
            yield index, replace(asked, stored=(batch.out / entry.result_file).read_bytes())

    if missing:
        batch.progress(step, 0, len(missing))
    for done, (index, outcome) in enumerate(batch.workers.run(job, jobs(), len(missing)), 1):
        if isinstance(outcome, BaseException):
            batch.fail(tasks[index][0].file, outcome)
        else:
            found[index] = outcome
            write_bytes(files[index], adapter.dump_json(outcome))
        batch.progress(step, done, len(missing))
    return found
