"""The pile frame's part of an assessment: the fits, the Monte Carlo, and the arrays that are stored."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np

from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.assessment.component import Part
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.history import use_at
from pierrel_bayes.berth.wharf import BERTHING, require_wharf
from pierrel_bayes.components.piles import along_weakest, cautions
from pierrel_bayes.components.piles.design_case import design_simulation
from pierrel_bayes.components.piles.draws import pack_posteriors
from pierrel_bayes.components.piles.evidence import ground_measurements, weigh_evidence
from pierrel_bayes.components.piles.motions.curve import SeismicCurve, seismic_curve
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.plausibility import unchecked_earthquake, unit_warnings
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.required import for_motions
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.components.piles.tables import berthing_table, frame_table
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.ground import GroundModel
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.ships import ship_prior
from pierrel_bayes.steelwork.part import Followed, steel_part
from pierrel_bayes.steelwork.required import ages_to_require_at
from pierrel_bayes.steelwork.required_walls import MOTIONS
from pierrel_bayes.steelwork.weakest import Doubt, Weakest
from pierrel_bayes.support.messages import Message


def assess_piles(job: Job, demand: SeismicDemand | None) -> Part:
    """Update the steel, the corrosion, the ground and the ships, and follow each load case's β by age."""
    berth = require_wharf(job.berth)
    evidence = weigh_evidence(job)
    variables = evidence.variables
    job.step(Message("Simulating the loads, year by year"))
    simulation = Simulation.of(variables, job.seed, job.last_age)
    cases, doubt = _every_case(simulation)
    job.step(Message("Simulating the design case"))
    as_designed = design_simulation(berth, variables.force_curve, job.seed, job.last_age)
    design = {name: found.berth for name, found in _every_case(as_designed)[0].items()}
    seismic = None
    if demand is not None:
        job.step(Message("Simulating the earthquake"))
        shaken, when_designed = map(along_weakest.shaken_frame, (simulation, as_designed))
        seismic = seismic_curve(shaken, demand, job.seed, when_designed)
    found = Followed(evidence=evidence.steel, simulation=simulation, cases=cases, doubt=doubt, design=design)
    further_shares = {MOTIONS: _shares_for_motions(simulation, seismic)} if seismic else {}
    part = steel_part(job, found, partial(_as_known_then, job, variables), further_shares)
    for name, case in simulation.cases.items():
        part.groups[case_group(berth, name)].update(frame_table(simulation, case, cases[name], found.losses))
    others = along_weakest.repeated_curves(simulation, cases[BERTHING]) | ({"seismic": seismic.beta} if seismic else {})
    part.groups[case_group(berth, BERTHING)].update(berthing_table(simulation, cases[BERTHING], others, found.losses))
    return replace(
        part,
        groups={**part.groups, "beliefs": pack_posteriors(variables.posteriors, berth.analysis.posterior_draws)},
        facts={
            **part.facts,
            "kh_kn_m3": _kh_moments(berth, variables.posteriors),
            "seismic": seismic and seismic.facts(),
            "seismic_demand": demand and asdict(demand) | {"warnings": []},
        },
        numbers={**part.numbers, "berthing_force_kn": variables.force_curve.characteristic_kn},
        warnings=[
            *unit_warnings(berth),
            *part.warnings,
            *cautions.record_warnings(berth, job.inputs.records),
            *cautions.result_warnings(simulation, cases, found.threshold.beta, found.losses),
            *(seismic.warnings if seismic else ()),
            *unchecked_earthquake(berth),
        ],
    )


def _every_case(simulation: Simulation) -> tuple[dict[str, Weakest], Doubt]:
    cases = list(simulation.cases.values())
    by_case, doubt = simulation.follow(cases)
    chosen = zip(cases, by_case, strict=True)
    return {case.name: along_weakest.by_chosen_method(simulation, case, found) for case, found in chosen}, doubt


def _as_known_then(job: Job, now: Variables, berth: Berth, year: int, corrosion: CorrosionBelief) -> Simulation:
    """The simulation of an earlier year, before any berthing was logged or any later period was measured."""
    period_tests = tuple(test for test in now.berth.period_tests if test.year <= year)
    wharf = require_wharf(berth).model_copy(update={"period_tests": period_tests})
    then = Variables(wharf, replace(now.posteriors, corrosion=corrosion, ships=ship_prior(wharf)), now.force_curve)
    if period_tests != now.berth.period_tests:
        ground = GroundModel(wharf, job.inputs.records.boring, ground_measurements(then)).update(job.seed)
        then = replace(then, posteriors=replace(then.posteriors, ground=ground))
    return Simulation.of(then, job.seed, job.last_age)


def _shares_for_motions(simulation: Simulation, seismic: SeismicCurve) -> Array:
    uses = [use_at(simulation.berth, age) for age in ages_to_require_at(simulation).tolist()]
    by_use = {use: for_motions(simulation.fragilities, seismic, use) for use in set(uses)}
    return np.array([by_use[use] for use in uses])


def _kh_moments(berth: Berth, posteriors: Posteriors) -> dict[str, dict[str, float]]:
    """Each layer's mean kh in kN/m³ and its CoV. The lognormal part is exact, as draws would be a few per cent out."""
    belief = posteriors.ground.parameters
    variance = (belief.factor**2).sum(axis=1)
    mean, square = (np.exp(power * belief.centres + power**2 * variance / 2).mean(axis=0) for power in (1, 2))
    cov = np.sqrt(square / mean**2 - 1)
    return {layer.name: {"mean": float(mean[i]), "cov": float(cov[i])} for i, layer in enumerate(berth.layers)}
