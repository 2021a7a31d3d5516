"""Partial factors by the design-value method, and the β that design with them gives."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pierrel_bayes.reliability.form import CheckedBeta, Reliability, Values, checked_form
from pierrel_bayes.studies.bearing.checks import Check


@dataclass(frozen=True)
class Factors:
    """One check's factors; each multiplies a characteristic value.

    `redesigned` is the β of each case once its ground resistance is scaled to just meet the factored check;
    None where the factored loads ask nothing of the ground.
    """

    target_beta: float
    alpha: dict[str, float]
    gamma: dict[str, float]
    redesigned: dict[str, CheckedBeta | None]


def calibrate(
    checks: Mapping[str, Check], results: Mapping[str, Reliability], target_beta: float | None, rng: np.random.Generator
) -> Factors:
    """Factors for one check over the cases that have it; both mappings are by case name."""
    target = target_beta or float(np.mean([result.beta for result in results.values()]))
    alpha, gamma = {}, {}
    for name in dict.fromkeys(name for check in checks.values() for name in check.variables):
        cases = [case for case, check in checks.items() if name in check.variables]
        alpha[name] = float(np.mean([results[case].alpha[name] for case in cases]))
        each = [checks[case].variables[name].partial_factor(alpha[name], target) for case in cases]
        gamma[name] = float(np.mean(each))
    redesigned = {case: _redesign(check, gamma, case, rng) for case, check in checks.items()}
    return Factors(target, alpha, gamma, redesigned)


def _redesign(check: Check, gamma: Mapping[str, float], case: str, rng: np.random.Generator) -> CheckedBeta | None:
    design = {name: np.asarray(gamma[name] * each.characteristic) for name, each in check.variables.items()}
    demand, resistance = check.demand(design), sum(design[name] for name in check.resistances)
    if demand <= 0 or resistance <= 0:
        return None

    def margin(values: Values) -> np.ndarray:
        return demand / resistance * sum(values[name] for name in check.resistances) - check.demand(values)

    found = checked_form(margin, check.variables, f"{case}, redesigned", rng)
    return CheckedBeta(found.beta, found.beta_sampled, found.beta_sampled_se)
