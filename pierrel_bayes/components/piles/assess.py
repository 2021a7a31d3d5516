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
from pierrel_bayes.components.piles.evidence import weigh_evidence
from pierrel_bayes.components.piles.motions.curve import SeismicCurve, seismic_curve
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.plausibility import unchecked_earthquake, unit_warnings
from pierrel_bayes.components.piles.required import for_motions
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.components.piles.tables import berthing_table, frame_table
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.steelwork.part import Followed, design_curves, steel_part
from pierrel_bayes.steelwork.required import ages_to_require_at
from pierrel_bayes.steelwork.required_walls import MOTIONS
from pierrel_bayes.support.messages import Message


def assess_piles(job: Job, demand: SeismicDemand | None) -> Part:
    """Update the steel, the corrosion, the ground and the ships, and follow each load case's β by age."""
    berth = require_wharf(job.berth)
    evidence = weigh_evidence(job)
    variables = evidence.variables
    job.step(Message("Simulating the loads, year by year"))
    simulation = Simulation.of(variables, job.seed, job.last_age)
    cases, doubt = simulation.follow_every_case()
    as_designed = partial(design_simulation, berth, variables.force_curve, job.seed, job.last_age)
    design = design_curves(job, as_designed, variables.force_curve)
    seismic = None
    if demand is not None:
        job.step(Message("Simulating the earthquake"))
        shaken, when_designed = map(along_weakest.shaken_frame, (simulation, as_designed()))
        seismic = seismic_curve(shaken, demand, job.seed, when_designed)
    found = Followed(evidence=evidence.steel, simulation=simulation, cases=cases, doubt=doubt, design=design)
    further_shares = {MOTIONS: _shares_for_motions(simulation, seismic)} if seismic else {}
    part = steel_part(job, found, further_shares)
    for name, case in simulation.cases.items():
        part.groups[case_group(berth, name)].update(frame_table(simulation, case, cases[name], found.losses))
    main = part.groups[case_group(berth, BERTHING)]
    main.update(berthing_table(simulation, cases[BERTHING], seismic.beta if seismic else None, found.losses))
    return replace(
        part,
        groups={**part.groups, "beliefs": pack_posteriors(variables.posteriors, berth.analysis.plain_fit_draws)},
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
