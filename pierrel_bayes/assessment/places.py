"""Sorting a berth's piles into a few groups that need the same works, so that a plan need not follow every pile."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.assessment.programme import Place
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.stored_sample import StoredSample
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.expected import even_points
from pierrel_bayes.reliability.variables import Pile

# Assumed. A pile is mended apart from its row if its β lies this far under that of the row's middle pile;
_APART_BETA = 0.3
# and a row is treated whole if this share of its measured piles comes due.
_WHOLE_ROW_SHARE = 0.75
_MOST_GROUPS_APART, _LOSS_DRAWS = 6, 32


@dataclass(frozen=True, eq=False)
class Group:
    """Some measured piles of a row or, with none named, its unmeasured ones. `place` is where their works go.

    `beta` (age × case) is the least of theirs with nothing done. They are followed as one pile, which has the steel
    of `weakest`, and in each zone the loss of the pile that `thinnest` names there.
    """

    row: int
    piles: tuple[str, ...]
    place: Place
    beta: Array
    weakest: Pile = None
    thinnest: tuple[str, ...] = ()


def pile_groups(result: Assessment, sample: StoredSample, ages: np.ndarray) -> list[Group]:
    """Groups that hold every pile of the berth once, for works within those ages."""
    cases = list(result.cases.values())
    limits = np.array([case.limit_beta for case in cases])
    rows_beta = np.stack([case.curves["rows"].to_numpy().T for case in cases], axis=-1)
    piles = sample.variables.piles
    piles_beta = np.stack([case.curves["piles"].to_numpy().T for case in cases], axis=-1) if piles else rows_beta[:0]
    rows_margin, margin = ((beta[:, ages] - limits).min(axis=-1) for beta in (rows_beta, piles_beta))
    points, ends = even_points(sample.variables, _LOSS_DRAWS), np.unique(ages[[0, -1]])
    loss_mm = np.array([sample.variables.loss_mm(points, ends, p)[:, :, p[0] - 1].mean(axis=(0, 1)) for p in piles])

    groups: list[Group] = []
    kinds: dict[int, tuple[int, str]] = {}
    for row, unmeasured in enumerate(sample.variables.unmeasured_rows, 1):
        if unmeasured:
            groups.append(Group(row, (), Place(row), rows_beta[row - 1]))
        if own := [index for index, pile in enumerate(piles) if pile[0] == row]:
            found = _kinds(margin[own], loss_mm[own], rows_margin[row - 1], bool(unmeasured))
            kinds |= {index: (row, kind) for index, kind in zip(own, found, strict=True)}
    if len({key for key in kinds.values() if key[1] != "with the row"}) > _MOST_GROUPS_APART:
        kinds = {index: (row, kind.partition(":")[0]) for index, (row, kind) in kinds.items()}
    for row, kind in sorted(set(kinds.values())):
        own = [index for index in kinds if kinds[index] == (row, kind)]
        names = tuple(piles[index][1] for index in own)
        place = Place(row) if kind == "with the row" else Place(row, names)
        weakest = piles[own[margin[own].sum(axis=1).argmin()]]
        thinnest = tuple(names[index] for index in loss_mm[own].argmax(axis=0))
        groups.append(Group(row, names, place, piles_beta[own].min(axis=0), weakest, thinnest))
    return groups


def _kinds(margin: Array, loss_mm: Array, row_margin: Array, has_unmeasured: bool) -> list[str]:
    """How each measured pile of a row is treated. `margin` is pile × year over the limit, `loss_mm` pile × zone."""
    due = margin.min(axis=1) < 0
    usual_margin = np.median(margin, axis=0) if len(margin) > 2 else np.maximum(row_margin, margin.max(axis=0))
    whole_row = (row_margin < 0).any() if has_unmeasured else due.mean() >= _WHOLE_ROW_SHARE
    kinds = []
    for pile, when in enumerate((margin < 0).argmax(axis=1)):
        if due[pile] and margin[pile, when] < usual_margin[when] - _APART_BETA:
            kinds.append(f"thin: zone {(loss_mm[pile] - np.median(loss_mm, axis=0)).argmax()}")
        else:
            kinds.append("due" if due[pile] and not whole_row else "with the row")
    return kinds
