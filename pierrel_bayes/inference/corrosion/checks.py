"""Checking the fitted corrosion against its priors and its records."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from pierrel_bayes.berth import ZONES
from pierrel_bayes.inference.belief import Check, Draws, evenly, two_sided
from pierrel_bayes.inference.corrosion import model
from pierrel_bayes.inference.corrosion.inputs import CorrosionInputs
from pierrel_bayes.support.messages import Message, term

_DRAWS = 50


def corrosion_checks(inputs: CorrosionInputs, draws: Draws) -> tuple[Check, ...]:
    """Every check that the records allow."""
    return (*_rates(inputs, draws), *_lives(inputs, draws), *_gauges(inputs, draws), *_scatter(inputs, draws))


def _moved(subject: str, unit: str, draws: np.ndarray, log_median: float, log_sd: float) -> Check:
    found = np.log(draws).mean()
    finding = Message(
        "the records give about {value:.3g} {unit} where the prior's median is {median:.3g}. "
        "Check the nominal walls, the protection and the works listed.",
        value=np.exp(found),
        unit=unit,
        median=np.exp(log_median),
    )
    return Check(subject, "prior", two_sided((found - log_median) / log_sd), finding)


def _rates(inputs: CorrosionInputs, draws: Draws) -> Iterator[Check]:
    prior, sd = inputs.prior, np.linalg.norm(inputs.prior["log_rate_root"], axis=1)
    for zone in np.unique(inputs.tables.cells["zone"]):
        subject = Message("the {zone} zone's rate", zone=term(ZONES[zone]))
        yield _moved(
            subject, Message("mm a year"), draws["rate_mm_per_year"][:, zone], prior["log_rate"][zone], sd[zone]
        )
    if inputs.coords["survey"]:
        subject, exponent = Message("the time exponent"), draws["time_exponent"]
        yield _moved(subject, Message("as n"), exponent, np.log(prior["exponent"]), prior["exponent_log_sd"])


def _lives(inputs: CorrosionInputs, draws: Draws) -> Iterator[Check]:
    for index, work in enumerate(inputs.coords["work"]):
        subject, median = Message("the life of {work}", work=work), inputs.prior["life_years"][index]
        yield _moved(
            subject, Message("years"), draws["life_years"][:, index], np.log(median), inputs.prior["life_log_sd"]
        )


def _gauges(inputs: CorrosionInputs, draws: Draws) -> Iterator[Check]:
    """A survey that fits no law is explained as a noisy or a biased gauge, so that is where it shows."""
    prior, count = inputs.prior, len(inputs.coords["survey"])
    if not count:
        return
    noise_mm, bias_mm = np.exp(np.log(draws["gauge_noise_mm"]).mean(axis=0)), draws["gauge_bias_mm"].mean(axis=0)
    noisy = Message(
        "survey {number} fits only with a noise of about {noise:.2g} mm. Look for a biased gauge, a wrong nominal "
        "wall, or works that the berth file does not list.",
        number=noise_mm.argmax() + 1,
        noise=noise_mm.max(),
    )
    z = np.log(noise_mm.max() / prior["gauge_noise_mm"]) / prior["gauge_noise_log_sd"]
    yield Check(Message("the gauge's noise"), "prior", float(min(1.0, count * special.ndtr(-z))), noisy)
    worst = np.abs(bias_mm).argmax()
    biased = Message(
        "survey {number} fits only if its gauge was off by {bias:+.2f} mm or more. Check it against the others.",
        number=worst + 1,
        bias=bias_mm[worst],
    )
    chance = min(1.0, count * two_sided(bias_mm[worst] / prior["gauge_bias_mm"]))
    yield Check(Message("the gauge's bias"), "prior", chance, biased)


def _scatter(inputs: CorrosionInputs, draws: Draws) -> Iterator[Check]:
    pooled = inputs.tables.variances
    if not len(pooled):
        return
    few = {name: evenly(values, _DRAWS) for name, values in draws.items()}
    each = ({name: values[index] for name, values in few.items()} for index in range(_DRAWS))
    expected_mm2 = np.array([model.expected_variance_mm2(np, values, inputs) for values in each])
    below = special.gammainc(pooled["shape"], pooled["shape"] * pooled["variance_mm2"] / expected_mm2)
    squares = (special.ndtri(below.clip(1e-12, 1 - 1e-12)) ** 2).sum(axis=1)
    finding = Message("they scatter more, or less, than the model allows. Look for pitting or mixed-up piles.")
    chance = float(special.chdtrc(len(pooled), squares).mean())
    yield Check(Message("the scatter of the readings"), "posterior", chance, finding)
