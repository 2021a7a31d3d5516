"""The family of input motions: the design motion under each event's site amplification."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from pierrel_bayes.berth.seismic import CASES
from pierrel_bayes.components.piles.motions import spectra
from pierrel_bayes.components.piles.motions.spectra import Array, Motion

_NODES_PER_BANDWIDTH = 4
# A change of amplitudes that are smoothed over b Hz spreads a motion by about this over b at each end.
_SPREAD = 0.5


@dataclass(frozen=True)
class Pair:
    """One event at both sites, with their distances from its hypocentre."""

    target: Motion
    reference: Motion
    target_km: float
    reference_km: float


def site_ratios(pairs: Sequence[Pair], band_hz: tuple[float, float], smoothing_hz: float) -> tuple[Array, Array]:
    """Frequencies across the band, and the target's amplification over the reference's as event × frequency."""
    count = int((band_hz[1] - band_hz[0]) * _NODES_PER_BANDWIDTH / smoothing_hz) + 2
    frequency_hz = np.linspace(*band_hz, count)
    ratios = [
        spectra.amplification_ratio(
            spectra.smoothed_amplitude_m_s(pair.target, frequency_hz, smoothing_hz),
            spectra.smoothed_amplitude_m_s(pair.reference, frequency_hz, smoothing_hz),
            pair.target_km,
            pair.reference_km,
        )
        for pair in pairs
    ]
    return frequency_hz, np.array(ratios)


@dataclass(frozen=True, eq=False)
class Family:
    """`amplification` is event × frequency, and `design_amplification` is the one in the design motion.

    Each motion keeps the design motion's phase. Beyond `frequency_hz`, a scale keeps its last value.
    """

    design: Motion
    frequency_hz: Array
    amplification: Array
    design_amplification: Array
    smoothing_hz: float

    def __len__(self) -> int:
        return len(self.amplification)

    @cached_property
    def three_amplifications(self) -> Array:
        """The mean less one sd, the mean, and the mean plus one sd, all taken of the logarithm."""
        logs = np.log(self.amplification)
        return np.exp(logs.mean(axis=0) + np.outer([-1, 0, 1], logs.std(axis=0, ddof=1)))

    @cached_property
    def _padded(self) -> Array:
        values = self.design.acceleration_m_s2
        lead = round(_SPREAD / (self.smoothing_hz * self.design.step_s))
        size = fft.next_fast_len(len(values) + 2 * lead, real=True)
        return np.pad(values, (lead, size - len(values) - lead))

    @cached_property
    def _spectrum(self) -> tuple[Array, np.ndarray]:
        return fft.rfftfreq(len(self._padded), self.design.step_s), fft.rfft(self._padded)

    def _scaled(self, amplification: Array) -> np.ndarray:
        frequency_hz, spectrum = self._spectrum
        return spectrum * np.interp(frequency_hz, self.frequency_hz, amplification / self.design_amplification)

    def _motion(self, amplification: Array) -> Motion:
        return Motion(fft.irfft(self._scaled(amplification), len(self._padded)), self.design.step_s)

    def motions(self) -> Iterator[Motion]:
        """One motion for each event."""
        return map(self._motion, self.amplification)

    @cached_property
    def three_motions(self) -> dict[str, Motion]:
        """The motions to analyse: `low`, `mean` and `high`."""
        return dict(zip(CASES, map(self._motion, self.three_amplifications), strict=True))

    @cached_property
    def _band(self) -> slice:
        return spectra.energy_band(np.abs(self._scaled(self.three_amplifications[1])))

    @property
    def band_hz(self) -> tuple[float, float]:
        """The band of the mean motion, over which every SSFA is summed."""
        inside_hz = self._spectrum[0][self._band]
        return float(inside_hz[0]), float(inside_hz[-1])

    def _ssfa(self, amplifications: Array) -> Array:
        step_s = self.design.step_s
        step_hz = self._spectrum[0][1]
        return np.array(
            [spectra.ssfa_m2_s3(step_s * np.abs(self._scaled(g)), self._band, step_hz) for g in amplifications]
        )

    @cached_property
    def ssfa_m2_s3(self) -> Array:
        """The size of each event's motion."""
        return self._ssfa(self.amplification)

    @cached_property
    def three_ssfa_m2_s3(self) -> Array:
        """The sizes of the three motions."""
        return self._ssfa(self.three_amplifications)

    def position(self, ssfa_m2_s3: Array) -> Array:
        """x′: a size less the family's mean, over the family's sd; Hirai and Nagao (2020), equation 2."""
        return (ssfa_m2_s3 - self.ssfa_m2_s3.mean()) / self.ssfa_m2_s3.std(ddof=1)

    @property
    def three_positions(self) -> list[float]:
        """x′ of the three motions."""
        return self.position(self.three_ssfa_m2_s3).tolist()


def family_about_mean(design: Motion, frequency_hz: Array, ratios: Array, smoothing_hz: float) -> Family:
    """The family when the design motion holds the events' own mean amplification; the reference's then cancels."""
    return Family(
        design=design,
        frequency_hz=frequency_hz,
        amplification=ratios,
        design_amplification=np.exp(np.log(ratios).mean(axis=0)),
        smoothing_hz=smoothing_hz,
    )
