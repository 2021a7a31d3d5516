"""The calls for a whole port, and its stored ranking and plan."""

import math
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard, cast

from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.port import Order, Port, RankingSettings
from pierrel_bayes.berth.toml import load_port
from pierrel_bayes.portfolio.batch import Batch, Digested
from pierrel_bayes.portfolio.plan_result import Comparison, Plan
from pierrel_bayes.portfolio.port_file import store_port_result
from pierrel_bayes.portfolio.ranking import Ranking, order_berths
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.records.strays import unlisted_records
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import user_path
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.outputs import PORT_RESULT, port_outputs

if TYPE_CHECKING:
    import pandas as pd

    from pierrel_bayes.assessment.result import Assessment

Folder = str | PathLike[str]
Berths = Folder | Iterable["Assessment"]
Source = Path | list["Assessment"]


def assess_port(
    folder: Berths,
    *,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    out: Folder = DEFAULT_OUT,
    by: Order | None = None,
    pooling: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Ranking:
    """Assess and rank every berth in a folder. Results are kept in `out`, and only changed berths are computed.

    Args:
        folder: The folder of berth files, with or without a `port.toml`; or a list of results, which bring
            their own port's settings.
        year: The year to judge in; by default, this one.
        seed: The same seed gives the same numbers.
        out: The folder for the results.
        by: `beta`, `priority`, `threshold_year` or `risk`, in place of the setting in `port.toml`.
        pooling: Whether berths learn corrosion rates from each other, in place of the setting in `port.toml`.
        jobs: The number of local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The berths, worst first. One that fails is listed under `failed`, and stops no other.

    Raises:
        InputError: The folder holds no berth, or its `port.toml` is at fault.
    """
    source = _source(folder)
    port = _settings(source, by, pooling)
    with _batch(port, year, seed, out, jobs, scheduler, progress) as batch:
        ranking = _ranking(source, port, batch, _assess_all(source, port, batch))
        return store_port_result(ranking)


def rank(folder: Berths, *, out: Folder | None = None, **options: Any) -> "pd.DataFrame":
    """The table of a folder's berths, worst first.

    Args:
        folder: The folder of berth files, or a list of results.
        out: A folder to keep the results in. Without it, nothing is kept.
        **options: Those of `assess_port`.

    Returns:
        One line for each berth. A berth that fails raises a warning, and is in `attrs["failed"]`.

    Raises:
        InputError: The folder holds no berth, or its `port.toml` is at fault.
    """
    with tempfile.TemporaryDirectory() as scratch:
        ranking = assess_port(folder, out=out or scratch, **options)
    for failure in ranking.failed:
        warnings.warn(Message("{file} is not ranked: {error}", **failure), stacklevel=2)
    return ranking.table


def plan(
    folder: Berths,
    *,
    budget: float,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    out: Folder = DEFAULT_OUT,
    by: Order | None = None,
    pooling: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Plan:
    """Choose what to do to which piles and when, to keep every berth over its limits within a yearly budget.

    Args:
        folder: The folder of berth files, with or without a `port.toml`; or a list of results, which bring
            their own port's settings.
        budget: The money for each year, in the port's currency.
        year: The plan's first year; by default, this one.
        seed: The same seed gives the same numbers.
        out: The folder for the results. Berths that are stored there unchanged are not assessed again.
        by: The order of the ranking, as for `assess_port`. It does not change the plan.
        pooling: Whether berths learn corrosion rates from each other, in place of the setting in `port.toml`.
        jobs: The number of local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The programme with its quantities, the forecast, the restrictions, the policies and the ranking.

    Raises:
        InputError: The budget is not an amount, `port.toml` is at fault, or no berth can be planned for.
    """
    return _planned(_source(folder), budget, Plan, by, pooling, (year, seed, out, jobs, scheduler, progress))


def compare(
    folder: Berths,
    *,
    budget: float | None = None,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    out: Folder = DEFAULT_OUT,
    pooling: bool | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Comparison:
    """Set doing nothing, repair, prevention, the plan, the plan put off and the owner's schemes side by side.

    Args:
        folder: The folder of berth files, with or without a `port.toml`; or a list of results, which bring
            their own port's settings.
        budget: The plan's money for each year. Without it, money is no limit.
        year: The first of the 50 years; by default, this one.
        seed: The same seed gives the same numbers.
        out: The folder for the results. Berths that are stored there unchanged are not assessed again.
        pooling: Whether berths learn corrosion rates from each other, in place of the setting in `port.toml`.
        jobs: The number of local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        What `plan` gives, with each berth's β in the programme's years under every policy too.

    Raises:
        InputError: The budget is not an amount, `port.toml` is at fault, or no berth can be planned for.
    """
    running = year, seed, out, jobs, scheduler, progress
    return cast(Comparison, _planned(_source(folder), budget, Comparison, None, pooling, running))


def _planned(
    source: Source, budget: float | None, kind: type[Plan], by: Order | None, pooling: bool | None, running: Any
) -> Plan:
    from pierrel_bayes.portfolio.gathering import gather_offers
    from pierrel_bayes.portfolio.planning import make_plan

    if budget is not None and not (math.isfinite(budget) and budget >= 0):
        remedy = Message("Give the money for each year, 0 or more.")
        raise InputError(Message("{budget} is not an amount", budget=str(budget)), place="budget", remedy=remedy)
    port = _settings(source, by, pooling)
    with _batch(port, *running) as batch:
        options = gather_offers(batch, _assess_all(source, port, batch))
        if not options:
            error = batch.failed[0].error if batch.failed else Message("None is built by {year}.", year=batch.year)
            cause = Message("has no berth that can be planned for. {error}", error=error)
            raise InputError(cause, file=source) if isinstance(source, Path) else InputError(cause, place="results")
        ranking = _ranking(source, port, batch, [each.berth for each in options])
        result = make_plan(batch, ranking, options, None if budget is None else float(budget), kind)
        return store_port_result(result)


@contextmanager
def _batch(
    port: Port, year: int | None, seed: int, out: Folder, jobs: int | None, scheduler: str | None, progress: Progress
) -> Iterator[Batch]:
    """One run at a time writes into a folder."""
    folder, year = user_path(out), date.today().year if year is None else year
    with port_outputs(folder).reserved([PORT_RESULT], progress), Workers(jobs, scheduler) as workers:
        yield Batch(out=folder, port=port, year=year, seed=seed, workers=workers, progress=progress)


def _source(folder: Berths) -> Source:
    if isinstance(folder, str | PathLike):
        return user_path(folder)
    from pierrel_bayes.assessment.result import Assessment

    results = list(folder) if isinstance(folder, Iterable) else [folder]
    if not results or not all(isinstance(result, Assessment) for result in results):
        remedy = Message("Give a folder of berth files, or a list of what `assess` or `load_result` returns.")
        raise InputError(Message("is neither a folder nor a list of results"), place="folder", remedy=remedy)
    return results


def _settings(source: Source, by: Order | None, pooling: bool | None) -> Port:
    if pooling and not isinstance(source, Path):
        remedy = Message("Give the folder of berth files instead.")
        cause = Message("would fit the berths again, and results are taken as they are")
        raise InputError(cause, place="pooling", remedy=remedy)
    port = load_port(source) if isinstance(source, Path) else _port_of_results(source)
    ranking = validate(RankingSettings, port.ranking.model_dump() | ({"by": by} if by else {}))
    return port.model_copy(update={"ranking": ranking, "pooling": port.pooling if pooling is None else pooling})


def _port_of_results(results: list["Assessment"]) -> Port:
    """The settings of the port that the results came from. Those of several ports share only their currency."""
    ports = [result.port for result in results if result.port is not None]
    if not ports:
        return Port()
    currencies = sorted({port.currency for port in ports})
    if len(currencies) > 1:
        cause = Message("are priced in different currencies: {names}", names=currencies)
        raise InputError(cause, place="results", remedy=Message("Plan each currency's berths apart."))
    shared = [port.model_copy(update={"pooling": False}) for port in ports]
    return shared[0] if all(port == shared[0] for port in shared) else Port(currency=currencies[0])


def _unfit_for_risk(berth: Berth, file: str) -> InputError | None:
    """A risk is money for each year, so it needs the loss and the number of berthings."""
    if not isinstance(berth, Wharf):
        cause = Message("is a quay, whose β is for no number of loads a year, so it cannot be ranked by risk")
        return InputError(cause, file=file, remedy=Message("Rank by priority."))
    needed = {
        "economics.consequence": berth.economics.consequence,
        "ship.berthings_per_year": berth.ship.berthings_per_year,
    }
    cause = Message("is missing, and ranking by risk needs it")
    remedy = Message("Set it, or rank by beta.")
    errors = [InputError(cause, file=file, place=key, remedy=remedy) for key, value in needed.items() if value is None]
    return InputError.of(errors) if errors else None


def _assess_all(source: Source, port: Port, batch: Batch) -> list[Digested]:
    def can_be_ranked(berth: Berth | InputError, file: str) -> TypeGuard[Berth]:
        if not isinstance(berth, InputError) and port.ranking.by == "risk":
            berth = _unfit_for_risk(berth, file) or berth
        if isinstance(berth, InputError):
            batch.fail(file, berth)
        return not isinstance(berth, InputError) and batch.admits(file, berth)

    if isinstance(source, Path):
        listed = list_berths(source)
        batch.unlisted.extend(unlisted_records(source, listed))
        berths = [(file, berth) for file, berth in listed if can_be_ranked(berth, file)]
        return batch.assess(berths)
    results = [(f"results[{index}]", result) for index, result in enumerate(source)]
    return batch.adopt([(file, result) for file, result in results if can_be_ranked(result.berth, file)])


def _ranking(source: Source, port: Port, batch: Batch, entries: list[Digested]) -> Ranking:
    return Ranking(
        port.name or (source.resolve().name if isinstance(source, Path) else "Port"),
        batch.year,
        batch.seed,
        port.ranking.by,
        port.ranking.worst,
        list(port.ranking.priority_years),
        port.pooling,
        order_berths(entries, port.ranking, batch.year, batch.seed),
        sorted(batch.failed, key=lambda failure: failure.file),
        batch.out,
        port.ranking.rule,
        port.currency,
        sorted(batch.not_yet_built, key=lambda berth: berth.file),
        by_weakest_pile=True,
        unlisted=batch.unlisted,
    )
