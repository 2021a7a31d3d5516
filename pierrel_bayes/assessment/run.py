"""The main job: update one berth from its records, and follow its β year by year."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from importlib.metadata import version
from os import PathLike
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.assessment.inputs import Inputs, read_inputs
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.model import last_age_for
from pierrel_bayes.berth.priors import resolve_priors
from pierrel_bayes.berth.toml import port_horizon_years
from pierrel_bayes.components.piles import along_weakest, cautions
from pierrel_bayes.components.piles.design_case import GROUND_TESTS, Threshold, design_simulation, threshold_of
from pierrel_bayes.components.piles.evidence import STEPS, Evidence, weigh_evidence
from pierrel_bayes.components.piles.evidence_cautions import evidence_warnings
from pierrel_bayes.components.piles.evidence_tables import evidence_facts, evidence_groups, fit_warnings
from pierrel_bayes.components.piles.losses import Losses, loss_table
from pierrel_bayes.components.piles.motions.curve import SeismicCurve, seismic_curve
from pierrel_bayes.components.piles.places import misplaced_piles
from pierrel_bayes.components.piles.plausibility import unchecked_earthquake, unit_warnings
from pierrel_bayes.components.piles.reliability.weakest import Doubt, Weakest
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.components.piles.tables import berth_table, case_table, timeline_table
from pierrel_bayes.components.piles.timeline import Stage, earlier_stages, survey_years
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.store.fits import Fits
from pierrel_bayes.store.result_file import new_tree
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import read_cached, require_writable, user_path, write_bytes
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.support.messages import Message
from pierrel_bayes.version import LIBRARIES, __version__

_ALL_STEPS = STEPS + 4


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
    grades: Any = None,
    posterior: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Update a berth from its records, and give each load case's β by age.

    The curves run to age 100, or to the end of the planning horizon if that is later.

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
        grades: Visual grades, likewise.
        posterior: Draws in place of our own fit, by model: "steel", "corrosion", "ground" or "ships". Each is
            what `pm.sample` returns for `pymc_model`, or for a changed model with the same variables.
        out: A folder in which to keep the corrosion's fit, so that it is not sampled again while the records stand.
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
    given = {"thickness": thickness, "mill_sheets": mill_sheets, "borings": borings, "berthings": berthings}
    given |= {"potentials": potentials, "anodes": anodes, "grades": grades}
    if prior_only and posterior:
        remedy = Message("Give only one of prior_only and posterior.")
        raise InputError(Message("cannot be used with the priors alone"), place="posterior", remedy=remedy)
    if prior_only:
        berth = berth.replace(inspections=dict.fromkeys(given, ()), **dict.fromkeys(GROUND_TESTS, ()))
    if out is not None:
        require_writable(user_path(out))
    inputs = read_inputs(berth, **({} if prior_only else given))
    kept = None if out is None else user_path(out) / "cache" / f"{key_of(berth.name)}.npz"
    fits = Fits.from_bytes(read_cached(kept)) if kept else Fits()
    result = assess_inputs(
        berth, inputs, year=year, seed=seed, timeline=timeline, posterior=posterior, fits=fits, progress=progress
    )
    if kept and fits.changed:
        write_bytes(kept, fits.to_bytes())
    return result


def assess_inputs(
    berth: Berth,
    inputs: Inputs,
    *,
    year: int | None,
    seed: int,
    horizon_years: int | None = None,
    timeline: bool = False,
    rates: RatePrior | None = None,
    posterior: Mapping[str, Any] | None = None,
    fits: Fits | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Assess from records already read. `rates` is a prior learnt from the berth's neighbours.

    It opens no file, unless it has to look for the port's `horizon_years`.
    """
    year = date.today().year if year is None else year
    last_age = last_age_for(berth, year, horizon_years or port_horizon_years(berth))
    job = _Job(berth, inputs, seed, last_age, rates, posterior or None, fits or Fits(), progress)
    # The matrices are small, and a BLAS pool would only fight the kernel's threads.
    with threadpool_limits(1):
        found = _simulate(job)
        stages = _stages(job, found, timeline)
        progress(Message("Summing up"), STEPS + 3, _ALL_STEPS)
        losses = Losses.of(found.simulation)
        groups = _groups(job, found, stages, losses)
        facts = _facts(job, found, stages) | {"warnings": _warnings(job, found, stages, losses)}
    numbers = {
        "year": year,
        "seed": seed,
        "draws": found.simulation.corrosion.count,
        "pile_count": int(found.simulation.piles.unnamed.sum()) + len(found.simulation.piles.named),
        "threshold_beta": found.threshold.beta,
        "threshold_beta_se": found.threshold.se,
        "berthing_force_kn": found.simulation.variables.force_curve.characteristic_kn,
    }
    return Assessment(new_tree(groups, facts, numbers))


@dataclass(frozen=True)
class _Job:
    """The arguments of one assessment."""

    berth: Berth
    inputs: Inputs
    seed: int
    last_age: int
    rates: RatePrior | None
    posterior: Mapping[str, Any] | None
    fits: Fits
    progress: Progress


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


def _simulate(job: _Job) -> _Found:
    def report(step: str, done: int, _: int = 0) -> None:
        job.progress(step, done, _ALL_STEPS)

    berth, records = job.berth, job.inputs.records
    fender = force_curve(berth.fender, records.fender_curve)
    evidence = weigh_evidence(berth, records, fender, job.seed, job.rates, report, job.posterior, job.fits)
    report(Message("Simulating the loads, year by year"), STEPS)
    simulation = Simulation.of(evidence.variables, job.seed, job.last_age)
    cases, doubt = _every_case(simulation)
    report(Message("Simulating the design case"), STEPS + 1)
    as_designed, seismic = design_simulation(berth, fender, job.seed, job.last_age), None
    design = {name: found.berth for name, found in _every_case(as_designed)[0].items()}
    if job.inputs.seismic is not None:
        report(Message("Simulating the earthquake"), STEPS + 1)
        shaken, when_designed = map(along_weakest.shaken_frame, (simulation, as_designed))
        seismic = seismic_curve(shaken, job.inputs.seismic, job.seed, when_designed)
    return _Found(evidence, simulation, cases, doubt, design, threshold_of(berth, design[BERTHING]), seismic)


def _every_case(simulation: Simulation) -> tuple[dict[str, Weakest], Doubt]:
    cases = list(simulation.variables.cases.values())
    by_case, doubt = simulation.follow(cases)
    chosen = zip(cases, by_case, strict=True)
    return {case.name: along_weakest.by_chosen_method(simulation, case, found) for case, found in chosen}, doubt


def _stages(job: _Job, found: _Found, timeline: bool) -> list[Stage]:
    """Berthing's β as it was known at design, at each earlier survey if asked for, and now."""
    built, surveys = job.berth.built, survey_years(found.evidence)
    stages = [Stage("design", built, found.design[BERTHING])]
    if timeline and surveys:
        job.progress(Message("Going back over the earlier surveys"), STEPS + 2, _ALL_STEPS)
        stages += earlier_stages(found.simulation, found.evidence, job.inputs.records, job.rates, job.fits)
    return [
        *stages,
        Stage("survey" if surveys else "construction", max([built, *surveys]), found.cases[BERTHING].berth),
    ]


def _groups(job: _Job, found: _Found, stages: list[Stage], losses: Losses) -> dict[str, xr.Dataset]:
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
    groups |= {"timeline": timeline_table(stages, job.berth.built), "losses": loss_table(simulation, losses)}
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


def _warnings(job: _Job, found: _Found, stages: list[Stage], losses: Losses) -> list[str]:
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
