"""The published pile, recomputed."""

import csv

from pierrel_bayes.studies.bearing.model import EXAMPLE
from pierrel_bayes.studies.bearing.study import assess_bearing
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.support.files import bundled

_SOURCE = "Suzuki, Honjo and Suzuki, table of β and sensitivities"
_SIGN_NOTE = "printed as negative, but dead load resists a pull; the sign is turned here"


def comparisons() -> list[Comparison]:
    """The five β (to 0.02) and their sensitivities (to 0.005)."""
    (pile,) = assess_bearing(bundled(EXAMPLE)).cases
    found = []
    with bundled("data/published/pile-bearing.csv").open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table):
            check = row["check"]
            ours = pile.checks[check]
            found.append(
                Comparison("bearing", f"β, {check}", float(row["beta"]), ours.beta, 0.02, _SOURCE, kind="beta")
            )
            for name, alpha in ours.alpha.items():
                misprinted = name == "dead" and check.startswith("pull")
                published = float(row[f"alpha_{name}"]) * (-1 if misprinted else 1)
                note = _SIGN_NOTE if misprinted else ""
                quantity = f"α {name}, {check}"
                found.append(Comparison("bearing", quantity, published, alpha, 0.005, _SOURCE, note, "fraction"))
    return found
