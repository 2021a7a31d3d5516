"""Which rows and named piles need works, and when. A plan treats a few such places, and not every pile by itself."""

from collections import defaultdict
from dataclasses import replace
from itertools import groupby

import numpy as np

from pierrel_bayes.inference.corrosion.piles import Piles
from pierrel_bayes.planning.outlook import Outlook
from pierrel_bayes.planning.programme import Place
from pierrel_bayes.reliability.estimate import quantiles

# A berth is due when its chance of a pile under a limit passes one half. Places are taken up until the piles that
# are left alone have no more than this chance, so that some is left over for the piles that are mended.
_CHANCE_LEFT = 1 / 3
# Assumed. A pile is mended apart from its row if its β lies this far under the row's;
_APART_BETA = 0.3
# and a row whose piles are all measured is treated whole if this share of them comes due.
_WHOLE_ROW_SHARE = 0.75
_MOST_PLACES_APART = 6


def due_places(outlook: Outlook) -> dict[Place, int]:
    """The places to treat, each with the year in which it is due, the earliest first. None is if the berth never is."""
    berth_under = (outlook.untouched[:, :-1] < outlook.limits).any(axis=1)
    if not berth_under.any():
        return {}
    piles, limits = outlook.simulation.piles, outlook.limits.astype("f4")[:, None, None, None]
    whole = {(block, x.row): x for x in outlook.estimator.whole_rows for block in x.blocks or ("",)}
    rows = [whole[piles.block(place), piles.rows[place]] for place in range(piles.n_counted)]
    units = [np.array([*own]) for _, own in groupby(range(piles.first_named), rows.__getitem__)]
    units += [np.array([place]) for place in range(piles.first_named, piles.n_counted)]
    under: list[np.ndarray] = []
    margin: list[np.ndarray] = []
    for beta in outlook.simulation.pile_betas(outlook.ages, outlook.cases):
        by_unit = np.minimum.reduceat((beta - limits).min(axis=0), [unit[0] for unit in units], axis=1)
        under, margin = [*under, *(by_unit < 0)], [*margin, *quantiles(by_unit, (0.5,))[0]]
    due = {unit: max(year, int(berth_under.argmax())) for unit, year in _taken_up(under).items()}
    found = _as_places(piles, {int(unit[0]): rows[unit[0]] for unit in units}, due, np.array(margin))
    return dict(sorted(found.items(), key=lambda pair: (pair[1], pair[0])))


def _taken_up(under: list[np.ndarray]) -> dict[int, int]:
    """Year by year, take up the unit that is likeliest under a limit. Each year's `under` is unit × draw."""
    due: dict[int, int] = {}
    for year, left in enumerate(under):
        left[list(due)] = False
        while left.any(axis=0).mean() > _CHANCE_LEFT:
            unit = int(left.sum(axis=1).argmax())
            due[unit], left[unit] = year, False
    return due


def _as_places(piles: Piles, rows: dict[int, Place], due: dict[int, int], margin: np.ndarray) -> dict[Place, int]:
    """A unit is the unmeasured piles of a row in like blocks, or one named pile.

    `rows` gives that whole row by each unit's first place in `piles`. `margin` is its median, as year × unit.
    """
    places, apart, first_places = {}, defaultdict(list), list(rows)
    for row in sorted(set(rows.values())):
        own = [unit for unit, place in enumerate(first_places) if rows[place] == row]
        named = [unit for unit in own if piles.pile(first_places[unit])]
        due_named, has_unmeasured = [unit for unit in named if unit in due], len(named) < len(own)
        whole = own[0] in due if has_unmeasured else len(due_named) >= _WHOLE_ROW_SHARE * len(named)
        usual = margin[:, own[0]] if has_unmeasured else np.median(margin[:, named], axis=1)
        thin = [unit for unit in due_named if margin[due[unit], unit] < usual[due[unit]] - _APART_BETA]
        for unit in thin if whole else due_named:
            worst_zone = int(piles.median_factors[first_places[unit], :-1].argmax())
            apart[row, unit in thin, worst_zone * (unit in thin)].append(unit)
        if whole and (years := [due[unit] for unit in own if unit in due and unit not in thin]):
            places[row] = min(years)
    merged: dict[tuple, list[int]] = defaultdict(list)
    for key, units in apart.items():
        merged[key[:2] if len(apart) > _MOST_PLACES_APART else key] += units
    for (row, *_), units in merged.items():
        names = sorted(piles.named[first_places[unit] - piles.first_named][1] for unit in units)
        places[replace(row, piles=tuple(names))] = min(due[unit] for unit in units)
    return places
