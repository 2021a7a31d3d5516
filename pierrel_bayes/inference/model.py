"""The base of the models. Each is defined once, in PyMC, and every function that samples it is generated."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from scipy.special import ndtr

from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array, Draws, Fitted, Health, Sample, whole_chains
from pierrel_bayes.inference.cache import is_kept, kept, using_pymc
from pierrel_bayes.inference.importance import sample_by_importance
from pierrel_bayes.inference.positions import UNCONSTRAINED, Density, Layout, centre_and_spread
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.support.messages import Message, term
from pierrel_bayes.support.seeds import stream

if TYPE_CHECKING:
    import xarray as xr

    from pierrel_bayes.inference.definition import Definition
    from pierrel_bayes.inference.functions import Function

# The prior sd, on a log scale, that holds a quantity at its design value where no record bears on it.
HELD = 1e-3
# The values that a variable can take.
ANY = (-np.inf, np.inf)
POSITIVE = (0.0, np.inf)
SHARE = (0.0, 1.0)
_REFERENCE_DRAWS = 2000
# Draws are evaluated in runs of about so many values, which bounds the memory that many records take.
_MOST_VALUES = 500_000


@cache
def _folder_key(folder: Path) -> str:
    """A hash of the code beside a model, which a component keeps in its own folder."""
    return key_of(sorted(file.read_text(encoding="utf-8") for file in folder.glob("*.py")))


class Model(ABC):
    """One quantity's priors and records.

    Attributes:
        dims: The dimensions of every variable, observed or not.
        ranges: The values that each variable can take, of those whose prior the berth file may replace.
        coords: The labels of each dimension.
        data: The figures of the priors, and the records. An observed variable's are under its own name.
        priors: The distributions that the berth file gives to variables of this model.
        needs: The variables that β rests on.
    """

    name: ClassVar[str]
    dims: ClassVar[dict[str, tuple[str, ...]]]
    ranges: ClassVar[dict[str, tuple[float, float]]]
    needs: tuple[str, ...]

    def __init__(
        self, coords: Mapping[str, Any], data: Mapping[str, Any], priors: Mapping[str, Mapping[str, Any]]
    ) -> None:
        self.coords: dict[str, list[Any]] = {dim: np.asarray(labels).tolist() for dim, labels in coords.items()}
        self.data = {name: np.array(values, order="C") for name, values in data.items()}
        self.priors = {name: prior for name, prior in priors.items() if name in self.ranges}
        self.observed = {name: self.data[name] for name in self.dims if name in self.data and self.data[name].size}

    @abstractmethod
    def define(self, model: "Definition") -> None:
        """Add the variables to the PyMC model. It reads no figure but those of `model.data`."""

    def shape(self, name: str) -> tuple[int, ...]:
        """The shape of one draw of a variable."""
        return tuple(len(self.coords[dim]) for dim in self.dims[name])

    @property
    def labels(self) -> dict[str, list[Any]]:
        """The coordinates that are not empty."""
        return {dim: labels for dim, labels in self.coords.items() if labels}

    @cached_property
    def arrays(self) -> dict[str, np.ndarray]:
        """Every input of the model: its data, the lengths of its dimensions, and the parameters of `priors`."""
        arrays = {f"length of {dim}": np.array(len(labels), np.int64) for dim, labels in self.coords.items()}
        for name, prior in self.priors.items():
            arrays |= {f"{name}.{key}": np.array(value, float) for key, value in prior.items() if key != "dist"}
        return self.data | arrays

    def pymc(self) -> Any:
        """The model as a `pm.Model`."""
        with using_pymc():
            from pierrel_bayes.inference.definition import Definition

            return Definition(self, whole=False).pymc

    def key(self, *purpose: Any) -> Any:
        """A generated function's cache key: all that it depends on but this package. Input values are no part of it."""
        families = {name: prior["dist"] for name, prior in self.priors.items()}
        ranks = {name: values.ndim for name, values in self.arrays.items()}
        return self.name, purpose, families, ranks, _folder_key(Path(inspect.getfile(type(self))).parent)

    @property
    def is_new(self) -> bool:
        """Whether its functions have still to be generated on this machine, which takes some seconds."""
        return self.key("prior") is not None and not is_kept(self.key("prior"))

    @cached_property
    def _whole(self) -> "Definition":
        from pierrel_bayes.inference.definition import Definition

        return Definition(self, whole=True)

    def function(self, purpose: str, *arguments: Any) -> "Function":
        """The function that `functions.<purpose>` generates from this model."""

        def generate() -> "Function":
            from pierrel_bayes.inference import functions

            return getattr(functions, purpose)(self._whole, *arguments)

        with using_pymc():
            return kept(self.key(purpose, *arguments), generate)

    def _at_each(
        self, function: "Function", draws: Draws, rng: np.random.Generator | None = None, /, **changed: np.ndarray
    ) -> dict[str, Array]:
        """A function's outputs at many draws. `changed` replaces some of the data."""
        count = len(next(iter(draws.values())))
        size = max(values.size for values in self.data.values())
        step = _MOST_VALUES // size + 1
        draws = self._with_empty_variables(draws, (count,))
        with using_pymc():
            parts = [
                function(
                    self.arrays | changed | {name: values[start : start + step] for name, values in draws.items()}, rng
                )
                for start in range(0, count, step)
            ]
        return {name: np.concatenate([part[name] for part in parts]) for name in function.outputs}

    def _with_empty_variables(self, draws: Draws, lead: tuple[int, ...]) -> dict[str, Array]:
        empty = {name: np.zeros(lead + self.shape(name)) for name in self.ranges if 0 in self.shape(name)}
        return empty | {name: np.asarray(values, float) for name, values in draws.items()}

    def _known(self, draws: Draws) -> list[str]:
        return sorted(self._with_empty_variables(draws, ()))

    def _drawn(self, count: int, rng: np.random.Generator, **lengths: int) -> dict[str, Array]:
        """Draws of the prior, with other `lengths` for some dimensions."""
        sizes = {"count": count} | {f"length of {dim}": length for dim, length in lengths.items()}
        with using_pymc():
            return self.function("prior")(self.arrays | {name: np.int64(size) for name, size in sizes.items()}, rng)

    def prior_draws(self, count: int, rng: np.random.Generator) -> dict[str, Array]:
        """`count` draws of each unobserved variable from the prior."""
        return {name: values for name, values in self._drawn(count, rng).items() if name in self.dims and values.size}

    @cached_property
    def reference(self) -> dict[str, Array]:
        """Draws of the prior that no seed changes, which give each variable's scale."""
        return self._drawn(_REFERENCE_DRAWS, np.random.default_rng(0))

    @cached_property
    def layout(self) -> Layout:
        """How the free variables lie in the one vector that a sampler moves."""
        return Layout.of({name: values for name, values in self.reference.items() if name.startswith(UNCONSTRAINED)})

    def evaluate(self, purpose: str, draws: Draws, *arguments: Any, **changed: np.ndarray) -> dict[str, Array]:
        """The outputs of a generated function at each draw of some named variables."""
        return self._at_each(self.function(purpose, self._known(draws), *arguments), draws, **changed)

    def log_likelihood(self, draws: Draws) -> Draws:
        """Each record's log likelihood at each draw. Records that need variables not in `draws` are left out."""
        return {name: each for name, each in self.evaluate("log_likelihood", draws).items() if name in self.observed}

    def predict(self, draws: Draws, rng: np.random.Generator) -> Draws:
        """Simulated records for each draw. Records that need variables not in `draws` are left out."""
        found = self._at_each(self.function("predictive", self._known(draws)), draws, rng)
        return {name: values for name, values in found.items() if name in self.observed}

    def variables_at(self, positions: Array) -> dict[str, Array]:
        """The model's variables at each position of a sampler."""
        found = self._at_each(self.function("variables"), self.layout.split(positions))
        return {name: values for name, values in found.items() if values.size}

    def _taped(self) -> Density:
        from pierrel_bayes.inference.tape import taped

        function = self.function("gradient")
        size = len(self.layout.centre)
        indices = self.layout.split(np.arange(size))
        inputs = [(self.arrays | indices)[str(x)] for x in function.inputs]
        moves = [x in indices for x in function.inputs]
        return taped(function.function.maker.fgraph, inputs, moves, size)

    def lacking_operation(self) -> str:
        """The operation of the density for which the tape has no step, if there is one."""
        try:
            self._taped()
        except NotImplementedError as error:
            return str(error)
        return ""

    def density(self, *, on_tape: bool = True) -> Density:
        """A function from one position to the log density and its gradient. Off the tape, a fit takes minutes.

        Raises:
            NotImplementedError: The tape lacks an operation, which the error's text names.
        """
        if on_tape:
            return self._taped()
        function = self.function("gradient")

        def by_pytensor(position: Array) -> Array:
            return np.hstack([x.ravel() for x in function(self.arrays | self.layout.split(position)).values()])

        return by_pytensor

    def sample(self, seed: int, count: int, subject: str = "") -> Sample:
        """Draws of the posterior, by importance sampling, which suits a model of few variables."""
        function = self.function("log_density")

        def log_density(positions: Array) -> Array:
            return self._at_each(function, self.layout.split(positions))["log_density"]

        subject = subject or term(self.name)
        positions, health = sample_by_importance(log_density, self.layout, subject, count, stream(seed, subject))
        return Sample(self.variables_at(positions), health)

    def sample_by_nuts(self, start: Array, **effort: Any) -> Sample:
        """Draws of the posterior, for a model of many variables. `effort` is as for `sampler.sample_density`."""
        from pierrel_bayes.inference.sampler import sample_density

        lacking = ""
        with using_pymc():
            try:
                density = self.density()
            except NotImplementedError as error:
                lacking = str(error)
                density = self.density(on_tape=False)
            positions, health, statistics = sample_density(density, start, self.layout.spread, **effort)
        return Sample(self.variables_at(positions), health, statistics, lacking_operation=lacking)

    def prior_p_value(self, name: str, draws: Draws) -> Array:
        """For each element of a variable, how far into its prior's tails the records have moved it, as a p-value."""
        scale: Any = np.log if self.ranges[name] == POSITIVE else np.asarray
        centre, spread = centre_and_spread(scale(self.reference[name]))
        return 2 * ndtr(-np.abs(np.median(scale(draws[name]), axis=0) - centre) / spread)


