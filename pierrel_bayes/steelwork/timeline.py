"""β as it was known at each date: at design, after construction, and after each survey."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.assessment.job import Job
from pierrel_bayes.assessment.summary import end_stages
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.model import WORKS
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.inference.corrosion.anodes import reduce_anode_records
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.steelwork.tables import estimate_arrays, stored_estimate
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.steelwork.result import SteelAssessment

# Past states of knowledge are there to be looked at, and get less effort than the answer does.
_LOOSER_ERROR = 3
_POSTERIOR_DRAWS = 800
_WALL_DRAWS = 256


@dataclass(frozen=True)
class Stage:
    """The berth's β by age, as it was known in one `year`. `kind` is design, construction or survey."""

    kind: str
    year: int
    beta: Estimate
    health: tuple[Health, ...] = ()


def all_stages(result: "SteelAssessment", job: Job) -> list[Stage]:
    """The stages at design, after construction, and after each survey."""
    design, now = (Stage(kind, year, stored_estimate(result.curves, name)) for kind, year, name in end_stages(result))
    surveys = result.fact("survey_years")
    # The user's own model cannot be fitted again to fewer surveys.
    if not surveys or result.evidence["corrosion"] == "given":
        return [design, now]
    visits = reduce_readings(job.berth, job.inputs.records.thickness).table
    years = [job.berth.built, *surveys[:-1]]
    earlier = [_earlier(result, job, visits[visits["survey"] < count], year) for count, year in enumerate(years)]
    return [design, *earlier, now]


def _earlier(result: "SteelAssessment", job: Job, visits: pd.DataFrame, year: int) -> Stage:
    """The stage after the first few surveys. Mill sheets and borings date from construction."""
    berth = _as_of(job.berth, year)
    records = job.inputs.records
    potentials, anodes, grades = (
        x[x["date"].dt.year <= year] for x in (records.potentials, records.anodes, records.grades)
    )
    model = CorrosionModel(
        berth=berth,
        visits=visits,
        anodes=reduce_anode_records(berth, potentials, anodes),
        rates=job.rates,
        grades=grades,
    )
    corrosion = job.memo.get(lambda: model.update(job.seed, rough=True), "rough fit", model.fingerprint, job.seed)
    name = Message("corrosion (as of {year})", year=year)
    simulation = result.simulation_then(job, berth, year, corrosion)
    [found], _ = simulation.follow([simulation.cases[berth.main_case]])
    health = tuple(replace(fit, name=name) for fit in corrosion.health)
    return Stage(kind="survey" if len(visits) else "construction", year=year, beta=found.berth, health=health)


def _as_of(berth: Berth, year: int) -> Berth:
    """The berth with only the works up to a year, and with less effort of sampling."""
    keys = berth.to_dict()
    analysis = berth.analysis
    past = {table: [event for event in keys[table] if event["year"] <= year] for table in WORKS}
    effort = {
        "target_se": min(_LOOSER_ERROR * analysis.target_se, 0.5),
        "posterior_draws": _POSTERIOR_DRAWS,
        "wall_draws": min(_WALL_DRAWS, analysis.wall_draws),
    }
    return berth.replace(**past, analysis=effort)


def timeline_table(stages: Sequence[Stage], built: int) -> xr.Dataset:
    """β by age as it was known at each stage."""
    ages = np.arange(len(stages[0].beta.beta))
    coords = {
        "age": ages,
        "year": ("age", built + ages),
        "kind": ("stage", np.array([stage.kind for stage in stages], object)),
        "known_in": ("stage", [stage.year for stage in stages]),
    }
    return xr.Dataset(
        estimate_arrays("beta", ("age", "stage"), Estimate.stacked([stage.beta for stage in stages])), coords
    )
