"""How much of its wall each ring may lose in each year of a plan."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from pierrel_bayes.berth import ZONES
from pierrel_bayes.core.checks import Rule
from pierrel_bayes.steelwork.required import ages_to_require_at, required_shares
from pierrel_bayes.steelwork.required_walls import MOTIONS, REQUIRED
from pierrel_bayes.steelwork.result import SteelAssessment
from pierrel_bayes.steelwork.simulation import SteelSimulation

# Assumed: works are sized for this much over the required wall, which the other rings move by about as much.
SPARE_MM = 0.1
# Stands for the wall of a ring for which none would do.
_NO_WALL_MM = 99.0


@dataclass(frozen=True)
class Allowance:
    """The required walls of a berth, with something to spare.

    Attributes:
        nominal_mm: By block, the walls as built, as row × zone; infinite where there is no bare steel.
        required_mm: By block, as year × row × zone.
        traced_mm: For each traced pile, by zone, how much more it requires than the rest of its row.
        spare_mm: What is added to them all.
    """

    nominal_mm: dict[str, np.ndarray]
    required_mm: dict[str, np.ndarray]
    traced_mm: dict[tuple[int, str], np.ndarray] = field(default_factory=dict)
    spare_mm: float = SPARE_MM

    @classmethod
    def of(
        cls, result: SteelAssessment, simulation: SteelSimulation, *, ages: np.ndarray, rule: Rule, is_as_assessed: bool
    ) -> Self:
        """Those at some ages. The result's own serve unless the rule, or the simulation's loading, is another."""
        names = simulation.piles.block_names
        nominal_mm = {name: simulation.nominal_mm(name) for name in names}
        if REQUIRED in result.tree.children and rule != "code_check" and is_as_assessed:
            required_mm = _stored_mm(result, ages, checks=slice(None))
        else:
            required_mm = _found_mm(simulation, ages, rule)
            for name, own_mm in _stored_mm(result, ages, checks=[MOTIONS]).items() if _has_motions(result) else ():
                required_mm[name] = np.maximum(required_mm[name], own_mm)
        traced = simulation.traced if rule != "code_check" else ()
        return cls(nominal_mm, required_mm, {pile: _more_if_traced_mm(simulation, pile, ages[0]) for pile in traced})

    def followed_by(self, later: Self, year: int) -> Self:
        """These until a year, and the later ones from then on."""
        required_mm = {x: np.vstack([own[:year], later.required_mm[x][year:]]) for x, own in self.required_mm.items()}
        return replace(self, required_mm=required_mm)

    def also_under(self, simulation: SteelSimulation, age: int, rule: Rule) -> Self:
        """These, raised to the walls that are required at an age under other works.

        A jacket stiffens its ring, which draws load to the rest of its pile.
        """
        found_mm = _found_mm(simulation, np.array([age]), rule)
        return replace(self, required_mm={x: np.maximum(own, found_mm[x]) for x, own in self.required_mm.items()})

    def held_to_verdict(self, simulation: SteelSimulation, age: int, year: int) -> Self:
        """These, with enough to spare that they fail where the verdict does. It is the definition, and they are not.

        A pile's β lies a little under its weakest ring's, and the other rings of the weakest pile are thin too.
        """
        places = np.arange(simulation.piles.n_counted)
        most_mm = np.array([self.most_loss_mm(simulation, place)[year] for place in places.tolist()])
        room_mm = most_mm[..., None] - simulation.losses_mm(np.array([age]), places)[0]
        median_mm = float(np.median(room_mm.min(axis=(0, 1))))
        return replace(self, spare_mm=max(self.spare_mm, self.spare_mm + median_mm + SPARE_MM))

    def of_block_mm(self, block: str) -> np.ndarray:
        """What the rings of a block may lose, as year × row × zone."""
        return np.asarray(self.nominal_mm[block] - self.required_mm[block] - self.spare_mm)

    def most_loss_mm(self, simulation: SteelSimulation, place: int) -> np.ndarray:
        """What the rings of one pile may lose, as year × zone."""
        piles = simulation.piles
        of_row_mm = self.of_block_mm(piles.block(place))[:, piles.rows[place] - 1]
        return np.asarray(of_row_mm - self.traced_mm.get(piles.pile(place) or (0, ""), 0.0))


def _has_motions(result: SteelAssessment) -> bool:
    return REQUIRED in result.tree.children and MOTIONS in result.tree[REQUIRED]["check"].to_numpy()


def _finite(required_mm: np.ndarray) -> np.ndarray:
    return np.nan_to_num(required_mm, nan=0.0, posinf=_NO_WALL_MM)


def _stored_mm(result: SteelAssessment, ages: np.ndarray, checks: slice | list[str]) -> dict[str, np.ndarray]:
    stored = result.tree[REQUIRED].to_dataset()["required_mm"].sel(check=checks)
    by_age_mm = _finite(stored.to_numpy()).max(axis=0)[np.searchsorted(stored["age"], ages, "right") - 1]
    return dict(zip(stored["block"].to_numpy().tolist(), by_age_mm.swapaxes(0, 1), strict=True))


def _found_mm(simulation: SteelSimulation, ages: np.ndarray, rule: Rule) -> dict[str, np.ndarray]:
    found_at = np.union1d(ages[:1], np.intersect1d(ages, ages_to_require_at(simulation)))
    found: dict[str, np.ndarray] = {}
    for alike in simulation.berth.like_blocks():
        shares = np.max([own for _, own in required_shares(simulation, alike[0], found_at, rule=rule)], axis=0)
        required_mm = _finite(shares * _steel_mm(simulation, alike[0]))
        found |= dict.fromkeys(alike, required_mm[np.searchsorted(found_at, ages, "right") - 1])
    return found


def _steel_mm(simulation: SteelSimulation, block: str) -> np.ndarray:
    nominal_mm = simulation.nominal_mm(block)
    return np.where(np.isfinite(nominal_mm), nominal_mm, np.nan)


def _more_if_traced_mm(simulation: SteelSimulation, pile: tuple[int, str], age: int) -> np.ndarray:
    block = simulation.berth.block_of(pile[1])
    row = pile[0] - 1
    walls_mm = np.zeros((2, len(ZONES)))
    for index, steel in enumerate((pile, None)):
        shares = np.max([own for _, own in required_shares(simulation, block, np.array([age]), pile=steel)], axis=0)
        walls_mm[index] = _finite(shares[0] * _steel_mm(simulation, block))[row]
    return np.asarray(walls_mm[0] - walls_mm[1])
