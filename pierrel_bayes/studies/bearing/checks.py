"""The limit states of a pile (Suzuki, Honjo and Suzuki). Each is a signed sum of forces."""

from dataclasses import dataclass

import numpy as np

from pierrel_bayes.reliability.design_values import Array, Variable, variable
from pierrel_bayes.reliability.form import Values
from pierrel_bayes.studies.bearing.model import PileCase


@dataclass(frozen=True)
class Check:
    """Ground resistance + `weight` + the loads with their signs; the pile fails below zero."""

    resistances: dict[str, Variable]
    loads: dict[str, Variable]
    signs: dict[str, int]
    weight: float

    @property
    def variables(self) -> dict[str, Variable]:
        """Every random variable, resistances first."""
        return self.resistances | self.loads

    def demand(self, values: Values) -> Array:
        """The force that the ground must carry."""
        return np.asarray(-self.weight - sum(sign * values[name] for name, sign in self.signs.items()))

    def margin(self, values: Values) -> Array:
        """Resistance less demand."""
        return sum(values[name] for name in self.resistances) - self.demand(values)


def build_check(case: PileCase, name: str) -> Check:
    """Push: tip + shaft − weight − dead − (live or earthquake). Pull: shaft + weight + dead − earthquake."""

    def random(key: str) -> Variable:
        law = getattr(case, key)
        return variable(law.law, law.mean, law.sd, law.characteristic or law.mean)

    action, _, direction = name.partition("_")
    gravity = 1 if action == "pull" else -1
    loads = {"dead": random("dead")}
    if direction:
        loads["earthquake"] = random(f"earthquake_{direction}")
    elif case.live:
        loads["live"] = random("live")
    resistances = {key: random(key) for key in (("shaft",) if action == "pull" else ("tip", "shaft"))}
    signs = dict.fromkeys(loads, -1) | {"dead": gravity}
    return Check(resistances, loads, signs, gravity * case.own_weight)
