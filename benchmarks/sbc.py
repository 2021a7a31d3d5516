"""Simulation-based calibration: a truth drawn from the prior must rank uniformly among its posterior draws."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import pierrel_bayes as pb
from benchmarks.measure import Finding, on_every_core
from benchmarks.truth import draw_berth
from pierrel_bayes.berth import ZONES
from pierrel_bayes.berth.ground_tests import LoadTest
from pierrel_bayes.components.piles.evidence import load_test_measurement
from pierrel_bayes.inference.corrosion.law import PERIOD_YEARS
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.ground import GroundModel, ground_prior
from pierrel_bayes.inference.steel import SteelModel
from pierrel_bayes.support.seeds import stream

REPLICATIONS = 200
LEVEL = 0.01  # the chance that a right model fails, shared between its quantities
_BINS, _DRAWS, _ROUGH_DRAWS = 10, 2000, 600
Ranks = dict[str, float]


def steel(number: int) -> Ranks:
    """From 3 to 40 heats."""
    true, rng = draw_berth(number, stream(number, "steel truth")), stream(number, "sheets")
    heats_mpa = rng.normal(true.delivery_mpa, true.heat_sd_mpa, rng.integers(3, 41))
    mill = pd.DataFrame({"yield_mpa": heats_mpa, "steel": "SKK400", "heat": "", "pile": "", "row": np.nan})
    draws = SteelModel(_quick(true.berth), mill).update(number).deliveries["SKK400"].parameters.centres
    below = (draws < [true.delivery_mpa, np.log(true.heat_sd_mpa)]).mean(axis=0)
    return dict(zip(("delivery's mean", "scatter of heats"), below, strict=True))


def corrosion(number: int) -> Ranks:
    """Readings simulated spot by spot, holes and all."""
    rng = stream(number, "corrosion truth")
    true = draw_berth(number, rng)
    berth, truth = true.berth.replace(analysis={"posterior_draws": _ROUGH_DRAWS}), true.corrosion
    model = CorrosionModel(berth, reduce_readings(berth, true.readings(rng)).table)
    draws, period = model.update(number, rough=True).draws, len(model.coords["period"])
    pairs = {
        f"rate, {zone}": (draws["rate_mm_per_year"][:, index], truth.rates_mm_per_year[index])
        for index, zone in enumerate(ZONES[:4])
    }
    low_water = ZONES.index("low_water")
    row_effect = draws["row_effect"][:, 0] + draws["row_zone_effect"][:, 0, low_water]
    pairs |= {
        "first row at low water": (np.exp(row_effect), truth.row_factors[0, low_water]),
        "drift so far at low water": (
            np.exp(draws["drift_step"][:, low_water].sum(axis=1)),
            truth.speeds[low_water, PERIOD_YEARS * period],
        ),
        "scatter of piles": (draws["pile_scatter"][:, 0], truth.pile_scatter[0]),
        "scatter of spots": (draws["spot_scatter"][:, 0], truth.spot_scatter[0]),
        "time exponent": (draws["time_exponent"], truth.exponent),
        "share of bad piles": (draws["bad_pile_share"], truth.bad_pile_share),
        "delivered wall": (draws["delivered_wall_mm"], truth.delivered_wall_mm),
    }
    return {name: float((drawn < true_value).mean()) for name, (drawn, true_value) in pairs.items()}


def ground(number: int) -> Ranks:
    """From 4 to 40 blow counts, rounded and with refusals; then a load test."""
    berth, rng = _quick(pb.study_section(1)), stream(number, "ground truth")
    prior, spt_n, start = berth.prior("ground"), berth.layers[1].spt_n, ground_prior(berth).parameters
    centre = rng.normal(np.log(spt_n) - prior["n_scatter"] ** 2 / 2, prior["mean_n_log_sd"])
    scatter = rng.lognormal(np.log(prior["n_scatter"]), prior["n_scatter_log_sd"])
    blows = rng.lognormal(centre, scatter, rng.integers(4, 41)).round()
    boring = pd.DataFrame({"level_m": -12.0, "n": np.minimum(blows, 50), "refusal": blows > 50})
    shift = np.array([0, centre + scatter**2 / 2 - np.log(spt_n)])
    log_kh = start.sample(1, rng) + shift
    test = LoadTest(row=3, load_kn=100, load_level_m=1, deflection_mm=1)
    pushed = load_test_measurement(berth, test, "load test", prior["load_test_cov"])
    seen_mm = rng.lognormal(pushed.predict_log(log_kh)[0], np.sqrt(np.log1p(pushed.cov**2)))
    bored = GroundModel(berth, boring).update(number).parameters
    tested = GroundModel(berth, boring, [replace(pushed, value=seen_mm)]).update(number).parameters
    below = (tested.sample(_DRAWS, rng) < log_kh).mean(axis=0)
    return {
        "mean N, by borings": (bored.centres[:, 1] < start.centres[0, 1] + shift[1]).mean(),
        "kh of rubble, after a load test": below[0],
        "kh of sand, after both": below[1],
    }


MODELS: dict[str, Callable[[int], Ranks]] = {"steel": steel, "corrosion": corrosion, "ground": ground}


def _quick(berth: pb.Berth) -> pb.Berth:
    return berth.replace(analysis={"posterior_draws": _DRAWS})


def p_values(ranks: pd.DataFrame) -> pd.Series:
    """For each quantity, the smaller of two tests: of uniform ranks, and of a posterior of the right width."""
    uniform = partial(stats.kstest, cdf="uniform")
    return ranks.apply(lambda u: min(1.0, 2 * min(uniform(u).pvalue, uniform(np.abs(2 * u - 1)).pvalue)))


def run(out: Path) -> Iterator[Finding]:
    """Write the rank plots into `out`."""
    ranks = {name: pd.DataFrame(on_every_core(model, range(REPLICATIONS))) for name, model in MODELS.items()}
    for name, table in ranks.items():
        least, limit = p_values(table).min(), LEVEL / table.shape[1]
        measured = f"least p {least:.3f} over {table.shape[1]} quantities, {len(table)} replications"
        yield Finding(f"calibration, {name}", measured, f"p ≥ {limit:.4f}", least >= limit)
    _plot(ranks, out / "sbc-ranks.png")


def _plot(ranks: dict[str, pd.DataFrame], file: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((10, 7), layout="constrained")
    columns = [(f"{name}: {quantity}", table[quantity]) for name, table in ranks.items() for quantity in table]
    for axes, (title, values) in zip(figure.subplots(4, 4, sharex=True, sharey=True).flat, columns, strict=True):
        axes.axhspan(*stats.binom.interval(0.99, len(values), 1 / _BINS), color="0.88")
        axes.hist(values, _BINS, (0, 1), histtype="step", color="#0072b2", linewidth=1.5)
        axes.set_title(title, fontsize=9)
    figure.supxlabel(
        "Rank of the synthetic truth among the posterior draws; the band holds 99 % of a uniform count", size=10
    )
    figure.savefig(file, dpi=100)
