"""Gathering each berth's options, and following the chosen ones; computing only what is not yet stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from pydantic import TypeAdapter
from scipy.special import ndtr

from pierrel_bayes.assessment.programme import Programme
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.port import Planning, Port
from pierrel_bayes.portfolio.batch import Batch, Entry
from pierrel_bayes.portfolio.bill import Estimator, discounts
from pierrel_bayes.portfolio.keys import code_key, key_of
from pierrel_bayes.portfolio.offers import Course, Offer, Offers, PlanJob
from pierrel_bayes.portfolio.optimise import Choices
from pierrel_bayes.portfolio.prices import Prices, prices_of
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.support.files import write_bytes
from pierrel_bayes.support.messages import Message

Found = TypeVar("Found")
Task = tuple[Entry, PlanJob]  # the job gets its stored result only when it is sent


@dataclass(frozen=True)
class Options:
    """One berth's offers, with what is needed to price them."""

    entry: Entry
    offers: Offers
    estimator: Estimator

    @cached_property
    def choices(self) -> Choices:
        """Our programmes, as the optimiser takes them."""
        return self._choices(self.offers.ours)

    @cached_property
    def usual_choices(self) -> Choices:
        """Doing nothing, and whole jackets in each year."""
        return self._choices([self.offers.ours[0], *self.offers.usual])

    def _choices(self, offers: Sequence[Offer]) -> Choices:
        estimator, horizon = self.estimator, self.estimator.planning.horizon_years
        spending = np.zeros((len(offers), horizon))
        spending[:, : estimator.n_years] = [estimator.spending(offer.programme) for offer in offers]
        risk = estimator.prices.consequence * np.array([offer.years_failed for offer in offers])
        return Choices(
            spending,
            spending @ discounts(estimator.planning, horizon) + risk,
            np.array([offer.short for offer in offers]),
            np.array([offer.programme.survey != self.offers.survey for offer in offers]),
        )


def untouched_beta(entry: Entry, year: int, planning: Planning) -> dict[str, list[float]]:
    """Each case's stored β over the horizon, or as far as it is given."""
    age = year - entry.berth.built
    return {name: case["curve"][age : age + planning.horizon_years] for name, case in entry.digest["cases"].items()}


def _margins(entry: Entry, beta: Mapping[str, list[float]]) -> np.ndarray:
    """The least margin over the limits in each year."""
    return np.min([np.subtract(beta[name], case["limit_beta"]) for name, case in entry.digest["cases"].items()], axis=0)


def gather_options(batch: Batch, entries: Sequence[Entry], port: Port) -> list[Options]:
    """Every berth's options. One that stays over its limits has only that of doing nothing, and costs no time."""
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
        if (entry.digest["limit_year"] or end) < end
    }
    found = _computed(batch, due, _offers_job, Offers, Message("Sizing the works for each year"))
    options = []
    for index, (entry, prices) in enumerate(priced):
        beta = untouched_beta(entry, batch.year, planning)
        discount = discounts(planning, len(beta[BERTHING]))
        nothing = Offer(
            Programme(), _margins(entry, beta).tolist(), float(ndtr(np.negative(beta[BERTHING])) @ discount)
        )
        offers = found.get(index) if index in due else Offers([], [nothing], [], {})
        if offers is not None:
            estimator = Estimator(entry.berth, prices, planning, offers.counts, batch.year, len(discount))
            options.append(Options(entry, offers, estimator))
    return options


@dataclass(frozen=True)
class Chosen:
    """A berth's options, the place among them of the one that was chosen, and its course."""

    options: Options
    pick: int
    course: Course

    @property
    def offer(self) -> Offer:
        """As it was sized."""
        return self.options.offers.ours[self.pick]

    @cached_property
    def margins(self) -> np.ndarray:
        """As the check found them."""
        return _margins(self.options.entry, self.course.beta)

    @property
    def years_short(self) -> int:
        """As the check found them."""
        return int((self.margins < 0).sum())

    @property
    def overrated_beta(self) -> float:
        """By how much the sizing was too hopeful, in the years that it kept over the limits and the check does not."""
        sized = np.array(self.offer.margins)
        return float((sized - self.margins).max(initial=0, where=(sized >= 0) & (self.margins < 0)))


def follow(batch: Batch, berths: Sequence[Options], picks: Sequence[int]) -> list[Chosen]:
    """Check each berth's chosen programme."""
    due = {}
    for index, (options, pick) in enumerate(zip(berths, picks, strict=True)):
        if options.offers.ours[0].short:
            estimator, programme = options.estimator, options.offers.ours[pick].programme
            entries = tuple(entry for work in estimator.bill(programme) for entry in work.entries)
            due[index] = _task(
                batch, options.entry, estimator.planning, estimator.prices, programme=programme, entries=entries
            )
    found = _all_computed(batch, due, _course_job, Course, Message("Checking the chosen works"))
    return [
        Chosen(
            options,
            pick,
            found.get(index) or Course(untouched_beta(options.entry, batch.year, options.estimator.planning), []),
        )
        for index, (options, pick) in enumerate(zip(berths, picks, strict=True))
    ]


def resized(batch: Batch, chosen: Sequence[Chosen]) -> list[Options]:
    """Every berth's options, sized again with more to spare where the check found that they fall short."""
    due = {}
    for index, each in enumerate(chosen):
        if each.overrated_beta:
            estimator, doubt_beta = each.options.estimator, each.options.offers.doubt_beta + each.overrated_beta
            due[index] = _task(batch, each.options.entry, estimator.planning, estimator.prices, doubt_beta=doubt_beta)
    found = _all_computed(batch, due, _offers_job, Offers, Message("Sizing the works for each year"))
    return [replace(each.options, offers=found[at]) if at in due else each.options for at, each in enumerate(chosen)]


def _offers_job(job: PlanJob) -> Offers:
    from pierrel_bayes.portfolio.plan_jobs import offers_job

    return offers_job(job)


def _course_job(job: PlanJob) -> Course:
    from pierrel_bayes.portfolio.plan_jobs import course_job

    return course_job(job)


def _task(batch: Batch, entry: Entry, planning: Planning, prices: Prices, **asked: Any) -> Task:
    return entry, PlanJob(b"", code_key(), batch.year, planning, prices, **asked)


def _all_computed(
    batch: Batch, tasks: Mapping[int, Task], job: Callable[[PlanJob], Found], kind: type[Found], step: str
) -> dict[int, Found]:
    """The plan has counted on each of these berths, so none may fail."""
    found = _computed(batch, tasks, job, kind, step)
    if len(found) < len(tasks):
        raise ConvergenceError(Message("The works chosen for {file} could not be checked: {error}", **batch.failed[-1]))
    return found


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
