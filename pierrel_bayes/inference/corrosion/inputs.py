"""The corrosion model's inputs: the figures of its priors, and the records as plain arrays.

The berth's life is cut into *spans*, at every survey and at the start of every period of drift. A *spell* is a work
with one class of life. A *history* is the spells that act together on some ring, with the age at which its pile was
driven. A *cell* is one row and zone under one history, in one survey. A *visit* is one survey of one ring.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logit

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection, works_on
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords
from pierrel_bayes.inference.corrosion.looks import EXPOSED, Looks
from pierrel_bayes.inference.corrosion.readings import RING

_AS_THEY_ARE = (
    *("exponent_log_sd", "reference_years", "bad_factor", "bad_log_sd", "bad_share_logit_sd", "life_log_sd"),
    *("life_scatter_log_sd", "breakdown_share", "cathodic_logit_sd", "anode_cov", "plate_wall_mm"),
    *("gauge_noise_log_sd", "holing_share", "missed_share", "deformed_share", "false_failure_share"),
)
_PLACE = ["row", "zone", "driven", "span"]
_LEAST_SD = 1e-4  # stands for an sd that the berth file sets to zero
# Assumed: how far a variance may stray from the model, as a CoV, however many readings it rests on.
_VARIANCE_MISFIT = 0.1
# A wall is written to 0.1 mm, which alone gives this variance.
_ROUNDING_MM2 = 0.1**2 / 12
# These set the sampler's effort, not the answer. Above its knee a loss is moved on a straight scale, and below it on
# a log one. Where a work or the lack of a reading leaves the rate to its prior, the knee is high.
_LEAST_START_MM = 0.1
_KNEE_SHARE = 1 / 3
_KNEE_UNDER_WORKS_MM = 1.0
_KNEE_UNREAD_MM = 100.0


@dataclass(frozen=True)
class CorrosionInputs:
    """The corrosion model's coordinates and data, with the `works` that some record bears on.

    `rings` and `holes` have the last visit of each read ring and of each holed one, in the model's order. `start` is
    where the sampler starts each zone's rate; NaN for a zone with no reading.
    """

    coords: dict[str, Any]
    data: dict[str, Any]
    works: list[Protection]
    rings: pd.DataFrame
    holes: pd.DataFrame
    start: Array


def corrosion_inputs(
    berth: Berth,
    works: Sequence[Protection],
    visits: pd.DataFrame,
    anodes: AnodeRecords,
    looks: Looks,
    rates: law.RatePrior,
) -> CorrosionInputs:
    """Build the model's inputs from `visits`, one line a ring and survey. Works after every record are left out."""
    ages = visits.groupby("survey")["age"].mean().to_numpy(float).clip(min=law.LEAST_AGE_YEARS)
    dated = [law.LEAST_AGE_YEARS, *ages, *looks.ages]
    edges = np.unique([*np.arange(0, max(dated), law.PERIOD_YEARS), *dated])
    visits = visits.assign(span=np.searchsorted(edges, ages)[visits["survey"]] - 1)
    # A ring that ends up holed all round enters as just that, without its earlier readings.
    ends_holed = visits.groupby(RING)["censored"].transform("last").astype(bool)
    is_last = visits.groupby(RING).cumcount(ascending=False) == 0
    visits = visits[np.where(ends_holed, is_last, ~visits["censored"]).astype(bool)].reset_index(drop=True)
    protected = anodes.protected_zones(berth)
    reached = [
        law.slowing(works_on(works, ZONES[zone], row, pile, driven), is_protected=protected[zone])
        for row, pile, zone, driven in visits[RING].to_numpy()
    ]
    seen = {work.name for own, age in zip(reached, visits["age"], strict=True) for work in own if work.age < age}
    works = [work for work in works if work.name in seen | anodes.works | looks.works]
    places = [(*place, own) for place, own in zip(visits[_PLACE].to_numpy().tolist(), reached, strict=True)]
    for zone, group in product(EXPOSED, looks.steel_groups):
        slowing = law.slowing(group.works[zone], is_protected=protected[zone])
        places.append((group.row, zone, group.driven, int(np.searchsorted(edges, group.age)) - 1, slowing))
    lives = [*works, *anodes.holding]
    classes = law.life_classes(anodes.lapsed_share)
    cells, of_place = _cells(places, works=works, lives=lives, classes=classes, edges=edges)
    cell_of_visit, look_cell = np.split(of_place, [len(visits)], axis=1)
    read = visits[~visits["censored"]]
    holed = visits[visits["censored"]]
    variances = _variances(berth, read)
    (anchors, start) = _anchors(visits, cell_of_visit, cells, reached, works)
    potentials, weighings = (_by_work(table, lives) for table in (anodes.potentials, anodes.weighings))
    data = {
        **_prior_figures(berth, rates, lives),
        "class_share": classes.shares,
        "class_score": classes.scores,
        **cells,
        **_rings(berth, read, cell_of_visit[:, read.index]),
        "zone_of_hole": _in_zone(holed),
        "hole_bound_mm": holed["bound_mm"].to_numpy(float),
        "hole_spots": holed["n_spots"].to_numpy(float),
        "hole_cell": cell_of_visit[:, holed.index],
        "ring_holed": np.ones(len(holed), np.int64),
        **_columns(variances, "variance", _VARIANCE_COLUMNS[:2], _VARIANCE_COLUMNS[2:]),
        **_columns(potentials, "potential", ["work"], ["years"]),
        "lapsed": potentials["lapsed"].to_numpy(np.int64),
        **_columns(weighings, "weighing", ["work"], ["years"]),
        "anode_consumed": weighings["consumed"].to_numpy(float),
        **anchors,
        **looks.counts(),
        "look_cell": look_cell.reshape(len(look_cell), len(EXPOSED), -1),
        "look_wall_mm": np.reshape([group.walls_mm for group in looks.steel_groups], (-1, len(EXPOSED))).T,
        "coating_work": np.array([works.index(group.work) for group in looks.coating_groups], np.int64),
        "coating_years": np.array([group.age - group.work.age for group in looks.coating_groups], float),
        "coating_rings": np.array([group.n_rings for group in looks.coating_groups], float),
    }
    rings = read.groupby(RING).tail(1).sort_values(RING)
    coords = {
        "zone": ZONES,
        "drifting_zone": law.DRIFTING_ZONES,
        "row": range(1, len(berth.rows) + 1),
        "exposure_years": law.EXPOSURE_YEARS,
        "period": berth.built + law.PERIOD_YEARS * np.arange(1, len(data["steps_by_span"]) + 1),
        "work": [work.name for work in lives],
        "survey": range(len(ages)),
        "ring": _ring_names(berth, rings),
        "visit": range(data["ring_loss_mm"].shape[1]),
        "holed_ring": _ring_names(berth, holed),
        "variance": variances.index,
        "potential_date": potentials.index,
        "anode_date": weighings.index,
        "steel_group": range(len(looks.steel_groups)),
        "coating_group": range(len(looks.coating_groups)),
    }
    return CorrosionInputs(coords=coords, data=data, works=works, rings=rings, holes=holed, start=start)


