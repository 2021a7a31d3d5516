"""Functions that are generated from a PyMC model. The model's data are their inputs, so each serves every berth."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.shape_utils import change_dist_size
from pymc.logprob.utils import local_remove_check_parameter
from pytensor.compile.mode import Mode
from pytensor.graph.basic import Constant
from pytensor.graph.replace import clone_replace, graph_replace, vectorize_graph
from pytensor.graph.rewriting.basic import out2in
from pytensor.graph.rewriting.utils import rewrite_graph
from pytensor.graph.traversal import ancestors
from pytensor.tensor.random.type import RandomGeneratorType

from pierrel_bayes.inference.definition import Definition
from pierrel_bayes.inference.positions import UNCONSTRAINED

# NumPy evaluates these graphs node by node. That needs no compiler, and is quick for many draws at a time.
_PLAIN = Mode("py", "merge")
# The same, after PyTensor has simplified the graph and made it numerically stable.
_SIMPLIFIED = Mode("py", "fast_run").including("local_remove_all_assert")
_SIMPLIFIED = _SIMPLIFIED.excluding("fusion", "inplace", "BlasOpt", "cxx_only")
# PyTensor 2.38 cannot evaluate what this one makes of a list of one index.
_SIMPLIFIED = _SIMPLIFIED.excluding("local_AdvancedIncSubtensor_to_AdvancedIncSubtensor1")


@dataclass(frozen=True)
class Function:
    """A PyTensor function with named inputs and outputs. An input named None is a generator of random numbers."""

    inputs: tuple[str | None, ...]
    outputs: tuple[str, ...]
    function: Any

    def __call__(self, values: Mapping[str, Any], rng: np.random.Generator | None = None) -> dict[str, np.ndarray]:
        """Evaluate the function on its inputs by name, and return its outputs by name."""
        arguments = [rng.spawn(1)[0] if name is None and rng else values[str(name)] for name in self.inputs]
        return dict(zip(self.outputs, self.function(*arguments), strict=True))


def _function(definition: Definition, outputs: Mapping[str, Any], mode: Any = _PLAIN) -> Function:
    """Compile `outputs`, with the data, the dimensions' lengths and every other source of the graph as inputs."""
    sources = [each for each in ancestors(outputs.values()) if not (each.owner or isinstance(each, Constant))]
    lengths = {length: f"length of {dim}" for dim, length in definition.pymc.dim_lengths.items()}
    names = [None if isinstance(each.type, RandomGeneratorType) else lengths.get(each, each.name) for each in sources]
    inputs = [each.type() for each in sources]
    graph = graph_replace(list(outputs.values()), dict(zip(sources, inputs, strict=True)))
    return Function(tuple(names), tuple(outputs), pytensor.function(inputs, graph, mode=mode, on_unused_input="ignore"))


def _batch(variable: Any, name: str) -> Any:
    """An input that holds many values of a variable, along a first axis."""
    return pt.tensor(name, shape=(None, *variable.type.shape))


def _for_many(outputs: Mapping[str, Any], batches: Mapping[Any, Any]) -> dict[str, Any]:
    return dict(zip(outputs, vectorize_graph(list(outputs.values()), dict(batches)), strict=True))


def _unconstrained(model: Any) -> dict[Any, str]:
    return {model.rvs_to_values[variable]: UNCONSTRAINED + variable.name for variable in model.free_RVs}


def prior(definition: Definition) -> Function:
    """A function for `count` prior draws of each unobserved variable, and of each free one unconstrained too."""
    model = definition.pymc
    count = pt.lscalar("count")
    outputs = {variable.name: variable for variable in model.unobserved_RVs}
    for variable in model.free_RVs:
        transform = model.rvs_to_transforms[variable]
        free = variable if transform is None else transform.forward(variable, *variable.owner.inputs)
        outputs[UNCONSTRAINED + variable.name] = free
    batches: dict[Any, Any] = {}
    for variable in model.free_RVs:
        node = variable.owner
        if batches.keys().isdisjoint(ancestors(node.inputs)):
            batches[variable] = change_dist_size(variable, count, expand=True)
        else:
            parameters = vectorize_graph(list(node.op.dist_params(node)), batches)
            batches[variable] = node.op(*parameters, size=(count, *(node.op.size_param(node) if variable.ndim else ())))
    return _function(definition, _for_many(outputs, batches))


