"""Running any PyTensor graph through one small compiled loop.

With a berth's data put in, all that does not follow from the sampler's position is a constant, and every shape is
known. What is left is a list of steps over one array of numbers: the *tape*. PyTensor's own Numba backend takes two
minutes to compile the corrosion model, and again for each change of a prior's family, and then runs it more slowly.

This module knows no model and no derivative: both come from the graph. A test holds it equal to PyTensor.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.support.compiled import hot_kernel, inline_step

# A step that works element by element has the name of PyTensor's operation, and the number of its place here.
_ELEMENTWISE = (
    *("Add", "Sub", "Mul", "TrueDiv", "Switch", "Exp", "Log", "Sqrt", "Expm1", "Log1p", "Pow", "Tanh", "ArcSinh"),
    *("Erfc", "Sigmoid", "Softplus", "Abs", "Sign", "Maximum", "Minimum", "LT", "LE", "EQ", "IsNan", "IsInf"),
)
_ADD, _SUB, _MUL, _DIVIDE, _SWITCH = range(5)
_GATHER = -1
_ADD_PRODUCTS = -2
# The tape computes in double precision. These round nothing and cannot overflow, so they are right for any type.
_EXACT = ("Switch", "Second", "Identity", "Clip", "Maximum", "Minimum")
_EXACT_TESTS = ("LT", "LE", "GT", "GE", "EQ", "NEQ", "IsNan", "IsInf")
# These are right for truth values. On whole numbers they would work bit by bit, or could overflow.
_LOGIC = ("AND", "OR", "Invert", "Mul")
# These only move values about, so they are applied to the values' places, and leave no step.
_MOVES = (
    *("DimShuffle", "Reshape", "Alloc", "Join", "MakeVector", "SpecifyShape", "DeepCopyOp"),
    *("Subtensor", "AdvancedSubtensor", "AdvancedSubtensor1"),
)
# Operations that are composed of others. Each is given `step`, which adds one to the tape, and its own arguments.
_MADE_UP: dict[str, Callable[..., Any]] = {
    "Neg": lambda step, x: step("Sub", 0.0, x),
    "Sqr": lambda step, x: step("Mul", x, x),
    "Reciprocal": lambda step, x: step("TrueDiv", 1.0, x),
    "GT": lambda step, x, y: step("LT", y, x),
    "GE": lambda step, x, y: step("LE", y, x),
    "NEQ": lambda step, x, y: step("Sub", 1.0, step("EQ", x, y)),
    "Invert": lambda step, x: step("Sub", 1.0, x),
    "AND": lambda step, x, y: step("Mul", x, y),
    "OR": lambda step, x, y: step("Maximum", x, y),
    "Clip": lambda step, x, low, high: step("Minimum", step("Maximum", x, low), high),
    "Cast": lambda step, x: x,
    "Identity": lambda step, x: x,
    "Second": lambda step, x, y: step("Switch", 0.0, x, y),
}


@inline_step
def _seldom(code: int, x: float, y: float) -> float:
    """Apply one of the rarer elementwise operations, by its index in _ELEMENTWISE (5 or more)."""
    match code:
        case 5:
            return math.exp(x)
        case 6:
            return np.log(x)
        case 7:
            return np.sqrt(x)
        case 8:
            return math.expm1(x)
        case 9:
            return np.log1p(x)
        case 10:
            return x**y
        case 11:
            return math.tanh(x)
        case 12:
            return math.asinh(x)
        case 13:
            return math.erfc(x)
        case 14:
            return 1 / (1 + math.exp(-x))
        case 15:
            return max(x, 0) + math.log1p(math.exp(-abs(x)))
        case 16:
            return abs(x)
        case 17:
            return np.sign(x)
        case 18:
            return np.maximum(x, y)
        case 19:
            return np.minimum(x, y)
        case 20:
            return 1.0 * (x < y)
        case 21:
            return 1.0 * (x <= y)
        case 22:
            return 1.0 * (x == y)
        case 23:
            return 1.0 * math.isnan(x)
    return 1.0 * math.isinf(x)


@hot_kernel
def run_steps(memory: Array, steps: np.ndarray, places: np.ndarray) -> None:
    """Run the steps on `memory`. Each is (code, start of its result, count, and the start of three arguments)."""
    for step in range(len(steps)):
        code, first, count, a, b, c = steps[step]
        out = memory[first:]
        if code == _GATHER:
            sources = places[a:]
            for i in range(count):
                out[i] = memory[sources[i]]
            continue
        if code == _ADD_PRODUCTS:
            targets = places[a:]
            left = places[b:]
            right = places[c:]
            for i in range(count):
                out[targets[i]] += memory[left[i]] * memory[right[i]]
            continue
        x = memory[a:]
        y = memory[b:]
        z = memory[c:]
        if code == _ADD:
            for i in range(count):
                out[i] = x[i] + y[i]
        elif code == _SUB:
            for i in range(count):
                out[i] = x[i] - y[i]
        elif code == _MUL:
            for i in range(count):
                out[i] = x[i] * y[i]
        elif code == _DIVIDE:
            for i in range(count):
                out[i] = x[i] / y[i]
        elif code == _SWITCH:
            for i in range(count):
                out[i] = y[i] if x[i] else z[i]
        else:
            for i in range(count):
                out[i] = _seldom(code, x[i], y[i])


@dataclass(frozen=True)
class _Moving:
    """A value that follows from the position: the place in memory of each of its elements."""

    places: np.ndarray


@dataclass
class _Recorder:
    """The steps as they are laid down. `memory` starts with the position, and has the constants as they are."""

    size: int
    memory: list[Array]
    steps: list[tuple[int, ...]] = field(default_factory=list)
    places: list[np.ndarray] = field(default_factory=list)
    n_places: int = 0
    _rows: dict[bytes, int] = field(default_factory=dict)

    def stored(self, values: Any) -> np.ndarray:
        """The places in memory of a value's elements. A constant is first appended to the memory."""
        if isinstance(values, _Moving):
            return values.places
        values = np.asarray(values, float)
        self.memory.append(values.ravel())
        self.size += values.size
        return np.arange(self.size - values.size, self.size).reshape(values.shape)

    def _listed(self, places: np.ndarray) -> int:
        self.places.append(places.ravel())
        self.n_places += places.size
        return self.n_places - places.size

    def gathered(self, places: np.ndarray) -> np.ndarray:
        """Add a step that copies some places into new, consecutive ones, and return those."""
        first = self.size
        new = self.stored(np.zeros(places.shape))
        self.steps.append((_GATHER, first, places.size, self._listed(places), 0, 0))
        return new

    def in_a_row(self, value: Any, shape: tuple[int, ...]) -> int:
        """The first of the consecutive places that hold a value, broadcast to a shape."""
        if not isinstance(value, _Moving):
            return int(self.stored(np.broadcast_to(value, shape)).flat[0])
        places = np.broadcast_to(value.places, shape).ravel()
        if (key := places.tobytes()) not in self._rows:
            self._rows[key] = int((places if (np.diff(places) == 1).all() else self.gathered(places))[0])
        return self._rows[key]

    def step(self, name: str, *arguments: Any) -> _Moving:
        """Add the steps of an elementwise operation, by its name in PyTensor, and return its result."""
        if name in ("Add", "Mul", "Maximum", "Minimum", "AND", "OR") and len(arguments) != 2:
            return reduce(lambda x, y: self.step(name, x, y), sorted(arguments, key=lambda x: math.prod(_shape(x))))
        if name in _MADE_UP:
            return _MADE_UP[name](self.step, *arguments)
        if name not in _ELEMENTWISE:
            raise NotImplementedError(name)
        shape = np.broadcast_shapes(*map(_shape, arguments))
        if count := math.prod(shape):
            firsts = [self.in_a_row(each, shape) for each in arguments]
            self.steps.append((_ELEMENTWISE.index(name), self.size, count, *(firsts * 3)[:3]))
        return _Moving(self.stored(np.zeros(shape)))

    def add_products(self, start: Any, targets: np.ndarray, left: Any, right: Any) -> _Moving:
        """`start`, with the product of each pair of elements added at its target, which is a flat index."""
        kept = np.ones((), bool)
        for each in (left, right):
            kept = kept if isinstance(each, _Moving) else kept & (np.asarray(each) != 0)
        kept, *lists = np.broadcast_arrays(kept, targets, self.stored(left), self.stored(right))
        starts = self.stored(start)
        first = self.size
        result = self.gathered(starts)
        self.steps.append((_ADD_PRODUCTS, first, int(kept.sum()), *(self._listed(each[kept]) for each in lists)))
        return _Moving(result)

    def through(self, graph: Any, inputs: Sequence[Any]) -> list[Any]:
        """Add the steps of a whole graph, and return its outputs."""
        values = {each: each.data for each in graph.variables if hasattr(each, "data")}  # the constants
        values.update(zip(graph.inputs, inputs, strict=True))
        for node in graph.toposort():
            own = [values[each] for each in node.inputs]
            is_graph = hasattr(node.op, "inner_outputs") and type(node.op).__name__ != "Scan"
            found = self.through(node.op.fgraph, own) if is_graph else [self._apply(node, own)]
            values.update(zip(node.outputs, found, strict=True))
        return [values[each] for each in graph.outputs]

    def _apply(self, node: Any, inputs: Sequence[Any]) -> Any:
        op = node.op
        name = type(node.op).__name__
        if not any(isinstance(each, _Moving) for each in inputs):
            return _performed(node, inputs)
        if name in ("Shape", "Shape_i"):
            return _performed(node, [inputs[0].places])
        if name in _MOVES:
            return self._moved(node, inputs)
        if name == "Elemwise":
            return self._elementwise(node, inputs)
        counts_truths = name == "Sum" and (node.inputs[0].dtype, node.outputs[0].dtype) == ("bool", "int64")
        if node.outputs[0].dtype != "float64" and name != "Max" and not counts_truths:
            raise NotImplementedError(f"{name} ({node.outputs[0].dtype})")
        if any(isinstance(index, _Moving) for index in inputs[2:]) or getattr(op, "ignore_duplicates", False):
            raise NotImplementedError(name)
        if name in ("Sum", "Max"):
            return self._reduced(name, inputs[0].places, op.axis)
        if name == "Dot":
            return self._dot(*inputs)
        if name == "IncSubtensor" and not op.set_instead_of_inc:
            # Adding the places, counted from 1, to zeros shows where each element lands. A slice hits none twice.
            start, added, *ends = inputs
            landed = _performed(node, [np.zeros(_shape(start)), self.stored(added) + 1.0, *ends]).astype(np.int64)
            return self.step("Add", start, _Moving(np.where(landed > 0, landed - 1, self.stored(np.zeros(())))))
        if name.startswith("AdvancedIncSubtensor") and not op.set_instead_of_inc and _only_arrays_index(op, inputs):
            start, added, *indices = inputs
            return self.add_products(start, _flat_indices(_shape(start))[tuple(indices)], added, 1.0)
        raise NotImplementedError(name)

    def _moved(self, node: Any, inputs: Sequence[Any]) -> _Moving:
        """Apply a move to the places of its values. Its other inputs are shapes, axes or indices, and must be fixed."""
        name = type(node.op).__name__
        are_values = [index == 0 for index in range(len(inputs))]
        if name in ("Join", "MakeVector"):
            if node.outputs[0].dtype not in ("float64", "int64"):  # the places would be cast to that type
                raise NotImplementedError(f"{name} ({node.outputs[0].dtype})")
            are_values = [name == "MakeVector" or each.ndim > 0 for each in node.inputs]
        arguments = [self.stored(x) if is_value else x for x, is_value in zip(inputs, are_values, strict=True)]
        if any(isinstance(each, _Moving) for each in arguments):
            raise NotImplementedError(name)
        return _Moving(np.asarray(_performed(node, arguments), np.int64))

    def _elementwise(self, node: Any, inputs: Sequence[Any]) -> _Moving:
        """Add an elementwise operation, if double precision gives what PyTensor's own types would."""
        name = type(node.op.scalar_op).__name__.removeprefix("Scalar")
        result_type = node.outputs[0].dtype
        is_logic = name in _LOGIC and all(each.dtype == "bool" for each in node.inputs)
        is_widening = name == "Cast" and np.can_cast(node.inputs[0].dtype, result_type)
        if result_type == "float64" or name in (*_EXACT, *_EXACT_TESTS) or is_logic or is_widening:
            return self.step(name, *inputs)
        moving = [index for index, each in enumerate(inputs) if isinstance(each, _Moving)]
        if [node.inputs[index].dtype for index in moving] != ["bool"]:
            raise NotImplementedError(f"{name} ({result_type})")
        # A function of one truth value has two outcomes, and PyTensor gives both.
        truth = inputs[moving[0]]
        if_true, if_false = (
            _performed(node, [np.full(_shape(x), case) if x is truth else x for x in inputs]) for case in (True, False)
        )
        return self.step("Switch", truth, if_true, if_false)

    def _reduced(self, name: str, places: np.ndarray, axes: Sequence[int] | None) -> _Moving:
        axes = tuple(range(places.ndim) if axes is None else axes)
        shape = tuple(length for axis, length in enumerate(places.shape) if axis not in axes)
        rows = np.moveaxis(places, axes, range(len(axes))).reshape(math.prod(places.shape[x] for x in axes), *shape)
        if 0 < len(rows) <= math.prod(shape) or name == "Max":  # whole rows at a time are quicker
            return self.step("Add" if name == "Sum" else "Maximum", *map(_Moving, rows))
        return self.add_products(np.zeros(shape), _flat_indices(shape), _Moving(rows), 1.0)

    def _dot(self, left: Any, right: Any) -> _Moving:
        """Add the steps of a product of two matrices. The zeros of a constant one cost nothing."""

        def with_axis(value: Any, turned: bool, axis: int) -> Any:
            array = value.places if isinstance(value, _Moving) else value
            array = np.expand_dims(array.T if turned else array, axis)
            return _Moving(array) if isinstance(value, _Moving) else array

        shape = _shape(left)[0], _shape(right)[1]
        return self.add_products(
            np.zeros(shape), _flat_indices(shape), with_axis(left, True, 2), with_axis(right, False, 1)
        )


