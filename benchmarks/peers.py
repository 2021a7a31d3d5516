"""The fit of corrosion beside `pm.sample` and nutpie, on the same PyMC model, by effective draws a second.

Each sampler runs in a process of its own, with empty caches. Its first fit is cold, and the rest are warm.
"""

import json
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import ROOT, Finding, new_machine, require_agreement, timed
from benchmarks.policies import made_up_wharf
from pierrel_bayes.inference.belief import CHAINS
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.diagnostics import worst_r_hat_and_ess

# The numbers of made-up wharves, of which every third is lined.
_FITS = {"cold, bare steel": 0, "warm, bare steel": 0, "warm, lined": 2}
_WATCHED = "rate_mm_per_year", "time_exponent", "pile_scatter", "spot_scatter"
_DRAWS_PER_CHAIN = 600


class Fit(NamedTuple):
    """The least effective size is over the watched variables. The rates are on the log scale."""

    seconds: float
    effective_draws: float
    rates: list[float]
    rates_sd: list[float]


def _by_tape(model: CorrosionModel, is_cold: bool) -> tuple[float, Any]:
    seconds, fitted = timed(lambda: model.update(1))
    return seconds, {name: fitted.draws[name].reshape(CHAINS, -1, *model.shape(name)) for name in _WATCHED}


def _by_pymc(model: CorrosionModel, is_cold: bool) -> tuple[float, Any]:
    import pymc as pm

    logging.getLogger("pymc").setLevel(logging.ERROR)
    settings = {"chains": CHAINS, "cores": 2, "random_seed": 1, "progressbar": False, "blas_cores": None}
    seconds, trace = timed(lambda: pm.sample(_DRAWS_PER_CHAIN, model=model.pymc(), nuts_sampler="pymc", **settings))
    return seconds, trace["posterior"]


def _by_nutpie(model: CorrosionModel, is_cold: bool) -> tuple[float, Any]:
    """Warm, it is charged for sampling alone, as if its compiled model could be loaded in no time."""
    import nutpie

    compiling_s, compiled = timed(lambda: nutpie.compile_pymc_model(model.pymc()))
    settings = {"draws": _DRAWS_PER_CHAIN, "chains": CHAINS, "cores": 2, "seed": 1, "progress_bar": False}
    seconds, trace = timed(lambda: nutpie.sample(compiled, **settings))
    return seconds + (compiling_s if is_cold else 0.0), trace["posterior"]


_SAMPLERS: dict[str, Callable[[CorrosionModel, bool], tuple[float, Any]]] = {
    "ours": _by_tape,
    "nutpie": _by_nutpie,
    "pm.sample": _by_pymc,
}


def _fit(sampler: str, subject: str) -> Fit:
    wharf = made_up_wharf(_FITS[subject])
    model = CorrosionModel(wharf.berth, reduce_readings(wharf.berth, wharf.readings).table)
    seconds, posterior = _SAMPLERS[sampler](model, subject.startswith("cold"))
    draws = {name: np.asarray(posterior[name]) for name in _WATCHED}
    _, effective_draws = worst_r_hat_and_ess(draws)
    rates = np.log(draws["rate_mm_per_year"])
    return Fit(seconds, effective_draws, rates.mean(axis=(0, 1)).tolist(), rates.std(axis=(0, 1)).tolist())


def _in_a_new_process(sampler: str) -> list[Fit]:
    with tempfile.TemporaryDirectory() as scratch:
        variables = os.environ | new_machine(Path(scratch)) | {"OPENBLAS_NUM_THREADS": "1"}
        printed = subprocess.check_output([sys.executable, "-m", __name__, sampler], env=variables, cwd=ROOT)
    return [Fit(*values) for values in json.loads(printed.splitlines()[-1])]


def run(out: Path) -> Iterator[Finding]:
    """Each berth has two surveys of twelve piles. The peers tune for as long as they do by default."""
    ours = _in_a_new_process("ours")
    for sampler in _SAMPLERS:
        fits = ours if sampler == "ours" else _in_a_new_process(sampler)
        for subject, own, fit in zip(_FITS, ours, fits, strict=True):
            apart = np.abs(np.subtract(own.rates, fit.rates)) / fit.rates_sd
            require_agreement("the rates, in posterior sd", apart.max(), 0.3)
            measured = f"{fit.seconds:.1f} s, {fit.effective_draws:.0f} effective draws, "
            measured += f"{fit.effective_draws / fit.seconds:.0f} a second"
            yield Finding(f"{subject}: {sampler}", measured)


if __name__ == "__main__":
    print(json.dumps([_fit(sys.argv[1], subject) for subject in _FITS]))
