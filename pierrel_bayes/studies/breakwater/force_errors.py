"""The error of the wave-force formulas: published, composed from parts, or updated by flume results."""

import csv
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import numpy as np

from pierrel_bayes.berth.laws import Ratio
from pierrel_bayes.reliability.design_values import Variable, log_moments, predictive, variable
from pierrel_bayes.studies.breakwater.model import BreakwaterStudy
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message, term


@cache
def published_error(table: int, subject: str) -> Ratio:
    """An entry of Miyawaki and Nagao's Tables 1 to 4."""
    with bundled("data/published/wave-force-errors.csv").open(encoding="utf-8", newline="") as file:
        rows = {(int(row["table"]), row["subject"]): row for row in csv.DictReader(file)}
    return Ratio(bias=float(rows[table, subject]["bias"]), cov=float(rows[table, subject]["cov"]))


def multiply(first: Ratio, second: Ratio) -> Ratio:
    """The product of two independent errors: means multiply, and V² = Vx² + Vy² + Vx²·Vy²."""
    return Ratio(bias=first.bias * second.bias, cov=((1 + first.cov**2) * (1 + second.cov**2) - 1) ** 0.5)


def divide(product: Ratio, known: Ratio) -> Ratio:
    """The error that `known` must be multiplied by to give `product`; it has no scatter if none is left."""
    variance = (1 + product.cov**2) / (1 + known.cov**2) - 1
    return Ratio(bias=product.bias / known.bias, cov=max(variance, 0.0) ** 0.5)


def apportion(wall: Ratio, slope: Ratio, wall_share: float) -> Ratio:
    """The error of the whole horizontal force, of which the wall takes `wall_share`; parts independent."""
    on_wall, on_slope = wall_share * wall.bias, (1 - wall_share) * slope.bias
    bias = on_wall + on_slope
    return Ratio(bias=bias, cov=float(np.hypot(on_wall * wall.cov, on_slope * slope.cov)) / bias)


def slope_correction(part: str) -> Ratio:
    """The error that a sloping top adds to a plain caisson's, on the `wall_force` or the `slope_force`."""
    return divide(published_error(1, part), published_error(4, "plain"))


def combined_error(part: str) -> Ratio:
    """The error on a part of a block-covered sloping top, whose blocks cover the wall alone."""
    beneath = published_error(4, "block_covered" if part == "wall_force" else "plain")
    return multiply(slope_correction(part), beneath)


def prior_errors(study: BreakwaterStudy) -> dict[str, Ratio]:
    """The force errors before any flume result: the file's, or else the paper's."""

    def default(part: str) -> Ratio:
        if part == "wave_force":
            return published_error(4, study.type)
        return published_error(1, part) if study.type == "sloping_top" else combined_error(part)

    return {part: getattr(study.statistics, part) or default(part) for part in study.force_parts}


def ratio_variable(ratio: Ratio) -> Variable:
    """The random multiplier of a characteristic value."""
    return variable(ratio.law, ratio.bias, ratio.bias * ratio.cov, 1.0)


@dataclass(frozen=True)
class UpdatedError:
    """A force error after flume results: its predictive law, that law's figures, and what to warn of."""

    variable: Variable
    summary: dict[str, Any]
    warnings: list[str]


def update_error(part: str, prior: Ratio, ratios: list[float], prior_tests: float, seed: int) -> UpdatedError:
    """Update an error by measured-over-computed `ratios`. Before them it has the prior's variance."""
    from pierrel_bayes.inference.belief import Check
    from pierrel_bayes.inference.normal_sample import NormalSample, extreme_p_value

    logs = prior.law == "lognormal"
    moments = prior.bias, prior.bias * prior.cov
    centre, spread = log_moments(*moments) if logs else moments
    values = np.log(ratios) if logs else np.array(ratios)
    # n tests fix a mean to sd/√n, and ln sd to 1/√(2n).
    scatter, doubt = spread * np.sqrt(prior_tests / (prior_tests + 1)), 1 / np.sqrt(2 * prior_tests)
    mean = centre, scatter / np.sqrt(prior_tests)
    subject = term(part)
    log_sd = np.log(scatter) - doubt**2, doubt
    model = NormalSample(values, mean=mean, log_sd=log_sd)
    fit = model.fit(subject, seed)
    means, sds = fit.draws["mean"], fit.draws["sd"]
    shifted = float(model.prior_p_value("mean", fit.draws))
    first = np.exp(means + sds**2 / 2) if logs else means
    second = np.exp(2 * means + 2 * sds**2) if logs else means**2 + sds**2
    bias = float(first.mean())
    summary = {
        "bias": bias,
        "cov": float(np.sqrt(second.mean() - bias**2)) / bias,
        "tests": len(ratios),
        "fit": asdict(fit.health) | {"ok": fit.health.ok},
    }
    finding = Message(
        "the tests average {mean:.2f}, against {bias:.2f}. Consider fewer prior_tests.",
        mean=np.mean(ratios),
        bias=prior.bias,
    )
    warnings = (
        fit.health.warning,
        Check(Message("the {subject}", subject=subject), "prior", shifted, finding).warning,
        Check(
            Message("the {subject}", subject=subject),
            "posterior",
            extreme_p_value(means, sds, values),
            Message("a test lies far out."),
        ).warning,
    )
    return UpdatedError(predictive(means, sds, 1.0, logs=logs), summary, [text for text in warnings if text])
