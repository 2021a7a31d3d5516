"""Each berth's options: the works, their years, their costs and their effects."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any
from zipfile import BadZipFile

import numpy as np

from pierrel_bayes.berth import LAST_AGE, Berth
from pierrel_bayes.berth.base import validate
from pierrel_bayes.berth.history import CATHODIC_ZONES
from pierrel_bayes.berth.port import Economics, Planning
from pierrel_bayes.berth.toml import read_toml
from pierrel_bayes.portfolio.batch import Batch, Entry
from pierrel_bayes.portfolio.jobs import require_same_code, result_from_bytes
from pierrel_bayes.portfolio.keys import code_key, key_of
from pierrel_bayes.support.files import bundled, write_bytes

WORKS = ("cathodic_protection", "lining", "jacketing")


@dataclass(frozen=True)
class Options:
    """One berth's options, with doing nothing first. `offset` is the work's year counted from the plan's first.

    `examples` names the figures of `economics` that are examples rather than the user's.
    """

    entry: Entry
    economics: dict[str, float]
    examples: tuple[str, ...]
    work: list[str]
    offset: np.ndarray
    cost: np.ndarray
    effects: dict[str, np.ndarray]


def works_of(work: str, year: int, planning: Planning) -> dict[str, list[dict[str, Any]]]:
    """A work as entries of a berth file. A jacket is lined, as bare steel would soon lose what was added."""
    if work == "cathodic_protection":
        return {"cathodic_protection": [{"year": year, "anode_life_years": planning.anode_life_years}]}
    zones = planning.lining_zones if work == "lining" else planning.jacket_zones
    lining = {"year": year, "kind": "lining", "zones": zones, "life_years": planning.lining_life_years}
    jacket = {"year": year, "kind": "jacket", "zones": zones, "added_mm": planning.jacket_mm}
    return {"repairs": [lining] if work == "lining" else [jacket, lining]}


def surface_m2(berth: Berth, zones: Sequence[str]) -> float:
    """The outer surface of one frame's piles within some zones."""
    area_m2 = 0.0
    for number, row in enumerate(berth.rows, 1):
        top_m = berth.deck.soffit_level_m
        water_m = np.clip(berth.site.zone_bottoms_m, row.ground_level_m, top_m)
        for high_m, low_m in pairwise([top_m, *water_m, row.ground_level_m, row.tip_level_m]):
            if berth.zone_at(number, (high_m + low_m) / 2) in zones:
                area_m2 += math.pi * row.diameter_mm / 1000 * (high_m - low_m)
    return float(area_m2)


def discounts(planning: Planning, n_years: int) -> np.ndarray:
    """The present value of one unit in each year, the first undiscounted."""
    return (1 + planning.discount_rate) ** -np.arange(float(n_years))


def gather_options(batch: Batch, entries: Sequence[Entry], planning: Planning) -> list[Options]:
    """Every berth's options, computing the effects that are not yet stored."""
    design = planning.model_dump(mode="json")
    files = [batch.cached(f"{key_of(entry.key, batch.year, design)}.npz") for entry in entries]
    effects = {index: _read(file) for index, file in enumerate(files)}
    missing = [index for index, found in effects.items() if found is None]

    def jobs() -> Iterator[tuple[int, Any]]:
        for index in missing:
            yield (index, ((batch.out / entries[index].result_file).read_bytes(), batch.year, planning, code_key()))

    if missing:
        batch.progress("Trying each work in each year", 0, len(missing))
    for done, (index, outcome) in enumerate(batch.workers.run(effects_job, jobs(), len(missing)), 1):
        if isinstance(outcome, BaseException):
            batch.fail(entries[index].file, outcome)
        else:
            effects[index] = _read(write_bytes(files[index], outcome))
        batch.progress("Trying each work in each year", done, len(missing))
    file = bundled("models/costs/example.toml")
    example = validate(Economics, read_toml(file), file).model_dump()
    return [_priced(entries[index], found, planning, example) for index, found in effects.items() if found is not None]


def effects_job(job: tuple[bytes, int, Planning, str]) -> bytes:
    """Run every option of one stored result."""
    from threadpoolctl import threadpool_limits

    from pierrel_bayes.assessment.scenarios import run_scenarios

    stored, year, planning, code = job
    require_same_code(code)
    result = result_from_bytes(stored).in_year(year)
    n_years = min(planning.horizon_years, result.berth.built + LAST_AGE - year + 1)
    options = [works_of(work, year + offset, planning) for work in WORKS for offset in range(n_years)]
    if result.berth.corrosion.protection == "protected":  # its rates already allow for anodes
        options = [{} if "cathodic_protection" in works else works for works in options]
    with threadpool_limits(1):
        found = run_scenarios(result, options, discounts(planning, n_years))
    buffer = io.BytesIO()
    arrays: dict[str, Any] = {
        "beta": found.beta,
        "years_failed": found.years_failed.astype("f4"),
        "weight": found.weight,
        **found.signals,
    }
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def _read(file: Any) -> dict[str, np.ndarray] | None:
    try:
        with np.load(file) as stored:
            return dict(stored)
    except (OSError, ValueError, EOFError, BadZipFile):
        return None


def _priced(entry: Entry, effects: dict[str, np.ndarray], planning: Planning, example: dict[str, float]) -> Options:
    berth, n_years = entry.berth, effects["beta"].shape[1]
    given = berth.economics.model_dump(exclude_none=True)
    economics = example | given
    per_frame = [
        economics["cathodic_per_m2"] * surface_m2(berth, CATHODIC_ZONES),
        economics["lining_per_m2"] * surface_m2(berth, planning.lining_zones),
        economics["jacket_per_m2"] * surface_m2(berth, planning.jacket_zones),
    ]
    return Options(
        entry,
        economics,
        tuple(key for key in example if key not in given),
        ["nothing", *(work for work in WORKS for _ in range(n_years))],
        np.r_[0, np.tile(np.arange(n_years), len(WORKS))],
        np.r_[0, economics["frames"] * np.repeat(per_frame, n_years)],
        effects,
    )
