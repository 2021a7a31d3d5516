"""The main job: update one berth from its records, and follow its β year by year."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from importlib.metadata import version
from os import PathLike
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment import cautions
from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.assessment.design_case import GROUND_TESTS, Threshold, design_curves, design_variables, threshold_of
from pierrel_bayes.assessment.evidence import STEPS, Evidence, weigh_evidence
from pierrel_bayes.assessment.evidence_cautions import evidence_warnings
from pierrel_bayes.assessment.findings import evidence_facts, evidence_groups, fit_warnings
from pierrel_bayes.assessment.inputs import Inputs, read_inputs
from pierrel_bayes.assessment.losses import loss_table
from pierrel_bayes.assessment.plausibility import unchecked_earthquake, unit_warnings
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.store import new_tree
from pierrel_bayes.assessment.tables import berth_table, case_table, timeline_table
from pierrel_bayes.assessment.timeline import Stage, earlier_stages, survey_years
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.model import check_year
from pierrel_bayes.berth.priors import resolve_priors
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.mechanics.fender import ForceCurve, force_curve
from pierrel_bayes.motions.curve import SeismicCurve, seismic_curve
from pierrel_bayes.reliability.curves import Curves, case_curves, error_over_allowed
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.reliability.expected import expected_loss_mm, first_thinnings, pile_losses_mm
from pierrel_bayes.reliability.monte_carlo import MARGIN
from pierrel_bayes.reliability.precision import looseness
from pierrel_bayes.reliability.repeated import repeated_curves
from pierrel_bayes.reliability.variables import AGES, Variables
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.version import LIBRARIES, __version__

_ALL_STEPS = STEPS + 4
# An error this far over its target is more than the noise in the error itself.
_CLEAR_MISS = 1.5
_NEAR_LIMIT, _YEARS_THAT_SHOW = 0.2, 0.5


def assess(
    berth: Berth | str | PathLike[str],
    *,
    year: int | None = None,
    seed: int = DEFAULT_SEED,
    prior_only: bool = False,
    timeline: bool = True,
    thickness: Any = None,
    mill_sheets: Any = None,
    borings: Any = None,
    berthings: Any = None,
    potentials: Any = None,
    anodes: Any = None,
    posterior: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Update a berth from its records, and give each load case's β for ages 0 to 100.

    Args:
        berth: A berth, or the path of its file.
        year: The year to judge in; by default, this one.
        seed: The same seed gives the same numbers.
        prior_only: Ignore every record and ground test.
        timeline: Also give berthing's β as it was known at each earlier date.
        thickness: Wall surveys in place of the berth file's list: a DataFrame, a path or a list of them.
        mill_sheets: Mill sheets, likewise.
        borings: Boring logs, likewise.
        berthings: Logged berthings, likewise.
        potentials: Readings of the cathodic protection's potential, likewise.
        anodes: Weighings of its anodes, likewise.
        posterior: Draws in place of our own fit, by model: "steel", "corrosion", "ground" or "ships". Each is
            what `pm.sample` returns for `pymc_model`, or for a changed model with the same variables.
        progress: Called with each step's description, the steps done and the steps in all.

    Returns:
        The result, which can be shown, saved and planned from.

    Raises:
        InputError: The berth file, a record, the year or the given posterior is at fault.

    Example:
        >>> import pierrel_bayes as pb
        >>> result = pb.assess(pb.study_section(1), year=2026)
        >>> result.governing_case, result.limit_beta
        ('berthing', 2.3)
        >>> result.beta.sel(age=[0, 50]).round(1).values.tolist()
        [3.0, 2.3]
    """
    berth = berth if isinstance(berth, Berth) else load_berth(berth)
    year = check_year(berth, date.today().year if year is None else year)
    given = {"thickness": thickness, "mill_sheets": mill_sheets, "borings": borings, "berthings": berthings}
    given |= {"potentials": potentials, "anodes": anodes}
    if prior_only and posterior:
        remedy = Message("Give only one of prior_only and posterior.")
        raise InputError(Message("cannot be used with the priors alone"), place="posterior", remedy=remedy)
    if prior_only:
        berth = berth.replace(inspections=dict.fromkeys(given, ()), **dict.fromkeys(GROUND_TESTS, ()))
    inputs = read_inputs(berth, **({} if prior_only else given))
    return assess_inputs(berth, inputs, year=year, seed=seed, timeline=timeline, posterior=posterior, progress=progress)


