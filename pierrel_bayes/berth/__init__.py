"""What the user describes: frozen, validated models and their TOML."""

from pierrel_bayes.berth.model import LAST_AGE, Berth
from pierrel_bayes.berth.structure import CHARACTERISTIC_YIELD_MPA, ZONES
from pierrel_bayes.berth.toml import load_berth
from pierrel_bayes.berth.wharf import Wharf

__all__ = ["CHARACTERISTIC_YIELD_MPA", "LAST_AGE", "ZONES", "Berth", "Wharf", "load_berth"]
