"""The frame's prediction of the ground measurements, as a PyTensor operation. Importing this imports PyTensor."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph.basic import Apply
from pytensor.graph.op import Op
from pytensor.graph.replace import _vectorize_node

from pierrel_bayes.inference.ground_tests import Measurement, predict_logs

_STEP = 1e-4  # in ln kh


class Prediction(Op):
    """An operation from ln kh of each layer to ln of each measurement; with `slopes`, to its Jacobian."""

    def __init__(self, measurements: Sequence[Measurement], *, slopes: bool = False) -> None:
        self.measurements = measurements
        self.slopes = slopes

    def make_node(self, log_kh: Any) -> Any:
        shape = (*log_kh.type.shape[: None if self.slopes else -1], len(self.measurements))
        return Apply(self, [pt.as_tensor_variable(log_kh)], [pt.tensor(dtype="float64", shape=shape)])

    def perform(self, node: Any, inputs: Any, outputs: Any) -> None:
        (log_kh,) = inputs
        if self.slopes:
            up, down = (
                predict_logs(self.measurements, log_kh + step * np.eye(len(log_kh))) for step in (_STEP, -_STEP)
            )
            outputs[0][0] = (up - down) / (2 * _STEP)
        else:
            outputs[0][0] = predict_logs(self.measurements, np.atleast_2d(log_kh)).reshape(*log_kh.shape[:-1], -1)

    def L_op(self, inputs: Any, outputs: Any, by_outputs: Any) -> list[Any]:
        return [pt.dot(Prediction(self.measurements, slopes=True)(inputs[0]), by_outputs[0])]


@_vectorize_node.register(Prediction)
def _for_many_draws(op: Prediction, _: Any, log_kh: Any) -> Any:
    """Tell PyTensor that the operation takes a batch, so that the frame is solved for all draws in one call."""
    return op.make_node(log_kh)
