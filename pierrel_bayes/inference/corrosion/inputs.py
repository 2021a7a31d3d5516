"""The corrosion model's inputs: its priors and the records, laid out as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import logit

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import Protection, protections
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords
from pierrel_bayes.inference.corrosion.readings import RING, no_rings

_SETTINGS = (
    *("exponent", "exponent_log_sd", "reference_years", "pile_scatter", "spot_scatter", "bad_factor", "bad_log_sd"),
    *("bad_share_logit_sd", "life_log_sd", "breakdown_share", "cathodic_logit_sd", "anode_cov", "delivered_wall_mm"),
    *("plate_wall_mm", "gauge_bias_mm", "zone_bias_mm", "gauge_noise_mm", "gauge_noise_log_sd"),
)
_LEAST_SD = 1e-4  # stands for an sd that the berth file sets to zero
# Assumed: how far a variance may stray from the model, as a CoV, however many readings it rests on.
_VARIANCE_MISFIT = 0.1
# A wall is written to 0.1 mm, which alone gives this variance.
_ROUNDING_MM2 = 0.1**2 / 12


class Tables(NamedTuple):
    """The records as arrays with named fields. One with no line is still there."""

    # The berth's life is cut into spans, at every survey and at the start of every period of drift.
    span_periods: np.ndarray
    years_elapsed: Array  # year × edge of a span: how much of each year has passed by then
    in_service_years: Array  # work × year
    cathodic: Array  # by work
    covers: Array  # set × work: the sets of works that act together on some ring
    courses: np.ndarray  # a zone under one set of works
    cells: np.ndarray  # a course in one row and one survey
    rings: np.ndarray  # ring × visit
    holes: np.ndarray
    variances: np.ndarray
    potentials: np.ndarray
    anodes: np.ndarray


@dataclass(frozen=True)
class CorrosionInputs:
    """`coords` labels the model's dimensions, and `prior` holds the figures of its priors."""

    coords: dict[str, list[Any]]
    prior: dict[str, Any]
    tables: Tables


