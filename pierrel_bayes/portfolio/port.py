"""The calls for a whole port, and its stored ranking and plan."""

import math
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.port import Order, Port, RankingSettings
from pierrel_bayes.berth.toml import load_port
from pierrel_bayes.portfolio.batch import Batch, Digested
from pierrel_bayes.portfolio.plan_lines import ScenarioLine
from pierrel_bayes.portfolio.plan_result import Comparison, Plan
from pierrel_bayes.portfolio.port_file import store_port_result
from pierrel_bayes.portfolio.ranking import Ranking, order_berths
from pierrel_bayes.portfolio.scenarios import load_scenario, scenario_files, scenario_line
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.records.folder import Listed, list_berths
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
        ranking = _ranking(source, batch, _assess_all(source, batch))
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
    budget: float | None = None,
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
        budget: The money for each year, in the port's currency; by default, the `budget` of `port.toml`.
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
        InputError: The budget is missing or no amount, `port.toml` is at fault, or no berth can be planned for.
    """
    source = _source(folder)
    port = _settings(source, by, pooling)
    amount = _amount(budget, port)
    if amount is None:
        remedy = Message("Give the money for each year with --budget, or as budget in port.toml.")
        raise InputError(Message("is missing"), place="budget", remedy=remedy)
    with _batch(port, year, seed, out, jobs, scheduler, progress) as batch:
        assessed = _assess_all(source, batch)
        return store_port_result(_planned(source, batch, assessed, amount=amount))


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
        budget: The plan's money for each year; by default that of `port.toml`. With neither, money is no limit.
        year: The first of the 50 years; by default, this one.
        seed: The same seed gives the same numbers.
        out: The folder for the results. Berths that are stored there unchanged are not assessed again.
        pooling: Whether berths learn corrosion rates from each other, in place of the setting in `port.toml`.
        jobs: The number of local processes; by default, one for each core.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        What `plan` gives, with each berth's β in the programme's years under every policy too, and with the
        `scenarios` that the folder keeps.

    Raises:
        InputError: The budget is not an amount, `port.toml` is at fault, or no berth can be planned for.
    """
    source = _source(folder)
    port = _settings(source, None, pooling)
    amount = _amount(budget, port)
    with _batch(port, year, seed, out, jobs, scheduler, progress) as batch:
        assessed = _assess_all(source, batch)
        result = _planned(source, batch, assessed, amount=amount, kind=Comparison)
        scenarios = _scenario_lines(source, batch, amount) if isinstance(source, Path) else []
        return cast(Comparison, store_port_result(replace(result, scenarios=scenarios)))


def plan_scenarios(
    folder: Folder,
    *,
    budget: float | None = None,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    out: Folder = DEFAULT_OUT,
    jobs: int | None = None,
    progress: Progress = no_progress,
) -> list[ScenarioLine]:
    """Plan the port in each scenario that its folder keeps under `scenarios`. The stored plan is left as it is.

    Args:
        folder: The folder of berth files.
        budget: The money for each year in a scenario that sets none, as for `compare`.
        year: The plan's first year; by default, this one.
        seed: The same seed gives the same numbers.
        out: The folder for the results. Only the berths that a scenario changes are assessed again.
        jobs: The number of local processes; by default, one for each core.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The `scenarios` of `compare`: each one's costs, loss of use and short years, or its `error`.

    Raises:
        InputError: The budget is not an amount, or `port.toml` is at fault.
    """
    source = user_path(folder)
    port = _settings(source, None, None)
    with _batch(port, year, seed, out, jobs, None, progress) as batch:
        return _scenario_lines(source, batch, _amount(budget, port))


def _amount(budget: float | None, port: Port) -> float | None:
    if budget is None:
        return port.budget
    if not (math.isfinite(budget) and budget >= 0):
        remedy = Message("Give the money for each year, 0 or more.")
        raise InputError(Message("{budget} is not an amount", budget=str(budget)), place="budget", remedy=remedy)
    return float(budget)


