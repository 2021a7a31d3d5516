"""Gathering each berth's options, and following the chosen ones; computing only what is not yet stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from pydantic import TypeAdapter
from scipy.special import ndtr

from pierrel_bayes.assessment.programme import Programme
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
            np.array([self.offers.needs_survey and offer.programme.survey_year != 0 for offer in offers]),
        )


def untouched_beta(entry: Entry, year: int, planning: Planning) -> dict[str, list[float]]:
    """Each case's stored β over the horizon, or as far as it is given."""
    age = year - entry.berth.built
    return {name: case["curve"][age : age + planning.horizon_years] for name, case in entry.digest["cases"].items()}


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
        index: (entry, prices, Programme())
        for index, (entry, prices) in enumerate(priced)
        if (entry.digest["limit_year"] or end) < end
    }
    found = _computed(batch, planning, due, _offers_job, Offers, Message("Sizing the works for each year"))
    options = []
    for index, (entry, prices) in enumerate(priced):
        beta = np.array(untouched_beta(entry, batch.year, planning)["berthing"])
        nothing = Offer(Programme(), 0, float(ndtr(-beta) @ discounts(planning, len(beta))))
        offers = found.get(index) if index in due else Offers([], [nothing], [], {})
        if offers is not None:
            estimator = Estimator(entry.berth, prices, planning, offers.counts, batch.year, len(beta))
            options.append(Options(entry, offers, estimator))
    return options


def follow(batch: Batch, berths: Sequence[Options], picks: Sequence[int], planning: Planning) -> list[Course]:
    """Each berth's course under its chosen programme. The plan has counted on each, so none may fail."""
    due = {
        index: (options.entry, options.estimator.prices, options.offers.ours[pick].programme)
        for index, (options, pick) in enumerate(zip(berths, picks, strict=True))
        if options.offers.ours[0].short
    }
    found = _computed(batch, planning, due, _course_job, Course, Message("Checking the chosen works"))
    if len(found) < len(due):
        raise ConvergenceError(Message("The works chosen for {file} could not be checked: {error}", **batch.failed[-1]))
    return [
        found[index] if index in due else Course(untouched_beta(options.entry, batch.year, planning), [])
        for index, options in enumerate(berths)
    ]


def _offers_job(job: PlanJob) -> Offers:
    from pierrel_bayes.portfolio.plan_jobs import offers_job

    return offers_job(job)


def _course_job(job: PlanJob) -> Course:
    from pierrel_bayes.portfolio.plan_jobs import course_job

    return course_job(job)


def _computed(
    batch: Batch,
    planning: Planning,
    tasks: Mapping[int, tuple[Entry, Prices, Programme]],
    job: Callable[[PlanJob], Found],
    kind: type[Found],
    step: str,
) -> dict[int, Found]:
    """Each task's outcome, from the cache or from a worker. A berth whose job fails is listed as failed."""
    adapter, settings = TypeAdapter(kind), [kind.__name__, batch.year, planning.model_dump(mode="json")]
    files = {
        index: batch.cached(f"{key_of(entry.key, settings, asdict(prices), asdict(programme))}.json")
        for index, (entry, prices, programme) in tasks.items()
    }
    found, missing = {}, []
    for index, file in files.items():
        try:
            found[index] = adapter.validate_json(file.read_bytes())
        except (OSError, ValueError):
            missing.append(index)

    def jobs() -> Iterator[tuple[int, PlanJob]]:
        for index in missing:
            entry, prices, programme = tasks[index]
            stored = (batch.out / entry.result_file).read_bytes()
            yield index, PlanJob(stored, code_key(), batch.year, planning, prices, programme)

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
