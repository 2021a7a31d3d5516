"""From a ship's energy to the force on one frame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pierrel_bayes.berth.loading import Fender

# By type: the energy absorbed over reaction × deflection, the design strain and the limit strain.
# NILIM Technical Note 931.
_MODEL_FENDERS = {"v": (0.80, 0.525, 0.55), "cone": (0.787, 0.70, 0.725)}


def berthing_energy_kj(mass_t: Any, speed_m_s: Any, cm: Any, ce: Any) -> Any:
    """½·M·V²·Cm·Ce; NILIM Technical Note 1216, equation 1."""
    return 0.5 * mass_t * speed_m_s**2 * cm * ce


@dataclass(frozen=True)
class ForceCurve:
    """The greatest force on one frame during a berthing, against the ship's energy.

    Between points the reaction is linear in deflection, so its square is linear in energy. Past the last
    point it stays level, as the papers assume. `characteristic_kn` is the force of the code check.
    """

    energy_kj: NDArray[np.float64]
    force_kn: NDArray[np.float64]
    characteristic_kn: float

    def __call__(self, energy_kj: ArrayLike) -> NDArray[np.float64]:
        return np.sqrt(np.interp(np.asarray(energy_kj, float), self.energy_kj, self.force_kn**2))

    def times(self, factor: float) -> "ForceCurve":
        """The curve of a frame that takes so many times the force."""
        return ForceCurve(self.energy_kj, factor * self.force_kn, factor * self.characteristic_kn)

    @property
    def limit_energy_kj(self) -> float:
        """The energy at which the fender is used up."""
        return float(self.energy_kj[-1])


def force_curve(fender: Fender, makers_curve: Any = None) -> ForceCurve:
    """The model fender's curve, or that of a maker's table with `energy_knm` and `reaction_kn`."""
    if fender.curve is not None:
        if makers_curve is None:
            raise TypeError("a fender with a maker's curve needs that curve's table")
        reaction_kn = np.asarray(makers_curve["reaction_kn"], float)
        first_peak_kn = reaction_kn[np.argmax(np.r_[np.diff(reaction_kn) <= 0, True] & (reaction_kn > 0))]
        rated_kn = fender.reaction_kn or float(first_peak_kn)
        energy_kj, reaction_kn = _running_peak(np.asarray(makers_curve["energy_knm"], float), reaction_kn)
    else:
        assert fender.type and fender.reaction_kn and fender.energy_knm
        efficiency, design_strain, limit_strain = _MODEL_FENDERS[fender.type]
        rated_kn, ratio = fender.reaction_kn, fender.overload_ratio
        overload = (1 + ratio) / 2 * (limit_strain - design_strain) / (efficiency * design_strain)
        energy_kj = fender.energy_knm * np.array([0, (1 - efficiency) / efficiency, 1, 1 + overload])
        reaction_kn = rated_kn * np.array([0, 1, 1, ratio])
    to_frame = fender.tolerance * fender.fenders_per_block / fender.frames_per_block
    return ForceCurve(fender.tolerance * energy_kj, to_frame * reaction_kn, to_frame * rated_kn)


def _running_peak(energy_kj: Any, reaction_kn: Any) -> tuple[Any, Any]:
    """A buckling fender's reaction dips, but the wharf has by then felt the peak."""
    points = [(energy_kj[0], reaction_kn[0])]
    for index in range(1, len(energy_kj)):
        peak_kn, span = points[-1][1], slice(index - 1, index + 1)
        if reaction_kn[index - 1] < peak_kn < reaction_kn[index]:
            points.append((np.interp(peak_kn**2, reaction_kn[span] ** 2, energy_kj[span]), peak_kn))
        points.append((energy_kj[index], max(peak_kn, reaction_kn[index])))
    return tuple(np.array(points).T)