def log_density(definition: Definition) -> Function:
    """A function that gives the model's `log_density` at many unconstrained points."""
    model = definition.pymc
    batches = {value: _batch(value, name) for value, name in _unconstrained(model).items()}
    return _function(definition, _for_many({"log_density": _log_density(definition)}, batches))


def variables(definition: Definition) -> Function:
    """A function that gives every unobserved variable at many unconstrained points."""
    model = definition.pymc
    outputs = {each.name: _at_position(definition, each) for each in model.unobserved_RVs}
    batches = {value: _batch(value, name) for value, name in _unconstrained(model).items()}
    return _function(definition, _for_many(outputs, batches))


def _at_position(definition: Definition, expression: Any) -> Any:
    """Rewrite an expression of the model's variables in terms of the sampler's coordinates."""
    [of_values] = definition.pymc.replace_rvs_by_values([expression])
    return graph_replace(of_values, _change(definition), strict=False)


def _change(definition: Definition) -> dict[Any, Any]:
    """Each reparameterised variable's unconstrained value, as an expression of the sampler's coordinates."""
    model = definition.pymc
    changed = definition.moved_as.items()
    return {model.rvs_to_values[variable]: model.replace_rvs_by_values([each])[0] for variable, each in changed}


def _log_density(definition: Definition) -> Any:
    """The model's log density, in the sampler's coordinates."""
    model = definition.pymc
    terms = [each.sum() for each in model.logp(sum=False)]
    # As a plain sum, this would be rewritten to one addition of more terms than NumPy can take.
    density = graph_replace(_unchecked(pt.stack(terms) @ np.ones(len(terms))), _change(definition), strict=False)
    return density + model.replace_rvs_by_values([definition.log_jacobian])[0]


def _unchecked(graph: Any) -> Any:
    """The graph without PyMC's checks of parameters, which the priors have passed already."""
    return rewrite_graph(graph, include=(), custom_rewrite=out2in(local_remove_check_parameter))


def _given(definition: Definition, outputs: Mapping[str, Any], names: Collection[str]) -> tuple[dict[str, Any], list]:
    """The outputs that the variables in `names` determine, with an input in place of each; and those inputs."""
    model = definition.pymc
    one_draw = {model[name]: model[name].type(name) for name in names}
    unknown = set(model.free_RVs) - one_draw.keys()
    kept = {name: each for name, each in outputs.items() if unknown.isdisjoint(ancestors([each], blockers=one_draw))}
    return dict(zip(kept, clone_replace(list(kept.values()), one_draw), strict=True)), list(one_draw.values())


def parts(definition: Definition, names: Collection[str], wanted: Collection[str]) -> Function:
    """A function that gives the `wanted` parts of the definition, at many draws of the variables in `names`."""
    outputs, one_draw = _given(definition, {name: definition.parts[name] for name in wanted}, names)
    return _function(definition, _for_many(outputs, {each: _batch(each, each.name) for each in one_draw}))


def log_likelihood(definition: Definition, names: Collection[str]) -> Function:
    """A function that gives each record's log likelihood, at many draws of the variables in `names`."""
    records, one_draw = _given(definition, {each.name: each for each in definition.pymc.observed_RVs}, names)
    outputs = {name: pm.logp(each, getattr(definition.data, name)) for name, each in records.items()}
    return _function(definition, _for_many(outputs, {each: _batch(each, each.name) for each in one_draw}))


def predictive(definition: Definition, names: Collection[str]) -> Function:
    """A function that simulates the records, at many draws of the variables in `names`."""
    records, one_draw = _given(definition, {each.name: each for each in definition.pymc.observed_RVs}, names)
    batches = {each: _batch(each, each.name) for each in one_draw}
    count = batches[one_draw[0]].shape[0]
    outputs = {}
    for name, record in records.items():
        op = record.owner.op
        parameters = vectorize_graph(list(op.dist_params(record.owner)), batches)
        lengths = [getattr(definition.data, name).shape[axis] for axis in range(record.ndim - op.ndim_supp)]
        outputs[name] = op(*parameters, size=(count, *lengths))
    return _function(definition, outputs)


def gradient(definition: Definition) -> Function:
    """A function that gives the log density at one unconstrained point, and its gradient in each variable."""
    point = {value: value.type(name) for value, name in _unconstrained(definition.pymc).items()}
    density = pm.pytensorf.rewrite_pregrad(graph_replace(_log_density(definition), point))
    slopes = dict(
        zip(_unconstrained(definition.pymc).values(), pytensor.grad(density, list(point.values())), strict=True)
    )
    return _function(definition, {"log_density": density} | slopes, _SIMPLIFIED)
