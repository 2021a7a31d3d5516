"""The calls for a whole port, and its stored ranking and plan."""

import json
import math
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.port import Order, Port, RankingSettings
from pierrel_bayes.berth.toml import load_port
from pierrel_bayes.portfolio.batch import Batch, Entry
from pierrel_bayes.portfolio.ranking import Ranking, order_berths
from pierrel_bayes.portfolio.workers import Workers
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.support.defaults import DEFAULT_OUT, DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import write_bytes

if TYPE_CHECKING:
    import pandas as pd

    from pierrel_bayes.portfolio.planning import Plan

PORT_RESULT, PORT_FORMAT = "port.json", 1
Folder = str | PathLike[str]


def assess_port(
    folder: Folder,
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

    `by` and `pooling` replace the settings of `port.toml`. `jobs` is the number of local processes, by default
    one for each core; `scheduler` is the address of a Dask scheduler to use instead.
    """
    with _batch(year, seed, out, jobs, scheduler, progress) as batch:
        port = _settings(Path(folder), by, pooling)
        ranking = _ranking(Path(folder), port, batch, _assess_all(Path(folder), port, batch))
    _store(ranking.to_dict(), batch.out)
    return ranking


def rank(folder: Folder, *, out: Folder | None = None, **options: Any) -> "pd.DataFrame":
    """The table of a folder's berths, worst first. It takes the options of `assess_port`.

    Nothing is kept unless `out` is given. A berth that fails raises a warning, and is in `attrs["failed"]`.
    """
    with tempfile.TemporaryDirectory() as scratch:
        ranking = assess_port(folder, out=out or scratch, **options)
    for failure in ranking.failed:
        warnings.warn(f"{failure['file']} is not ranked: {failure['error']}", stacklevel=2)
    return ranking.table


def plan(
    folder: Folder,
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
) -> "Plan":
    """Choose each berth's work and year, from `year` on, within a yearly `budget`. The rest is as for `assess_port`."""
    from pierrel_bayes.portfolio.options import gather_options
    from pierrel_bayes.portfolio.planning import make_plan

    if not (math.isfinite(budget) and budget >= 0):
        raise InputError(
            f"{budget} is not an amount", place="budget", remedy="Give the money for each year, 0 or more."
        )
    with _batch(year, seed, out, jobs, scheduler, progress) as batch:
        port = _settings(Path(folder), by, pooling)
        options = gather_options(batch, _assess_all(Path(folder), port, batch), port.planning)
    if not options:
        raise InputError(f"has no berth that can be planned for. {batch.failed[0]['error']}", file=folder)
    progress("Choosing the works", 0, 1)
    ranking = _ranking(Path(folder), port, batch, [each.entry for each in options])
    result = make_plan(ranking, options, float(budget), port.planning)
    _store(result.to_dict(), batch.out)
    return result


def load_port_result(folder: Folder) -> "Ranking | Plan":
    """The ranking, or the plan, that was last stored in an output folder."""
    from pierrel_bayes.portfolio.planning import Plan

    file = Path(folder) / PORT_RESULT
    try:
        stored = json.loads(file.read_bytes())
        if stored["format_version"] > PORT_FORMAT:
            cause = f"is format {stored['format_version']}, and this version reads up to format {PORT_FORMAT}"
            raise InputError(cause, file=file, remedy="Upgrade Pierrel Bayes.")
        stored["folder"] = Path(folder)
        stored["ranking"] = Ranking(*(stored[field.name] for field in fields(Ranking)))
        return Plan(*(stored[field.name] for field in fields(Plan))) if "budget" in stored else stored["ranking"]
    except (OSError, json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
        raise InputError(f"cannot be read ({error})", file=file, remedy="Run `pierrel rank` again.") from None


@contextmanager
def _batch(
    year: int | None, seed: int, out: Folder, jobs: int | None, scheduler: str | None, progress: Progress
) -> Iterator[Batch]:
    with Workers(jobs, scheduler) as workers:
        yield Batch(Path(out), date.today().year if year is None else year, seed, workers, progress)


def _settings(folder: Path, by: Order | None, pooling: bool | None) -> Port:
    port = load_port(folder)
    ranking = validate(RankingSettings, port.ranking.model_dump() | ({"by": by} if by else {}))
    return port.model_copy(update={"ranking": ranking, "pooling": port.pooling if pooling is None else pooling})


def _assess_all(folder: Path, port: Port, batch: Batch) -> list[Entry]:
    berths = []
    for file, berth in list_berths(folder):
        if not isinstance(berth, InputError) and port.ranking.by == "risk" and berth.economics.consequence is None:
            remedy = "Set it, or rank by beta."
            berth = InputError(
                "is missing, and ranking by risk needs it", file=file, place="economics.consequence", remedy=remedy
            )
        if isinstance(berth, InputError):
            batch.fail(file, berth)
        else:
            berths.append((file, berth))
    return batch.assess(berths, pooling=port.pooling)


def _ranking(folder: Path, port: Port, batch: Batch, entries: list[Entry]) -> Ranking:
    return Ranking(
        port.name or folder.resolve().name,
        batch.year,
        batch.seed,
        port.ranking.by,
        port.ranking.worst,
        list(port.ranking.priority_years),
        port.pooling,
        order_berths(entries, port.ranking, batch.year, batch.seed),
        sorted(batch.failed, key=lambda failure: failure["file"]),
        batch.out,
    )


def _store(result: dict[str, Any], out: Path) -> None:
    write_bytes(out / PORT_RESULT, json.dumps({"format_version": PORT_FORMAT, **result}, allow_nan=False).encode())