def assess_inputs(
    berth: Berth,
    inputs: Inputs,
    *,
    year: int,
    seed: int,
    timeline: bool = False,
    rates: RatePrior | None = None,
    posterior: Mapping[str, Any] | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Assess from records already read; it opens no file. `rates` is a prior learnt from the berth's neighbours."""
    job = _Job(
        berth, inputs, force_curve(berth.fender, inputs.records.fender_curve), seed, rates, posterior or None, progress
    )
    # The matrices are small, and a BLAS pool would only fight the kernel's threads.
    with threadpool_limits(1):
        found = _simulate(job)
        stages = _stages(job, found, timeline)
        progress(Message("Summing up"), STEPS + 3, _ALL_STEPS)
        expected_mm, piles_mm = expected_loss_mm(found.variables), pile_losses_mm(found.variables)
        groups = _groups(job, found, stages, expected_mm) | {"losses": loss_table(found.variables, piles_mm)}
        facts = _facts(job, found, stages) | {"warnings": _warnings(job, found, stages, expected_mm, piles_mm)}
    numbers = {
        "year": year,
        "seed": seed,
        "draws": found.cases[BERTHING].draws,
        "threshold_beta": found.threshold.beta,
        "threshold_beta_se": found.threshold.se,
        "berthing_force_kn": job.fender.characteristic_kn,
    }
    return Assessment(new_tree(groups, facts, numbers))


@dataclass(frozen=True)
class _Job:
    """What is asked for."""

    berth: Berth
    inputs: Inputs
    fender: ForceCurve
    seed: int
    rates: RatePrior | None
    posterior: Mapping[str, Any] | None
    progress: Progress


@dataclass(frozen=True)
class _Found:
    """What the records and the Monte Carlo give. `cases` and `design` are by load case."""

    evidence: Evidence
    variables: Variables
    cases: dict[str, Curves]
    design: dict[str, Estimate]
    threshold: Threshold
    seismic: SeismicCurve | None


def _simulate(job: _Job) -> _Found:
    evidence, cases = _updated_curves(job)
    job.progress(Message("Simulating the design case"), STEPS + 1, _ALL_STEPS)
    design = design_curves(job.berth, job.fender, job.seed)
    seismic = None
    if job.inputs.seismic is not None:
        job.progress(Message("Simulating the earthquake"), STEPS + 1, _ALL_STEPS)
        as_designed = design_variables(job.berth, job.fender)
        seismic = seismic_curve(evidence.variables, job.inputs.seismic, job.seed, as_designed)
    return _Found(evidence, evidence.variables, cases, design, threshold_of(job.berth, design[BERTHING]), seismic)


def _updated_curves(job: _Job) -> tuple[Evidence, dict[str, Curves]]:
    """The beliefs and their β; from a larger posterior sample if the first leaves β short of its target error."""
    evidence = _weigh(job, job.berth, lambda step, done, _: job.progress(step, done, _ALL_STEPS))
    job.progress(Message("Simulating the loads, year by year"), STEPS, _ALL_STEPS)
    cases = case_curves(evidence.variables, job.seed)
    if job.posterior is None and (draws := _larger_sample(evidence.variables, cases[BERTHING])):
        job.progress(Message("Drawing a larger posterior sample, for a surer β"), STEPS, _ALL_STEPS)
        evidence = _weigh(job, job.berth.replace(analysis={"posterior_draws": draws}), no_progress)
        cases = case_curves(evidence.variables, job.seed)
    return evidence, cases


def _weigh(job: _Job, berth: Berth, progress: Progress) -> Evidence:
    return weigh_evidence(berth, job.inputs.records, job.fender, job.seed, job.rates, progress, job.posterior)


def _larger_sample(variables: Variables, curves: Curves) -> int | None:
    """The posterior draws that would meet the target error, which falls as their root; None if no more are due.

    They are due only where the error could move the year in which the berth reaches its limit.
    """
    analysis, case = variables.berth.analysis, variables.cases[BERTHING]
    beta, se = curves.berth.beta, curves.berth.se
    # Where β is held to the target, the Monte Carlo has gone on until the error left is the posterior's.
    held = looseness(variables, case, AGES, beta[:, None], beta)[:, 0] == 1
    held &= (np.abs(beta - case.limit_beta) < _NEAR_LIMIT) & (se > _YEARS_THAT_SHOW * np.abs(np.gradient(beta)))
    excess = (held * error_over_allowed(variables, case, curves.berth)).max()
    draws = min(int(analysis.posterior_draws * (excess / MARGIN) ** 2), analysis.max_posterior_draws)
    can_help = variables.beliefs.sampled and draws > analysis.posterior_draws and analysis.method != "plain"
    return draws if can_help and excess > _CLEAR_MISS else None


def _stages(job: _Job, found: _Found, timeline: bool) -> list[Stage]:
    """Berthing's β as it was known at design, at each earlier survey if asked for, and now."""
    built, surveys = job.berth.built, survey_years(found.evidence)
    stages = [Stage("design", built, found.design[BERTHING])]
    if timeline and surveys:
        job.progress(Message("Going back over the earlier surveys"), STEPS + 2, _ALL_STEPS)
        stages += earlier_stages(found.variables, found.evidence, job.inputs.records, job.seed, job.rates)
    return [
        *stages,
        Stage("survey" if surveys else "construction", max([built, *surveys]), found.cases[BERTHING].berth),
    ]


def _groups(job: _Job, found: _Found, stages: list[Stage], expected_mm: Array) -> dict[str, xr.Dataset]:
    """The result's arrays, by group."""
    variables, berthing = found.variables, found.cases[BERTHING]
    groups = {
        case_group(name): case_table(variables, case, found.cases[name], found.design[name], expected_mm)
        for name, case in variables.cases.items()
    }
    others = repeated_curves(variables, berthing, job.seed) | ({"seismic": found.seismic.beta} if found.seismic else {})
    groups[case_group(BERTHING)].update(
        berth_table(variables, berthing, others, found.threshold.beta, expected_mm, job.seed)
    )
    groups["timeline"] = timeline_table(stages, job.berth.built)
    return groups | evidence_groups(job.berth, found.evidence, job.inputs.records, job.seed)


def _facts(job: _Job, found: _Found, stages: list[Stage]) -> dict[str, Any]:
    """The result's plain data."""
    priors = resolve_priors(job.berth.priors)
    return {
        "berth": job.berth.to_dict(),
        "priors": {group: {key: asdict(prior) for key, prior in table.items()} for group, table in priors.items()},
        "versions": {"pierrel_bayes": __version__, **{name: version(name) for name in LIBRARIES}},
        "files": [asdict(report) for report in job.inputs.records.files],
        **evidence_facts(job.berth, found.evidence, stages, pooled=job.rates is not None),
        "seismic": found.seismic and found.seismic.facts(),
    }


def _warnings(job: _Job, found: _Found, stages: list[Stage], expected_mm: Array, piles_mm: Array) -> list[str]:
    records = job.inputs.records
    slender, gone = first_thinnings(found.variables, expected_mm, piles_mm)
    return [
        *fit_warnings(found.evidence, stages),
        *unit_warnings(job.berth),
        *records.warnings,
        *evidence_warnings(found.variables, found.evidence, records, pooled=job.rates is not None),
        *cautions.result_warnings(found.variables, found.cases, found.threshold.beta, slender, gone),
        *(found.seismic.warnings if found.seismic else ()),
        *unchecked_earthquake(job.berth),
    ]
