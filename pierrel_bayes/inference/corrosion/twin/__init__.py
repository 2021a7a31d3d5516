"""The log density of `model.corrosion_model` and its gradient, written out for Numba.

The PyMC model is the definition, and a test holds the two equal. PyTensor takes over two minutes to compile
that model, and its gradient then runs several times slower than this one. A name `by_x` is the slope in x.
"""

import numpy as np
from numpy.lib.recfunctions import append_fields

from pierrel_bayes.inference.belief import Array, Draws
from pierrel_bayes.inference.corrosion.prior import CorrosionPrior
from pierrel_bayes.inference.corrosion.twin.coordinates import Layout, scores_at
from pierrel_bayes.inference.corrosion.twin.posterior import log_posterior
from pierrel_bayes.inference.corrosion.twin.unknowns import VARIABLES, Figures, Unknowns
from pierrel_bayes.inference.density import Density

# These set the effort, not the answer. Above its knee a loss is moved on a straight scale, and below it on a log one.
_LEAST_START_MM, _KNEE_UNDER_WORKS_MM, _KNEE_SHARE = 0.1, 1.0, 1 / 3


class Twin:
    """A point is the prior's scores, with the measured zones' rates changed for their losses; see `Layout`."""

    def __init__(self, prior: CorrosionPrior) -> None:
        self.prior, self.tables = prior, prior.inputs.tables
        self.figures = Figures(*(float(prior.inputs.prior[name]) for name in Figures._fields))
        self.rate_scores = np.linalg.inv(prior.inputs.prior["log_rate_root"])
        # Each zone is anchored to the cell in which the most loss was read.
        seen, holes, cells = self.tables.rings[self.tables.rings["seen"] > 0], self.tables.holes, self.tables.cells
        cell, loss_mm = np.r_[seen["cell"], holes["cell"]], np.r_[seen["loss_mm"], holes["bound_mm"]]
        total_mm = np.bincount(cell, np.maximum(loss_mm, _LEAST_START_MM), len(cells))
        chosen = [np.where(cells["zone"] == zone, total_mm, -1).argmax() for zone in np.unique(cells["zone"])]
        read_mm = np.array([np.median(np.maximum(loss_mm[cell == each], _LEAST_START_MM)) for each in chosen])
        anchored = cells[np.array(chosen, int)]
        # Under a work, a small loss says little of the rate, which then keeps its lognormal prior.
        under_works = self.tables.covers[self.tables.courses["works"][anchored["course"]]].any(axis=1)
        self.bent = bool(self.tables.covers.any())  # a work's life trades off against the rate
        knee_mm = np.maximum(_KNEE_SHARE * read_mm, _KNEE_UNDER_WORKS_MM * under_works)
        self.anchors = append_fields(anchored, "knee_mm", knee_mm, usemask=False)
        # The search starts at the losses read. From far below, it could end where every ring is a bad one.
        moved = np.log(np.expm1(read_mm / knee_mm))
        zones, self.start = anchored["zone"], np.zeros(len(prior.centre))
        self.start[prior.places["rate_mm_per_year"]] = self.rate_scores[:, zones] @ (moved - prior.centre[zones])

    def _layout(self, centre: Array, axes: Array) -> Layout:
        prior = self.prior
        origin, both = np.r_[centre, prior.centre + prior.root @ centre], np.vstack([axes, prior.root @ axes])
        places = (prior.places[VARIABLES[field]] for field in Unknowns._fields)
        parts = np.array([(place.start, place.stop) for place in places])
        return Layout(parts, prior.logistic, self.anchors, self.rate_scores, origin, both)

    def density(self, centre: Array, axes: Array) -> Density:
        """The log density and its gradient in `position`, at the point `centre + axes @ position`."""
        return Density(log_posterior, (self.tables, self.figures, self._layout(centre, axes)))

    def variables(self, points: Array) -> Draws:
        """The model's variables at each point."""
        layout = self._layout(np.zeros(len(self.start)), np.eye(len(self.start)))
        return self.prior.named(scores_at(self.tables, self.figures, layout, np.ascontiguousarray(points)))
