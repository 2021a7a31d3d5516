"""What the four models share: steel, corrosion, ground and ships."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from pierrel_bayes.inference.belief import Array, Draws, Fitted

# The prior sd, on a log scale, that holds a quantity at its design value where no record bears on it.
HELD = 1e-3


class Model(ABC):
    """One quantity's priors and records. `pymc` defines the model; the other methods are quick twins of it."""

    name: ClassVar[str]
    coords: dict[str, list[Any]]
    dims: dict[str, tuple[str, ...]]  # of every variable, observed or not
    observed: dict[str, Array]
    needs: tuple[str, ...]  # the variables that β rests on

    @property
    def labels(self) -> dict[str, list[Any]]:
        """The coordinates that are not empty."""
        return {dim: labels for dim, labels in self.coords.items() if labels}

    @abstractmethod
    def pymc(self) -> Any:
        """The model as a `pm.Model`."""

    @abstractmethod
    def prior_draws(self, count: int, rng: np.random.Generator) -> Draws:
        """Its variables before the records."""

    @abstractmethod
    def predict(self, draws: Draws, rng: np.random.Generator) -> Draws:
        """The records that each draw would give."""

    @abstractmethod
    def update(self, seed: int) -> Fitted:
        """The belief after the records. With none, nothing is sampled."""

    @abstractmethod
    def given(self, draws: Draws, seed: int) -> Fitted:
        """The belief that these draws stand for, whoever made them."""