def _prior_figures(berth: Berth, rates: law.RatePrior, works: Sequence[Protection]) -> dict[str, Any]:
    prior = berth.prior("corrosion")
    root = np.linalg.cholesky(rates.covariance)
    shared = prior["scatter_zone_correlation"]
    positive = {name: prior[name] for name in _AS_THEY_ARE} | {
        "row_scale": law.LOGISTIC_SCALE * prior["row_log_sd"],
        "row_zone_scale": law.LOGISTIC_SCALE * prior["row_zone_log_sd"],
        "drift_scale": law.DRIFT_SCALE * prior["drift_log_sd"],
        "drift_zone_scale": law.DRIFT_SCALE * prior["drift_zone_log_sd"],
        "scatter_berth_sd": prior["scatter_log_sd"] * shared**0.5,
        "scatter_zone_sd": prior["scatter_log_sd"] * (1 - shared) ** 0.5,
        **{f"{name}_sd_mm": prior[f"{name}_mm"] for name in ("delivered_wall", "gauge_bias", "zone_bias")},
    }
    return {name: float(max(value, _LEAST_SD)) for name, value in positive.items()} | {
        **{f"log_{name}": np.log(prior[name]) for name in ("exponent", "pile_scatter", "spot_scatter", "life_scatter")},
        "log_gauge_noise": np.log(prior["gauge_noise_mm"]),
        "log_rate": rates.mean,
        "log_rate_root": root,
        "log_rate_root_inverse": np.linalg.inv(root),
        "bad_share_logit": logit(prior["bad_pile_share"]),
        "bad_ring_zones": law.bad_ring_zones(berth),
        "cathodic_logit": logit(prior["cathodic_efficiency"]),
        "log_life_years": np.log([work.life_years for work in works]),
    }


