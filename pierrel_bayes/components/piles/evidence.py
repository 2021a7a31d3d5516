"""From a berth's records to its four models, and from those to posteriors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from pierrel_bayes.assessment.inputs import Inputs
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import LAST_AGE, ZONES, Berth, load_berth
from pierrel_bayes.berth.ground_tests import LoadTest, PeriodTest
from pierrel_bayes.components.piles.mechanics.frame import build_frame, solve
from pierrel_bayes.components.piles.mechanics.vibration import natural_period_s
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.anodes import AnodeRecords, reduce_anode_records
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.inference.corrosion.readings import Rings, reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.ground_tests import Measurement
from pierrel_bayes.inference.model import BerthModel, check_priors
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.ships import ShipModel
from pierrel_bayes.inference.steel import SteelModel
from pierrel_bayes.loads.fender import ForceCurve, force_curve
from pierrel_bayes.records.reading import Records, read_records
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

# The ground comes after the corrosion, as a measured period depends on the wall that was left.
_STEPS = {
    "steel": Message("Updating the steel"),
    "corrosion": Message("Updating the corrosion"),
    "ground": Message("Updating the ground"),
    "ships": Message("Updating the ships"),
}
STEPS = len(_STEPS)
_COMPILING = Message("Compiling a model, which is done only once")
_MODELS = SteelModel, CorrosionModel, GroundModel, ShipModel


@dataclass(frozen=True)
class Evidence:
    """The random variables after the records, the models behind them, and the records as corrosion used them.

    A berth whose rate is fixed has no corrosion model.
    """

    variables: Variables
    models: Mapping[str, BerthModel]
    rings: Rings | None
    anodes: AnodeRecords

    @property
    def posteriors(self) -> Posteriors:
        """The four posteriors."""
        return self.variables.posteriors

    def is_given(self, name: str) -> bool:
        """Whether one model's draws are the user's own."""
        return any(fit.method == "given" for fit in getattr(self.posteriors, name).health)


def pymc_model(berth: Berth | str | PathLike[str], name: str, **records: Any) -> Any:
    """One of a berth's four models, as a plain `pm.Model` whose observed variables are the berth's records.

    Sample it, or change it first, and hand the draws to `assess(berth, posterior={name: draws})`.

    Args:
        berth: A berth, or the path of its file.
        name: "steel", "corrosion", "ground" or "ships".
        **records: Records in place of the berth file's lists, as for `assess`.

    Returns:
        The model. Its variables have the names and dims of a result's `posterior`.

    Raises:
        InputError: The name is unknown, the berth's corrosion rate is fixed, or a record is at fault.

    Example:
        >>> import pierrel_bayes as pb
        >>> sorted(pb.pymc_model(pb.study_section(1), "steel").named_vars)
        ['delivery_mean_mpa', 'heat_sd_mpa', 'yield_mpa']
    """
    berth = berth if isinstance(berth, Berth) else load_berth(berth)
    _check_name(berth, name)
    check_distributions(berth)
    read = read_records(berth, **records)
    variables = Variables(berth, Posteriors.prior(berth), force_curve(berth.fender, read.fender_curve))
    if name == "ground" and berth.period_tests:
        job = Job(berth=berth, inputs=Inputs(read), seed=DEFAULT_SEED, last_age=LAST_AGE)
        variables = weigh_evidence(job, variables.force_curve).variables
    return _model(name, variables, read, *_corrosion_records(berth, read), None).pymc()


def weigh_evidence(job: Job, curve: ForceCurve, progress: Progress = no_progress) -> Evidence:
    """Fit each of the four models that has records, or take the user's draws of it. The rest keep their priors."""
    berth = job.berth
    records = job.inputs.records
    check_distributions(berth)
    for name in job.given:
        _check_name(berth, name)
    variables, models = Variables(berth, Posteriors.prior(berth), curve), {}
    rings, anodes = _corrosion_records(berth, records)
    for done, (name, step) in enumerate(_STEPS.items()):
        if name == "corrosion" and berth.corrosion.fixed_rate_mm_per_year is not None:
            continue
        models[name] = model = _model(name, variables, records, rings, anodes, job.rates)
        if model.observed:
            progress(_COMPILING if model.is_new else step, done, STEPS)
        variables = replace(variables, posteriors=replace(variables.posteriors, **{name: job.posterior(model)}))
    return Evidence(variables, models, rings, anodes)


def check_distributions(berth: Berth) -> None:
    """Raise InputError unless each prior under `[priors.variables]` is one that PyMC has, for a variable of a model."""
    fixed = berth.corrosion.fixed_rate_mm_per_year is not None
    lengths = {"zone": len(ZONES), "row": len(berth.rows), "grade": len(berth.grades), "layer": len(berth.layers)}
    try:
        check_priors(berth.distributions, [x for x in _MODELS if not (fixed and x is CorrosionModel)], lengths)
    except InputError as error:
        raise InputError(error.cause, file=berth.path, place=error.place, remedy=error.remedy) from None


def _check_name(berth: Berth, name: str) -> None:
    if name not in _STEPS:
        raise InputError(Message("there is no model named {name!r}", name=name), remedy=suggest(str(name), _STEPS))
    if name == "corrosion" and berth.corrosion.fixed_rate_mm_per_year is not None:
        raise InputError(
            Message("is set, so the berth has no corrosion model"),
            file=berth.path,
            place="corrosion.fixed_rate_mm_per_year",
            remedy=Message("Remove it to learn the rate."),
        )


def _corrosion_records(berth: Berth, records: Records) -> tuple[Rings | None, AnodeRecords]:
    """The surveys as rings, and the inspections of the anodes; none where the berth file fixes the rate."""
    if berth.corrosion.fixed_rate_mm_per_year is not None:
        return None, AnodeRecords()
    rings = reduce_readings(berth, records.thickness) if len(records.thickness) else None
    return rings, reduce_anode_records(berth, records.potentials, records.anodes)


def _model(
    name: str,
    variables: Variables,
    records: Records,
    rings: Rings | None,
    anodes: AnodeRecords,
    rates: RatePrior | None,
) -> BerthModel:
    berth = variables.berth
    match name:
        case "steel":
            return SteelModel(berth, records.mill)
        case "corrosion":
            return CorrosionModel(berth, rings and rings.table, anodes, rates, records.grades)
        case "ground":
            return GroundModel(berth, records.boring, ground_measurements(variables))
    return ShipModel(berth, records.berthings)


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

    return Measurement(name, test.deflection_mm, test.cov or cov, predict_log)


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

    return Measurement(name, test.period_s, test.cov or cov, predict_log)


def _as_frame(berth: Berth) -> Berth:
    """The berth, set to be solved as a frame, since the response surface gives no deflections."""
    return berth.replace(analysis={"structure": "frame"})
