"""A result as plain data."""

from typing import TYPE_CHECKING, Any

from pierrel_bayes.components.piles.losses import loss_summary
from pierrel_bayes.support.defaults import BASIS

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

_FURTHER_CURVES = (
    "series",
    "design",
    "annual",
    "cumulative",
    "survived",
    "annual_survived",
    "cumulative_survived",
    "seismic",
)
_VERDICT = (
    *("last_year", "by_weakest_pile", "beta_predictive", "chance_under", "piles_under", "pile_count", "survey_year"),
    *("rests_on", "code_ratio", "code_case", "code_year", "fender_limit", "fender_year"),
)


def summary(result: "Assessment") -> dict[str, Any]:
    """The verdict in the year that is judged, with the curves, as `pierrel assess --json` prints them."""
    curves, now = result.curves, result.now
    by_age = ["age", "year", "beta", "beta_se", "beta_low", "beta_high", "beta_bound"]
    by_age += [f"{name}{end}" for name in _FURTHER_CURVES if name in curves for end in ("", "_se", "_bound")]
    curve = {name: curves[name].to_numpy().tolist() for name in by_age}
    curve |= {name: curves[name].to_numpy().T.tolist() for name in ("rows", "rows_se", "rows_bound")}
    timeline = result.timeline
    return {
        "name": result.name,
        "synthetic": result.berth.synthetic,
        "basis": BASIS,
        "year": result.year,
        **{name: now[name].item() for name in ("beta", "beta_se", "beta_low", "beta_high", "beta_bound")},
        **{f"beta_{name}": now[name].item() for name in _FURTHER_CURVES if name in now},
        "threshold_beta": result.threshold_beta,
        "threshold_year": result.threshold_year,
        "due_year": result.due_year,
        "limit_beta": result.limit_beta,
        "limit_year": result.limit_year,
        "governing_case": result.governing_case,
        **{name: getattr(result, name) for name in _VERDICT},
        "cases": {name: case.to_dict() for name, case in result.cases.items()},
        "blocks": result.blocks,
        "grades": result.grades,
        "threshold_year_range": result.threshold_year_range,
        "period_s": result.period_s,
        "axial": result.axial,
        "unchecked": result.unchecked,
        "code_check_year": result.code_check_year,
        "governing": result.governing,
        "seismic": result.seismic,
        "fender_overrun": float(now["overrun"]),
        "loss_mm": now["loss_mm"].to_pandas().to_dict(),
        **loss_summary(result.tree, int(now["age"])),
        "kh_kn_m3": result.fact("kh_kn_m3"),
        "uncertainty_shares": now["share"].to_pandas().to_dict(),
        "piles": result.piles.to_dict("records"),
        "curve": curve,
        "timeline": [
            {
                "kind": stage["kind"].item(),
                "year": stage["known_in"].item(),
                "beta": stage["beta"].to_numpy().tolist(),
            }
            for stage in (timeline.isel(stage=index) for index in range(timeline.sizes["stage"]))
        ],
        **{name: result.fact(name) for name in ("evidence", "sampler", "checks")},
        "flagged": result.flagged,
        "method": result.berth.analysis.method,
        "seed": int(result.tree.attrs["seed"]),
        "warnings": result.warnings,
    }
