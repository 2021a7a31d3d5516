"""From a wharf's records to the posteriors of its ground and ships, beside those of its steel."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import LAST_AGE, Berth, Wharf
from pierrel_bayes.berth.ground_tests import LoadTest, PeriodTest
from pierrel_bayes.berth.wharf import require_wharf
from pierrel_bayes.components.piles.mechanics.frame import build_frame, solve
from pierrel_bayes.components.piles.mechanics.vibration import natural_period_s
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.ground_tests import Measurement
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.ships import ShipModel, ship_prior
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.steelwork.evidence import SteelEvidence, weigh_steel
from pierrel_bayes.support.defaults import DEFAULT_SEED


@dataclass(frozen=True)
class Evidence:
    """The random variables after the records, and what the records say of the steel."""

    variables: Variables
    steel: SteelEvidence

    @property
    def posteriors(self) -> Posteriors:
        """The four posteriors."""
        return self.variables.posteriors


def weigh_evidence(job: Job) -> Evidence:
    """Fit each of the four models that has records, or take the user's draws of it. The rest keep their priors."""
    steel = weigh_steel(job)
    variables = _before_the_ground(job, steel)
    ground = job.posterior(_ground_model(job, variables))
    ships = job.posterior(ship_model(job))
    return Evidence(replace(variables, posteriors=replace(variables.posteriors, ground=ground, ships=ships)), steel)


def as_known_then(job: Job, now: Variables, berth: Berth, year: int, corrosion: CorrosionBelief) -> Simulation:
    """The simulation of an earlier year, before any berthing was logged or any later period was measured."""
    period_tests = tuple(test for test in now.berth.period_tests if test.year <= year)
    wharf = require_wharf(berth).model_copy(update={"period_tests": period_tests})
    then = Variables(wharf, replace(now.posteriors, corrosion=corrosion, ships=ship_prior(wharf)), now.force_curve)
    if period_tests != now.berth.period_tests:
        ground = GroundModel(wharf, job.inputs.records.boring, ground_measurements(then)).update(job.seed)
        then = replace(then, posteriors=replace(then.posteriors, ground=ground))
    return Simulation.of(then, job.seed, job.last_age)


def ship_model(job: Job) -> ShipModel:
    """The model of the ships, with their log."""
    return ShipModel(require_wharf(job.berth), job.inputs.records.berthings)


def ground_model(job: Job) -> GroundModel:
    """The model of the ground. A measured period depends on the wall that was left, so corrosion is then fitted."""
    steel = weigh_steel(job) if require_wharf(job.berth).period_tests else None
    return _ground_model(job, _before_the_ground(job, steel))


def _before_the_ground(job: Job, steel: SteelEvidence | None) -> Variables:
    berth = require_wharf(job.berth)
    posteriors = Posteriors.prior(berth)
    if steel:
        posteriors = replace(posteriors, steel=steel.yields, corrosion=steel.corrosion)
    return Variables(berth, posteriors, force_curve(berth.fender, job.inputs.records.fender_curve))


def _ground_model(job: Job, variables: Variables) -> GroundModel:
    return GroundModel(variables.berth, job.inputs.records.boring, ground_measurements(variables))


def ground_measurements(variables: Variables) -> list[Measurement]:
    """The berth's direct measurements of the ground, each with the function that predicts it."""
    berth = variables.berth
    prior = berth.prior("ground")
    layers = [layer.name for layer in berth.layers]
    measurements = [
        Measurement(
            name=f"kh_tests[{number}]",
            value=test.kh_kn_m3,
            cov=test.cov or prior["kh_test_cov"],
            predict_log=partial(np.take, indices=layers.index(test.layer), axis=1),
        )
        for number, test in enumerate(berth.kh_tests, 1)
    ]
    for number, pushed in enumerate(berth.load_tests, 1):
        measurements.append(load_test_measurement(berth, pushed, f"load_tests[{number}]", prior["load_test_cov"]))
    for number, shaken in enumerate(berth.period_tests, 1):
        measurements.append(_period_test(variables, shaken, f"period_tests[{number}]", prior["period_test_cov"]))
    return measurements


def load_test_measurement(berth: Wharf, test: LoadTest, name: str, cov: float) -> Measurement:
    """A lateral load test as a measurement of the ground: its deflection in mm, predicted on the nominal wall."""
    # A frame of one row has nothing to hold its head against turning, so it is the free-standing pile.
    row = berth.rows[test.row - 1]
    sections = tuple(section for section in row.sections if section.top_level_m < test.load_level_m)
    alone = {
        "rows": (row.model_copy(update={"thickness_mm": row.make_at(test.load_level_m)[0], "sections": sections}),),
        "deck": berth.deck.model_copy(update={"soffit_level_m": test.load_level_m}),
    }
    frame = build_frame(_as_frame(berth).model_copy(update=alone))

    def predict_log(log_kh: Array) -> Array:
        return np.log(1000 * test.load_kn * solve(frame, np.exp(log_kh), 0, 0, 1).sway_m_per_kn[:, 0, 0])

    return Measurement(name=name, value=test.deflection_mm, cov=test.cov or cov, predict_log=predict_log)


def _period_test(variables: Variables, test: PeriodTest, name: str, cov: float) -> Measurement:
    berth = variables.berth
    frame = build_frame(_as_frame(berth))
    age = test.year - berth.built
    loss_mm = Simulation.of(variables, DEFAULT_SEED, max(age, LAST_AGE)).rows_mm(np.array([age]))[0].mean(axis=-1)
    # The deck was standing when it was measured, whatever a wide prior expects.
    loss_mm = np.minimum(loss_mm, 0.9 * frame.thinnest_wall_mm)

    def predict_log(log_kh: Array) -> Array:
        sway_m_per_kn = solve(frame, np.exp(log_kh), loss_mm, 0, 1).sway_m_per_kn[:, 0, 0]
        return np.log(natural_period_s(berth.deck, test.surcharge_kpa, sway_m_per_kn))

    return Measurement(name=name, value=test.period_s, cov=test.cov or cov, predict_log=predict_log)


def _as_frame(berth: Wharf) -> Wharf:
    """The berth, set to be solved as a frame, since the response surface gives no deflections."""
    return berth.replace(analysis={"structure": "frame"})
