"""The pile frame's part of an assessment: the fits, the Monte Carlo, and the arrays that are stored."""

from dataclasses import asdict, dataclass

import xarray as xr

from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.assessment.component import Part
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.components.piles import along_weakest, cautions
from pierrel_bayes.components.piles.design_case import Threshold, design_simulation, threshold_of
from pierrel_bayes.components.piles.evidence import STEPS, Evidence, weigh_evidence
from pierrel_bayes.components.piles.evidence_cautions import evidence_warnings
from pierrel_bayes.components.piles.evidence_tables import evidence_facts, evidence_groups, fit_warnings
from pierrel_bayes.components.piles.holing import holing_table
from pierrel_bayes.components.piles.losses import Losses, loss_table
from pierrel_bayes.components.piles.motions.curve import SeismicCurve, seismic_curve
from pierrel_bayes.components.piles.motions.demand import SeismicDemand
from pierrel_bayes.components.piles.places import misplaced_piles
from pierrel_bayes.components.piles.plausibility import unchecked_earthquake, unit_warnings
from pierrel_bayes.components.piles.reliability.weakest import Doubt, Weakest
from pierrel_bayes.components.piles.required import required_table
from pierrel_bayes.components.piles.required_walls import REQUIRED
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.components.piles.tables import berth_table, case_table, timeline_table
from pierrel_bayes.components.piles.timeline import Stage, earlier_stages, survey_years
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.support.messages import Message

_ALL_STEPS = STEPS + 4


def assess_piles(job: Job, demand: SeismicDemand | None) -> Part:
    """Update the steel, the corrosion, the ground and the ships, and follow each load case's β by age."""
    found = _simulate(job, demand)
    stages = _stages(job, found)
    job.progress(Message("Summing up"), STEPS + 3, _ALL_STEPS)
    simulation = found.simulation
    losses = Losses.of(simulation)
    facts = evidence_facts(job.berth, found.evidence, stages, pooled=job.rates is not None)
    facts["seismic"] = found.seismic and found.seismic.facts()
    facts["seismic_demand"] = demand and asdict(demand) | {"warnings": []}
    return Part(
        groups=_groups(job, found, stages, losses),
        facts=facts,
        numbers={
            "draws": simulation.corrosion.count,
            "pile_count": int(simulation.piles.unnamed.sum()) + len(simulation.piles.named),
            "threshold_beta": found.threshold.beta,
            "threshold_beta_se": found.threshold.se,
            "berthing_force_kn": simulation.variables.force_curve.characteristic_kn,
        },
        warnings=_warnings(job, found, stages, losses),
    )


@dataclass(frozen=True)
class _Found:
    """What the records and the Monte Carlo give. `cases` and `design` are by load case."""

    evidence: Evidence
    simulation: Simulation
    cases: dict[str, Weakest]
    doubt: Doubt
    design: dict[str, Estimate]
    threshold: Threshold
    seismic: SeismicCurve | None


def _simulate(job: Job, demand: SeismicDemand | None) -> _Found:
    def report(step: str, done: int, _: int = 0) -> None:
        job.progress(step, done, _ALL_STEPS)

    berth = job.berth
    fender = force_curve(berth.fender, job.inputs.records.fender_curve)
    evidence = weigh_evidence(job, fender, report)
    report(Message("Simulating the loads, year by year"), STEPS)
    simulation = Simulation.of(evidence.variables, job.seed, job.last_age)
    cases, doubt = _every_case(simulation)
    report(Message("Simulating the design case"), STEPS + 1)
    as_designed, seismic = design_simulation(berth, fender, job.seed, job.last_age), None
    design = {name: found.berth for name, found in _every_case(as_designed)[0].items()}
    if demand is not None:
        report(Message("Simulating the earthquake"), STEPS + 1)
        shaken, when_designed = map(along_weakest.shaken_frame, (simulation, as_designed))
        seismic = seismic_curve(shaken, demand, job.seed, when_designed)
    return _Found(evidence, simulation, cases, doubt, design, threshold_of(berth, design[BERTHING]), seismic)


def _every_case(simulation: Simulation) -> tuple[dict[str, Weakest], Doubt]:
    cases = list(simulation.variables.cases.values())
    by_case, doubt = simulation.follow(cases)
    chosen = zip(cases, by_case, strict=True)
    return {case.name: along_weakest.by_chosen_method(simulation, case, found) for case, found in chosen}, doubt


def _stages(job: Job, found: _Found) -> list[Stage]:
    """Berthing's β as it was known at design, at each earlier survey if asked for, and now."""
    built, surveys = job.berth.built, survey_years(found.evidence)
    stages = [Stage("design", built, found.design[BERTHING])]
    if job.timeline and surveys:
        job.progress(Message("Going back over the earlier surveys"), STEPS + 2, _ALL_STEPS)
        stages += earlier_stages(found.simulation, found.evidence, job.inputs.records, job.rates, job.fits)
    return [
        *stages,
        Stage("survey" if surveys else "construction", max([built, *surveys]), found.cases[BERTHING].berth),
    ]


def _groups(job: Job, found: _Found, stages: list[Stage], losses: Losses) -> dict[str, xr.Dataset]:
    """The result's arrays, by group."""
    simulation, berthing = found.simulation, found.cases[BERTHING]
    groups = {
        case_group(name): case_table(simulation, case, found.cases[name], found.design[name], losses)
        for name, case in simulation.variables.cases.items()
    }
    others = along_weakest.repeated_curves(simulation, berthing)
    others |= {"seismic": found.seismic.beta} if found.seismic else {}
    groups[case_group(BERTHING)].update(
        berth_table(simulation, berthing, found.doubt, others, found.threshold.beta, losses)
    )
    groups[case_group(BERTHING)].update(holing_table(simulation))
    groups[REQUIRED] = required_table(simulation, found.seismic)
    groups |= {"timeline": timeline_table(stages, job.berth.built), "losses": loss_table(simulation, losses)}
    return groups | evidence_groups(job.berth, found.evidence, job.inputs.records, job.seed)


def _warnings(job: Job, found: _Found, stages: list[Stage], losses: Losses) -> list[str]:
    records = job.inputs.records
    return [
        *fit_warnings(found.evidence, stages),
        *unit_warnings(job.berth),
        *records.warnings,
        *misplaced_piles(job.berth, records),
        *evidence_warnings(found.simulation, found.evidence, records, pooled=job.rates is not None),
        *cautions.result_warnings(found.simulation, found.cases, found.threshold.beta, losses),
        *(found.seismic.warnings if found.seismic else ()),
        *unchecked_earthquake(job.berth),
    ]