def _cells(
    places: Sequence[tuple],
    *,
    works: Sequence[Protection],
    lives: Sequence[Protection],
    classes: law.LifeClasses,
    edges: Array,
) -> tuple[dict[str, Any], np.ndarray]:
    """The arrays of the spells, histories and cells; and each place's cell, as state × place.

    A place is one ring in one survey or visual inspection: its _PLACE, and then the works that reach it.
    `lives` are the `works`, and then any set of anodes that has lapsed in part, where it holds.
    """
    classes_differ = classes.holds.any() or any(not work.cathodic for work in works)
    shares = classes.shares if classes_differ else np.ones(1)
    place = {work.name: index for index, work in enumerate(lives)}

    def spell_of(work: Protection, life_class: int) -> tuple[int, int, float]:
        """The index of a work, that of its life in one class, and its score there."""
        index = place[work.name]
        if not work.cathodic:
            return index, index, classes.scores[life_class]
        return index, place.get(law.holding_name(work.name), index) if classes.holds[life_class] else index, 0.0

    spells: dict[tuple[int, int, float], int] = {}
    histories: dict[tuple[int, tuple[int, ...]], int] = {}
    cells: dict[tuple[int, ...], int] = {}
    of_visit = np.zeros((len(shares), len(places)), np.int64)
    for visit, (row, zone, driven, span, reached) in enumerate(places):
        for life in range(len(shares)):
            own = [spell_of(work, life) for work in reached if work.name in place]
            for spell in own:
                spells.setdefault(spell, len(spells))
            past = driven, tuple(spells[spell] for spell in own)
            cell = row - 1, zone, histories.setdefault(past, len(histories)), span
            of_visit[life, visit] = cells.setdefault(cell, len(cells))
    of_visit = np.vstack([of_visit, of_visit[min(law.MEDIAN_LIFE, len(shares) - 1)]])
    work, life_of_spell = np.array([spell[:2] for spell in spells], np.int64).reshape(-1, 2).T
    years = np.arange(int(np.ceil(edges[-1])))
    row, zone, history, span = np.array(list(cells), np.int64).reshape(-1, 4).T
    periods = edges[:-1] // law.PERIOD_YEARS
    driven = np.array([age for age, _ in histories])
    acting = [[spell in own for spell in range(len(spells))] for _, own in histories]
    matrices = {
        "state_life_share": [*shares, 0],
        "state_is_bad": [*0 * shares, 1],
        "spell_life_score": [score for *_, score in spells],
        "spell_cathodic": [works[index].cathodic for index in work],
        "spell_years": law.years_in_service(works, len(years))[work],
        "history_spells": np.reshape(acting, (len(histories), len(spells))),
        # A pile that is read in the year of its driving has stood for a moment.
        "history_standing": np.where(years >= driven[:, None], 1, law.LEAST_AGE_YEARS**2),
        "years_elapsed": np.clip(edges - years[:, None], 0, 1),
        "span_ends": np.diff(np.eye(len(edges))),
        "steps_by_span": np.arange(periods[-1])[:, None] < periods,
        "zone_drifts": np.eye(law.N_ZONES, len(law.DRIFTING_ZONES)),
        "cell_spans": np.arange(len(periods)) <= span[:, None],
    }
    indices = {"spell_work": life_of_spell, "cell_row": row, "cell_zone": zone, "cell_history": history}
    return indices | {name: np.array(values, float) for name, values in matrices.items()}, of_visit


def _anchors(
    visits: pd.DataFrame,
    cell_of_visit: np.ndarray,
    cells: dict[str, Any],
    reached: Sequence[Sequence[Protection]],
    works: Sequence[Protection],
) -> tuple[dict[str, Array], Array]:
    """Each zone's cell in which the most loss was read, with its knee; and the sampler's start, at that loss."""
    weights = np.zeros((law.N_ZONES, len(cells["cell_zone"])))
    knee_mm = np.full(law.N_ZONES, _KNEE_UNREAD_MM)
    start = np.full(law.N_ZONES, np.nan)
    loss_mm = visits["loss_mm"].clip(lower=_LEAST_START_MM)
    for zone, own in visits.groupby("zone").groups.items():
        alike = max((each for _, each in loss_mm[own].groupby(cell_of_visit[0, own])), key=sum)
        np.add.at(weights[zone], cell_of_visit[:, alike.index[0]], cells["state_life_share"])
        under_works = any(work in works for work in reached[alike.index[0]])
        knee_mm[zone] = max(_KNEE_SHARE * alike.median(), _KNEE_UNDER_WORKS_MM * under_works)
        if visits["censored"][alike.index].all():  # a hole sets no upper bound on the loss
            knee_mm[zone] = _KNEE_UNREAD_MM
        start[zone] = np.log(np.expm1(alike.median() / knee_mm[zone]))
    return {"anchor_cells": weights, "anchor_knee_mm": knee_mm}, start


def _columns(table: pd.DataFrame, name: str, whole: Sequence[str], real: Sequence[str]) -> dict[str, np.ndarray]:
    kinds = dict.fromkeys(whole, np.int64) | dict.fromkeys(real, float)
    return {f"{name}_{column}": table[column].to_numpy(kind) for column, kind in kinds.items()}


