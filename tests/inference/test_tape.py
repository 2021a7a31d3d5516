"""The tape against PyTensor's own evaluation of the same graph."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.compile.mode import Mode

from pierrel_bayes.inference.tape import taped

RNG = np.random.default_rng(0)
SPARSE, PICKS = RNG.normal(size=(5, 3)) * (RNG.random((5, 3)) < 0.5), RNG.integers(3, size=(2, 6))
UNARY = "exp log sqrt expm1 log1p tanh arcsinh erfc sigmoid softplus abs sign neg sqr reciprocal isnan isinf".split()  # noqa: SIM905
BINARY = "add sub mul true_div pow maximum minimum lt le gt ge eq neq second".split()  # noqa: SIM905
GRAPHS = {
    **{name: lambda x, name=name: getattr(pt, name)(x) for name in UNARY},
    **{name: lambda x, name=name: getattr(pt, name)(x, x[0]) for name in BINARY},
    "not a number": lambda x: pt.switch(pt.isnan(pt.log(x)), 1, 2 * pt.isinf(1 / (x - x[0]))),
    "a truth value and a whole number": lambda x: x * (1 - (x > 0)) + x * (3 * (x > 1)),
    "a count of truths": lambda x: x * (x > 0).sum(axis=0) + (x > 1).astype("int8"),
    "joined to whole numbers": lambda x: pt.concatenate([x.ravel(), np.array([3, 7])]),
    "logic": lambda x: pt.switch(((x > 0) & (x < 1)) | ~(x > -1), x, 7.0),
    "clip": lambda x: pt.clip(x, -0.5, x[1] ** 2),
    "sums": lambda x: x.sum() + x.sum(axis=0) + x.sum(axis=1, keepdims=True) + x[:0].sum(axis=0),
    "logsumexp": lambda x: pt.logsumexp(x, axis=0),
    "dots": lambda x: SPARSE @ x @ x.T,
    "picks": lambda x: x[PICKS, PICKS[::-1]] * x.T[1][PICKS],
    "added to a slice": lambda x: x[:, :2].inc(x[0, 2:]) + pt.zeros((3, 4))[1].inc(x[2]),
    "joined": lambda x: pt.concatenate([x.ravel(), np.ones(2), pt.stack([x[0, 0], 3.0])]),
    "gradient": lambda x: pytensor.grad((pt.exp(x[PICKS, PICKS[::-1]]) * x[PICKS[0]].sum()).sum(), x),
}


def on_the_tape(name_or_graph):
    x = pt.dmatrix()
    function = pytensor.function(
        [x], [GRAPHS.get(name_or_graph, name_or_graph)(x)], mode=Mode("py", "fast_compile").excluding("BlasOpt")
    )
    return function, taped(function.maker.fgraph, [np.arange(12).reshape(3, 4)], [True], 12)


@pytest.mark.parametrize("name", GRAPHS)
def test_it_gives_what_pytensor_gives_at_one_position_after_another(name):
    with pytensor.config.change_flags(cxx=""), np.errstate(all="ignore"):
        function, evaluate = on_the_tape(name)
        for position in np.random.default_rng(1).normal(0, 1.5, (3, 12)):
            expected = function(position.reshape(3, 4))[0].ravel()
            np.testing.assert_allclose(evaluate(position), expected, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(
    "graph",
    [
        *(pt.cos, pt.cumsum, lambda x: x.astype(int), lambda x: x[(x[:, 0] > 0).astype("int8")]),
        *(lambda x: x[:, PICKS[0]].inc(1.0), lambda x: x[PICKS[0]].set(1.0)),
        *(lambda x: x.astype(bool), lambda x: x.astype("float32"), lambda x: (x > 0) + (x > 1)),
        *(
            lambda x: ~pt.switch(x > 0, 5, 2),
            lambda x: pt.switch(x > 0, 5, 2) & 3,
            lambda x: pt.switch(x > 0, 5, 2) | 3,
        ),
        *(lambda x: pt.switch(x > 0, 100, 1) * 2, lambda x: pt.switch(x > 0, 300, 1).astype("int8")),
        *(lambda x: pt.concatenate([x[0] > 0, np.array([True])]), lambda x: x[x > 0].inc(1.0)),
        lambda x: pt.inc_subtensor(x[PICKS[0], PICKS[1]], x[0, 0], ignore_duplicates=True),
    ],
)
def test_an_operation_that_it_lacks_is_refused_and_never_guessed(graph):
    with pytensor.config.change_flags(cxx=""), pytest.raises(NotImplementedError):
        on_the_tape(graph)
