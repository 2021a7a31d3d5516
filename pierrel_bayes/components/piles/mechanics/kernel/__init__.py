"""The frame, compiled. `plain.py` defines what it must compute, and docs/loads.md gives the equations.

For a block of frames: cut each pile, condense it from its tip to a stiffness at its head, factor the deck once,
and follow each pile down again. Only the last step, the stresses, is done for each load case.
Along a pile z runs down, y is across it and landward, m = EI·y″ and v = EI·y‴. Every inner loop runs over the
block's `n` frames with no branch.
"""

from pierrel_bayes.components.piles.mechanics.kernel.deck import assemble_deck, solve_deck
from pierrel_bayes.components.piles.mechanics.kernel.piles import condense_pile, follow_down
from pierrel_bayes.components.piles.mechanics.kernel.stresses import mark_rusted, stress_pile
from pierrel_bayes.components.piles.mechanics.layout import LANES, Inputs, Outputs, Scratch
from pierrel_bayes.support.compiled import hot_kernel, hot_step


@hot_kernel
def solve_frames(inputs: Inputs, outputs: Outputs, scratch: Scratch, begin: int, end: int) -> None:
    """Fill the outputs of the frames from `begin` to `end`."""
    for first in range(begin, end, LANES):
        n = min(LANES, end - first)
        _gather_loads(inputs, scratch, first, n)
        for row in range(len(inputs.piles)):
            condense_pile(inputs, scratch, row, first, n)
        assemble_deck(inputs, scratch, n)
        solve_deck(scratch.system, n)
        for row in range(inputs.first_row, inputs.stop_row):
            follow_down(inputs.piles[row], scratch.heads[row], scratch, n)
            for action in range(len(inputs.actions)):
                stress_pile(inputs, outputs, scratch, row, inputs.actions[action], first, n)
            mark_rusted(inputs, outputs, scratch.heads[row], inputs.piles[row], first, n)


@hot_step
def _gather_loads(inputs: Inputs, scratch: Scratch, first: int, n: int) -> None:
    work = scratch.work[0]
    n_years = inputs.phase.shape[1]
    draw, year = divmod(first, n_years)
    for i in range(n):
        work.draw[i], work.year[i] = draw, year
        draw, year = (draw + 1, 0) if year == n_years - 1 else (draw, year + 1)
    for index in range(len(inputs.actions)):
        action = inputs.actions[index]
        loading = action.loading
        n_forces = action.n_forces
        first_force = action.first_force
        first_stress = action.first_stress
        for i in range(n if action.is_first else 0):
            scratch.load_kn_m[loading, i] = inputs.load_kn_m[loading, work.year[i]]
            forces_kn = inputs.force_kn[work.draw[i], first_force + inputs.phase[loading, work.year[i]] * n_forces :]
            for force in range(n_forces):
                scratch.force_kn[first_stress + force, i] = forces_kn[force]
