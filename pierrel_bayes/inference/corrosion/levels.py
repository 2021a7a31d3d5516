"""A zone that was read at several levels is as thin as its thinnest level, less that level's noise.

The greatest of several noisy losses is too great. So each level's loss is first lowered by the same number of its own
standard errors: the number that leaves no bias where the levels are truly equal. Up to one of them is taken from the
scatter of the level's named spots, and the rest from the prior's. With more, a thinner spot could lower the loss.
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import chdtri, ndtr

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import protections, works_on

# Assumed: a later survey has read a level again if it came this near to it.
_SAME_LEVEL_M = 0.25
# The bounds of the steps in which a standard normal value is integrated.
_EDGES = np.linspace(-8, 8, 801)
_QUANTILES = (np.arange(40) + 0.5) / 40


def at_the_thinnest_level(berth: Berth, levels: pd.DataFrame, ring: list[str]) -> pd.DataFrame:
    """The `loss_mm` of each ring in each survey, whether it is `censored`, and the `n_spots` that it is worth.

    `levels` has a line for each level in each survey, and `ring` names the columns that say which ring it is of.
    """
    prior = berth.prior("corrosion")
    visit = [*ring, "survey"]
    shows_scatter = (levels["spot_dof"] > 0) & (levels["spot_dof"] == levels["n_spots"] - 1)
    design = pd.Series(list(zip(levels["n_spots"], shows_scatter, strict=True)), levels.index)
    by_visit = design.groupby([levels[name] for name in visit])
    allowances = [_allowance(tuple(sorted(own))) for own in by_visit.agg(list)]
    errors, worth_spots = np.reshape(allowances, (-1, 2))[by_visit.ngroup()].T
    own_errors = np.where(shows_scatter, np.minimum(errors, 1), 0)
    own_error_mm = np.sqrt(levels["spot_squares"] / levels["spot_dof"].clip(lower=1) / levels["n_spots"])
    # Below this loss a reading scatters as the gauge does; above it, in proportion to the loss.
    knee_mm = prior["gauge_noise_mm"] / prior["spot_scatter"]
    scaled = np.arcsinh((levels["loss_mm"] - own_errors * own_error_mm) / knee_mm)
    usual_error = prior["spot_scatter"] / np.sqrt(levels["n_spots"])
    lowered_mm = knee_mm * np.sinh(scaled - (errors - own_errors) * usual_error)
    has_company = by_visit.transform("size") > 1
    # A hole is no accident of noise.
    as_read = levels["censored"] | ~has_company
    levels = levels.assign(
        loss_mm=levels["loss_mm"].where(as_read, lowered_mm), n_spots=levels["n_spots"].where(as_read, worth_spots)
    )
    missed = _missed_later(berth, earlier=levels[has_company], levels=levels, ring=ring)
    candidates = pd.concat([levels, missed]) if len(missed) else levels
    thinnest = candidates.sort_values(["loss_mm", "censored"]).groupby(visit).last()
    return thinnest[["loss_mm", "censored", "n_spots"]].astype({"n_spots": float})


@cache
def _allowance(design: tuple[tuple[int, bool], ...]) -> tuple[float, float]:
    """The standard errors by which some levels are lowered, and the number of spots that their greatest is worth.

    `design` has each level's number of spots, and whether they show their own scatter.
    """
    if len(design) == 1:
        return 0.0, design[0][0]
    values = (_EDGES[1:] + _EDGES[:-1]) / 2

    def chances(errors: float) -> np.ndarray:
        """The distribution of the greatest of equal levels, in units of one spot's scatter."""
        all_below = np.ones(len(_EDGES))
        for n_spots, shows_scatter in design:
            shown = np.sqrt(chdtri(n_spots - 1, _QUANTILES) / (n_spots - 1)) if shows_scatter else np.ones(1)
            lowered = errors + min(errors, 1) * (shown - 1)
            all_below *= ndtr(np.sqrt(n_spots) * _EDGES + lowered[:, None]).mean(axis=0)
        return np.diff(all_below)

    errors = brentq(lambda errors: chances(errors) @ values, 0, 5)
    return errors, 1 / (chances(errors) @ values**2)


def _missed_later(berth: Berth, *, earlier: pd.DataFrame, levels: pd.DataFrame, ring: list[str]) -> pd.DataFrame:
    """The `earlier` levels that a later survey of their ring has missed, as that survey would have found them.

    Bare steel has gone on at its lifelong pace. Of protected steel it is known only that the wall has not grown back.
    """
    pairs = earlier.merge(levels[[*ring, "survey", "level_m", "age"]], on=ring, suffixes=("_then", ""))
    pairs = pairs[pairs["survey"] > pairs["survey_then"]]
    is_near = (pairs["level_m"] - pairs["level_m_then"]).abs() <= _SAME_LEVEL_M
    level_then = [*ring, "survey_then", "level_m_then"]
    pairs = pairs.assign(is_near=is_near).sort_values("survey")
    # Once a level has been read again, the newer readings speak for it.
    read_again = pairs.groupby([*level_then, "survey"])["is_near"].transform("any")
    read_since = pairs.assign(is_near=read_again).groupby(level_then)["is_near"].cummax()
    missed = pairs[~read_since.astype(bool)].drop_duplicates([*level_then, "survey"])
    works = protections(berth)
    is_bare = [
        all(work.age >= age for work in works_on(works, ZONES[zone], row, pile, driven))
        for row, pile, zone, driven, age in missed[[*ring, "age"]].itertuples(index=False)
    ]
    # A pile that is read in its first year shows no pace.
    growth = (missed["age"] - missed["driven"]).clip(lower=1) / (missed["age_then"] - missed["driven"]).clip(lower=1)
    return missed.assign(loss_mm=missed["loss_mm"] * growth.where(np.array(is_bare, bool), 1.0))[levels.columns]
