"""From a berth's records to beliefs."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.ground_tests import LoadTest, PeriodTest
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.beliefs import Beliefs
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.inference.corrosion.readings import Rings, reduce_readings
from pierrel_bayes.inference.corrosion.update import corrosion_prior, update_corrosion
from pierrel_bayes.inference.ground import update_ground
from pierrel_bayes.inference.ground_tests import Measurement
from pierrel_bayes.inference.ships import update_ships
from pierrel_bayes.inference.steel import update_steel
from pierrel_bayes.mechanics.fender import ForceCurve
from pierrel_bayes.mechanics.frame import build_frame, solve
from pierrel_bayes.mechanics.vibration import natural_period_s
from pierrel_bayes.records.reading import Records
from pierrel_bayes.reliability.expected import expected_loss_mm
from pierrel_bayes.reliability.variables import Variables
from pierrel_bayes.support.defaults import Progress

STEPS = 4


@dataclass(frozen=True)
class Evidence:
    """The beliefs, with the readings as the corrosion model used them, if it used any."""

    beliefs: Beliefs
    rings: Rings | None = None


def usable_rings(berth: Berth, thickness: pd.DataFrame) -> Rings | None:
    """The surveys as rings; none where there is no reading, or the berth file fixes the rate."""
    if thickness.empty or berth.corrosion.fixed_rate_mm_per_year is not None:
        return None
    return reduce_readings(berth, thickness)


def weigh_evidence(
    berth: Berth, records: Records, curve: ForceCurve, seed: int, rates: RatePrior | None, progress: Progress
) -> Evidence:
    """Update each quantity that has evidence. What has none is not sampled."""
    beliefs = replace(Beliefs.prior(berth), corrosion=corrosion_prior(berth, rates))
    if len(records.mill):
        progress("Updating the steel", 0, STEPS)
        beliefs = replace(beliefs, steel=update_steel(berth, records.mill, seed=seed))
    rings = usable_rings(berth, records.thickness)
    if rings is not None:
        progress("Updating the corrosion", 1, STEPS)
        beliefs = replace(beliefs, corrosion=update_corrosion(berth, rings.table, seed=seed, rates=rates))
    measurements = ground_measurements(Variables(berth, beliefs, curve))
    if len(records.boring) or measurements:
        progress("Updating the ground", 2, STEPS)
        beliefs = replace(beliefs, ground=update_ground(berth, records.boring, measurements, seed=seed))
    if len(records.berthings):
        progress("Updating the ships", 3, STEPS)
        beliefs = replace(beliefs, ships=update_ships(berth, records.berthings, seed=seed))
    return Evidence(beliefs, rings)


def ground_measurements(variables: Variables) -> list[Measurement]:
    """The berth's direct measurements of the ground, each with the function that predicts it."""
    berth = variables.berth
    prior, layers = berth.prior("ground"), [layer.name for layer in berth.layers]
    measurements = [
        Measurement(
            f"kh_tests[{number}]",
            test.kh_kn_m3,
            test.cov or prior["kh_test_cov"],
            partial(np.take, indices=layers.index(test.layer), axis=1),
        )
        for number, test in enumerate(berth.kh_tests, 1)
    ]
    for number, pushed in enumerate(berth.load_tests, 1):
        measurements.append(load_test_measurement(berth, pushed, f"load_tests[{number}]", prior["load_test_cov"]))
    for number, shaken in enumerate(berth.period_tests, 1):
        measurements.append(_period_test(variables, shaken, f"period_tests[{number}]", prior["period_test_cov"]))
    return measurements


def load_test_measurement(berth: Berth, test: LoadTest, name: str, cov: float) -> Measurement:
    """A load test, predicted with the pile's nominal wall."""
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

    return Measurement(name, test.deflection_mm, test.cov or cov, predict_log)


def _period_test(variables: Variables, test: PeriodTest, name: str, cov: float) -> Measurement:
    berth = variables.berth
    frame = build_frame(_as_frame(berth))
    by_age_mm = expected_loss_mm(variables)
    loss_mm = by_age_mm[min(test.year - berth.built, len(by_age_mm) - 1)]
    # The deck was standing when it was measured, whatever a wide prior expects.
    loss_mm = np.minimum(loss_mm, 0.9 * frame.thinnest_wall_mm)

    def predict_log(log_kh: Array) -> Array:
        sway_m_per_kn = solve(frame, np.exp(log_kh), loss_mm, 0, 1).sway_m_per_kn[:, 0, 0]
        return np.log(natural_period_s(berth.deck, test.surcharge_kpa, sway_m_per_kn))

    return Measurement(name, test.period_s, test.cov or cov, predict_log)


def _as_frame(berth: Berth) -> Berth:
    """The response surface gives no deflections."""
    return berth.replace(analysis={"structure": "frame"})
