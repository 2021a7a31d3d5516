"""From draws of the corrosion to the wall that each ring has lost."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

import numpy as np

from pierrel_bayes.berth import LAST_AGE, ZONES, Berth
from pierrel_bayes.berth.history import added_steel, protections
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.update import CorrosionBelief

Pile = tuple[int, str] | None


@dataclass(frozen=True)
class Walls:
    """A berth's wall loss. `thinnest_wall_mm` is row × zone."""

    berth: Berth
    belief: CorrosionBelief
    thinnest_wall_mm: Array

    @property
    def _n_rings(self) -> int:
        return len(self.berth.rows) * len(ZONES)

    @property
    def n_normals(self) -> int:
        """How many standard normal values one draw takes."""
        return 0 if self.berth.corrosion.fixed_rate_mm_per_year else self._n_rings + self.belief.parameters.n_normals

    @cached_property
    def measured(self) -> dict[tuple[int, str], list[dict]]:
        """The measured rings, by (row, pile)."""
        rings: dict[tuple[int, str], list[dict]] = {}
        for ring in self.belief.rings.to_dict("records"):
            rings.setdefault((int(ring["row"]), str(ring["pile"])), []).append(ring)
        return rings

    def _parameters(self, place: Array, normals: Array) -> Array:
        """The parameters of the law of loss; with a fixed rate, those of a certain, linear law."""
        belief, fixed = self.belief.parameters, self.berth.corrosion.fixed_rate_mm_per_year
        if fixed is None:
            return belief.at(place, normals[:, self._n_rings :])
        parameters = belief.centres[:1].copy()
        parameters[:, law.RATE] = np.log([max(getattr(fixed, zone), 1e-300) for zone in ZONES])
        parameters[:, law.EXPONENT] = 0.0
        return parameters

    @cached_property
    def _tracks(self) -> Callable[[Pile], tuple[Array, np.ndarray]]:
        """For a pile's frame: the distinct sets of works that act on a ring, and which set each ring has."""
        works, rings = protections(self.berth), list(product(range(1, len(self.berth.rows) + 1), ZONES))

        @cache
        def tracks(pile: Pile) -> tuple[Array, np.ndarray]:
            covers = [[w.covers(zone, row, _name(pile, row)) for w in works] for row, zone in rings]
            return np.unique(np.array(covers, float), axis=0, return_inverse=True)

        return tracks

    def mean_loss_mm(self, place: Array, normals: Array, ages: np.ndarray) -> Array:
        """The mean loss of each row's piles, as draw × age × row × zone."""
        return self._mean_loss_mm(self._parameters(place, normals), ages)

    def _mean_loss_mm(self, parameters: Array, ages: np.ndarray, pile: Pile = None) -> Array:
        """The mean loss of piles under each row's works, as draw × age × row × zone."""
        n_rows, (tracks, track) = len(self.berth.rows), self._tracks(pile)
        growth = law.growth_years(self.berth, parameters, tracks, ages).transpose(0, 2, 1)
        rate = np.tile(np.exp(parameters[:, None, law.RATE]), n_rows)
        # Rings run along one axis, as NumPy is slow over a short last one.
        by_ring = growth if len(tracks) == 1 else growth.take(track.ravel(), axis=-1)
        return np.multiply(rate, by_ring, order="C").reshape(len(rate), len(ages), n_rows, len(ZONES))

    def loss_mm(self, place: Array, normals: Array, ages: np.ndarray, pile: Pile = None) -> Array:
        """Each ring's loss less any steel added, as draw × age × row × zone."""
        parameters = self._parameters(place, normals)
        rings = self.measured.get(pile, []) if pile else []
        repairs = sorted(
            (age, row, zone, added_mm)
            for row in range(len(self.berth.rows))
            for zone, name in enumerate(ZONES)
            for age, added_mm in added_steel(self.berth, name, row + 1, _name(pile, row + 1))
            if age <= LAST_AGE
        )
        needed = np.unique([*ages, *(ring["age"] for ring in rings), *(repair[0] for repair in repairs)])
        loss_mm = self._mean_loss_mm(parameters, needed, pile)
        if self.berth.corrosion.fixed_rate_mm_per_year is None:
            normals = normals[:, : self._n_rings].reshape(len(place), len(ZONES), -1)
            normals = normals.transpose(0, 2, 1)
            scatter = np.exp(parameters[:, None, law.PILE_SCATTER])
            log_factor = scatter * normals - scatter**2 / 2
            for ring in rings:
                at = slice(None), ring["row"] - 1, ring["zone"]
                log_loss = np.log(loss_mm[:, np.searchsorted(needed, ring["age"])][at])
                log_factor[at] = ring["intercept"] + ring["slope"] * log_loss + ring["sd"] * normals[at]
            loss_mm *= np.exp(log_factor, order="C")[:, None]
        for age, row, zone, added_mm in repairs:
            # Rust cannot take more than the wall that was there, so a jacket starts whole.
            after = loss_mm[:, np.searchsorted(needed, age) :, row, zone]
            after -= np.maximum(after[:, :1] - self.thinnest_wall_mm[row, zone], 0) + added_mm
        return loss_mm if len(needed) == len(ages) else loss_mm[:, np.searchsorted(needed, ages)]


def _name(pile: Pile, row: int) -> str | None:
    return pile[1] if pile and pile[0] == row else None
