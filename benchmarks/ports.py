"""A hundred berths: the time against fresh PyMC models, the rerun, and the ranking against the truth."""

import logging
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr
from threadpoolctl import threadpool_limits

import pierrel_bayes as pb
from benchmarks.frames import papers_curve
from benchmarks.measure import Finding, command, faster, require_agreement, timed
from benchmarks.truth import YEAR, draw_berth, write_berth
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.seeds import stream

BERTHS, _TIMED_FOR_PEER = 100, 10


def _write_port(folder: Path) -> pd.DataFrame:
    """Write the berths; give each one's true β, age and thinnest reading."""
    lines = []
    for number in range(BERTHS):
        rng = stream(number, "port")
        true = draw_berth(number, rng)
        readings, age = true.readings(rng), YEAR - true.berth.built
        file = write_berth(folder, true.berth, thickness=readings)
        lines.append((true.berth.name, file, true.beta()[age], age, readings["thickness_mm"].min()))
    return pd.DataFrame(lines, columns=["name", "path", "true", "age", "thinnest"]).set_index("name")


def _agreement_with_truth(berths: pd.DataFrame, subject: str, goal: float | None = None) -> Finding:
    ours, age, thinnest = (
        spearmanr(order, berths["true"]).statistic for order in (berths["ours"], -berths["age"], berths["thinnest"])
    )
    measured = f"{ours:.3f}; by age {age:.3f}; by thinnest reading {thinnest:.3f}"
    return Finding(subject, measured) if goal is None else Finding(subject, measured, f"{goal:g}", ours >= goal)


def _peer(file: Path, ours: pb.Assessment) -> float:
    """Seconds for a fresh model through `pm.sample` at its defaults, at our effective sample size."""
    import arviz as az
    import pymc as pm

    def fit() -> Any:
        with pb.pymc_model(pb.load_berth(file), "corrosion"):
            return pm.sample(random_seed=1, progressbar=False, cores=2, blas_cores=None)

    with threadpool_limits(1):  # or each chain's idle BLAS thread spins, and takes a core from the other chain
        seconds, trace = timed(fit)
    theirs, mine = (np.log(each["rate_mm_per_year"]) for each in (trace["posterior"], ours.posterior))
    draws = "chain", "draw"
    apart = np.abs((theirs.mean(draws).to_numpy() - mine.mean(draws).to_numpy()) / theirs.std(draws).to_numpy())
    require_agreement("the rates, in posterior sd", apart.max(), 0.3)
    their_ess = float(az.ess(trace, var_names=["rate_mm_per_year"])["rate_mm_per_year"].min())
    more = ours.fact("sampler")[0]["ess"] / their_ess - 1
    # Half of the sampler's time is tuning, which a longer run would not repeat.
    return seconds + max(more, 0) * trace["posterior"].attrs["sampling_time"] / 2


def run(out: Path) -> Iterator[Finding]:
    """Compiled code is on disk for both sides."""
    import pymc as pm

    logging.getLogger("pymc").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        folder, results = Path(scratch, "port"), Path(scratch, "out")
        berths = _write_port(folder)
        pb.assess(berths["path"].iloc[0])
        arguments = "rank", folder, "--year", YEAR, "--out", results, "--no-report"
        first_s, again_s = command(*arguments)[0], command(*arguments)[0]
        ranking = pb.load_port_result(results)
        berths["ours"] = ranking.table.set_index("name")["beta"]
        berths.drop(columns="path").to_csv(out / "ranking.csv")
        yield _agreement_with_truth(berths, "Spearman correlation with the true β", 0.9)
        # Berths that have rusted through are easy to rank, and would flatter every method.
        standing = berths[(berths["true"] > 0) & (berths["true"] < BETA_LIMIT)]
        yield _agreement_with_truth(standing, f"the same, for the {len(standing)} with a true β from 0 to 6")
        yield faster("an unchanged rerun of 100 berths", again_s, first_s, "the first run", 30)
        # The first fit fills the peer's own cache of compiled code, and is not counted.
        chosen = berths["path"].iloc[: _TIMED_FOR_PEER + 1]
        fits_s = [_peer(file, ranking.result(name)) for name, file in chosen.items()][1:]
    peer_s = BERTHS * (np.mean(fits_s) + timed(papers_curve, 3)[0])
    goal = 10 if pm.__version__.startswith("5") else 5
    yield faster(
        f"100 berths, files to ranking, PyMC {pm.__version__}", first_s, peer_s, "fresh models (scaled from 10)", goal
    )