def corrosion_inputs(
    berth: Berth,
    visits: pd.DataFrame | None = None,
    anodes: AnodeRecords | None = None,
    rates: law.RatePrior | None = None,
) -> CorrosionInputs:
    """`visits` has a line for each ring in each survey, and `rates` replaces the prior of the rates."""
    visits, anodes = no_rings() if visits is None else visits, anodes or AnodeRecords()
    ages = visits.groupby("survey")["age"].mean().to_numpy(float).clip(min=law.LEAST_AGE_YEARS)
    visits, works = _works_on_rings(berth, visits, anodes)
    edges = _span_edges(ages)
    covers = np.array(visits["covers"].tolist(), float).reshape(len(visits), len(works))
    sets, in_set = np.unique(covers, axis=0, return_inverse=True)
    visits = visits.assign(
        works=in_set.ravel(),
        span=np.searchsorted(edges, ages)[visits["survey"]] - 1,
        bad_zone_share=law.bad_ring_zones(berth)[visits["zone"]],
    )
    # A ring that ends up holed all round enters as just that, without its earlier readings.
    ends_holed = visits.groupby(RING)["censored"].transform("last").astype(bool)
    is_last = visits.groupby(RING).cumcount(ascending=False) == 0
    visits = visits[np.where(ends_holed, is_last, ~visits["censored"]).astype(bool)]
    visits = visits.assign(course=visits.groupby(["zone", "works"]).ngroup())
    visits = visits.assign(cell=visits.groupby(["row", "course", "span"]).ngroup())
    open_visits = visits[~visits["censored"]]
    holed, variances = visits[visits["censored"]], _variances(berth, open_visits)
    potentials, weighings = (_by_work(table, works) for table in (anodes.potentials, anodes.weighings))
    n_years = int(np.ceil(edges[-1]))
    tables = Tables(
        span_periods=(edges[:-1] // law.PERIOD_YEARS).astype(np.int64),
        years_elapsed=np.clip(edges - np.arange(n_years)[:, None], 0, 1),
        in_service_years=law.years_in_service(works, n_years),
        cathodic=np.array([work.cathodic for work in works], float),
        covers=np.ascontiguousarray(sets),
        courses=_records(visits.groupby("course").first(), ["zone", "works"]),
        cells=_records(visits.assign(row=visits["row"] - 1).groupby("cell").first(), ["row", "zone", "course", "span"]),
        rings=_rings(berth, open_visits),
        holes=_records(holed, ["cell", "zone"], ["bound_mm", "n_spots", "bad_zone_share"]),
        variances=_records(variances, _VARIANCE_COLUMNS[:2], _VARIANCE_COLUMNS[2:]),
        potentials=_records(potentials, ["work", "lapsed"], ["in_service_years"]),
        anodes=_records(weighings, ["work"], ["in_service_years", "consumed"]),
    )
    coords = {
        "zone": ZONES,
        "drifting_zone": law.DRIFTING_ZONES,
        "row": range(1, len(berth.rows) + 1),
        "period": berth.built + law.PERIOD_YEARS * np.arange(1, tables.span_periods[-1] + 1),
        "work": [work.name for work in works],
        "survey": range(len(ages)),
        "ring": _ring_names(open_visits.drop_duplicates(RING)),
        "visit": range(tables.rings.shape[1]),
        "holed_ring": _ring_names(holed),
        "variance": variances.index,
        "potential_date": potentials.index,
        "anode_date": weighings.index,
    }
    labels = {dim: np.asarray(names).tolist() for dim, names in coords.items()}
    return CorrosionInputs(labels, prior_figures(berth, rates, works), tables)


def prior_figures(berth: Berth, rates: law.RatePrior | None, works: Sequence[Protection]) -> dict[str, Any]:
    """The figures of the priors, in the form in which the model takes them."""
    prior, rates = berth.prior("corrosion"), rates or law.rate_prior(berth)
    shared = prior["scatter_zone_correlation"]
    positive = {name: prior[name] for name in _SETTINGS} | {
        "row_scale": law.LOGISTIC_SCALE * prior["row_log_sd"],
        "row_zone_scale": law.LOGISTIC_SCALE * prior["row_zone_log_sd"],
        "drift_scale": law.LOGISTIC_SCALE * prior["drift_log_sd"],
        "drift_zone_scale": law.LOGISTIC_SCALE * prior["drift_zone_log_sd"],
        "scatter_berth_sd": prior["scatter_log_sd"] * shared**0.5,
        "scatter_zone_sd": prior["scatter_log_sd"] * (1 - shared) ** 0.5,
    }
    return {name: float(max(value, _LEAST_SD)) for name, value in positive.items()} | {
        "log_rate": rates.mean,
        "log_rate_root": np.linalg.cholesky(rates.covariance),
        "bad_share_logit": logit(prior["bad_pile_share"]),
        "cathodic_logit": logit(prior["cathodic_efficiency"]),
        "life_years": np.array([work.life_years or law.FOR_GOOD_YEARS for work in works], float),
    }


def _records(table: pd.DataFrame, whole: Sequence[str], real: Sequence[str] = ()) -> np.ndarray:
    records = np.empty(len(table), [*((name, np.int64) for name in whole), *((name, float) for name in real)])
    for name in (*whole, *real):
        records[name] = table[name]
    return records


def _ring_names(rings: pd.DataFrame) -> list[str]:
    return [f"row {row}, {pile}, {ZONES[zone]}" for row, pile, zone in rings[RING].itertuples(index=False)]


def _works_on_rings(berth: Berth, visits: pd.DataFrame, anodes: AnodeRecords) -> tuple[pd.DataFrame, list[Protection]]:
    """The works that a record bears on, and for each visit which of them reach its ring. Later ones take no part."""
    works, covers = [], []
    for work in protections(berth):
        reached = [work.covers(ZONES[zone], row, pile) for row, pile, zone in visits[RING].itertuples(index=False)]
        if work.name in anodes.works or (visits["age"][np.array(reached, bool)] > work.age).any():
            works.append(work)
            covers.append(reached)
    by_visit = list(zip(*covers, strict=True)) or [()] * len(visits)
    return visits.assign(covers=pd.Series(by_visit, visits.index, object)), works


def _span_edges(survey_ages: np.ndarray) -> Array:
    last_age = max([law.LEAST_AGE_YEARS, *survey_ages])
    return np.unique([*np.arange(0, last_age, law.PERIOD_YEARS), *survey_ages, last_age])


def _rings(berth: Berth, visits: pd.DataFrame) -> np.ndarray:
    """As ring × visit. A ring with fewer visits than others is padded with its first, marked as not seen."""
    lasting, per_spot = berth.prior("corrosion")["spot_persistence"], 1 / visits["n_spots"]
    ring, visit = visits.groupby(RING).ngroup().to_numpy(), visits.groupby(RING).cumcount().to_numpy()
    lines = visits.assign(
        seen=0.0,
        noise_share=per_spot * visits["noise_share"],
        passing_share=per_spot * (1 - lasting),
        lasting_share=per_spot.groupby(ring).transform("mean") * lasting,
    )
    real = ["seen", "loss_mm", "noise_share", "passing_share", "lasting_share", "bad_zone_share"]
    records = _records(lines, ["cell", "survey", "zone"], real)
    rings = np.repeat(records[visit == 0, None], visit.max(initial=0) + 1, axis=1)
    rings["loss_mm"], records["seen"] = 0.0, 1.0
    rings[ring, visit] = records
    return rings


_VARIANCE_COLUMNS = (
    *("zone", "survey"),
    *("variance_mm2", "shape", "of_spots", "of_noise", "loss_mm", "between_rings_mm2"),
)


def _variances(berth: Berth, visits: pd.DataFrame) -> pd.DataFrame:
    """Variances pooled over rings, each with the shape of its gamma law."""
    lines = {}
    prior = berth.prior("corrosion")
    # A spot keeps its departure from survey to survey, so only a ring's last visit is new evidence of scatter.
    spotted = visits[visits["spot_dof"] > 0].groupby(RING).tail(1)
    for (survey, zone), rings in spotted.groupby(["survey", "zone"]):
        dof, loss_mm = rings["spot_dof"].to_numpy(float), rings["loss_mm"].to_numpy(float)
        mean_mm, variance_mm2 = np.average(loss_mm, weights=dof), rings["spot_squares"].sum() / dof.sum()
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
    return table.assign(
        variance_mm2=table["variance_mm2"].clip(lower=_ROUNDING_MM2), shape=1 / (table["shape"] + _VARIANCE_MISFIT**2)
    )


def _by_work(table: pd.DataFrame, works: Sequence[Protection]) -> pd.DataFrame:
    return table.assign(work=table["work"].map({work.name: index for index, work in enumerate(works)}))
