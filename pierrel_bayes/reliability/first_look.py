"""Every named pile's β from a few of the frame's draws, so that a berth can have hundreds of them."""

import numpy as np

from pierrel_bayes.reliability import monte_carlo
from pierrel_bayes.reliability.estimate import Estimate, by_replicate
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.monte_carlo import Run
from pierrel_bayes.reliability.precision import LOOSE
from pierrel_bayes.reliability.variables import AGES, Variables

# These set the effort: the draws for each pile, by how many piles there are, and for the one that steadies its row.
_FIRST_LOOK = ((24, 256), (96, 128), (np.inf, 64))
_STEADYING_DRAWS = 1024
_LOOK_STEP_YEARS, _STRAIGHT_ENOUGH = 4, 0.004


def first_looks(state: LimitState, frame_run: Run) -> list[Estimate]:
    """Each named pile, as age × case."""
    return [_first_look(state.narrowed(pile), frame_run) for pile in state.variables.piles]


def steadied(state: LimitState, looks: list[Estimate], seed: int) -> list[Estimate]:
    """The looks, less the error that each row's piles share, where that is too great.

    The frame's draws are aimed at the bad rings that an unmeasured pile may have, and serve a sound pile poorly.
    So the middle pile of the row is run on draws aimed at itself, and what that changes is applied to them all.
    """
    variables, looks = state.variables, list(looks)
    knots, allowed_se = _knots(variables), LOOSE * variables.berth.analysis.target_se
    for row in {row for row, _ in variables.piles}:
        in_row = [index for index, pile in enumerate(variables.piles) if pile[0] == row]
        middle = sorted(in_row, key=lambda index: looks[index].beta.sum())[len(in_row) // 2]
        if monte_carlo.standing_se(looks[middle]).max() <= allowed_se:
            continue
        own = monte_carlo.run(state.narrowed(variables.piles[middle]), seed, ages=knots, max_draws=_STEADYING_DRAWS)
        rough, precise = (each.interpolated(knots, AGES) for each in (looks[middle].at_ages(knots), own.estimate))
        for index in in_row:
            looks[index] = looks[index].helped_by(rough, precise)
    return looks


def _knots(variables: Variables) -> np.ndarray:
    """Every few years, and where a work or a limit begins."""
    wanted = variables.wanted_ages
    return np.unique([0, *wanted[::_LOOK_STEP_YEARS], wanted[-1], *variables.turning_ages, AGES[-1]])


def _first_look(state: LimitState, frame_run: Run) -> Estimate:
    """A named pile by case. It is solved every few years, and in every year only where its β bends."""
    knots = _knots(state.variables)
    look = _look(state, frame_run, knots)
    if len(between := np.intersect1d(_ages_in_bends(knots, look), state.variables.wanted_ages)):
        look, knots = look.joined(knots, _look(state, frame_run, between), between), np.union1d(knots, between)
    return look.interpolated(knots, AGES)


def _ages_in_bends(knots: np.ndarray, look: Estimate) -> np.ndarray:
    """The ages between knots where a straight line could miss β by more than is allowed."""
    years = np.diff(knots)[:, None]
    bend = np.pad(np.abs(np.diff(np.diff(look.beta, axis=0) / years, axis=0)), ((1, 1), (0, 0)))
    miss = np.maximum(bend[:-1], bend[1:]) * years / 8
    matters = monte_carlo.matters(look.beta[:-1]) | monte_carlo.matters(look.beta[1:])
    allowed = np.where(matters & (look.beta[:-1] > 0), _STRAIGHT_ENOUGH, 10 * _STRAIGHT_ENOUGH)
    bent = ((miss > allowed) | (np.diff(look.bound, axis=0) != 0)).any(axis=1)
    return np.setdiff1d(AGES[:-1][bent[np.searchsorted(knots, AGES[:-1], "right") - 1]], knots)


def _look(state: LimitState, frame_run: Run, ages: np.ndarray) -> Estimate:
    """A named pile on the frame's first draws: directly, or as a difference from its row where that is surer."""
    assert state.pile is not None
    count = next(draws for most, draws in _FIRST_LOOK if len(state.variables.piles) <= most)
    points, row = frame_run.points[:count], slice(state.pile[0] - 1, None, state.variables.frame.n_rows + 1)
    failed, base, _ = monte_carlo.evaluate(monte_carlo.chance_of_failure(state), points, ages)
    direct = Estimate.from_sums(failed, base)
    rough = Estimate.from_sums(by_replicate(frame_run.pf[:count, ages, row], points.weight), base)
    return direct.helped_by(rough, frame_run.estimate.column(row).at_ages(ages))
