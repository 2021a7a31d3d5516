"""Assessing every berth of a folder, computing only what has changed."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.form import with_cells
from pierrel_bayes.berth.model import last_age_for
from pierrel_bayes.components.piles.motions.demand import seismic_files
from pierrel_bayes.portfolio.jobs import AssessJob, assess_job, digest_of, result_as_bytes
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.records.kinds.registry import record_files
from pierrel_bayes.support import messages
from pierrel_bayes.support.defaults import Progress
from pierrel_bayes.support.errors import InputError, message_of
from pierrel_bayes.support.files import read_cached, safe_stem, write_bytes
from pierrel_bayes.support.keys import code_key, key_of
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
    digest: dict[str, Any] = field(default_factory=dict)
    # The checksum of each file that the berth names, as it went into the key.
    file_keys: tuple[str | None, ...] = ()

    @property
    def result_file(self) -> str:
        """Where its result is, within the output folder."""
        return f"results/{safe_stem(self.berth.name)}-{self.key}.nc"


@dataclass
class Batch:
    """One run over a port. A berth that fails joins `failed`, and stops no other."""

    out: Path
    year: int
    seed: int
    horizon_years: int
    workers: Workers
    progress: Progress
    failed: list[dict[str, str]] = field(default_factory=list)
    not_yet_built: list[dict[str, Any]] = field(default_factory=list)

    def fail(self, file: str, error: BaseException) -> None:
        """List a berth as failed."""
        error = with_cells(error) if isinstance(error, InputError) else error
        self.failed.append({"file": file, "error": message_of(error)})

    def admits(self, file: str, berth: Berth) -> bool:
        """Whether a berth is built by the year. One that is not joins `not_yet_built`."""
        if berth.built > self.year:
            self.not_yet_built.append({"name": berth.name, "file": file, "built": berth.built})
        return berth.built <= self.year

    def assess(self, berths: Sequence[tuple[str, Berth]], *, pooling: bool) -> list[Entry]:
        """The berths that could be assessed, with their digests, in an order that depends only on their content."""
        entries = []
        for file, berth in berths:
            try:
                last_age, files = last_age_for(berth, self.year, self.horizon_years), file_keys(berth)
                key = key_of(_without_money(berth).to_dict(), files, self.seed, last_age, code_key())
                entries.append(Entry(file, berth, key, file_keys=files))
            except InputError as error:
                self.fail(file, error)
        entries = self._complete(
            sorted(entries, key=lambda entry: (entry.key, entry.file)), Message("Assessing the berths")
        )
        return (
            self._complete(_pooled(entries), Message("Assessing again, with the neighbours"))
            if pooling and entries
            else entries
        )

    def adopt(self, results: Sequence[tuple[str, "Assessment"]]) -> list[Entry]:
        """Results that the user has made, kept as if they had been assessed here. Nothing is fitted again."""
        entries = []
        for file, result in results:
            if cause := _unfit_for_a_port(result, self.year + self.horizon_years - 1):
                self.fail(file, InputError(cause, remedy=Message("Assess the berth again in {year}.", year=self.year)))
            else:
                stored = result_as_bytes(result)
                entry = Entry(file, result.berth, key_of(_checksum(stored).decode(), code_key()))
                entries.append(
                    replace(entry, digest=self._store(entry, stored, None, digest_of(result.in_year(self.year))))
                )
        return entries

    def _complete(self, entries: list[Entry], step: str) -> list[Entry]:
        digests = {index: self._stored_digest(entry) for index, entry in enumerate(entries)}
        missing = [index for index, digest in digests.items() if digest is None]
        if missing:
            self.progress(step, 0, len(missing))
        finished = self.workers.run(assess_job, self._jobs(entries, missing), len(missing))
        for done, (index, outcome) in enumerate(finished, 1):
            if isinstance(outcome, BaseException):
                self.fail(entries[index].file, outcome)
            else:
                digests[index] = self._store(entries[index], *outcome)
            self.progress(step, done, len(missing))
        return [replace(entries[index], digest=digest) for index, digest in digests.items() if digest is not None]

    def _jobs(self, entries: list[Entry], indices: list[int]) -> Iterator[tuple[int, AssessJob]]:
        for index in indices:
            entry = entries[index]
            job = AssessJob(
                _without_money(entry.berth), self.year, self.horizon_years, self.seed, code_key(), rates=entry.rates
            )
            if (stored := self._stored_result(entry)) is not None:
                yield index, replace(job, stored=stored)
                continue
            from pierrel_bayes.assessment.inputs import read_inputs

            try:
                inputs = read_inputs(entry.berth)
                _require_unchanged(entry, [report.sha256 for report in inputs.records.files])
            except Exception as error:
                self.fail(entry.file, error)
            else:
                yield index, replace(job, inputs=inputs, fits=read_cached(self._fits_file(entry)))

    def cached(self, name: str) -> Path:
        """A file that only saves time, and may be deleted."""
        return self.out / "cache" / name

    def _fits_file(self, entry: Entry) -> Path:
        return self.cached(f"{key_of(entry.berth.name, entry.rates is None)}.npz")

    def _stored_result(self, entry: Entry) -> bytes | None:
        """The result's bytes, if they are there and are the ones that were written."""
        try:
            stored = (self.out / entry.result_file).read_bytes()
            whole = self.cached(f"{entry.key}.sha256").read_bytes() == _checksum(stored)
        except OSError:
            return None
        return stored if whole else None

    def _stored_digest(self, entry: Entry) -> dict[str, Any] | None:
        try:
            digest = json.loads(
                self.cached(f"{entry.key}-{self.year}.json").read_bytes(), object_hook=messages.restored
            )
        except (OSError, ValueError):
            return None
        return digest if self._stored_result(entry) is not None else None

    def _store(self, entry: Entry, result: bytes | None, fits: bytes | None, digest: dict[str, Any]) -> dict[str, Any]:
        if fits is not None:
            write_bytes(self._fits_file(entry), fits)
        if result is not None:
            write_bytes(self.out / entry.result_file, result)
            write_bytes(self.cached(f"{entry.key}.sha256"), _checksum(result))
        text = json.dumps(messages.stored(digest), allow_nan=False)
        write_bytes(self.cached(f"{entry.key}-{self.year}.json"), text.encode())
        return digest


