"""β as it was known at each date: at design, after construction, and after each survey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.model import WORKS
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.inference.corrosion.anodes import reduce_anode_records
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.steelwork.evidence import SteelEvidence
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.tables import estimate_arrays
from pierrel_bayes.support.messages import Message

# Past states of knowledge are there to be looked at, and get less effort than the answer does.
_LOOSER_ERROR, _POSTERIOR_DRAWS, _WALL_DRAWS = 3, 800, 256
# From the berth as of a year, that year, and the posterior of its corrosion then, to its simulation.
Simulate = Callable[[Berth, int, CorrosionBelief], SteelSimulation]


@dataclass(frozen=True)
class Stage:
    """The berth's β by age, as it was known in one `year`. `kind` is design, construction or survey."""

    kind: str
    year: int
    beta: Estimate
    health: tuple[Health, ...] = ()


def stages_of(job: Job, evidence: SteelEvidence, simulate: Simulate, *, design: Estimate, now: Estimate) -> list[Stage]:
    """The stages at design, at each earlier survey if the job asks for those, and now."""
    built, surveys = job.berth.built, evidence.survey_years
    stages = [Stage("design", built, design)]
    # The user's own model cannot be fitted again to fewer surveys.
    if job.timeline and surveys and not evidence.corrosion.is_given:
        job.step(Message("Going back over the earlier surveys"))
        years = [built, *surveys[:-1]]
        stages += [_earlier(job, evidence, simulate, n_surveys=count, year=year) for count, year in enumerate(years)]
    return [*stages, Stage("survey" if surveys else "construction", max([built, *surveys]), now)]


def _earlier(job: Job, evidence: SteelEvidence, simulate: Simulate, *, n_surveys: int, year: int) -> Stage:
    """The stage after the first few surveys. Mill sheets and borings date from construction."""
    assert evidence.rings is not None
    berth, records = _as_of(job.berth, year), job.inputs.records
    potentials, anodes, grades = (
        x[x["date"].dt.year <= year] for x in (records.potentials, records.anodes, records.grades)
    )
    visits = evidence.rings.table[evidence.rings.table["survey"] < n_surveys]
    model = CorrosionModel(berth, visits, reduce_anode_records(berth, potentials, anodes), job.rates, grades)
    corrosion = job.fits.update(model, job.seed, rough=True)
    name = Message("corrosion (as of {year})", year=year)
    simulation = simulate(berth, year, corrosion)
    [found], _ = simulation.follow([simulation.cases[berth.main_case]])
    health = tuple(replace(fit, name=name) for fit in corrosion.health)
    return Stage("survey" if n_surveys else "construction", year, found.berth, health)


def _as_of(berth: Berth, year: int) -> Berth:
    """The berth with only the works up to a year, and with less effort of sampling."""
    keys, analysis = berth.to_dict(), berth.analysis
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
