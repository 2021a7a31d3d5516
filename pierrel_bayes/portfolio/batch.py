"""Assessing every berth of a folder, computing only what has changed."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from pierrel_bayes.assessment.inputs import input_files, read_inputs
from pierrel_bayes.assessment.result import description
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.form import with_cells
from pierrel_bayes.berth.model import last_age_for
from pierrel_bayes.berth.port import Port
from pierrel_bayes.core.lines import plain
from pierrel_bayes.portfolio.digest import Digest, digest_of
from pierrel_bayes.portfolio.jobs import Assessed, AssessJob, assess_job, result_as_bytes
from pierrel_bayes.portfolio.ranked_berth import Failure, Unbuilt
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.store.cache import Cached, cached
from pierrel_bayes.store.keys import Stage, code_key
from pierrel_bayes.store.memos import read_memo, write_memo
from pierrel_bayes.support.defaults import Progress
from pierrel_bayes.support.errors import InputError, message_of
from pierrel_bayes.support.files import file_checksum, read_cached, safe_stem, write_bytes
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.inference.corrosion.law import RatePrior


@dataclass(frozen=True)
class Entry:
    """One berth of a port. `file` says where it was described."""

    file: str
    berth: Berth
    key: str
    rates: "RatePrior | None" = None
    # The checksum of each file that the berth names, as it went into the key.
    file_keys: tuple[str | None, ...] = ()

    @property
    def result_file(self) -> str:
        """Where its result is, within the output folder."""
        return f"results/{safe_stem(self.berth.name)}-{self.key}.nc"


@dataclass(frozen=True)
class Digested:
    """A berth that has been assessed."""

    entry: Entry
    digest: Digest


@dataclass(kw_only=True)
class Batch:
    """One run over a port. A berth that fails joins `failed`, and stops no other."""

    out: Path
    port: Port
    year: int
    seed: int
    workers: Workers
    progress: Progress
    failed: list[Failure] = field(default_factory=list)
    not_yet_built: list[Unbuilt] = field(default_factory=list)
    unlisted: list[str] = field(default_factory=list)

    def fail(self, file: str, error: BaseException) -> None:
        """List a berth as failed."""
        error = with_cells(error) if isinstance(error, InputError) else error
        self.failed.append(Failure(file=file, error=message_of(error)))

    def admits(self, file: str, berth: Berth) -> bool:
        """Whether a berth is built by the year. One that is not joins `not_yet_built`."""
        if berth.built > self.year:
            self.not_yet_built.append(Unbuilt(name=berth.name, file=file, built=berth.built))
        return berth.built <= self.year

    def assess(self, berths: Sequence[tuple[str, Berth]]) -> list[Digested]:
        """The berths that could be assessed, in the order of their names."""
        entries = []
        for file, described in berths:
            berth = described.as_of(self.year)
            try:
                last_age = last_age_for(berth, self.year, self.port.planning.life_cycle_years)
                files = file_keys(berth)
                inputs = _without_money(berth).to_dict(), files, berth.form_warnings
                key = key_of(*inputs, self.seed, last_age, code_key(Stage.RESULT))
                entries.append(Entry(file, berth, key, file_keys=files))
            except InputError as error:
                self.fail(file, error)
        # A search that stops short depends on the berths' order, so no edit but one of a name may change it.
        entries.sort(key=lambda entry: (entry.berth.name, entry.key, entry.file))
        alone = self._complete(entries, Message("Assessing the berths"))
        if not (self.port.pooling and alone):
            return alone
        return self._complete(_pooled(alone), Message("Assessing again, with the neighbours"))

    def adopt(self, results: Sequence[tuple[str, "Assessment"]]) -> list[Digested]:
        """Results that the user has made, kept as if they had been assessed here. Nothing is fitted again."""
        found = []
        for file, result in results:
            if cause := _unfit_for_a_port(result, self.year, self.year + self.port.planning.life_cycle_years - 1):
                self.fail(file, InputError(cause, remedy=Message("Assess the berth again in {year}.", year=self.year)))
                continue
            stored = result_as_bytes(result)
            entry = Entry(file, result.berth, key_of(_checksum(stored), code_key(Stage.RESULT)))
            digest = digest_of(result.in_year(self.year), self.port.ranking.rule)
            self._store(entry, Assessed(stored, None, digest))
            found.append(Digested(entry, digest))
        return found

    def _complete(self, entries: list[Entry], step: str) -> list[Digested]:
        digests = {index: self._stored_digest(entry) for index, entry in enumerate(entries)}
        missing = [index for index, digest in digests.items() if digest is None]
        if missing:
            self.progress(step, 0, len(missing))
        finished = self.workers.run(assess_job, self._jobs(entries, missing), len(missing))
        for done, (index, outcome) in enumerate(finished, 1):
            if isinstance(outcome, BaseException):
                self.fail(entries[index].file, outcome)
            else:
                self._store(entries[index], outcome)
                digests[index] = outcome.digest
            self.progress(step, done, len(missing))
        return [Digested(entries[index], digest) for index, digest in digests.items() if digest is not None]

    def _jobs(self, entries: list[Entry], indices: list[int]) -> Iterator[tuple[int, AssessJob]]:
        code = code_key(Stage.ADVICE)
        for index in indices:
            entry = entries[index]
            job = AssessJob(
                berth=entry.berth, port=self.port, year=self.year, seed=self.seed, code=code, rates=entry.rates
            )
            if (stored := self._stored_result(entry)) is not None:
                yield index, replace(job, stored=stored)
                continue
            memo = read_memo(self.out, entry.berth.name, pooled=entry.rates is not None)
            try:
                inputs = read_inputs(entry.berth, memo)
                _require_unchanged(entry, [report.sha256 for report in inputs.records.files])
            except Exception as error:
                self.fail(entry.file, error)
            else:
                yield index, replace(job, inputs=inputs, memo=memo)

    def _checksum_of(self, entry: Entry) -> Cached:
        return cached(self.out, Stage.RESULT, entry.key)

    def _digest(self, entry: Entry) -> Cached:
        """It is of the very bytes that are stored, which hold the prices and the port's settings too."""
        checksum = self._checksum_of(entry).read_data()
        return cached(self.out, Stage.ADVICE, checksum, description(entry.berth, self.port), self.year)

    def _stored_result(self, entry: Entry) -> bytes | None:
        """The result's bytes, if they are there and are the ones that were written."""
        stored = read_cached(self.out / entry.result_file)
        return stored if self._checksum_of(entry).read_data() == _checksum(stored) else None

    def _stored_digest(self, entry: Entry) -> Digest | None:
        try:
            digest = Digest.model_validate(self._digest(entry).read_data())
        except ValidationError:
            return None
        return digest if self._stored_result(entry) is not None else None

    def _store(self, entry: Entry, assessed: Assessed) -> None:
        if assessed.memo is not None:
            write_memo(assessed.memo, self.out, entry.berth.name, pooled=entry.rates is not None)
        if assessed.result is not None:
            write_bytes(self.out / entry.result_file, assessed.result)
            self._checksum_of(entry).write_data(_checksum(assessed.result))
        self._digest(entry).write_data(plain(assessed.digest))