def _in_zone(rings: pd.DataFrame) -> Array:
    return np.eye(law.N_ZONES)[:, rings["zone"]]


def _ring_names(berth: Berth, rings: pd.DataFrame) -> list[str]:
    names = []
    for row, pile, zone, driven in rings[RING].itertuples(index=False):
        dated = f"{pile} of {berth.built + driven}" if driven else pile
        names.append(f"row {row}, {dated}, {ZONES[zone]}")
    return names


def _rings(berth: Berth, visits: pd.DataFrame, cells: np.ndarray) -> dict[str, np.ndarray]:
    """The model's data of the readings, mostly as visit × ring. Missing visits repeat the first, marked as unseen."""
    lasting = berth.prior("corrosion")["spot_persistence"]
    per_spot = 1 / visits["n_spots"].to_numpy(float)
    ring = visits.groupby(RING).ngroup().to_numpy(np.int64)
    visit = visits.groupby(RING).cumcount().to_numpy(np.int64)
    first = np.unique(ring, return_index=True)[1]
    line = np.tile(first, (visit.max(initial=0) + 1, 1))
    seen = np.zeros((visit.max(initial=0) + 1, len(first)))
    line[visit, ring] = np.arange(len(visits))
    seen[visit, ring] = 1.0
    by_visit = _columns(visits, "visit", ["survey", "zone"], ["noise_share"])
    by_visit["visit_noise_share"] = by_visit["visit_noise_share"] * per_spot
    return {name: values[line] for name, values in by_visit.items()} | {
        "visit_passing_share": per_spot[line] * (1 - lasting),
        "visit_cell": cells[:, line],
        "visit_seen": seen,
        "ring_loss_mm": (visits["loss_mm"].to_numpy(float)[line] * seen).T,
        "ring_lasting_share": (per_spot[line] * seen).sum(axis=0) / seen.sum(axis=0) * lasting,
        "zone_of_ring": _in_zone(visits.iloc[first]),
    }


_VARIANCE_COLUMNS = (
    *("zone", "survey"),
    *("mm2", "shape", "of_spots", "of_noise", "loss_mm", "between_rings_mm2"),
)


def _variances(berth: Berth, visits: pd.DataFrame) -> pd.DataFrame:
    """The variances between spots and between repeats, pooled over rings, each with its gamma distribution's shape."""
    lines = {}
    prior = berth.prior("corrosion")
    # A spot keeps its departure from survey to survey, so only a ring's last visit is new evidence of scatter.
    spotted = visits[visits["spot_dof"] > 0].groupby(RING).tail(1)
    for (survey, zone), rings in spotted.groupby(["survey", "zone"]):
        dof = rings["spot_dof"].to_numpy(float)
        loss_mm = rings["loss_mm"].to_numpy(float)
        mean_mm = np.average(loss_mm, weights=dof)
        variance_mm2 = rings["spot_squares"].sum() / dof.sum()
        # Rings with more loss weigh more (Satterthwaite), and a lognormal's excess kurtosis is near 16 σ².
        size_mm2 = (prior["spot_scatter"] * loss_mm) ** 2 + prior["gauge_noise_mm"] ** 2
        cov2 = (2 + 12 * prior["spot_scatter"] ** 2) * (dof * size_mm2**2).sum() / (dof @ size_mm2) ** 2
        of_errors_mm2 = variance_mm2 / rings["n_spots"].mean() + prior["plate_wall_mm"] ** 2
        between_mm2 = max(np.average((loss_mm - mean_mm) ** 2, weights=dof) - of_errors_mm2, 0)
        line = (zone, survey, variance_mm2, cov2, 1, rings["noise_share"].mean(), mean_mm, between_mm2)
        lines[f"spots, survey {survey}, {ZONES[zone]}"] = line
    for survey, rings in visits[visits["repeat_dof"] > 0].groupby("survey"):
        dof = rings["repeat_dof"].sum()
        lines[f"repeats, survey {survey}"] = (0, survey, rings["repeat_squares"].sum() / dof, 2 / dof, 0, 1, 0, 0)
    table = pd.DataFrame(list(lines.values()), list(lines), _VARIANCE_COLUMNS, dtype=float)
    return table.assign(mm2=table["mm2"].clip(lower=_ROUNDING_MM2), shape=1 / (table["shape"] + _VARIANCE_MISFIT**2))


def _by_work(table: pd.DataFrame, works: Sequence[Protection]) -> pd.DataFrame:
    return table.assign(work=table["work"].map({work.name: index for index, work in enumerate(works)}))