class BerthModel(Model):
    """A model whose posterior enters β."""

    berth: Berth

    @cached_property
    def fingerprint(self) -> str:
        """A key of all that its posterior depends on, but the seed."""
        return key_of(self.name, self.arrays, self.priors, self.coords, self.berth.standing_keys(), self.other_inputs())

    def other_inputs(self) -> Any:
        """What it takes from the records or the works beside its `data`."""
        return None

    def draw(self, seed: int) -> tuple[Draws, tuple[Health, ...]]:
        """Draws of the posterior, with the health of their fit; or, with no record, those of the prior."""
        count = whole_chains(self.berth.analysis.plain_fit_draws)
        if not self.observed:
            return self.prior_draws(count, stream(seed, f"{self.name} prior")), ()
        sample = self.sample(seed, count)
        return sample.draws, (sample.health,)

    def needs_among(self, posterior: "xr.Dataset") -> tuple[str, ...]:
        """The variables to take from a user's draws."""
        return self.needs

    @abstractmethod
    def update(self, seed: int) -> Fitted:
        """The posterior after the records. With none, it is the prior."""

    @abstractmethod
    def given(self, draws: Draws, seed: int) -> Fitted:
        """The posterior, as β needs it, from draws of the model's variables: our own or the user's."""


def check_priors(priors: Mapping[str, Any], models: Sequence[type[Model]], lengths: Mapping[str, int]) -> None:
    """Raise InputError unless each prior is one of PyMC's, for a variable of these models, and within its range.

    `lengths` are those of the dimensions that the records do not change. Only along these may a parameter be a list.
    """
    known = {name: model for model in models for name in model.ranges}
    for name, prior in priors.items():
        if name not in known:
            cause = Message("is no variable of this berth's models whose prior can be replaced")
            raise InputError(cause, place=f"priors.variables.{name}", remedy=suggest(name, known))
        shape = tuple(lengths.get(dim, 0) for dim in known[name].dims[name])
        with using_pymc():
            from pierrel_bayes.inference.definition import check_prior

            check_prior(name, prior, shape if all(shape) else (), known[name].ranges[name])
