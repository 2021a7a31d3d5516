"""The deck. Its unknowns are each head's rise and turn, and last the sway. Only the upper triangle is used."""

from pierrel_bayes.components.piles.mechanics.layout import (
    Array,
    Inputs,
    Scratch,
)
from pierrel_bayes.support.compiled import hot_step, inline_step


@hot_step
def assemble_deck(inputs: Inputs, scratch: Scratch, n: int) -> None:
    """Add each pile to the beam. Across the pile y = sway·cos + rise·sin; it shortens by sway·sin − rise·cos."""
    system = scratch.system
    sway = len(inputs.beam) - 1
    for j in range(sway + 1):
        for k in range(j, inputs.beam.shape[1]):
            system[j, k, :n] = inputs.beam[j, k]
    for row in range(len(inputs.piles)):
        pile = inputs.piles[row]
        head = scratch.heads[row]
        rise = 2 * pile.head
        turn = 2 * pile.head + 1
        sin = pile.sin_rake
        cos = pile.cos_rake
        _add(system[rise, turn], sin, head.v_slope, n)
        _add(system[turn, turn], -1.0, head.m_slope, n)
        _add(system[turn, sway], cos, head.v_slope, n)
        rise_rise = system[rise, rise]
        rise_sway = system[rise, sway]
        sway_sway = system[sway, sway]
        for i in range(n):
            along = 1 / head.shortening_m_kn[i]
            across = head.v_y[i]
            rise_rise[i] += along * cos * cos + across * sin * sin
            rise_sway[i] += (across - along) * sin * cos
            sway_sway[i] += along * sin * sin + across * cos * cos


@inline_step
def _add(target: Array, factor: float, values: Array, n: int) -> None:
    for i in range(n):
        target[i] += factor * values[i]


@inline_step
def _subtract(target: Array, first: Array, second: Array, scale: Array, n: int) -> None:
    for i in range(n):
        target[i] -= first[i] * second[i] * scale[i]


@inline_step
def _coupled(unknown: int, later: int, sway: int) -> bool:
    """A head is joined only to the next head and to the sway; the load columns come after that."""
    return later < unknown + 4 - unknown % 2 or later >= sway


@hot_step
def solve_deck(system: Array, n: int) -> None:
    """Gaussian elimination, which leaves the displacements in place of the load columns."""
    sway = len(system) - 1
    n_columns = system.shape[1]
    for pivot in range(sway + 1):
        line = system[pivot]
        for i in range(n):
            line[pivot, i] = 1 / line[pivot, i]
        for j in range(pivot + 1, sway + 1):
            for k in range(j, n_columns):
                if _coupled(pivot, j, sway) and _coupled(pivot, k, sway):
                    _subtract(system[j, k], line[j], line[k], line[pivot], n)
    for k in range(sway + 1, n_columns):
        for j in range(sway, -1, -1):
            line = system[j]
            moved = line[k]
            per_pivot = line[j]
            for i in range(n):
                moved[i] *= per_pivot[i]
            for later in range(j + 1, sway + 1):
                if _coupled(j, later, sway):
                    _subtract(moved, line[later], system[later, k], per_pivot, n)
