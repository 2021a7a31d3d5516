"""The linear time history of one mass on a spring, exact for a motion that is straight between samples."""

from collections.abc import Iterable

import numpy as np
from scipy.linalg import expm

from pierrel_bayes.components.piles.motions.spectra import Array, Motion
from pierrel_bayes.support.compiled import kernel

# Peaks are looked for at steps no longer than this, which misses under 0.6 % at a period of 0.3 s.
_LONGEST_STEP_S = 0.01


def _step_weights(period_s: Array, damping_ratio: float, step_s: float) -> Array:
    """The next sway and speed from sway, speed, this acceleration and the next; as 2 × 4 × period."""
    omega = 2 * np.pi / period_s
    system = np.zeros((len(omega), 4, 4))
    system[:, 0, 1] = 1.0
    system[:, 1, 2] = -1.0
    system[:, 2, 3] = 1 / step_s
    system[:, 1, 0] = -(omega**2)
    system[:, 1, 1] = -2 * damping_ratio * omega
    weights = expm(system * step_s)[:, :2]
    weights[:, :, 2] -= weights[:, :, 3]
    return np.ascontiguousarray(weights.transpose(1, 2, 0))


@kernel
def _march(ground: Array, w: Array, history: Array) -> Array:
    """Each period's peak sway. `history` takes the first period's sway at every step."""
    sway = np.zeros(w.shape[2])
    speed = np.zeros(w.shape[2])
    peak = np.zeros(w.shape[2])
    for step in range(1, len(ground)):
        before = ground[step - 1]
        now = ground[step]
        for i in range(len(sway)):
            u = sway[i]
            v = speed[i]
            sway[i] = w[0, 0, i] * u + w[0, 1, i] * v + w[0, 2, i] * before + w[0, 3, i] * now
            speed[i] = w[1, 0, i] * u + w[1, 1, i] * v + w[1, 2, i] * before + w[1, 3, i] * now
            peak[i] = max(peak[i], abs(sway[i]))
        history[step] = sway[0]
    return peak


def sway_history_m(motion: Motion, period_s: float, damping_ratio: float) -> Array:
    """The sway relative to the ground at each sample, starting from rest."""
    history = np.zeros(len(motion.acceleration_m_s2))
    weights = _step_weights(np.array([period_s], float), damping_ratio, motion.step_s)
    _march(np.array(motion.acceleration_m_s2, float), weights, history)
    return history


def peak_accelerations_m_s2(motions: Iterable[Motion], period_s: Array, damping_ratio: float) -> Array:
    """The peak spring force over the mass, ω²·sway, as motion × period."""
    weights: dict[float, Array] = {}
    peaks_m = []
    for motion in motions:
        parts = int(np.ceil(motion.step_s / _LONGEST_STEP_S - 1e-6))
        count = len(motion.acceleration_m_s2)
        step_s = motion.step_s / parts
        ground = np.interp(np.arange(count * parts) / parts, np.arange(count), motion.acceleration_m_s2)
        if step_s not in weights:
            weights[step_s] = _step_weights(period_s, damping_ratio, step_s)
        peaks_m.append(_march(ground, weights[step_s], np.empty_like(ground)))
    return np.array(peaks_m) * (2 * np.pi / period_s) ** 2
