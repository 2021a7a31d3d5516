"""The deck as one mass on the frame's sway stiffness."""

from typing import Any

import numpy as np

from pierrel_bayes.berth.structure import Deck

GRAVITY_M_S2 = 9.80665


def deck_mass_t(deck: Deck, surcharge_kpa: float) -> float:
    """The mass on one frame. The piles and the water that moves with them are left out."""
    return (deck.self_weight_kpa + surcharge_kpa) * deck.width_m * deck.frame_spacing_m / GRAVITY_M_S2


def period_of_weight_s(weight_kn: Any, sway_m_per_kn: Any) -> Any:
    """2π·√(mass × flexibility)."""
    return 2 * np.pi * np.sqrt(weight_kn / GRAVITY_M_S2 * sway_m_per_kn)


def natural_period_s(deck: Deck, surcharge_kpa: float, sway_m_per_kn: Any) -> Any:
    """The period of the deck with that surcharge on it."""
    return period_of_weight_s(GRAVITY_M_S2 * deck_mass_t(deck, surcharge_kpa), sway_m_per_kn)