def file_keys(berth: Berth) -> tuple[str | None, ...]:
    """The checksum of every file that a berth names."""
    return tuple(map(file_checksum, input_files(berth)))


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _require_unchanged(entry: Entry, read: Sequence[str]) -> None:
    """A result of other bytes than its key names would later be given for the wrong records."""
    if not set(read) <= set(entry.file_keys) or file_keys(entry.berth) != entry.file_keys:
        cause = Message("one of its files of records was saved during the run")
        raise InputError(cause, file=entry.file, remedy=Message("Run it again."))


def _unfit_for_a_port(result: "Assessment", year: int, last_year: int) -> str | None:
    if result.berth.as_of(year) is not result.berth:
        return Message("counts on planned works whose year has passed")
    if not result.by_weakest_pile:
        return Message("is from an earlier version, whose β cannot be ranked beside today's")
    if result.last_year < last_year:
        return Message("ends in {year}, before the horizon does in {last}", year=result.last_year, last=last_year)
    return None


def _without_money(berth: Berth) -> Berth:
    """Costs and schemes do not change β, and must not cause a new assessment. The number of frames changes it."""
    methods = tuple(method.model_copy(update={"price_per_m2": None}) for method in berth.methods)
    economics = type(berth.economics)(frames=berth.economics.frames)
    return berth.model_copy(update={"economics": economics, "methods": methods, "schemes": ()})


def _pooled(alone: list[Digested]) -> list[Entry]:
    from pierrel_bayes.inference.corrosion.pooling import pooled_priors

    entries = [each.entry for each in alone]
    priors = pooled_priors([entry.berth for entry in entries], [each.digest.surveys for each in alone])
    return [
        entry
        if rates is None
        else replace(entry, rates=rates, key=key_of(entry.key, rates.mean.tolist(), rates.covariance.tolist()))
        for entry, rates in zip(entries, priors, strict=True)
    ]
