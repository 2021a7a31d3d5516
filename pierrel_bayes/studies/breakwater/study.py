"""A whole breakwater study: the force errors, every case and its widths, and the partial factors."""

from dataclasses import asdict, dataclass, replace
from os import PathLike
from typing import Any

from pierrel_bayes.berth.laws import load_study
from pierrel_bayes.reliability.design_values import Variable
from pierrel_bayes.reliability.form import CheckedBeta, Reliability
from pierrel_bayes.studies.breakwater import widths
from pierrel_bayes.studies.breakwater.calibration import PartialFactors, Scatter, calibrate_factors, scatter
from pierrel_bayes.studies.breakwater.force_errors import prior_errors, ratio_variable, update_error
from pierrel_bayes.studies.breakwater.forces import WaveForces, wave_forces
from pierrel_bayes.studies.breakwater.model import BreakwaterCase, BreakwaterStudy
from pierrel_bayes.studies.breakwater.modes import Modes
from pierrel_bayes.studies.breakwater.section import MODES, Section
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.messages import Message, listed, term

BASIS = Message("one cross-section, given that the design wave occurs; not an annual figure")


@dataclass(frozen=True)
class Design:
    """A width found by one rule, and the system β that it gives."""

    width_m: float
    system: CheckedBeta


@dataclass(frozen=True)
class CaseResult:
    """One case at the file's width, or else at its width by safety factors; and its `designs` by rule."""

    name: str
    width_m: float
    forces: WaveForces
    safety_factors: dict[str, float]
    modes: dict[str, Reliability]
    system: CheckedBeta
    designs: dict[str, Design]
    assumed: dict[str, float]


@dataclass(frozen=True)
class BreakwaterResult:
    """What `assess_breakwater` finds.

    Attributes:
        name: The study's name.
        type: The type of caisson.
        basis: What its β refer to, in words.
        target_beta: The target for the system of three failure modes.
        statistics: Every law in use, with its source.
        cases: Each caisson's forces, safety factors, β and widths.
        factors: The partial factors; None with one case.
        scatter: How the system β lies about the target under each rule of design; empty with one case.
        warnings: What to look at before trusting the figures.
    """

    name: str
    type: str
    basis: str
    target_beta: float
    statistics: dict[str, dict[str, Any]]
    cases: list[CaseResult]
    factors: PartialFactors | None
    scatter: dict[str, Scatter]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--json` prints them."""
        return asdict(self)


def assess_breakwater(
    study: BreakwaterStudy | str | PathLike[str], *, seed: int = DEFAULT_SEED, progress: Progress = no_progress
) -> BreakwaterResult:
    """Forces, safety factors, β and widths of each caisson; with several, partial factors too.

    Args:
        study: A TOML file, or its model.
        seed: Fixes the random draws.
        progress: Called before each step with a message, the steps done and their total.

    Returns:
        Every case's results, and the factors.

    Raises:
        InputError: If the file cannot be read or is not valid.
        ConvergenceError: If no design point is found, or no width up to 150 m meets a target.
    """
    model = load_study(BreakwaterStudy, study)
    target, steps = model.targets.system_beta, len(model.cases) + 1
    warnings: list[str] = []
    variables, statistics = _variables(model, seed, warnings)

    def design(section: Section) -> Design:
        analysis = Modes(section, variables)
        system = analysis.checked_system(seed)
        warnings.extend(system.warnings(analysis.subject("system")))
        return Design(section.width_m, system)

    cases, on_target = [], []
    for done, case in enumerate(model.cases):
        progress(Message("Analysing {name}", name=case.name), done, steps)
        trial = Section(case, wave_forces(case, model.type), 2 * case.wave.max_height_m)
        usual = widths.by_safety_factors(trial, model.targets)
        on_target.append(widths.by_system_beta(usual, variables, target))
        designs = {"safety_factors": design(usual), "target_beta": design(on_target[-1])}
        built = replace(usual, width_m=case.caisson.width_m or usual.width_m)
        system = (designs["safety_factors"] if built == usual else design(built)).system
        analysis = Modes(built, variables)
        modes = {mode: analysis.checked_mode(mode, seed) for mode in MODES}
        warnings += [text for mode in MODES for text in modes[mode].warnings(listed(case.name, term(mode)))]
        warnings += _cautions(case, built.forces)
        cases.append(
            CaseResult(
                case.name, built.width_m, built.forces, built.safety_factors(), modes, system, designs, case.assumed
            )
        )

    factors, scatters = None, {}
    if len(cases) > 1:
        progress(Message("Calibrating the partial factors"), steps - 1, steps)
        factors = calibrate_factors(on_target, variables)
        for result, section in zip(cases, on_target, strict=True):
            result.designs["partial_factors"] = design(widths.by_partial_factors(section, factors.gamma))
        for rule in ("safety_factors", "partial_factors"):
            scatters[rule] = scatter([result.designs[rule].system.beta for result in cases], target)
    return BreakwaterResult(model.name, model.type, BASIS, target, statistics, cases, factors, scatters, warnings)


def _variables(
    model: BreakwaterStudy, seed: int, warnings: list[str]
) -> tuple[dict[str, Variable], dict[str, dict[str, Any]]]:
    errors = prior_errors(model)
    variables, statistics = {}, {}
    for name, ratio in (errors | {name: ratio for name, ratio in model.statistics if ratio}).items():
        source = "Miyawaki and Nagao" if name in errors else Message("assumed")
        if name in model.statistics.model_fields_set and getattr(model.statistics, name):
            source = Message("the file")
        variables[name] = ratio_variable(ratio)
        statistics[name] = ratio.model_dump() | {"source": source, "updated": None}
        if measured := [test.measured / test.computed for test in model.flume if test.part == name]:
            updated = update_error(name, ratio, measured, model.prior_tests, seed)
            variables[name], statistics[name]["updated"] = updated.variable, updated.summary
            warnings += updated.warnings
    return variables, statistics


def _cautions(case: BreakwaterCase, forces: WaveForces) -> list[str]:
    cautions: list[str] = []
    pressures = forces.pressures
    # Assumed: from about 0.5 the coefficient marks a mound that throws breakers at the wall.
    if pressures.impulsive_governs and pressures.impulsive_coefficient > 0.5:
        cautions.append(
            Message(
                "{name}: the mound invites impulsive breaking (coefficient {coefficient:.2f}), "
                "where the force is least certain. Test it in a flume.",
                name=case.name,
                coefficient=pressures.impulsive_coefficient,
            )
        )
    if case.wave.max_height_m > pressures.wavelength_m / 7:
        cautions.append(
            Message("{name}: the wave is steeper than 1 in 7. Check its height and period.", name=case.name)
        )
    return cautions