def _planned(
    source: Source,
    batch: Batch,
    assessed: list[Digested],
    *,
    amount: float | None,
    kind: type[Plan] = Plan,
    other_budgets: bool = True,
) -> Plan:
    from pierrel_bayes.portfolio.gathering import gather_offers
    from pierrel_bayes.portfolio.planning import make_plan

    offered = gather_offers(batch, assessed)
    if not offered:
        error = batch.failed[0].error if batch.failed else Message("None is built by {year}.", year=batch.year)
        cause = Message("has no berth that can be planned for. {error}", error=error)
        raise InputError(cause, file=source) if isinstance(source, Path) else InputError(cause, place="results")
    ranking = _ranking(source, batch, [each.berth for each in offered])
    return make_plan(batch, ranking, offered, amount=amount, kind=kind, other_budgets=other_budgets)


def _scenario_lines(folder: Path, batch: Batch, amount: float | None) -> list[ScenarioLine]:
    lines = []
    for file in scenario_files(folder):
        relative = file.relative_to(folder).as_posix()
        try:
            lines.append(_scenario_line(folder, relative, batch, amount))
        except InputError as error:
            lines.append(ScenarioLine(name=file.stem, file=relative, error=error.message))
    return lines


def _scenario_line(folder: Path, file: str, of_the_port: Batch, amount: float | None) -> ScenarioLine:
    scenario = load_scenario(folder / file)
    batch = replace(of_the_port, failed=[], not_yet_built=[], unlisted=[])
    berths = scenario.applied_to(_rankable(list_berths(folder), batch), folder / file)
    budget = amount if scenario.budget is None else scenario.budget
    planned = _planned(folder, batch, batch.assess(berths), amount=budget, other_budgets=False)
    # A berth that dropped out would look like a saving.
    changed_files = {described_in for described_in, berth in berths if berth.name in scenario.berths}
    for failure in (failure for failure in batch.failed if failure.file in changed_files):
        raise InputError(failure.error, file=folder / file)
    return scenario_line(planned, scenario.name, file)


@contextmanager
def _batch(
    port: Port, year: int | None, seed: int, out: Folder, jobs: int | None, scheduler: str | None, progress: Progress
) -> Iterator[Batch]:
    """One run at a time writes into a folder."""
    folder = user_path(out)
    year = date.today().year if year is None else year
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


def _rankable(listed: Iterable[Listed], batch: Batch) -> list[tuple[str, Berth]]:
    """The berths that can be ranked. The others join the batch's failed or unbuilt ones."""
    berths = []
    for file, berth in listed:
        if isinstance(berth, InputError):
            batch.fail(file, berth)
        elif batch.port.ranking.by == "risk" and (error := _unfit_for_risk(berth, file)):
            batch.fail(file, error)
        elif batch.admits(file, berth):
            berths.append((file, berth))
    return berths


def _assess_all(source: Source, batch: Batch) -> list[Digested]:
    if isinstance(source, Path):
        listed = list_berths(source)
        batch.unlisted.extend(unlisted_records(source, listed))
        return batch.assess(_rankable(listed, batch))
    results = {f"results[{index}]": result for index, result in enumerate(source)}
    rankable = _rankable(((file, result.berth) for file, result in results.items()), batch)
    return batch.adopt([(file, results[file]) for file, _ in rankable])


def _ranking(source: Source, batch: Batch, entries: list[Digested]) -> Ranking:
    port = batch.port
    return Ranking(
        name=port.name or (source.resolve().name if isinstance(source, Path) else "Port"),
        year=batch.year,
        seed=batch.seed,
        by=port.ranking.by,
        worst=port.ranking.worst,
        priority_years=list(port.ranking.priority_years),
        pooling=port.pooling,
        berths=order_berths(entries, port.ranking, batch.year, batch.seed),
        failed=sorted(batch.failed, key=lambda failure: failure.file),
        folder=batch.out,
        rule=port.ranking.rule,
        currency=port.currency,
        not_yet_built=sorted(batch.not_yet_built, key=lambda berth: berth.file),
        by_weakest_pile=True,
        unlisted=batch.unlisted,
    )
