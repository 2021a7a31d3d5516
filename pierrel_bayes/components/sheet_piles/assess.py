"""A quay's parts of an assessment: that of its wall, and that of its ties."""

from dataclasses import replace

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.assessment.component import Part
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.components.sheet_piles.cautions import wall_warnings
from pierrel_bayes.components.sheet_piles.quay import require_quay
from pierrel_bayes.components.sheet_piles.simulation import WallSimulation
from pierrel_bayes.components.sheet_piles.tie_model import TieModel, at_a_fixed_rate, is_learnt
from pierrel_bayes.components.sheet_piles.ties import TIES, TieDraws, tie_limit
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.steel import steel_prior
from pierrel_bayes.steelwork.cautions import rough_medians
from pierrel_bayes.steelwork.draws import beliefs_group
from pierrel_bayes.steelwork.evidence import weigh_steel
from pierrel_bayes.steelwork.part import Followed, design_curves, steel_part
from pierrel_bayes.support.messages import Message


def assess_wall(job: Job) -> Part:
    """Update the steel and the corrosion, and follow the weakest panel's β by age in each load case."""
    quay = require_quay(job.berth)
    evidence = weigh_steel(job)
    draws = {"seed": job.seed, "last_age": job.last_age}
    job.step(Message("Simulating the loads, year by year"))
    simulation = WallSimulation.of(quay, evidence.yields, evidence.corrosion, **draws)
    cases, doubt = simulation.follow_every_case()
    designed = quay.as_designed()
    design = design_curves(job, lambda: WallSimulation.of(designed, steel_prior(designed), CorrosionBelief(), **draws))
    found = Followed(evidence=evidence, simulation=simulation, cases=cases, doubt=doubt, design=design)
    part = steel_part(job, found, further_shares={})
    return replace(
        part,
        groups={**part.groups, "beliefs": beliefs_group(evidence.yields, {}, quay.analysis.plain_fit_draws)},
        warnings=[*part.warnings, *wall_warnings(quay, job.inputs.records), *rough_medians(simulation, cases)],
    )


def assess_ties(job: Job) -> Part:
    """Update the rods from any that were dug out, and follow the weakest tie's β by age in each load case."""
    quay = require_quay(job.berth)
    posterior = job.posterior(TieModel(quay)) if is_learnt(quay) else at_a_fixed_rate(quay)
    ties = TieDraws.of(quay, posterior.values)
    ages = np.arange(job.last_age + 1)
    cases = load_cases(quay).values()
    groups = {case_group(quay, case.name): ties.case_table(case, ages) for case in cases}
    is_under = np.any([ties.beta(case, ages) < tie_limit(quay, case) for case in cases], axis=0)
    groups[case_group(quay, quay.main_case)]["tie_chance_under"] = "age", is_under.mean(axis=-1)
    groups[TIES] = xr.Dataset({name: ("tie_draw", values) for name, values in posterior.values.items()})
    return Part(groups=groups, evidence={} if is_learnt(quay) else {TIES: "fixed"})