def _shape(value: Any) -> tuple[int, ...]:
    return value.places.shape if isinstance(value, _Moving) else np.shape(value)


def _flat_indices(shape: tuple[int, ...]) -> np.ndarray:
    return np.arange(math.prod(shape)).reshape(shape)


def _only_arrays_index(op: Any, inputs: Sequence[Any]) -> bool:
    return not any(isinstance(each, slice) for each in (*getattr(op, "idx_list", ()), *inputs))


def _performed(node: Any, inputs: Sequence[Any]) -> Any:
    if len(node.outputs) > 1:
        raise NotImplementedError(type(node.op).__name__)
    node.op.perform(node, inputs, storage := [[None]])
    return storage[0][0]


@dataclass(frozen=True)
class Tape:
    """The steps of a graph, and their memory. The position lies at its start, and the outputs from `first_output`."""

    memory: Array
    steps: np.ndarray
    places: np.ndarray
    first_output: int

    def __call__(self, position: Array) -> Array:
        """The elements of the graph's outputs at a position, end to end."""
        self.memory[: len(position)] = position
        run_steps(self.memory, self.steps, self.places)
        return self.memory[self.first_output :].copy()


def taped(graph: Any, inputs: Sequence[Any], positions: Sequence[bool], size: int) -> Tape:
    """Lay a graph down as a tape.

    Args:
        graph: A PyTensor `FunctionGraph`.
        inputs: The value of each of its inputs.
        positions: Which inputs are parts of the position. Their values are their indices in it.
        size: The length of the position.

    Raises:
        NotImplementedError: The graph has an operation for which there is no step. Its text names the operation.
    """
    tape = _Recorder(size, [np.zeros(size)])
    with np.errstate(all="ignore"):
        outputs = tape.through(graph, [_Moving(x) if moves else x for x, moves in zip(inputs, positions, strict=True)])
    first = tape.gathered(np.concatenate([tape.stored(each).ravel() for each in outputs]))[0]
    return Tape(
        memory=np.concatenate(tape.memory),
        steps=np.array(tape.steps, np.int64),
        places=np.concatenate(tape.places).astype(np.uint32),
        first_output=int(first),
    )
