"""Writing a PyMC model whose records, and the figures of whose priors, can be changed without building it again."""

import inspect
from collections.abc import Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt

from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.inference.model import Model

_TRIAL_DRAWS = 100
# The joint distributions that can be a variable's prior. PyMC's others are of matrices, or cannot be drawn in batches.
_JOINT = ("MvNormal", "MvStudentT", "Dirichlet", "CAR")


class Definition:
    """One of the four models, built in PyMC.

    A variable that has an empty dimension is left out, unless the model is `whole`. The whole model has the same
    density, and its data are inputs in place of constants, so that it serves every berth.

    Attributes:
        pymc: The `pm.Model`.
        data: The model's `data` as tensors, by name.
        replaced: The variables whose prior is the berth file's.
        parts: Expressions that are no variables of the model, but that its user wants evaluated.
        moved_as: Each free variable that is reparameterised for the sampler, with its value as an expression.
            In that expression, the variable stands for what is moved in its place.
        log_jacobian: The log Jacobian of that change of coordinates, which leaves the posterior as it is.
    """

    def __init__(self, model: "Model", *, whole: bool) -> None:
        self._model = model
        self._whole = whole
        as_tensor = pytensor.shared if whole else pt.constant
        self.data = SimpleNamespace(**{name: as_tensor(values, name) for name, values in model.arrays.items()})
        self.replaced = frozenset(model.priors)
        self.parts: dict[str, Any] = {}
        self.moved_as: dict[Any, Any] = {}
        self.log_jacobian = pt.zeros(())
        with pm.Model(coords=model.coords if whole else model.labels) as self.pymc:
            model.define(self)

    def free(self, name: str, distribution: Any, *parameters: Any, **named: Any) -> Any:
        """Add a variable with its default prior, or with the one that the berth file gives it."""
        if self._is_left_out(name):
            return pt.zeros(self._model.shape(name))
        if name in self._model.priors:
            return self._as_the_berth_file_has_it(name)
        return distribution(name, *parameters, **named, **self._settings(name, distribution))

    def derived(self, name: str, expression: Any) -> Any:
        """Add a function of other variables, unless the berth file gives it a prior of its own."""
        if name in self._model.priors:
            return self._as_the_berth_file_has_it(name)
        return pm.Deterministic(name, expression, dims=self._model.dims[name])

    def observe(self, name: str, distribution: Any, *parameters: Any, **settings: Any) -> None:
        """Add an observed variable, whose values are the model's data of the same name."""
        if not self._is_left_out(name):
            distribution(name, *parameters, **settings, observed=getattr(self.data, name), dims=self._model.dims[name])

    def _is_left_out(self, name: str) -> bool:
        return not self._whole and 0 in self._model.shape(name)

    def _settings(self, name: str, distribution: Any) -> dict[str, Any]:
        # LogitNormal does not set a transform itself.
        on_logit = {"default_transform": pm.distributions.transforms.logodds} if distribution is pm.LogitNormal else {}
        return {"dims": self._model.dims[name] or None, **on_logit}

    def _as_the_berth_file_has_it(self, name: str) -> Any:
        prior = self._model.priors[name]
        distribution = look_up(name, prior)
        parameters = {key: getattr(self.data, f"{name}.{key}") for key in prior if key != "dist"}
        return distribution(name, **parameters, **self._settings(name, distribution))


def _can_be_given(name: str, candidate: Any) -> bool:
    """Whether one of PyMC's names is that of a continuous distribution which a berth file can give."""
    if name == "Interpolated":  # its table must be known when a function is generated, and so cannot be an input
        return False
    # The module is asked, and not the base class: LogitNormal and ChiSquared have none.
    is_univariate = hasattr(candidate, "dist") and getattr(candidate, "__module__", "") == pm.Normal.__module__
    return is_univariate or name in _JOINT


def look_up(name: str, prior: Mapping[str, Any]) -> Any:
    """The continuous distribution of PyMC that a variable's prior names. No text is ever evaluated."""
    known = {key: each for key, each in vars(pm).items() if _can_be_given(key, each)}
    if prior["dist"] not in known:
        cause = Message(
            "{given} is no continuous distribution of PyMC that a berth file can give", given=repr(prior["dist"])
        )
        raise InputError(cause, place=f"priors.variables.{name}.dist", remedy=suggest(prior["dist"], known))
    return known[prior["dist"]]


def check_prior(name: str, prior: Mapping[str, Any], shape: tuple[int, ...], ends: tuple[float, float]) -> None:
    """Raise InputError unless PyMC can draw a prior, has a density for it, and keeps it between the ends."""
    distribution = look_up(name, prior)
    place = f"priors.variables.{name}"
    parameters = {key: np.asarray(value, float) for key, value in prior.items() if key != "dist"}
    known = [key for key in inspect.signature(distribution.dist).parameters if key not in ("args", "kwargs")]
    for key in parameters.keys() - known:
        raise InputError(Message("unknown key"), place=f"{place}.{key}", remedy=suggest(key, known))
    try:
        if any(values.shape not in ((), shape, shape * 2) for values in parameters.values()):
            raise ValueError(Message("a list has the wrong length"))
        if prior["dist"] in _JOINT and not shape:
            raise ValueError(Message("a joint distribution needs a variable that runs by zone, row, grade or layer"))
        variable = distribution.dist(**parameters, shape=(_TRIAL_DRAWS, *shape))
        draws = pm.draw(variable, random_seed=0)
        pm.logp(variable, draws).eval()  # PyMC checks the parameters only here
        beyond = [end + step for end, step in zip(ends, (-1e-9, 1e-9), strict=True) if np.isfinite(end)]
        strays = any(np.isfinite(pm.logp(variable, np.full_like(draws, each)).eval()).any() for each in beyond)
    except Exception as error:  # each distribution refuses in its own way
        reason = error.args[0] if error.args else ""
        if not isinstance(reason, Message):
            reason = str(reason).partition("\n")[0]  # PyTensor adds a page about its graph
        cause = Message("PyMC does not accept it ({reason})", reason=reason)
        remedy = Message(
            "{dist} takes {keys}. Each is one number, or a list of the variable's shape, {shape}.",
            dist=prior["dist"],
            keys=known,
            shape=str(shape),
        )
        raise InputError(cause, place=place, remedy=remedy) from None
    if strays or (draws < ends[0]).any() or (draws > ends[1]).any():
        cause = Message("allows values that are not between {low:g} and {high:g}", low=ends[0], high=ends[1])
        raise InputError(cause, place=place, remedy=Message("Choose a distribution that keeps within them."))
