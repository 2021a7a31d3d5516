"""The four posteriors that a reliability analysis draws from."""

from dataclasses import dataclass
from typing import Self

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Check, Health
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.ground import GroundBelief, ground_prior
from pierrel_bayes.inference.ships import ShipBelief, ship_prior
from pierrel_bayes.inference.steel import SteelBelief, steel_prior


@dataclass(frozen=True)
class Posteriors:
    """Steel, corrosion, ground and ships, each independent of the others."""

    steel: SteelBelief
    corrosion: CorrosionBelief
    ground: GroundBelief
    ships: ShipBelief

    @classmethod
    def prior(cls, berth: Berth) -> Self:
        """The posteriors with no evidence, which are the priors."""
        return cls(steel_prior(berth), CorrosionBelief(), ground_prior(berth), ship_prior(berth))

    @property
    def health(self) -> tuple[Health, ...]:
        """The health of every fit."""
        return (*self.steel.health, *self.corrosion.health, *self.ground.health, *self.ships.health)

    @property
    def checks(self) -> tuple[Check, ...]:
        """Every predictive check."""
        return (*self.steel.checks, *self.corrosion.checks, *self.ground.checks, *self.ships.checks)
