"""One assessment in hand: all that a component may use to do its part."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from pierrel_bayes.assessment.inputs import Inputs
from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.corrosion.law import RatePrior
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.given import belief_from
from pierrel_bayes.inference.model import BerthModel
from pierrel_bayes.support.defaults import Progress, no_progress
from pierrel_bayes.support.memo import Memo
from pierrel_bayes.support.messages import Message, term

# About how many steps an assessment has, for a bar of progress.
_USUAL_STEPS = 8


class ModelFit(NamedTuple):
    """A model, and the posterior that the assessment uses for it."""

    model: BerthModel
    posterior: Any


@dataclass(frozen=True, kw_only=True)
class Job:
    """The arguments of one assessment.

    Attributes:
        berth: The berth.
        inputs: What was read from its files.
        seed: The seed of every draw.
        last_age: The age to which the curves run.
        rates: A prior of corrosion that was learnt from the berth's neighbours.
        given: The user's own draws, by the name of the model whose fit they replace.
        memo: The fits and the design case that were kept from the run before.
        progress: Called with each step's description, the steps done and the steps in all.
        fitted: The models that the components have asked for so far, by name.
    """

    berth: Berth
    inputs: Inputs
    seed: int
    last_age: int
    rates: RatePrior | None = None
    given: Mapping[str, Any] = field(default_factory=dict)
    memo: Memo = field(default_factory=Memo)
    progress: Progress = no_progress
    fitted: dict[str, ModelFit] = field(default_factory=dict, init=False)
    _steps: list[str] = field(default_factory=list, init=False)

    def step(self, description: str) -> None:
        """Say what is being done now."""
        self.progress(description, min(len(self._steps), _USUAL_STEPS - 1), _USUAL_STEPS)
        self._steps.append(description)

    def posterior(self, model: BerthModel) -> Any:
        """A model's posterior. Components that share a model, as they do the ships', share one fit of it."""
        if model.name not in self.fitted:
            self.fitted[model.name] = ModelFit(model, self._given_or_fitted(model))
        return self.fitted[model.name].posterior

    def _given_or_fitted(self, model: BerthModel) -> Any:
        if model.name in self.given:
            return belief_from(model, self.given[model.name], self.seed)
        return self.memo.get(partial(self._fit, model), "fit", model.fingerprint, self.seed)

    def _fit(self, model: BerthModel) -> Any:
        if model.observed and model.is_new:
            self.step(Message("Compiling a model, which is done only once"))
        elif model.observed:
            self.step(Message("Updating the {name}", name=term(model.name)))
        if isinstance(model, CorrosionModel) and model.observed and model.priors and model.lacking_operation():
            self.progress(Message("Fitting the corrosion with an unusual prior, which takes minutes"), 0, 1)
        return model.update(self.seed)
