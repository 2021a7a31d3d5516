"""From thickness readings to rings: number the surveys, screen outliers, and find the loss of each pile's zone."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.history import counted_repairs
from pierrel_bayes.inference.corrosion.levels import at_the_thinnest_level

# A ring is one zone of one pile. A new pile takes the old one's name, so the berth's age at its driving is added.
RING = ["row", "pile", "zone", "driven"]
_LEVEL = [*RING, "survey", "level_m"]
_USED = ("used", "pulled in")

# These are assumed.
_SURVEY_GAP_YEARS = 0.25  # readings further apart than this belong to different surveys
_SURVEY_SPAN_YEARS = 1.0
_WILD_SDS = 5.0  # a reading this far from its neighbours is pulled in
_SLIP_SDS = 3.0  # and one this far is left out, if moving its decimal point would make it fit
_CLEAR_SDS = 4.0
_MOST_UNNAMED_SPOTS = 4  # a level with no positions named counts as the usual four spots at most
_MOST_REPEATS = 5  # beyond the usual five readings, a spot is known no better


@dataclass(frozen=True)
class ReducedReadings:
    """Thickness records reduced for the model.

    `table` has a line for each ring (one pile's zone) in each survey. `readings` has every distinct
    reading, with the `index` that it had in the records and its `status`.
    """

    table: pd.DataFrame
    readings: pd.DataFrame


def age_at(berth: Berth, dates: pd.Series) -> pd.Series:
    """Years since the middle of the year of building."""
    return ((dates - pd.Timestamp(berth.built, 7, 1)).dt.days / 365.25).clip(lower=0.0)


def reduce_readings(berth: Berth, thickness: pd.DataFrame) -> ReducedReadings:
    """Screen the readings, and reduce them to the loss of each ring."""
    readings = _losses(berth, thickness)
    prior = berth.prior("corrosion")
    # Below this loss a reading scatters as the gauge does; above it, in proportion to the loss.
    knee_mm = prior["gauge_noise_mm"] / prior["spot_scatter"]
    readings = _screen(readings, knee_mm, prior["spot_scatter"], prior["pile_scatter"])
    return ReducedReadings(_rings(berth, readings[readings["status"].isin(_USED)]), readings)


def stored_rings(berth: Berth, readings: pd.DataFrame, last_visits: pd.DataFrame) -> pd.DataFrame:
    """The table of rings, from the readings and the rings' last visits as a result of format 2 holds them."""
    holed = last_visits.loc[last_visits["censored"], ["row", "pile", "zone", "survey"]].assign(holed=True)
    censored = readings.merge(holed, how="left")["holed"].notna() | readings["hole"]
    readings = readings.assign(age=age_at(berth, readings["date"]), driven=0, censored=censored)
    return _rings(berth, readings[readings["status"].isin(_USED)])


def no_rings() -> pd.DataFrame:
    """An empty table of rings, for a berth with no survey."""
    whole = ["row", "zone", "driven", "survey", "spot_dof", "repeat_dof"]
    real = ["age", "n_spots", "loss_mm", "bound_mm", "noise_share", "spot_squares", "repeat_squares"]
    types = dict.fromkeys(whole, int) | dict.fromkeys(real, float) | {"pile": str, "censored": bool}
    return pd.DataFrame(columns=list(types)).astype(types)


def _losses(berth: Berth, thickness: pd.DataFrame) -> pd.DataFrame:
    same = ["date", "row", "pile", "level_m", "position", "thickness_mm"]
    readings = (
        thickness.assign(index=thickness.index, censored=thickness["hole"] | thickness.get("at_most", False))
        .groupby(same, observed=True)
        .agg(
            copies=("index", "size"),
            index=("index", "first"),
            hole=("hole", "max"),
            censored=("censored", "max"),
            nominal_mm=("nominal_mm", "first"),
        )
        .reset_index()
        .astype({"row": int, "pile": str, "position": str})
    )
    readings["age"] = age_at(berth, readings["date"])
    readings["survey"] = readings["age"].map(_survey_numbers(np.unique(readings["age"])))
    readings["block"] = readings["pile"].map({pile: berth.block_of(pile) for pile in readings["pile"].unique()})
    places = readings[["block", "row", "level_m"]].drop_duplicates()
    lines = [(berth.of_block(block), row, level_m) for block, row, level_m in places.itertuples(index=False)]
    places["zone"] = [ZONES.index(own.zone_at(row, level_m)) for own, row, level_m in lines]
    places["wall_mm"] = [own.rows[row - 1].make_at(level_m)[0] for own, row, level_m in lines]
    readings = readings.merge(places).drop(columns="block")
    readings["wall_mm"] = readings["nominal_mm"].fillna(readings["wall_mm"])
    readings["driven"], added_mm = 0, pd.Series(0.0, readings.index)
    for repair in sorted(counted_repairs(berth), key=lambda repair: (repair.year, repair.kind != "replacement")):
        done = readings["date"] >= pd.Timestamp(repair.completed or date(repair.year, 1, 1))
        done &= not repair.is_pending
        for (row, pile, zone, _), ring in readings[done].groupby(RING) if repair.kind != "lining" else ():
            if repair.kind == "replacement" and repair.covers(row, pile):
                readings.loc[ring.index, "driven"], added_mm[ring.index] = repair.year - berth.built, 0.0
            elif ZONES[zone] in repair.zones and repair.covers(row, pile):
                added_mm[ring.index] += repair.added_mm
    readings["wall_mm"] += added_mm
    readings["loss_mm"] = readings["wall_mm"] - readings["thickness_mm"].where(~readings["hole"], 0.0)
    return readings


def _survey_numbers(ages: np.ndarray) -> dict[float, int]:
    numbers = {}
    number = 0
    first = ages[0]
    last = ages[0]
    for age in ages:
        if age - last > _SURVEY_GAP_YEARS or age - first > _SURVEY_SPAN_YEARS:
            number = number + 1
            first = age
        numbers[age] = number
        last = age
    return numbers


def _screen(readings: pd.DataFrame, knee_mm: float, spot_scatter: float, pile_scatter: float) -> pd.DataFrame:
    """Give each reading a `status`, and pull outliers in. It is judged in its own ring, so a thin pile is kept."""
    scaled = np.arcsinh(readings["loss_mm"] / knee_mm)
    level = readings.groupby(_LEVEL).ngroup()
    spot = readings.groupby([*_LEVEL, "position"]).ngroup()
    cell = readings.groupby(["survey", "zone"]).ngroup()
    n_at_level = level.map(level.value_counts())
    in_company = n_at_level >= 3
    # Repeats that agree confirm a deep pit.
    confirmed = (spot.map(spot.value_counts()) >= 3) & (readings["position"] != "")
    centre = scaled.groupby(cell).transform("median")
    for group, applies in ((level, in_company), (spot, confirmed)):
        centre = centre.mask(applies, scaled.groupby(group).transform("median"))
    distance = (scaled - centre).abs()
    robust_sd = 1.4826 * distance.groupby([cell, in_company]).transform("median")
    sd = np.maximum(robust_sd, np.where(in_company, spot_scatter, np.hypot(spot_scatter, pile_scatter)))

    far = (distance > _SLIP_SDS * sd) & ~readings["censored"]
    shifted = [readings["wall_mm"] - factor * readings["thickness_mm"] for factor in (10, 0.1)]
    fits_shifted = np.any([(np.arcsinh(mm / knee_mm) - centre).abs() < _SLIP_SDS * sd for mm in shifted], 0)
    slip = far & fits_shifted & (far.groupby(level).transform("sum") <= np.maximum(1, n_at_level // 4))
    wild = far & ~slip & in_company & (distance > _WILD_SDS * sd)
    fence_mm = knee_mm * np.sinh(centre + np.sign(scaled - centre) * _WILD_SDS * sd)
    return readings.assign(
        status=np.select([slip, wild], ["left out", "pulled in"], "used"),
        loss_mm=readings["loss_mm"].mask(wild, fence_mm),
    )


def _past_their_bounds_mm(readings: pd.DataFrame, spot_scatter: float) -> pd.Series:
    """The losses, with each censored one raised to its mean beyond the bound, where its level has open spots too.

    The share of the level that is censored says where the bound lies in the spots' lognormal distribution.
    """
    share = readings.groupby(_LEVEL)["censored"].transform("mean").astype(float)
    partly = readings["censored"] & (share < 1)
    z = ndtri(share.where(partly, 0.5))
    beyond = np.exp(spot_scatter * z + spot_scatter**2 / 2) * ndtr(z + spot_scatter) / ndtr(z)
    return readings["loss_mm"] * beyond.where(partly, 1.0)


def _levels(readings: pd.DataFrame, spot_scatter: float) -> pd.DataFrame:
    """A line for each level of each ring in each survey, with the mean of its spots."""
    readings = readings.assign(loss_mm=_past_their_bounds_mm(readings, spot_scatter))
    readings = readings.assign(
        total=readings["loss_mm"] * readings["copies"], squares=readings["loss_mm"] ** 2 * readings["copies"]
    )
    spots = (
        readings.groupby([*_LEVEL, "position"])
        .agg(
            total=("total", "sum"),
            squares=("squares", "sum"),
            copies=("copies", "sum"),
            distinct=("copies", "size"),
            age=("age", "mean"),
            censored=("censored", "min"),
        )
        .reset_index()
    )
    named = spots["position"] != ""
    spots["loss_mm"] = spots["total"] / spots["copies"]
    spots["n_spots"] = np.where(named, 1, np.minimum(spots["distinct"], _MOST_UNNAMED_SPOTS))
    spots["noise_share"] = np.where(named, 1 / np.minimum(spots["distinct"], _MOST_REPEATS), 1.0)
    spots["repeat_dof"] = named * (spots["distinct"] - 1)
    variance = (spots["squares"] / spots["copies"] - spots["loss_mm"] ** 2).clip(lower=0)
    spots["repeat_squares"] = named * variance * spots["distinct"]
    spots["named_mm"] = spots["loss_mm"].where(named)
    levels = spots.groupby(_LEVEL).agg(
        age=("age", "mean"),
        censored=("censored", "min"),
        loss_mm=("loss_mm", "mean"),
        n_spots=("n_spots", "sum"),
        noise_share=("noise_share", "mean"),
        n_named=("named_mm", "count"),
        spot_variance=("named_mm", "var"),
        repeat_dof=("repeat_dof", "sum"),
        repeat_squares=("repeat_squares", "sum"),
    )
    levels["spot_dof"] = (levels.pop("n_named") - 1).clip(lower=0)
    levels["spot_squares"] = levels.pop("spot_variance").fillna(0) * levels["spot_dof"]
    return levels.reset_index()


def _rings(berth: Berth, readings: pd.DataFrame) -> pd.DataFrame:
    spot_scatter = berth.prior("corrosion")["spot_scatter"]
    levels = _levels(readings, spot_scatter)
    rings = levels.groupby([*RING, "survey"]).agg(
        age=("age", "mean"),
        noise_share=("noise_share", "mean"),
        **{name: (name, "sum") for name in ("spot_dof", "spot_squares", "repeat_dof", "repeat_squares")},
    )
    rings = rings.join(at_the_thinnest_level(berth, levels, RING))
    # For every spot to be past its bound, the ring's mean must be past it by about the least spot's shortfall.
    rings["bound_mm"] = rings["loss_mm"].clip(lower=0.01) * np.exp(spot_scatter * ndtri(0.5 ** (1 / rings["n_spots"])))
    return rings.reset_index()


def _since_the_visit_before(visits: pd.DataFrame) -> pd.DataFrame:
    """The last visit of each ring that has had two, with the loss and the survey of the one before."""
    earlier = visits.groupby(RING)[["loss_mm", "survey"]].shift()
    last = visits.assign(before_mm=earlier["loss_mm"], since=earlier["survey"])
    return last.groupby(RING).tail(1).dropna()


def piles_that_grew(berth: Berth, visits: pd.DataFrame) -> list[str]:
    """Piles whose every ring reads thicker than before, and clearly so on average, as one that was replaced does."""
    last = _since_the_visit_before(visits)
    prior = berth.prior("corrosion")
    gain_mm = last["before_mm"] - last["loss_mm"]
    # A gain that all the piles of a survey share is put down to the gauge.
    gain_mm -= gain_mm.groupby([last["survey"], last["since"]]).transform("median").clip(lower=0)
    spots_mm2 = (prior["spot_scatter"] * last["before_mm"]) ** 2 + 2 * prior["gauge_noise_mm"] ** 2
    rings = last.assign(gain_mm=gain_mm, error_mm2=spots_mm2 / last["n_spots"]).groupby(["row", "pile"])
    clear = rings["gain_mm"].sum() > _CLEAR_SDS * np.sqrt(rings["error_mm2"].sum())
    return [pile for _, pile in clear.index[clear & (rings["gain_mm"].min() > 0)]]
