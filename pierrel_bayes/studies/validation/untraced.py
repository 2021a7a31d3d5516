"""Mill sheets that cannot be traced to their piles: β over every way of placing them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.toml import wharf_from
from pierrel_bayes.components.piles.forces import berth_force_curve
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.studies.validation.tables import published_table
from pierrel_bayes.support.defaults import DEFAULT_SEED
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

LEVELS = (0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0)


@dataclass(frozen=True)
class Placements:
    """β of the sea pile, and the least β of the three, for each placement of three sheets on the three rows.

    `by_value` is β as distinct yield stress × row, for the stresses in `yield_mpa`.
    """

    structure: str
    yield_mpa: Array
    by_value: Estimate
    sea_beta: Array
    least_beta: Array

    def quantiles(self) -> dict[str, list[float]]:
        """Both distributions at `LEVELS`, from the least to the greatest."""
        both = {"sea_pile": self.sea_beta, "least_of_three": self.least_beta}
        return {name: np.quantile(beta, LEVELS, method="inverted_cdf").tolist() for name, beta in both.items()}

    def to_dict(self) -> dict[str, Any]:
        """Each distribution as its distinct β, and the count of placements at each."""
        keys: dict[str, Any] = {"structure": self.structure, "placements": len(self.sea_beta)}
        for name, beta in (("sea_pile", self.sea_beta), ("least_of_three", self.least_beta)):
            values, counts = np.unique(beta, return_counts=True)
            bounds = np.isin(values, self.by_value.beta[self.by_value.bound != 0])
            keys[name] = {"beta": values.tolist(), "count": counts.tolist(), "is_bound": bounds.tolist()}
        return keys


def updating_section(structure: str, yield_mpa: float | None = None) -> Wharf:
    """Section 1 as NILIM Technical Note 1216 uses it, with every pile's yield stress known if one is given."""
    berth = wharf_from(bundled("models/section-01.toml"))
    rows = [row | {"yield_mpa": yield_mpa} for row in berth.to_dict()["rows"]]
    return berth.replace(rows=rows, analysis={"structure": structure})


def row_betas(berth: Wharf, seed: int, age: int = 0) -> Estimate:
    """Each row's β at one age with no evidence."""
    if age == 0:
        berth = berth.replace(corrosion={"fixed_rate_mm_per_year": 0.0})
    simulation = Simulation.of(Variables(berth, Posteriors.prior(berth), berth_force_curve(berth)), seed, max(age, 1))
    [found], _ = simulation.follow([simulation.variables.cases[BERTHING]], np.array([age]))
    return found.rows[0]


def untraced_sheets(
    structure: str = "response_surface", *, sheets_mpa: Sequence[float] | None = None, seed: int = DEFAULT_SEED
) -> Placements:
    """The study of NILIM Technical Note 1216, section 3.2: its 42 sheets make 68,880 placements.

    Each pile's yield stress is then known exactly. The frame is elastic, so a row's β depends on its own
    sheet alone, and one run for each distinct value serves every placement.

    Args:
        structure: "response_surface", as in the note, or "frame".
        sheets_mpa: The yield stress on each mill sheet, in MPa. By default, the note's.
        seed: Fixes the random draws.

    Returns:
        For every placement, the sea pile's β and the least β of the three piles.

    Raises:
        InputError: If there are under 3 or over 200 sheets, or a stress or the structure is not valid.
    """
    if sheets_mpa is None:
        sheets_mpa = [float(line["yield_mpa"]) for line in published_table("mill-sheets")]
    if not 3 <= len(sheets_mpa) <= 200:
        raise InputError(
            Message("{count} sheets are given", count=len(sheets_mpa)),
            place="sheets_mpa",
            remedy=Message("Give 3 to 200."),
        )
    values_mpa, value_of_sheet = np.unique(np.asarray(sheets_mpa, float), return_inverse=True)
    runs = [row_betas(updating_section(structure, value), seed) for value in values_mpa.tolist()]
    by_value = Estimate.stacked(runs, axis=0)
    placed: np.ndarray = np.fromiter(permutations(value_of_sheet.tolist(), 3), np.dtype((np.int16, 3)))
    beta = by_value.beta[placed, np.arange(3)]
    return Placements(structure, values_mpa, by_value, beta[:, 0], beta.min(axis=1))
