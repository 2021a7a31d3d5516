"""What a worker does for one berth. Everything comes and goes by value, so no file system is shared."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.support.keys import code_key, key_of
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.inference.corrosion.law import RatePrior

_DIGEST_KEYS = (
    *("name", "synthetic", "beta", "beta_se", "beta_low", "beta_high", "beta_bound", "threshold_beta"),
    *("threshold_year", "due_year", "threshold_year_range", "code_check_year", "governing", "seismic"),
    *("limit_beta", "limit_year", "governing_case", "evidence", "flagged", "warnings", "last_year", "beta_annual"),
    *("beta_predictive", "chance_under", "piles_under", "survey_year", "rests_on", "code_ratio", "code_case"),
    *("by_weakest_pile", "code_year", "fender_overrun", "fender_limit", "fender_year", "blocks", "grades"),
)
_CASE_KEYS = "beta", "beta_bound", "limit_beta", "limit_year"


@dataclass(frozen=True)
class AssessJob:
    """A berth with its records read. `stored` is an earlier result that only needs judging in a new year.

    `fits` are the corrosion fits of its last assessment.
    """

    berth: Berth
    year: int
    horizon_years: int
    seed: int
    code: str
    inputs: "Inputs | None" = None
    rates: "RatePrior | None" = None
    stored: bytes | None = None
    fits: bytes = b""


def assess_job(job: AssessJob) -> tuple[bytes | None, bytes | None, dict[str, Any]]:
    """The bytes of the result file and of the fits, each if they are new, and the result's digest."""
    require_same_code(job.code)
    if job.stored is not None:
        return None, None, digest_of(result_from_bytes(job.stored).in_year(job.year))
    from pierrel_bayes.assessment.run import assess_inputs
    from pierrel_bayes.store.fits import Fits

    assert job.inputs is not None
    fits = Fits.from_bytes(job.fits)
    result = assess_inputs(
        job.berth, job.inputs, year=job.year, horizon_years=job.horizon_years, seed=job.seed, rates=job.rates, fits=fits
    )
    return result_as_bytes(result), fits.to_bytes() if fits.changed else None, digest_of(result)


def require_same_code(code: str) -> None:
    """A worker with other code would store its numbers under this code's key."""
    if code != code_key():
        raise RuntimeError(
            Message("a worker has another version of Pierrel Bayes or of its libraries; install the same everywhere")
        )


def result_as_bytes(result: "Assessment") -> bytes:
    """The file that `save` would write."""
    from pierrel_bayes.store.result_file import tree_bytes

    return tree_bytes(result.tree)


def result_from_bytes(stored: bytes) -> "Assessment":
    """Open a result that was sent as bytes."""
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.store.result_file import tree_from_bytes

    return Assessment(tree_from_bytes(stored))


def digest_of(result: "Assessment") -> dict[str, Any]:
    """The little of a result that ranking and pooling need, so that a rerun need not open the result."""
    import numpy as np

    from pierrel_bayes.assessment.changes import inputs_of
    from pierrel_bayes.components.piles.draws import informs_other_berths
    from pierrel_bayes.components.piles.standing import standing
    from pierrel_bayes.inference.corrosion.pooling import survey_summary

    full, readings = result.to_dict(), result.records("thickness")
    surveys = None
    if len(readings) and informs_other_berths(result.berth, result.tree):
        log_rates = np.log(result.posterior["rate_mm_per_year"].to_numpy().astype(float))
        names = [key_of(survey["thickness_mm"].tolist()) for _, survey in readings.groupby("survey")]
        zones = sorted(map(int, set(readings["zone"])))
        surveys = survey_summary(log_rates.reshape(-1, log_rates.shape[-1]), zones, names)
    age = result.year - result.berth.built
    ahead = {name: case.curves["beta_given"].to_numpy()[:, age:] for name, case in result.cases.items()}

    def years_left(under: np.ndarray) -> list[int]:
        return list(np.where(under.any(axis=1), under.argmax(axis=1), len(result.beta)).tolist())

    cases = {
        name: {key: case[key] for key in _CASE_KEYS} | {"curve": rounded_down(case["curve"]["beta"])}
        for name, case in full["cases"].items()
    }
    under = [ahead[name] < case["limit_beta"] for name, case in cases.items()]
    return {key: full.get(key) for key in _DIGEST_KEYS} | {
        "built": result.berth.built,
        "curve": cases[BERTHING]["curve"],
        "cases": cases,
        "code_curve": _rounded_up(np.max([x.curves["code_ratio"].max("row") for x in result.cases.values()], axis=0)),
        "standing": standing(result),
        "beta_draws": np.round(ahead[BERTHING][:, 0].astype(float), 3).tolist(),
        "years_left_draws": {
            "design_life": years_left(ahead[BERTHING] < result.threshold_beta),
            "limit": years_left(
                np.any(under, axis=0) | (result.overrun[age:] > result.fender_limit) | bool(result.condemned_piles)
            ),
        },
        "surveys": surveys,
        "inputs": inputs_of(result),
    }


def _rounded_up(ratios: Iterable[float]) -> list[float]:
    return [math.ceil(1000 * each) / 1000 for each in ratios]


def rounded_down(beta: list[float]) -> list[float]:
    """β to three places, and never up over a limit that the figure is under."""
    return [math.floor(1000 * each) / 1000 for each in beta]
