"""The checks that span a quay's tables, and the walls that the method does not cover."""

import datetime
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pierrel_bayes.berth.base import KeyFault
from pierrel_bayes.berth.consistency import faults_before_building, layer_order_faults
from pierrel_bayes.berth.structure import LEVELS_ARE_UPWARD
from pierrel_bayes.components.sheet_piles.pressures import residual_water_level_m
from pierrel_bayes.components.sheet_piles.profile import strata_behind, strata_in_front
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.components.sheet_piles.quay import Quay

# Assumed: a rod may be delivered, or read, this much over its nominal diameter.
_THICKEST_ROD_RATIO = 1.1


def quay_faults(quay: "Quay") -> Iterator[KeyFault]:
    """The pressures are tried last, since they are laid out from the rest."""
    faults = [*_level_faults(quay), *_layer_faults(quay), *_tie_faults(quay)]
    if quay.loads.mooring and quay.loads.mooring.traction_kn is None:
        faults.append(KeyFault("loads.mooring.traction_kn", Message("is missing"), Message("Fill it in.")))
    yield from faults or _pressure_faults(quay)


def _level_faults(quay: "Quay") -> Iterator[KeyFault]:
    wall = quay.sheet_piles
    tie_m = quay.ties.level_m
    seabed_m = quay.seabed_level_m
    if wall.ground_level_m <= quay.site.hwl_m:
        cause = Message("the apron ({level} m) is not above high water", level=wall.ground_level_m)
        yield KeyFault("sheet_piles.ground_level_m", cause, Message("Give the level of the ground behind the wall."))
    if not seabed_m < wall.soffit_level_m <= wall.ground_level_m:
        cause = Message("{level} m is not between the seabed and the apron", level=wall.soffit_level_m)
        yield KeyFault("sheet_piles.soffit_level_m", cause, LEVELS_ARE_UPWARD)
    if wall.tip_level_m > seabed_m - 1:
        cause = Message(
            "the tip ({tip} m) is not at least 1 m below the ground ({ground} m)", tip=wall.tip_level_m, ground=seabed_m
        )
        yield KeyFault("sheet_piles.tip_level_m", cause, LEVELS_ARE_UPWARD)
    if tie_m > wall.ground_level_m:
        yield KeyFault("ties.level_m", Message("{level} m is above the apron", level=tie_m))
    elif tie_m <= seabed_m:
        cause = Message(
            "the tie ({level} m) is not above the seabed, so the wall is no beam between the two", level=tie_m
        )
        yield KeyFault("ties.level_m", cause, LEVELS_ARE_UPWARD)
    elif tie_m < (wall.ground_level_m + seabed_m) / 2:
        cause = Message(
            "the tie ({level} m) is in the lower half of the wall, which the method does not cover", level=tie_m
        )
        yield KeyFault("ties.level_m", cause, LEVELS_ARE_UPWARD)
    if quay.site.lwl_m <= seabed_m:
        yield KeyFault("site.lwl_m", Message("is not above the seabed"), LEVELS_ARE_UPWARD)


def _layer_faults(quay: "Quay") -> Iterator[KeyFault]:
    yield from layer_order_faults(quay.layers)
    top_m = quay.sheet_piles.ground_level_m
    if quay.layers[0].bottom_level_m >= top_m:
        yield KeyFault("layers[1].bottom_level_m", Message("is not below the apron"), LEVELS_ARE_UPWARD)
    for number, layer in enumerate(quay.layers, 1):
        if layer.wet_kn_m3 is None and top_m > residual_water_level_m(quay.site.hwl_m, quay.site.lwl_m):
            remedy = Message("A layer that reaches above the residual water needs it.")
            yield KeyFault(f"layers[{number}].wet_kn_m3", Message("is missing"), remedy)
        top_m = layer.bottom_level_m
    if top_m > quay.sheet_piles.tip_level_m:
        cause = Message(
            "the layers stop at {bottom} m, above the wall's toe ({tip} m)",
            bottom=top_m,
            tip=quay.sheet_piles.tip_level_m,
        )
        yield KeyFault(
            f"layers[{len(quay.layers)}].bottom_level_m", cause, Message("Describe the ground down to the toe.")
        )


def _tie_faults(quay: "Quay") -> Iterator[KeyFault]:
    ties = quay.ties
    years = {f"ties.readings[{number}].date": each.date.year for number, each in enumerate(ties.readings, 1)}
    yield from faults_before_building(quay, years | {"ties.renewed": ties.renewed})
    if (ties.renewed or 0) > datetime.date.today().year and not quay.inspections.future_dates:
        remedy = Message("Give it only once the new ties are in. Until then, the plan sets money aside for them.")
        yield KeyFault("ties.renewed", Message("{day} is in the future", day=ties.renewed), remedy)
    for number, reading in enumerate(ties.readings, 1):
        key = f"ties.readings[{number}]"
        if reading.diameter_mm > _THICKEST_ROD_RATIO * (ties.diameter_mm or 0.0):
            cause = Message(
                "{given:g} mm is far above the rods' {nominal:g} mm",
                given=reading.diameter_mm,
                nominal=ties.diameter_mm,
            )
            yield KeyFault(
                f"{key}.diameter_mm", cause, Message("Give the least diameter of the plain shank, clear of rust.")
            )
        if reading.date > datetime.date.today() and not quay.inspections.future_dates:
            yield KeyFault(f"{key}.date", Message("{day} is in the future", day=reading.date))


def _pressure_faults(quay: "Quay") -> Iterator[KeyFault]:
    """Sand has an active and a passive pressure only while its friction is more than the seismic angle."""
    if quay.loads.earthquake is None:
        return
    # The apparent coefficient is greatest with no surcharge.
    strata = [*strata_behind(quay, surcharge_kpa=0.0), *strata_in_front(quay)]
    for number, layer in enumerate(quay.layers, 1):
        ratios = [x.apparent_ratio for x in strata if x.soil is layer and x.top_m > quay.sheet_piles.tip_level_m]
        angle_deg = np.degrees(np.arctan(quay.loads.earthquake.coefficient * max(ratios, default=0.0)))
        if layer.friction_deg is not None and layer.friction_deg <= angle_deg:
            cause = Message(
                "{friction:g}° is no more than the seismic angle there ({angle:.1f}°), "
                "so the earth pressure has no root",
                friction=layer.friction_deg,
                angle=angle_deg,
            )
            remedy = Message("Check it and the seismic coefficient. Such ground needs an analysis of its own.")
            yield KeyFault(f"layers[{number}].friction_deg", cause, remedy)
