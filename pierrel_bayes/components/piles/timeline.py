"""β as it was known at each date: at design, after construction, and after each survey."""

from dataclasses import dataclass, replace

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles.design_case import WORKS
from pierrel_bayes.components.piles.evidence import Evidence, ground_measurements
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Health
from pierrel_bayes.inference.corrosion.anodes import reduce_anode_records
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.ships import ship_prior
from pierrel_bayes.records.reading import Records
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.store.fits import Fits
from pierrel_bayes.support.messages import Message

# Past states of knowledge are there to be looked at, and get less effort than the answer does.
_LOOSER_ERROR, _POSTERIOR_DRAWS, _WALL_DRAWS = 3, 800, 256


@dataclass(frozen=True)
class Stage:
    """Berthing's β by age, as it was known in one `year`. `kind` is design, construction or survey."""

    kind: str
    year: int
    beta: Estimate
    health: tuple[Health, ...] = ()


def survey_years(evidence: Evidence) -> list[int]:
    """The year in which each survey ended."""
    if evidence.rings is None:
        return []
    return evidence.rings.readings.groupby("survey")["date"].max().dt.year.tolist()


def earlier_stages(
    now: Simulation, evidence: Evidence, records: Records, rates: RatePrior | None, fits: Fits
) -> list[Stage]:
    """The stages between design and the last survey. Mill sheets and borings date from construction."""
    if evidence.is_given("corrosion"):
        return []  # the user's own model cannot be fitted again to fewer surveys
    assert evidence.rings is not None
    stages, visits, variables, seed = [], evidence.rings.table, now.variables, now.seed
    for survey, year in enumerate([variables.berth.built, *survey_years(evidence)][:-1], -1):
        berth = _as_of(variables.berth, year)
        inspected = (table[table["date"].dt.year <= year] for table in (records.potentials, records.anodes))
        known, graded = visits[visits["survey"] <= survey], records.grades[records.grades["date"].dt.year <= year]
        model = CorrosionModel(berth, known, reduce_anode_records(berth, *inspected), rates, graded)
        corrosion = fits.update(model, seed, rough=True)
        posteriors = replace(evidence.posteriors, corrosion=corrosion, ships=ship_prior(berth))
        then = Variables(berth, posteriors, variables.force_curve)
        if berth.period_tests != variables.berth.period_tests:
            ground = GroundModel(berth, records.boring, ground_measurements(then)).update(seed)
            then = replace(then, posteriors=replace(posteriors, ground=ground))
        name = Message("corrosion (as of {year})", year=year)
        health = tuple(replace(fit, name=name) for fit in corrosion.health)
        [found], _ = Simulation.of(then, seed, now.corrosion.last_age).follow([then.cases[BERTHING]])
        stages.append(Stage("survey" if survey >= 0 else "construction", year, found.berth, health))
    return stages


def _as_of(berth: Berth, year: int) -> Berth:
    """The berth with only the works and period tests up to a year, and with less effort of sampling."""
    keys, analysis = berth.to_dict(), berth.analysis
    past = {table: [event for event in keys[table] if event["year"] <= year] for table in (*WORKS, "period_tests")}
    effort = {
        "target_se": min(_LOOSER_ERROR * analysis.target_se, 0.5),
        "posterior_draws": _POSTERIOR_DRAWS,
        "wall_draws": min(_WALL_DRAWS, analysis.wall_draws),
    }
    return berth.replace(**past, analysis=effort)
