"""FORM by OpenTURNS for smooth limit states, and the importance sampling that checks it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr, ndtri, ndtri_exp

from pierrel_bayes.reliability.design_values import Array, Variable
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message

Values = Mapping[str, Array]
Variables = Mapping[str, Variable]
# Takes equally long arrays by name, and is negative where the structure fails.
LimitState = Callable[[Values], Array]

LARGEST_GAP = 0.1  # in β, between FORM and sampling
_STEP = 1e-4  # of finite differences, in standard deviations
_OFF_SURFACE = 1e-3  # standard deviations that a design point may lie from the limit state
_OFF_NORMAL = 0.02  # radians between a design point and the limit state's normal there


@dataclass(frozen=True)
class DesignPoint:
    """The most likely point of failure. `alpha` is positive for resistances; `values` are in their own units."""

    beta: float
    alpha: dict[str, float]
    values: dict[str, float]

    @property
    def standard(self) -> Array:
        """The point in standard normal space."""
        return -self.beta * np.array(list(self.alpha.values()))


@dataclass(frozen=True)
class CheckedBeta:
    """A β by FORM, and the same β by sampling with its standard error."""

    beta: float
    beta_sampled: float
    beta_sampled_se: float

    def warnings(self, subject: str) -> list[str]:
        """What to tell the user if the two disagree."""
        if abs(self.beta - self.beta_sampled) <= LARGEST_GAP:
            return []
        return [
            Message(
                "{subject}: FORM gives β {beta:.2f} and sampling {sampled:.2f} ± {se:.2f}. Rely on the sampled figure.",
                subject=subject,
                beta=self.beta,
                sampled=self.beta_sampled,
                se=self.beta_sampled_se,
            )
        ]


@dataclass(frozen=True)
class Reliability(CheckedBeta):
    """A checked β of one limit state, with the sensitivities and the design point."""

    alpha: dict[str, float]
    design_point: dict[str, float]


def values_at(variables: Variables, standard: Array) -> dict[str, Array]:
    """The variables' values at points (one to a row) of standard normal space."""
    columns = np.atleast_2d(standard).T
    return {name: each.at(u) for (name, each), u in zip(variables.items(), columns, strict=True)}


def find_design_point(
    limit_state: LimitState, variables: Variables, subject: str, start: Array | None = None
) -> DesignPoint:
    """The design point of independent variables by FORM, or a ConvergenceError. β < 0 if the medians fail."""
    import openturns as ot

    size = len(variables)
    steps = np.vstack([np.zeros(size), _STEP * np.eye(size), -_STEP * np.eye(size)])

    def margin(points: Any) -> Array:
        with np.errstate(all="ignore"):
            return limit_state(values_at(variables, np.asarray(points)))

    def value_and_gradient(point: Array) -> tuple[float, Array]:
        found = margin(point + steps)
        return float(found[0]), (found[1 : size + 1] - found[size + 1 :]) / (2 * _STEP)

    first = np.zeros(size) if start is None else start
    scale = np.linalg.norm(value_and_gradient(first)[1])
    if not 0 < scale < np.inf:
        raise ConvergenceError(
            Message("{subject}: FORM cannot start, as no random variable moves the limit state.", subject=subject)
        )
    function = ot.PythonFunction(
        size,
        1,
        func_sample=lambda points: margin(points)[:, None] / scale,
        gradient=lambda point: value_and_gradient(np.asarray(point))[1][:, None] / scale,
    )
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(size))), ot.Less(), 0.0)
    for solver in (ot.AbdoRackwitz(), ot.Cobyla(), ot.SQP()):
        point = _solve(solver, event, first)
        if point is None:
            continue
        # A solver can stop early and call it success, so the optimum's two conditions are tested here.
        value, gradient = value_and_gradient(point)
        slope = np.linalg.norm(gradient)
        if not 0 < slope < np.inf or not abs(value) <= _OFF_SURFACE * slope:
            continue
        alpha = gradient / slope
        beta = float(-alpha @ point)
        if np.linalg.norm(point + beta * alpha) > _OFF_NORMAL * max(abs(beta), 1):
            continue
        values = {name: float(x[0]) for name, x in values_at(variables, point).items()}
        return DesignPoint(beta, dict(zip(variables, alpha.tolist(), strict=True)), values)
    raise ConvergenceError(
        Message("{subject}: FORM did not converge. Check that this failure can occur at all.", subject=subject)
    )


