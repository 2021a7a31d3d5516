"""A density as a model for nutpie, in the coordinates `scores`, where position = centre + axes @ scores."""

from dataclasses import fields
from typing import Any

import numba
import numpy as np
from nutpie.compile_pymc import CompiledPyMCModel
from nutpie.compiled_pyfunc import from_pyfunc

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.positions import Density
from pierrel_bayes.inference.tape import Tape, run_steps
from pierrel_bayes.support.compiled import callback

# A chain's block of 8-byte words starts with a header: where each of its four parts starts, where the last one ends,
# and the place in the tape's memory of the log density, which its gradient follows.
_HEADER_WORDS = 6
# The status by which nutpie learns that a density is not finite there, and so ends the trajectory.
_NOT_FINITE = 3
_DOUBLES = numba.types.CPointer(numba.float64)
_COUNT = numba.uint64


@callback(numba.int64(_COUNT, _DOUBLES, _DOUBLES, _DOUBLES, numba.types.voidptr))
def _log_density(count: Any, scores: Any, slopes: Any, value: Any, block: Any) -> int:
    size = np.int64(count)
    at_frame, at_memory, at_steps, at_places, end, first = numba.carray(block, _HEADER_WORDS, np.int64)
    frame = numba.carray(block, end, np.float64)[at_frame:at_memory].reshape(size + 1, size)
    memory = numba.carray(block, end, np.float64)[at_memory:at_steps]
    steps = numba.carray(block, end, np.int64)[at_steps:at_places].reshape(-1, 6)
    places = numba.carray(block, 2 * end, np.uint32)[2 * at_places :]
    for index in range(size):
        memory[index] = frame[size, index]
    for axis in range(size):
        for index in range(size):
            memory[index] += frame[axis, index] * scores[axis]
    run_steps(memory, steps, places)
    value[0] = total = memory[first]
    gradient = memory[first + 1 :]
    for axis in range(size):
        slope = 0.0
        for index in range(size):
            slope += frame[axis, index] * gradient[index]
        slopes[axis] = slope
        total += slope
    return 0 if np.isfinite(total) else _NOT_FINITE


@callback(numba.int64(_COUNT, _COUNT, _DOUBLES, _DOUBLES, numba.types.voidptr))
def _keep_scores(count: Any, _kept_count: Any, scores: Any, kept: Any, _block: Any) -> int:
    for index in range(count):
        kept[index] = scores[index]
    return 0


def _block(tape: Tape, centre: Array, axes: Array) -> np.ndarray:
    even_places = np.pad(tape.places, (0, len(tape.places) % 2))
    parts = np.vstack([axes.T, centre]), tape.memory, tape.steps, even_places
    words = [np.ascontiguousarray(part).ravel().view(np.int64) for part in parts]
    starts = np.cumsum([_HEADER_WORDS, *map(len, words)])
    return np.concatenate([starts, [tape.first_output], *words], dtype=np.int64)


def _start(seed: int, size: int) -> Array:
    return np.random.default_rng(seed).uniform(-1, 1, size)


def tape_model(tape: Tape, centre: Array, axes: Array) -> Any:
    """A model for one chain, with a memory of its own. It never takes Python's lock, so chains run side by side."""
    size = len(centre)
    # The nutpie that goes with PyMC 6 has a second table of shared variables, of which a tape has none.
    shared: dict[str, Any] = {each.name: {} for each in fields(CompiledPyMCModel) if each.name.startswith("shared_")}
    return CompiledPyMCModel(
        dims={},
        compiled_logp_func=_log_density,
        compiled_expand_func=_keep_scores,
        initial_point_func=lambda seed: _start(seed, size),
        user_data=_block(tape, centre, axes),
        n_expanded=size,
        shape_info=(["scores"], [slice(0, size)], [(size,)]),
        logp_func=None,
        expand_func=None,
        _n_dim=size,
        _shapes={"scores": (size,)},
        _coords={},
        **shared,
    )


def python_model(density: Density, centre: Array, axes: Array) -> Any:
    """A model of a density that no tape can hold."""

    def of_scores(scores: Array) -> tuple[float, Array]:
        found = density(centre + axes.dot(scores))
        return found[0], found[1:].dot(axes)

    return from_pyfunc(
        len(centre),
        lambda: of_scores,
        lambda *_: lambda scores: {"scores": scores},
        [np.dtype(float)],
        [centre.shape],
        ["scores"],
        make_initial_point_fn=lambda seed: _start(seed, len(centre)),
    )
