"""The pile frame's keys of a berth's JSON."""

from typing import Any

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.piles.losses import loss_summary
from pierrel_bayes.components.piles.remarks import is_ratio_measured
from pierrel_bayes.components.piles.result import as_wharf


def pile_figures(result: Assessment) -> dict[str, Any]:
    """Those that a line of a ranking has too."""
    wharf = as_wharf(result)
    return {
        "piles_under": wharf.piles_under,
        "code_check_year": wharf.code_check_year,
        "code_rests_on": "measured" if is_ratio_measured(wharf) else "assumed",
        "seismic": wharf.seismic,
    }


def pile_details(result: Assessment) -> dict[str, Any]:
    """The rest."""
    wharf = as_wharf(result)
    now = wharf.now
    return {
        "pile_count": wharf.pile_count,
        "period_s": wharf.period_s,
        "axial": wharf.axial,
        "loss_mm": now["loss_mm"].to_pandas().to_dict(),
        **loss_summary(wharf.tree, int(now["age"])),
        "kh_kn_m3": wharf.fact("kh_kn_m3"),
        "uncertainty_shares": now["share"].to_pandas().to_dict(),
        "piles": wharf.piles.to_dict("records"),
    }
