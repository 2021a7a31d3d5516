"""What the earthquake asks of the piles. Importing this module loads nothing heavy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pierrel_bayes.berth import Wharf
from pierrel_bayes.components.piles.motions.law import Lognormal
from pierrel_bayes.support.messages import Message, sentences

_LIMIT = Message("The seismic β is for a full plastic hinge in a pile, given the design motion; not an annual figure.")
_OWN = Message("The moments are from your own analysis of three motions.")
_SCREENING = Message("The moments are from a linear screening, which leaves out ground movement and liquefaction.")


@dataclass(frozen=True)
class MomentLaw:
    """The law of one pile's peak moment in kN·m, from the user's analysis. None stands for any row or level."""

    law: Lognormal
    row: int | None = None
    level_m: float | None = None
    axial_kn: float | None = None


@dataclass(frozen=True)
class Spectrum:
    """The lognormal law of the deck's peak acceleration in m/s² over the family, by natural period."""

    period_s: tuple[float, ...]
    log_mean: tuple[float, ...]
    log_sd: tuple[float, ...]

    def at(self, period_s: Any) -> tuple[Any, Any]:
        """The mean and sd of the logarithm. Beyond the periods listed, those of the nearest hold."""
        import numpy as np

        where = np.log(np.maximum(period_s, self.period_s[0]))
        listed = np.log(self.period_s)
        return np.interp(where, listed, self.log_mean), np.interp(where, listed, self.log_sd)


@dataclass(frozen=True)
class SeismicDemand:
    """Either `moments` from the user's analysis, or the `spectrum` from which the screening takes them."""

    moments: tuple[MomentLaw, ...] = ()
    spectrum: Spectrum | None = None
    threshold_beta: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def screening(self) -> bool:
        """Whether the moments come from our linear frame."""
        return self.spectrum is not None

    @property
    def basis(self) -> str:
        """What the seismic β means, and where its moments come from."""
        return sentences([_LIMIT, _SCREENING if self.screening else _OWN])

    def rows(self, n_rows: int) -> list[int]:
        """The rows, from 0, that have a moment."""
        named = {law.row for law in self.moments}
        return [row for row in range(n_rows) if self.screening or named & {None, row + 1}]


def seismic_files(berth: Wharf) -> list[Path]:
    """The files that a berth's `[seismic]` names, each once. None is opened."""
    table = berth.seismic
    if table is None:
        return []
    records = [table.motion, *(record for pair in table.pairs for record in (pair.target, pair.reference))]
    names = [*(record.file for record in records), table.reference_amplification, table.design_amplification]
    return list(dict.fromkeys(berth.locate(name) for name in names if name))
