"""The four posteriors that a reliability analysis draws from."""

from dataclasses import dataclass
from typing import Self

from pierrel_bayes.berth import Wharf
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
    def prior(cls, berth: Wharf) -> Self:
        """The posteriors with no evidence, which are the priors."""
        return cls(steel_prior(berth), CorrosionBelief(), ground_prior(berth), ship_prior(berth))
