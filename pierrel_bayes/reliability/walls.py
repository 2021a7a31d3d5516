"""From draws of the corrosion to the wall that each ring has lost."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from pierrel_bayes.berth import LAST_AGE, ZONES, Berth
from pierrel_bayes.berth.history import added_steel
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief, Courses, Forecast
from pierrel_bayes.inference.corrosion.law import LEAST_AGE_YEARS, bad_ring_zones
from pierrel_bayes.inference.corrosion.ring_factors import MeasuredRing, mean_factor, unmeasured_factors

# A named pile, as (row from 1, name). None stands for a frame of piles that no one has measured.
Pile = tuple[int, str] | None


@dataclass(frozen=True)
class Walls:
    """A berth's wall loss. `thinnest_wall_mm` is row × zone.

    A draw is a `place` in the posterior and some standard normal values: one for each ring, then the forecast's.
    `sifted` has a (row, age) for each row whose bad piles are all found at that age, and made as good as sound ones.
    """

    berth: Berth
    belief: CorrosionBelief
    thinnest_wall_mm: Array
    sifted: tuple[tuple[int, int], ...] = ()

    @cached_property
    def forecast(self) -> Forecast:
        """The rows' mean loss."""
        return Forecast(self.berth, self.belief)

    @property
    def _n_rings(self) -> int:
        return 0 if self.berth.corrosion.fixed_rate_mm_per_year else len(self.berth.rows) * len(ZONES)

    @property
    def n_normals(self) -> int:
        """How many standard normal values one draw takes."""
        return self._n_rings + self.forecast.n_normals

    @cached_property
    def bad_chance(self) -> Array:
        """The chance that an unmeasured ring is bad, by zone. One pile's Pf is linear in it, so its mean will do."""
        return self.forecast.bad_pile_shares.mean() * bad_ring_zones(self.berth)

    @property
    def rare_normals(self) -> np.ndarray:
        """The normal values that make a ring bad when they are high."""
        can_be_bad = np.isfinite(self.thinnest_wall_mm) & (np.array(ZONES) != "buried")
        return np.flatnonzero(can_be_bad.ravel()[: self._n_rings])

    @cached_property
    def measured(self) -> dict[tuple[int, str], list[dict]]:
        """The measured rings, by (row, pile)."""
        rings: dict[tuple[int, str], list[dict]] = {}
        for ring in self.belief.rings.to_dict("records") if len(self.belief.rings) else ():
            rings.setdefault((int(ring["row"]), str(ring["pile"])), []).append(ring)
        return rings

    def mean_loss_mm(self, place: Array, normals: Array, ages: np.ndarray) -> Array:
        """The mean loss of each row's piles, sound and bad together, as draw × age × row × zone."""
        values = self.forecast.values(place, normals[:, self._n_rings :])
        sound_mm = self.forecast.sound_loss_mm(values, self._courses(None), ages)
        return _from_nominal_mm(sound_mm * mean_factor(self.forecast.figures, self.bad_chance), values)

    def loss_mm(self, place: Array, normals: Array, ages: np.ndarray, pile: Pile = None) -> Array:
        """Each ring's loss less any steel added, as draw × age × row × zone."""
        values, repairs = self.forecast.values(place, normals[:, self._n_rings :]), self._added_steel(pile)
        needed = np.union1d(ages, [repair[0] for repair in repairs])
        loss_mm = self.forecast.sound_loss_mm(values, self._courses(pile), needed)
        if self._n_rings:
            self._scale_to_rings(loss_mm, needed, values, normals[:, : self._n_rings], pile)
        loss_mm = _from_nominal_mm(loss_mm, values)
        for age, row, zone, added_mm in repairs:
            # Rust cannot take more than the wall that was there, so a jacket starts whole.
            after = loss_mm[:, np.searchsorted(needed, age) :, row, zone]
            after -= np.maximum(after[:, :1] - self.thinnest_wall_mm[row, zone], 0) + added_mm
        return loss_mm if np.array_equal(ages, needed) else loss_mm[:, np.searchsorted(needed, ages)]

    def ring_bad_chances(self, place: Array, normals: Array, piles: Sequence[Pile]) -> Array:
        """The chance that each of their rings is bad, as pile × zone."""
        values = self.forecast.values(place, normals[:, self._n_rings :])
        chances = np.tile(self.bad_chance, (len(piles), 1))
        for index, pile in enumerate(piles):
            for (_, zone), ring in self._measured_rings(values, pile).items():
                chances[index, zone] = ring.bad_chance.mean()
        return chances

    def _scale_to_rings(
        self, loss_mm: Array, ages: np.ndarray, values: Mapping[str, Array], normals: Array, pile: Pile
    ) -> None:
        """Turn the rows' mean loss into their rings', in place."""
        factors = self._factors(values, normals, pile)
        loss_mm *= factors[:, None]
        for row, age in self.sifted if pile is None else ():
            own = normals.reshape(factors.shape)[:, row - 1]
            sound = unmeasured_factors(self.forecast.figures, values["pile_scatter"], np.zeros(len(ZONES)), own)
            loss_mm[:, np.searchsorted(ages, age) :, row - 1] *= (sound / factors[:, row - 1])[:, None]

    def _factors(self, values: Mapping[str, Array], normals: Array, pile: Pile) -> Array:
        """Each ring's corrosion over its row's mean, as draw × row × zone."""
        normals = normals.reshape(len(normals), -1, len(ZONES))
        # A named pile stands among sound ones. A bad neighbour's failure counts in that neighbour's own β.
        can_be_bad = np.arange(len(self.berth.rows))[:, None] == pile[0] - 1 if pile else True
        scatter = values["pile_scatter"][:, None]
        factors = unmeasured_factors(self.forecast.figures, scatter, self.bad_chance * can_be_bad, normals)
        for (row, zone), ring in self._measured_rings(values, pile).items():
            factors[:, row, zone] = ring.factors(normals[:, row, zone])
        return factors

    def _measured_rings(self, values: Mapping[str, Array], pile: Pile) -> dict[tuple[int, int], MeasuredRing]:
        """A pile's measured rings, by row from 0 and zone."""
        if pile is None or pile not in self.measured:
            return {}
        rings, row = self.measured[pile], pile[0] - 1
        ages = np.maximum([ring["age"] for ring in rings], LEAST_AGE_YEARS)
        mean_mm = self.forecast.sound_loss_mm(values, self._courses(pile), ages)[:, :, row]
        return {
            (row, ring["zone"]): MeasuredRing(
                self.forecast.figures, values, ring, mean_mm[:, index, ring["zone"]], self.bad_chance[ring["zone"]]
            )
            for index, ring in enumerate(rings)
        }

    @cached_property
    def _courses(self) -> Callable[[Pile], Courses]:
        rows, works = range(1, len(self.berth.rows) + 1), self.forecast.works

        @cache
        def courses(pile: Pile) -> Courses:
            covers = [[[work.covers(zone, row, _name(pile, row)) for work in works] for zone in ZONES] for row in rows]
            return Courses.of(np.array(covers, float))

        return courses

    def _added_steel(self, pile: Pile) -> list[tuple[int, int, int, float]]:
        """The (age, row from 0, zone, mm) of each jacket and plate, the earliest first."""
        return sorted(
            (age, row, zone, added_mm)
            for row in range(len(self.berth.rows))
            for zone, name in enumerate(ZONES)
            for age, added_mm in added_steel(self.berth, name, row + 1, _name(pile, row + 1))
            if age <= LAST_AGE
        )


def _from_nominal_mm(corrosion_mm: Array, values: Mapping[str, Array]) -> Array:
    """A wall that was delivered thin is as weak as one that has rusted.

    One that seems thick gets no credit, since a gauge that reads thick in every survey would look the same.
    """
    if "delivered_wall_mm" in values:
        corrosion_mm -= np.minimum(values["delivered_wall_mm"], 0)[:, None, None, None]
    return corrosion_mm


def _name(pile: Pile, row: int) -> str | None:
    return pile[1] if pile and pile[0] == row else None
