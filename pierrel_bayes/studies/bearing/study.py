"""A whole bearing study: every check of every case, the load tests, and the partial factors."""

from dataclasses import asdict, dataclass, replace
from os import PathLike
from typing import Any

from pierrel_bayes.berth.laws import load_study
from pierrel_bayes.reliability.form import Reliability, checked_form
from pierrel_bayes.studies.bearing.checks import Check, build_check
from pierrel_bayes.studies.bearing.factors import Factors, calibrate
from pierrel_bayes.studies.bearing.model import BearingStudy, PileCase, Updating
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.messages import Message, labelled, listed, term
from pierrel_bayes.support.seeds import stream

BASIS = Message("one pile, under the loads as the file gives their laws; not an annual figure")


@dataclass(frozen=True)
class Updated:
    """A pile that was not itself tested, given the site's load tests."""

    checks: dict[str, Reliability]
    resistance: dict[str, dict[str, float]]
    fit: dict[str, Any]


@dataclass(frozen=True)
class PileResult:
    """One case: its checks on the design statistics, and again after its load tests if it has any."""

    name: str
    checks: dict[str, Reliability]
    updated: Updated | None


@dataclass(frozen=True)
class BearingResult:
    """What `assess_bearing` finds. Forces are in `force_unit`; the factors rest on the design statistics.

    Attributes:
        name: The study's name.
        basis: What its β refer to, in words.
        force_unit: The unit of every force, as the file gives it.
        cases: Each pile's checks, before and after its load tests.
        factors: The partial factors of each check.
        warnings: What to look at before trusting the figures.
    """

    name: str
    basis: str
    force_unit: str
    cases: list[PileResult]
    factors: dict[str, Factors]
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as `--json` prints them."""
        return asdict(self)


def assess_bearing(study: BearingStudy | str | PathLike[str], *, seed: int = DEFAULT_SEED) -> BearingResult:
    """β and α of each pile in push and pull, and the set's partial factors.

    Args:
        study: A TOML file, or its model.
        seed: Fixes the random draws.

    Returns:
        Every check of every case, and the factors.

    Raises:
        InputError: If the file cannot be read or is not valid.
        ConvergenceError: If no design point is found.
    """
    model = load_study(BearingStudy, study)
    warnings: list[str] = []
    cases = [_assess_case(case, model.updating, seed, warnings) for case in model.cases]
    factors = {}
    for name in model.checks:
        factors[name] = found = calibrate(
            {case.name: build_check(case, name) for case in model.cases if name in case.checks},
            {case.name: case.checks[name] for case in cases if name in case.checks},
            model.target_beta.get(name),
            stream(seed, f"redesign {name}"),
        )
        for case_name, redesigned in found.redesigned.items():
            warnings += redesigned.warnings(listed(case_name, term(name), Message("redesigned"))) if redesigned else []
        if min(found.gamma.values()) <= 0:
            warnings.append(
                Message(
                    "{check}: a partial factor is not positive, as a normal law passes zero at β {beta:.2f}. "
                    "Lower the target or use a lognormal law.",
                    check=term(name),
                    beta=found.target_beta,
                )
            )
    return BearingResult(model.name, BASIS, model.force_unit, cases, factors, warnings)


def _assess_case(case: PileCase, settings: Updating, seed: int, warnings: list[str]) -> PileResult:
    def solve(check: Check, name: str, *stage: str) -> Reliability:
        subject = listed(case.name, term(name), *stage)
        result = checked_form(check.margin, check.variables, subject, stream(seed, listed(name, *stage)))
        warnings.extend(result.warnings(subject))
        return result

    checks = {name: build_check(case, name) for name in case.checks}
    before = {name: solve(check, name) for name, check in checks.items()}
    if not case.load_tests:
        return PileResult(case.name, before, None)

    from pierrel_bayes.studies.bearing.load_tests import update_site

    site = update_site(case, settings, seed)
    warnings.extend(labelled(case.name, warning) for warning in site.warnings)
    # A push test ties tip and shaft together, so their sum becomes the one variable.
    laws = {quantity: site.resistance(quantity) for quantity in ("total", "shaft")}
    after = {}
    for name, check in checks.items():
        quantity = "total" if "tip" in check.resistances else "shaft"
        after[name] = solve(replace(check, resistances={quantity: laws[quantity]}), name, Message("after tests"))
    fit = asdict(site.health) | {"ok": site.health.ok and site.enough_draws}
    return PileResult(case.name, before, Updated(after, site.summary(), fit))
