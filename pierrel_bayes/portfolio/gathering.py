"""Gathering each berth's offers, and following the chosen works; computing only what is not yet stored."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

from pydantic import TypeAdapter

from pierrel_bayes.berth import Berth
from pierrel_bayes.planning.offer import Outcome
from pierrel_bayes.planning.prices import prices_of
from pierrel_bayes.planning.schedule import Facility
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.planning.works import Work
from pierrel_bayes.portfolio.batch import Batch, Digested, Entry
from pierrel_bayes.portfolio.plan_jobs import Offers, PlanJob, offers_job, outcomes_job
from pierrel_bayes.store.cache import cached
from pierrel_bayes.store.keys import Stage, code_key
from pierrel_bayes.support.errors import ConvergenceError, InputError
from pierrel_bayes.support.messages import Message

Found = TypeVar("Found")
Task = tuple[Digested, PlanJob]  # the job gets its stored result only when it is sent
_AS_JSON = TypeAdapter(PlanJob)


@dataclass(frozen=True)
class Offered:
    """One berth's offers, with the job that found them."""

    berth: Digested
    job: PlanJob
    offers: Offers

    @property
    def entry(self) -> Entry:
        """Where the berth was described, and where its result is."""
        return self.berth.entry

    @property
    def named(self) -> dict[str, str]:
        """The keys that say whose a line of a plan is."""
        return {"name": self.entry.berth.name, "file": self.entry.file}

    @property
    def key(self) -> tuple[Any, ...]:
        """All that its offers, and the years open to them, depend on."""
        return *_key((self.berth, self.job)), [rule.model_dump() for rule in self.job.terms.ruled_out]

    @cached_property
    def facility(self) -> Facility:
        """The berth as the optimiser takes it."""
        return Facility(self.job.terms, self.offers.own)

    def under(self, scheme: str) -> Facility:
        """The same under one of the owner's schemes, if it has one of that name."""
        offers = self.offers.by_scheme.get(scheme)
        return self.facility if offers is None else Facility(self.job.terms, offers)


def gather_offers(batch: Batch, berths: Sequence[Digested]) -> list[Offered]:
    """Every berth's offers. A berth whose prices or schemes are at fault is listed as failed."""
    tasks = []
    for berth in berths:
        try:
            tasks.append((berth, _job(batch, berth.entry.berth)))
        except InputError as error:
            batch.fail(berth.entry.file, error)
    found = _computed(batch, tasks, offers_job, Offers, Message("Sizing the works for each year"))
    return [Offered(*tasks[index], found[index]) for index in sorted(found)]


def _job(batch: Batch, berth: Berth) -> PlanJob:
    _require_schemes_ahead(berth, batch.year)
    terms = Terms(
        first_year=batch.year,
        planning=batch.port.planning,
        prices=prices_of(berth, batch.port, batch.year),
        rule=batch.port.ranking.rule,
        retire_year=berth.economics.retire_year,
        no_work_years=berth.economics.no_work_years,
        ruled_out=berth.economics.ruled_out,
    )
    return PlanJob(code=code_key(Stage.ADVICE), terms=terms, schemes=berth.schemes)


def _require_schemes_ahead(berth: Berth, first_year: int) -> None:
    """Raise an InputError for a work of a scheme that is past. One beyond the life cycle is simply not reached."""
    for number, scheme in enumerate(berth.schemes, 1):
        for table in ("repairs", "cathodic_protection"):
            for index, work in enumerate(getattr(scheme, table), 1):
                if work.year < first_year:
                    raise InputError(
                        Message("{year} is before the plan's first year, {first}", year=work.year, first=first_year),
                        file=berth.path,
                        place=f"schemes[{number}].{table}[{index}].year",
                        remedy=Message("Give a later year. If the work is done, move it to the berth's own works."),
                    )


def follow(
    batch: Batch, berths: Sequence[Offered], programmes: Sequence[Mapping[str, list[Work]]]
) -> list[dict[str, Outcome]]:
    """Each berth's outcome under each of its programmes. The plan has counted on every berth, so none may fail."""
    tasks = [(x.berth, replace(x.job, programmes=dict(own))) for x, own in zip(berths, programmes, strict=True)]
    found = _computed(batch, tasks, outcomes_job, dict[str, Outcome], Message("Checking the chosen works"))
    if len(found) < len(tasks):
        raise ConvergenceError(Message("The works chosen for {file} could not be checked: {error}", **batch.failed[-1]))
    return [found[index] for index in range(len(tasks))]


def _key(task: Task) -> tuple[str, str]:
    """The settings that only say how much money there is, or how it is spent, bear on no berth's own figures."""
    berth, job = task
    of_the_budget = {"budgets", "carry_over", "level_spending", "keep_protection", "subsidy_share"}
    of_the_dating: dict[str, Any] = {"terms": {"planning": of_the_budget, "ruled_out": True}}
    return berth.entry.key, _AS_JSON.dump_json(job, exclude=of_the_dating).decode()


def _computed(
    batch: Batch, tasks: Sequence[Task], job: Callable[[PlanJob], Found], kind: type[Found], step: str
) -> dict[int, Found]:
    """Each task's outcome by its place, from the cache or from a worker. One whose job fails is listed as failed."""
    adapter = TypeAdapter(kind)
    files = [cached(batch.out, Stage.ADVICE, job.__name__, _key(task)) for task in tasks]
    found = {}
    missing = []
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
