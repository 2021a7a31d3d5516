"""Synthetic motions and site amplifications, for the example, the tests and the validation. All is assumed."""

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from pierrel_bayes.components.piles.motions.family import Family, Pair, family_about_mean, site_ratios
from pierrel_bayes.components.piles.motions.spectra import Array, Motion

STEP_S, SAMPLES = 0.02, 2048
_FREQUENCY_HZ = fft.rfftfreq(SAMPLES, STEP_S)
# An event's amplification departs from the site's by a factor of its own, and by one that varies with frequency.
_EVENT_LOG_SD, _BAND_LOG_SD, _BAND_HZ = 0.2, 0.2, 0.4


def _resonance(peak_hz: float, damping: float) -> Array:
    ratio = _FREQUENCY_HZ / peak_hz
    return np.sqrt((1 + (2 * damping * ratio) ** 2) / ((1 - ratio**2) ** 2 + (2 * damping * ratio) ** 2))


def motion(rng: np.random.Generator, peak_m_s2: float) -> Motion:
    """Filtered noise that swells and dies away."""
    time_s = STEP_S * np.arange(SAMPLES)
    noise = rng.standard_normal(SAMPLES) * (time_s / 8) ** 2 * np.exp(-time_s / 3)
    high_pass = _FREQUENCY_HZ**2 / (_FREQUENCY_HZ**2 + 0.3**2)
    values = fft.irfft(fft.rfft(noise) * _resonance(2.5, 0.6) * high_pass, SAMPLES)
    return Motion(values * peak_m_s2 / np.abs(values).max(), STEP_S)


def pair(rng: np.random.Generator) -> Pair:
    """A small event on rock, and the same at a site that resonates near 1.2 Hz."""
    reference, (target_km, reference_km) = (motion(rng, 0.05), rng.uniform(30, 120) + rng.uniform(-3, 3, 2).round(1))
    wander = gaussian_filter1d(rng.standard_normal(len(_FREQUENCY_HZ)), _BAND_HZ / _FREQUENCY_HZ[1], mode="wrap")
    gain = _resonance(1.2, 0.25) * np.exp(rng.normal(0, _EVENT_LOG_SD) + _BAND_LOG_SD * wander / wander.std())
    target = fft.irfft(fft.rfft(reference.acceleration_m_s2) * gain * reference_km / target_km, SAMPLES)
    return Pair(Motion(target, STEP_S), reference, float(target_km), float(reference_km))


def family(rng: np.random.Generator, events: int, peak_m_s2: float) -> Family:
    """A design motion under the amplifications of so many events."""
    design, smoothing_hz = motion(rng, peak_m_s2), 0.05
    return family_about_mean(
        design, *site_ratios([pair(rng) for _ in range(events)], (0.2, 10.0), smoothing_hz), smoothing_hz
    )
