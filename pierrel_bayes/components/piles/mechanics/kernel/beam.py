"""One piece of a beam on springs, solved exactly by its Krylov functions."""

from typing import NamedTuple

from pierrel_bayes.components.piles.mechanics.layout import (
    Array,
)
from pierrel_bayes.support.compiled import inline_step

Four = tuple[float, float, float, float]


class State(NamedTuple):
    """A pile at one level."""

    y: float
    slope: float
    m: float
    v: float


@inline_step
def get(field: Array, i: int) -> State:
    """One frame's four values."""
    return State(field[0, i], field[1, i], field[2, i], field[3, i])


@inline_step
def put(field: Array, i: int, values: Four) -> None:
    """Set one frame's four values."""
    field[0, i], field[1, i], field[2, i], field[3, i] = values


@inline_step
def krylov_at(x: float, spring_over_ei: float) -> Four:
    """The four solutions of y⁗ = −(k/EI)·y that start as 1, x, x²/2 and x³/6, as power series."""
    t = -spring_over_ei * x * x * x * x
    return (
        1 + t / 24 * (1 + t / 1680 * (1 + t / 11880 * (1 + t / 43680 * (1 + t / 116280)))),
        x * (1 + t / 120 * (1 + t / 3024 * (1 + t / 17160 * (1 + t / 57120)))),
        x * x / 2 * (1 + t / 360 * (1 + t / 5040 * (1 + t / 24024 * (1 + t / 73440)))),
        x * x * x / 6 * (1 + t / 840 * (1 + t / 7920 * (1 + t / 32760 * (1 + t / 93024)))),
    )


@inline_step
def carry(state: State, krylov: Four, spring: float, per_ei: float) -> State:
    """The state at the far end of a piece with these Krylov functions."""
    (y, slope, m, v) = state
    (k0, k1, k2, k3) = krylov
    return State(
        k0 * y + k1 * slope + (k2 * m + k3 * v) * per_ei,
        k0 * slope + (k1 * m + k2 * v - spring * k3 * y) * per_ei,
        k0 * m + k1 * v - spring * (k2 * y + k3 * slope),
        k0 * v - spring * (k1 * y + k2 * slope + k3 * m * per_ei),
    )
