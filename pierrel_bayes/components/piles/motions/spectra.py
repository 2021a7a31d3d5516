"""Fourier amplitudes: smoothing them, site amplification from a pair, and a motion's size."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[np.float64]
# The shares of the cumulative spectrum between which SSFA is summed; Hirai and Nagao (2020).
BAND_SHARES = (0.02, 0.90)
# A Parzen window of bandwidth b has a lag window that ends at this over b.
_PARZEN_LAG = 280 / 151
_NODES_PER_BANDWIDTH = 16


@dataclass(frozen=True, eq=False)
class Motion:
    """Acceleration at even steps."""

    acceleration_m_s2: Array
    step_s: float

    @property
    def time_s(self) -> Array:
        """The time of each sample, from 0."""
        return self.step_s * np.arange(len(self.acceleration_m_s2), dtype=np.float64)

    @property
    def peak_m_s2(self) -> float:
        """The greatest absolute acceleration."""
        return float(np.abs(self.acceleration_m_s2).max())


def smoothed_amplitude_m_s(motion: Motion, frequency_hz: Array, bandwidth_hz: float) -> Array:
    """The Fourier amplitude at the given frequencies, its square smoothed by a Parzen window.

    The window is applied to the autocorrelation, so records of any length and step are smoothed alike.
    """
    values = motion.acceleration_m_s2 - motion.acceleration_m_s2.mean()
    step_s = motion.step_s
    size = fft.next_fast_len(max(2 * len(values), int(_NODES_PER_BANDWIDTH / (bandwidth_hz * step_s))), True)
    correlation = fft.irfft(np.abs(step_s * fft.rfft(values, size)) ** 2, size)
    index = np.arange(size)
    lag = np.minimum(np.minimum(index, size - index) * step_s * bandwidth_hz / _PARZEN_LAG, 1.0)
    window = np.where(lag < 0.5, 1 - 6 * lag**2 * (1 - lag), 2 * (1 - lag) ** 3)
    power = np.maximum(fft.rfft(correlation * window).real, 0.0)
    return np.sqrt(np.interp(frequency_hz, fft.rfftfreq(size, step_s), power))


def amplification_ratio(target_m_s: Array, reference_m_s: Array, target_km: float, reference_km: float) -> Array:
    """The target's site amplification over the reference's in one event; Hirai and Nagao (2020), equation 1."""
    return target_m_s * target_km / (reference_m_s * reference_km)


def energy_band(amplitude_m_s: Array) -> slice:
    """The frequencies that hold 2 to 90 % of the cumulative squared amplitude."""
    cumulative = np.cumsum(amplitude_m_s**2)
    first, last = np.searchsorted(cumulative, cumulative[-1] * np.array(BAND_SHARES))
    return slice(int(first), int(last) + 1)


def ssfa_m2_s3(amplitude_m_s: Array, band: slice, step_hz: float) -> Array:
    """The sum of squared Fourier amplitudes over a band of the last axis.

    It is multiplied by the frequency step, so that padding a motion with zeros does not change it.
    """
    return (amplitude_m_s[..., band] ** 2).sum(axis=-1) * step_hz
