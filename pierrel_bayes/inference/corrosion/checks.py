"""Checking the fitted corrosion against its priors and its records."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from pierrel_bayes.berth import ZONES
from pierrel_bayes.inference.belief import Check, Draws, evenly
from pierrel_bayes.inference.model import Model
from pierrel_bayes.support.messages import Message, term

_DRAWS = 50


def corrosion_checks(model: Model, draws: Draws) -> tuple[Check, ...]:
    """The predictive checks of a corrosion fit: of its rates and lives, its gauges and its readings' scatter."""
    return (*_rates_and_lives(model, draws), *_gauges(model, draws), *_scatter(model, draws))


def _rates_and_lives(model: Model, draws: Draws) -> Iterator[Check]:
    def moved(subject: str, unit: str, name: str, *index: int) -> Check:
        finding = Message(
            "the records give about {value:.3g} {unit} where the prior's median is {median:.3g}. "
            "Check the nominal walls, the protection and the works listed.",
            value=np.median(draws[name], axis=0)[index],
            unit=unit,
            median=np.median(model.reference[name], axis=0)[index],
        )
        return Check(
            subject=subject, kind="prior", p_value=float(model.prior_p_value(name, draws)[index]), finding=finding
        )

    for zone in np.flatnonzero(
        model.data["zone_of_ring"].any(axis=1) | model.data["zone_of_hole"].any(axis=1)
    ).tolist():
        subject = Message("the {zone} zone's rate", zone=term(ZONES[zone]))
        yield moved(subject, Message("mm a year"), "rate_mm_per_year", zone)
    if model.coords["survey"]:
        yield moved(Message("the time exponent"), Message("as n"), "time_exponent")
    for index, work in enumerate(model.coords["work"]):
        yield moved(Message("the life of {work}", work=work), Message("years"), "life_years", index)


def _gauges(model: Model, draws: Draws) -> Iterator[Check]:
    """Check the noisiest and the most biased gauge, which is where a survey that the model cannot fit shows."""
    if not (count := len(model.coords["survey"])):
        return
    noise_mm, bias_mm = (np.median(draws[name], axis=0) for name in ("gauge_noise_mm", "gauge_bias_mm"))
    worst = noise_mm.argmax()
    noisy = Message(
        "survey {number} fits only with a noise of about {noise:.2g} mm. Look for a biased gauge, a wrong nominal "
        "wall, or works that the berth file does not list.",
        number=worst + 1,
        noise=noise_mm[worst],
    )
    # Only more noise than was expected is a fault.
    tail = model.prior_p_value("gauge_noise_mm", draws)[worst] / 2
    tail = tail if noise_mm[worst] > np.median(model.reference["gauge_noise_mm"]) else 1 - tail
    yield Check(
        subject=Message("the gauge's noise"), kind="prior", p_value=float(min(1.0, count * tail)), finding=noisy
    )
    worst = np.abs(bias_mm).argmax()
    biased = Message(
        "survey {number} fits only if its gauge was off by {bias:+.2f} mm or more. Check it against the others.",
        number=worst + 1,
        bias=bias_mm[worst],
    )
    chance = min(1.0, count * model.prior_p_value("gauge_bias_mm", draws)[worst])
    yield Check(subject=Message("the gauge's bias"), kind="prior", p_value=float(chance), finding=biased)


def _scatter(model: Model, draws: Draws) -> Iterator[Check]:
    if "variance_mm2" not in model.observed:
        return
    few = {name: evenly(values, _DRAWS) for name, values in draws.items()}
    shape = model.data["variance_shape"]
    expected_mm2 = model.evaluate("parts", few, ["expected_variance_mm2"])["expected_variance_mm2"]
    below = special.gammainc(shape, shape * model.observed["variance_mm2"] / expected_mm2)
    squares = (special.ndtri(below.clip(1e-12, 1 - 1e-12)) ** 2).sum(axis=1)
    finding = Message("they scatter more, or less, than the model allows. Look for pitting or mixed-up piles.")
    chance = float(special.chdtrc(len(shape), squares).mean())
    yield Check(subject=Message("the scatter of the readings"), kind="posterior", p_value=chance, finding=finding)
