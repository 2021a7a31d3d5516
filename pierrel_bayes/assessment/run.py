"""The main job: update one berth from its records, and follow its β year by year."""

from dataclasses import asdict
from datetime import date
from importlib.metadata import version
from os import PathLike
from typing import Any

from threadpoolctl import threadpool_limits

from pierrel_bayes.assessment import cautions
from pierrel_bayes.assessment.design_case import GROUND_TESTS, design_curve, design_variables
from pierrel_bayes.assessment.evidence import STEPS, Evidence, weigh_evidence
from pierrel_bayes.assessment.evidence_cautions import evidence_warnings
from pierrel_bayes.assessment.findings import evidence_facts, evidence_groups, fit_warnings
from pierrel_bayes.assessment.inputs import Inputs, read_inputs
from pierrel_bayes.assessment.plausibility import unit_warnings
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.store import new_tree
from pierrel_bayes.assessment.tables import curve_tables, timeline_table
from pierrel_bayes.assessment.timeline import Stage, earlier_stages, survey_years
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.model import check_year
from pierrel_bayes.berth.priors import resolve_priors
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.mechanics.fender import ForceCurve, force_curve
from pierrel_bayes.records.reading import Records
from pierrel_bayes.reliability.curves import Curves, berth_curves
from pierrel_bayes.reliability.expected import expected_loss_mm, first_thinnings
from pierrel_bayes.reliability.monte_carlo import MARGIN, standing_se
from pierrel_bayes.reliability.repeated import repeated_curves
from pierrel_bayes.reliability.variables import Variables
from pierrel_bayes.studies.seismic.curve import seismic_curve
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.version import LIBRARIES, __version__

_ALL_STEPS = STEPS + 4
# An error this far over its target is more than the noise in the error itself.
_CLEAR_MISS = 1.2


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
    progress: Progress = no_progress,
) -> Assessment:
    """Update a berth from its records, and give β for ages 0 to 100.

    `year` is the year to judge in; by default, this one. `prior_only` ignores every record and ground test.
    `timeline` also gives β as it was known at each earlier date. `thickness`, `mill_sheets`, `borings` and
    `berthings` each take a DataFrame, a path or a list of them, in place of the berth file's list.
    """
    berth = berth if isinstance(berth, Berth) else load_berth(berth)
    year = check_year(berth, date.today().year if year is None else year)
    given = {"thickness": thickness, "mill_sheets": mill_sheets, "borings": borings, "berthings": berthings}
    if prior_only:
        berth = berth.replace(inspections=dict.fromkeys(given, ()), **dict.fromkeys(GROUND_TESTS, ()))
    inputs = read_inputs(berth, **({} if prior_only else given))
    return assess_inputs(berth, inputs, year=year, seed=seed, timeline=timeline, progress=progress)


def assess_inputs(
    berth: Berth,
    inputs: Inputs,
    *,
    year: int,
    seed: int,
    timeline: bool = False,
    rates: RatePrior | None = None,
    progress: Progress = no_progress,
) -> Assessment:
    """Assess from records already read; it opens no file. `rates` is a prior learnt from the berth's neighbours."""
    records = inputs.records
    # The matrices are small, and a BLAS pool would only fight the kernel's threads.
    with threadpool_limits(1):
        curve = force_curve(berth.fender, records.fender_curve)
        evidence, curves = _updated_curves(berth, records, curve, seed, rates, progress)
        variables = Variables(berth, evidence.beliefs, curve)
        progress("Simulating the design case", STEPS + 1, _ALL_STEPS)
        design = design_curve(berth, curve, seed)
        by_rule = berth.threshold.beta is None
        threshold = (
            float(design.beta[berth.design_life_years]) if berth.threshold.beta is None else berth.threshold.beta
        )
        others = {"design": design, **repeated_curves(variables, curves, seed)}
        seismic, seismic_warnings = None, []
        if inputs.seismic is not None:
            progress("Simulating the earthquake", STEPS + 1, _ALL_STEPS)
            shaken = seismic_curve(variables, inputs.seismic, seed, design_variables(berth, curve))
            others["seismic"], seismic_warnings = shaken.beta, [*inputs.seismic.warnings, *shaken.warnings]
            seismic = {
                "basis": inputs.seismic.basis,
                "screening": inputs.seismic.screening,
                "threshold_beta": shaken.threshold_beta,
                "governing": [shaken.places[column] for column in shaken.governing],
            }
        stages = [Stage("design", berth.built, design)]
        surveys = survey_years(evidence)
        if timeline and surveys:
            progress("Going back over the earlier surveys", STEPS + 2, _ALL_STEPS)
            stages += earlier_stages(variables, evidence, records, seed, rates)
        stages.append(Stage("survey" if surveys else "construction", max([berth.built, *surveys]), curves.berth))
        progress("Summing up", STEPS + 3, _ALL_STEPS)
        expected_mm = expected_loss_mm(variables)
        tables = curve_tables(variables, curves, others, threshold, expected_mm, seed)
        slender, gone = first_thinnings(variables, expected_mm)

    warnings = [
        *fit_warnings(evidence, stages),
        *unit_warnings(berth),
        *records.warnings,
        *evidence_warnings(variables, evidence, records, pooled=rates is not None),
        *cautions.result_warnings(berth, curves, threshold, slender, gone),
        *seismic_warnings,
    ]
    facts = {
        "berth": berth.to_dict(),
        "priors": {
            group: {k: asdict(p) for k, p in table.items()} for group, table in resolve_priors(berth.priors).items()
        },
        "versions": {"pierrel_bayes": __version__, **{name: version(name) for name in LIBRARIES}},
        "files": [asdict(report) for report in records.files],
        **evidence_facts(berth, evidence, stages, pooled=rates is not None),
        "seismic": seismic,
        "warnings": warnings,
    }
    numbers = {
        "year": year,
        "seed": seed,
        "draws": curves.draws,
        "threshold_beta": threshold,
        "threshold_beta_se": float(design.se[berth.design_life_years]) if by_rule else 0.0,
        "berthing_force_kn": curve.characteristic_kn,
    }
    groups = {
        "curves": tables,
        "timeline": timeline_table(stages, berth.built),
        **evidence_groups(berth, evidence, records, seed),
    }
    return Assessment(new_tree(groups, facts, numbers))


def _updated_curves(
    berth: Berth, records: Records, curve: ForceCurve, seed: int, rates: RatePrior | None, progress: Progress
) -> tuple[Evidence, Curves]:
    """The beliefs and their β; from a larger posterior sample if the first leaves β short of its target error."""
    analysis = berth.analysis
    evidence = weigh_evidence(
        berth, records, curve, seed, rates, lambda step, done, _: progress(step, done, _ALL_STEPS)
    )
    progress("Simulating berthings, year by year", STEPS, _ALL_STEPS)
    curves = berth_curves(Variables(berth, evidence.beliefs, curve), seed)
    excess = standing_se(curves.berth).max() / analysis.target_se
    draws = min(int(analysis.posterior_draws * (excess / MARGIN) ** 2), analysis.max_posterior_draws)
    if (
        excess > _CLEAR_MISS
        and draws > analysis.posterior_draws
        and evidence.beliefs.health
        and analysis.method != "plain"
    ):
        progress("Drawing a larger posterior sample, for a surer β", STEPS, _ALL_STEPS)
        evidence = weigh_evidence(
            berth.replace(analysis={"posterior_draws": draws}), records, curve, seed, rates, no_progress
        )
        curves = berth_curves(Variables(berth, evidence.beliefs, curve), seed)
    return evidence, curves
