"""Where a quay's default limits of β come from: quays that only just meet the standard, at the end of their life."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pierrel_bayes.berth import load_berth
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.components.sheet_piles.forces import quay_forces
from pierrel_bayes.components.sheet_piles.quay import Quay, require_quay
from pierrel_bayes.components.sheet_piles.simulation import WallSimulation
from pierrel_bayes.components.sheet_piles.tie_model import at_a_fixed_rate
from pierrel_bayes.components.sheet_piles.ties import TieDraws
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.steel import steel_prior
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.files import bundled

_LIFE_YEARS = 50


class Site(NamedTuple):
    """What sets one made-up quay apart. Its `section` gives the wall's thickness and the ratio of I to Z."""

    depth_m: float
    friction_deg: float
    surcharge_kpa: float
    coefficient: float
    bollard_kn: float
    section: str


SITES = (
    Site(4.5, 30, 10, 0.10, 150, "III"),
    Site(4.5, 40, 20, 0.15, 250, "IIw"),
    Site(5.5, 35, 20, 0.15, 250, "IIIw"),
    Site(7.5, 30, 20, 0.10, 350, "VL"),
    Site(7.5, 40, 30, 0.15, 500, "IV"),
    Site(9.0, 35, 30, 0.15, 700, "VIL"),
)


def derive_quay_limits(sites: Iterable[Site] = SITES) -> pd.DataFrame:
    """Size made-up quays to each code check as built, and give their β at age 50 on design assumptions.

    Returns:
        A line for each site, `case` and `part`, which is the wall or the tie, with its `beta`.
    """
    lines = []
    for site in sites:
        quay = _quay_at(site)
        for case in ("permanent", "earthquake"):
            lines.append(
                {**site._asdict(), "case": case, "part": "wall", "beta": _wall_beta(_with_least_wall(quay, case), case)}
            )
        for case in ("permanent", "earthquake", "mooring"):
            sized = _with_least_rod(_with_least_wall(quay, "permanent" if case == "mooring" else case), case)
            lines.append({**site._asdict(), "case": case, "part": "tie", "beta": _tie_beta(sized, case)})
    return pd.DataFrame(lines)


def _quay_at(site: Site) -> Quay:
    sand = {
        "name": "sand",
        "bottom_level_m": -40,
        "friction_deg": site.friction_deg,
        "wet_kn_m3": 18,
        "saturated_kn_m3": 20,
    }
    quay = require_quay(load_berth(bundled(Quay.starter))).replace(
        site={"design_depth_m": site.depth_m},
        sheet_piles={"section": site.section, "surcharge_kpa": site.surcharge_kpa, "tip_level_m": -2.2 * site.depth_m},
        layers=[sand],
        loads={"earthquake": {"coefficient": site.coefficient}, "mooring": {"traction_kn": site.bollard_kn}},
    )
    return quay.as_designed()


def _with_least_wall(quay: Quay, case: str) -> Quay:
    section = quay.sheet_piles.figures

    def scaled(factor: float) -> Quay:
        figures: dict[str, Any] = section.model_dump(exclude_none=True)
        figures |= {name: factor * figures[name] for name in ("modulus_cm3_m", "inertia_cm4_m")}
        return quay.replace(sheet_piles={"section": figures})

    def excess(factor: float) -> float:
        return (quay_forces(scaled(factor), age=0, case=case).wall.code_ratio or np.inf) - 1

    return scaled(brentq(excess, 0.2, 5, xtol=1e-3))


def _with_least_rod(quay: Quay, case: str) -> Quay:
    def excess(diameter_mm: float) -> float:
        return quay_forces(quay.replace(ties={"diameter_mm": diameter_mm}), age=0, case=case).tie.code_ratio - 1

    return quay.replace(ties={"diameter_mm": brentq(excess, 15, 120, xtol=1e-2)})


def _wall_beta(quay: Quay, case: str) -> float:
    simulation = WallSimulation.of(quay, steel_prior(quay), CorrosionBelief(), seed=DEFAULT_SEED, last_age=_LIFE_YEARS)
    return simulation.beta(np.array([_LIFE_YEARS]), [simulation.cases[case]]).item()


def _tie_beta(quay: Quay, case: str) -> float:
    ties = TieDraws.of(quay, at_a_fixed_rate(quay).values)
    return ties.beta(load_cases(quay)[case], np.array([_LIFE_YEARS])).item()
