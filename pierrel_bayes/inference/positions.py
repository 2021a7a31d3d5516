"""A model's free variables as one vector, and the axes along which their posterior is about standard normal."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from pierrel_bayes.inference.belief import Array

# Put before a free variable's name, this names its value on the scale on which it has no bounds.
UNCONSTRAINED = "unconstrained "
# From a position to the log density and then its gradient, in one array.
Density = Callable[[Array], Array]

_LEAST_CURVATURE = 0.05  # keeps a direction that is flat at the mode from being stretched without end
_DIFFERENCE_STEP = 1e-4


def centre_and_spread(draws: Array) -> tuple[Array, Array]:
    """The median, and the sd of a normal distribution with the same middle 68 %. Heavy tails do not move them."""
    low, middle, high = np.quantile(draws, [0.159, 0.5, 0.841], axis=0)
    return middle, (high - low) / 2


@dataclass(frozen=True)
class Layout:
    """The unconstrained variables laid end to end, with the centre and the spread of their priors."""

    shapes: dict[str, tuple[int, ...]]
    centre: Array
    spread: Array

    @classmethod
    def of(cls, prior_draws: Mapping[str, Array]) -> Self:
        """The layout of the variables that were drawn, in their order."""
        flat = np.hstack([values.reshape(len(values), -1) for values in prior_draws.values()])
        return cls({name: values.shape[1:] for name, values in prior_draws.items()}, *centre_and_spread(flat))

    def split(self, positions: np.ndarray) -> dict[str, Array]:
        """Each variable's part of one position or of many, as a view."""
        ends = np.cumsum([np.prod(shape, dtype=int) for shape in self.shapes.values()])
        parts = zip(self.shapes.items(), np.split(positions, ends[:-1], axis=-1), strict=True)
        return {name: part.reshape(positions.shape[:-1] + shape) for (name, shape), part in parts}


def laplace_frame(density: Density, start: Array, spread: Array) -> tuple[Array, Array]:
    """The mode of a posterior, and axes along which it is about standard normal. `spread` is that of its prior."""
    from scipy.optimize import minimize

    def cost(scores: Array) -> tuple[float, Array]:
        found = density(start + spread * scores)
        return (-found[0], -spread * found[1:]) if np.isfinite(found.sum()) else (1e30, scores)

    mode = minimize(cost, np.zeros(len(start)), jac=True, method="L-BFGS-B", options={"maxcor": 30}).x
    steps = _DIFFERENCE_STEP * np.eye(len(start))
    hessian = np.array([cost(mode + step)[1] - cost(mode - step)[1] for step in steps]) / (2 * _DIFFERENCE_STEP)
    curvatures, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    root = (directions / np.sqrt(np.maximum(curvatures, _LEAST_CURVATURE))) @ directions.T
    return start + spread * mode, spread[:, None] * root