def file_keys(berth: Berth) -> tuple[str | None, ...]:
    """The checksum of every file that a berth names."""
    return tuple(map(_file_key, [*record_files(berth), *seismic_files(berth)]))


def _require_unchanged(entry: Entry, read: Sequence[str]) -> None:
    """A result of other bytes than its key names would later be given for the wrong records."""
    if not set(read) <= set(entry.file_keys) or file_keys(entry.berth) != entry.file_keys:
        cause = Message("one of its files of records was saved during the run")
        raise InputError(cause, file=entry.file, remedy=Message("Run it again."))


def _unfit_for_a_port(result: "Assessment", last_year: int) -> str | None:
    if not result.by_weakest_pile:
        return Message("is from an earlier version, whose β cannot be ranked beside today's")
    if result.last_year < last_year:
        return Message("ends in {year}, before the horizon does in {last}", year=result.last_year, last=last_year)
    return None


def _file_key(file: Path) -> str | None:
    # A file that cannot be read is reported when the records are; no result is ever stored under this key.
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() if file.is_file() else None
    except OSError:
        return None


def _checksum(data: bytes) -> bytes:
    return hashlib.sha256(data).hexdigest().encode()


def _without_money(berth: Berth) -> Berth:
    """Costs and schemes do not change β, and must not cause a new assessment. The number of frames changes it."""
    methods = tuple(method.model_copy(update={"price_per_m2": None}) for method in berth.methods)
    economics = type(berth.economics)(frames=berth.economics.frames)
    return berth.model_copy(update={"economics": economics, "methods": methods, "schemes": ()})


def _pooled(entries: list[Entry]) -> list[Entry]:
    from pierrel_bayes.inference.corrosion.pooling import pooled_priors

    priors = pooled_priors([e.berth for e in entries], [e.digest["surveys"] for e in entries])
    return [
        entry
        if rates is None
        else replace(entry, rates=rates, key=key_of(entry.key, rates.mean.tolist(), rates.covariance.tolist()))
        for entry, rates in zip(entries, priors, strict=True)
    ]