def _solve(solver: Any, event: Any, start: Array) -> Array | None:
    import openturns as ot

    solver.setStartingPoint(start)
    solver.setMaximumIterationNumber(200)
    solver.setMaximumCallsNumber(3000)
    solver.setMaximumAbsoluteError(1e-4)
    solver.setMaximumRelativeError(1e-4)
    solver.setMaximumResidualError(1e-4)
    solver.setMaximumConstraintError(1e-4)
    shown = ot.Log.Flags()
    ot.Log.Show(ot.Log.NONE)
    try:
        analysis = ot.FORM(solver, event)
        analysis.run()
        return np.array(analysis.getResult().getStandardSpaceDesignPoint())
    except (RuntimeError, TypeError, ValueError) as error:  # what OpenTURNS' own errors arrive as
        if "KeyboardInterrupt" in str(error) or "Interruption" in str(error):
            raise KeyboardInterrupt from None
        return None
    finally:
        ot.Log.Show(shown)


def series_beta(points: Sequence[DesignPoint]) -> float:
    """The β of a series system of the linearised limit states, which the shared variables correlate."""
    import openturns as ot

    betas = np.array([point.beta for point in points])
    if not -5 < betas.min() < 7:
        # Out here the joint probabilities are lost in rounding; the bound on the safe side stands in.
        return float(betas.min() if betas.min() < 0 else -ndtri_exp(logsumexp(log_ndtr(-betas))))
    alphas = np.array([list(point.alpha.values()) for point in points])
    # Shrunk a little, so that two modes that coincide still give a matrix that can be factored.
    correlation = (1 - 1e-6) * alphas @ alphas.T
    np.fill_diagonal(correlation, 1.0)
    failure = ndtr(-betas).sum()
    for count in range(2, len(points) + 1):
        for modes in map(list, combinations(range(len(points)), count)):
            joint = ot.Normal([0.0] * count, ot.CovarianceMatrix(correlation[np.ix_(modes, modes)]))
            failure -= (-1) ** count * joint.computeCDF(-betas[modes])
    return float(-ndtri(failure))


def check_by_sampling(
    beta: float,
    limit_state: LimitState,
    variables: Variables,
    points: Sequence[DesignPoint],
    subject: str,
    rng: np.random.Generator,
    draws: int,
) -> CheckedBeta:
    """Set FORM's `beta` beside importance sampling of the true limit state about the design points.

    A tenth of the draws come from a wide normal about the origin, to meet failures that FORM did not see.
    """
    size = len(variables)
    survival = beta < 0  # the rarer outcome is the one to count
    likelihood = log_ndtr(-np.array([point.beta for point in points]))
    shares = np.r_[0.9 * np.exp(likelihood - logsumexp(likelihood)), 0.1]
    centres = np.vstack([*(point.standard for point in points), np.zeros(size)])
    widths = np.r_[np.ones(len(points)), 2.0]
    chosen = rng.choice(len(shares), draws, p=shares)
    u = centres[chosen] + widths[chosen, None] * rng.standard_normal((draws, size))
    squares = ((u[:, None] - centres) ** 2).sum(axis=2) / widths**2
    log_weight = -(u**2).sum(axis=1) / 2 - logsumexp(-squares / 2 - size * np.log(widths), b=shares, axis=1)
    margins = limit_state(values_at(variables, u))
    counted = (margins < 0) != survival
    if np.isnan(margins).any() or not counted.any():
        raise ConvergenceError(
            Message("{subject}: sampling could not confirm FORM's β of {beta:.2f}.", subject=subject, beta=beta)
        )
    largest = log_weight[counted].max()
    weights = np.exp(np.where(counted, log_weight - largest, -np.inf))
    log_chance = min(largest + np.log(weights.mean()), np.log1p(-1 / draws))
    sampled = -ndtri_exp(log_chance)
    relative_error = weights.std(ddof=1) / weights.mean() / np.sqrt(draws)
    error = relative_error * np.sqrt(2 * np.pi) * np.exp(log_chance + sampled**2 / 2)
    return CheckedBeta(beta, float(-sampled if survival else sampled), float(error))


def checked_form(
    limit_state: LimitState, variables: Variables, subject: str, rng: np.random.Generator, draws: int = 20_000
) -> Reliability:
    """FORM and its check by sampling, for one limit state."""
    point = find_design_point(limit_state, variables, subject)
    check = check_by_sampling(point.beta, limit_state, variables, [point], subject, rng, draws)
    return Reliability(**vars(check), alpha=point.alpha, design_point=point.values)
