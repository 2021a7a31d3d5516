"""The made-up quay whose right values an independent fine-mesh solution gives."""

import pierrel_bayes as pb
from tests.builders import ROOT

RATES = {"splash": 0.1, "tidal": 0.08, "low_water": 0.2, "submerged": 0.09, "buried": 0.02}
SAND = {"friction_deg": 35, "wet_kn_m3": 18.0, "saturated_kn_m3": 20.0}


def quay(**changes):
    starter = pb.load_berth(ROOT / "models" / "quays" / "starter.toml")
    made_up = starter.replace(
        name="Quay",
        built=1980,
        sheet_piles={"tip_level_m": -12.45},
        ties={"diameter_mm": 36},
        layers=[{"name": "fill", "bottom_level_m": -5.5, **SAND}, {"name": "sand", "bottom_level_m": -40.0, **SAND}],
        corrosion={"fixed_rate_mm_per_year": RATES},
        inspections={"thickness": [], "mill_sheets": []},
    )
    return made_up.replace(**changes)


def bare(**changes):
    return quay(corrosion={"fixed_rate_mm_per_year": None, "protection": "none"}).replace(**changes)
