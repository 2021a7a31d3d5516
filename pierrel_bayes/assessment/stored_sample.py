"""A stored result's posterior, taken up again as one fixed set of draws on which any wall loss can be tried."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pierrel_bayes.assessment.draws import stored_beliefs
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.update import with_planned_works
from pierrel_bayes.mechanics.fender import force_curve
from pierrel_bayes.reliability.importance import fit_proposal
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.load import ForceLaw, Nodes
from pierrel_bayes.reliability.points import Points, Proposal, SobolPoints
from pierrel_bayes.reliability.variables import Pile, Variables
from pierrel_bayes.support.seeds import stream


@dataclass(frozen=True)
class _GivenLoss(Variables):
    """Variables on one set of points, whose wall loss is handed in. What the loss does not touch is computed once."""

    kept: dict[Any, Any] = field(default_factory=dict)

    def loss_mm(self, points: Points, ages: np.ndarray, pile: Pile = None) -> Array:
        return np.asarray(self.kept["loss_mm"])

    def kh_kn_m3(self, points: Points) -> Array:
        if "kh" not in self.kept:
            self.kept["kh"] = super().kh_kn_m3(points)
        return np.asarray(self.kept["kh"])

    def yield_law_mpa(self, points: Points, pile: Pile = None) -> tuple[Array, Array]:
        if ("yield", pile) not in self.kept:
            self.kept["yield", pile] = super().yield_law_mpa(points, pile)
        mean_mpa, sd_mpa = self.kept["yield", pile]
        return mean_mpa, sd_mpa


@dataclass(frozen=True)
class _KnownForce:
    """A force's law, with its nodes on those points."""

    law: ForceLaw
    known: Nodes

    def __getattr__(self, name: str) -> Any:
        return getattr(self.law, name)

    def nodes(self, points: Points) -> Nodes:
        return self.known


@dataclass(frozen=True)
class _KnownForces(LimitState):
    """The limit state with its forces already drawn."""

    known: tuple[_KnownForce, ...] = ()

    @cached_property
    def force_laws(self) -> list[Any]:
        return list(self.known)


def stored_variables(result: Assessment) -> Variables:
    """A result's random variables; nothing is fitted again."""
    berth = result.berth
    fender = result.records("fender") if berth.fender.curve else None
    return Variables(berth, stored_beliefs(berth, result.tree), force_curve(berth.fender, fender))


def with_more(variables: Variables, table: str, entries: Sequence[dict[str, Any]]) -> Variables:
    """With more works in a table of the berth file. Their lives take further normal values, which come last."""
    berth, beliefs = variables.berth, variables.beliefs
    planned = berth.replace(**{table: [*getattr(berth, table), *entries]})
    corrosion = with_planned_works(beliefs.corrosion, berth, planned)
    return replace(variables, berth=planned, beliefs=replace(beliefs, corrosion=corrosion))


def _usual_works(year: int) -> list[dict[str, Any]]:
    """A lined jacket down to low water. It only aims the draws, and has no bearing on the answer."""
    band = {"year": year, "zones": ["splash", "tidal", "low_water"]}
    return [band | {"kind": "jacket", "added_mm": 6}, band | {"kind": "lining"}]


@dataclass(frozen=True)
class StoredSample:
    """A berth's variables, and weighted draws of them that are aimed at its failures."""

    variables: Variables
    points: Points
    seed: int

    @classmethod
    def of(cls, result: Assessment, n_draws: int, works_follow: bool = False) -> Self:
        """From a stored result. Works move the failures to the zones that they leave bare,
        so if `works_follow`, half of the draws are aimed there."""
        variables, seed = stored_variables(result), int(result.tree.attrs["seed"])
        rng = stream(seed, "scenarios")
        aimed_at = [variables, with_more(variables, "repairs", _usual_works(result.year))][: 1 + works_follow]
        proposals = [fit_proposal(LimitState(each, cases=tuple(each.cases.values())), rng) for each in aimed_at]
        mixture = Proposal(
            np.vstack([each.centres[:, : variables.n_normals] for each in proposals]),
            np.concatenate([each.shares for each in proposals]) / len(proposals),
        )
        return cls(variables, SobolPoints(variables.n_normals, rng).take(mixture, 0, n_draws), seed)

    @property
    def berth(self) -> Berth:
        """The berth as it was assessed."""
        return self.variables.berth

    @cached_property
    def weight(self) -> Array:
        """Each draw's share."""
        return self.points.weight / self.points.weight.sum()

    @cached_property
    def _given(self) -> _GivenLoss:
        own = self.variables
        return _GivenLoss(own.berth, own.beliefs, own.force_curve, own.draw_heats)

    @cached_property
    def _state(self) -> _KnownForces:
        plain = LimitState(self._given, cases=tuple(self._given.cases.values()))
        known = tuple(_KnownForce(law, law.nodes(self.points)) for law in plain.force_laws)
        return _KnownForces(self._given, cases=plain.cases, known=known)

    def pf(self, pile: Pile, ages: np.ndarray, loss_mm: Array) -> Array:
        """The chance of failure with a loss (draw × age × row × zone), as draw × age × case × output.

        The outputs are the named pile, or else the rows. An age may come more than once.
        """
        self._given.kept["loss_mm"] = loss_mm
        return self._state.narrowed(pile).pf_by_case(self.points, ages)

    def mean_loss_with(self, table: str, entries: Sequence[dict[str, Any]], ages: np.ndarray) -> Array:
        """The rows' mean loss, as draw × age × row × zone, with more entries in a table of the berth file."""
        variables = with_more(self.variables, table, entries)
        points = self._with_more_normals(self.variables.n_normals, variables.n_normals - self.variables.n_normals)
        return variables.mean_loss_mm(points, ages)

    def restricted(self, limits: Sequence[dict[str, Any]]) -> Self:
        """The same draws, with more entries under the berth file's `[[limits]]`."""
        berth = self.berth.replace(limits=[*self.berth.limits, *limits])
        return replace(self, variables=replace(self.variables, berth=berth))

    def with_heats(self) -> Self:
        """The same draws, each of which also draws its piles' heats, as tracing the mill sheets would show them."""
        variables = replace(self.variables, draw_heats=True)
        more = variables.n_normals - self.variables.n_normals
        points = self._with_more_normals(variables.columns["steel.heats"].start, more)
        return replace(self, variables=variables, points=points)

    def _with_more_normals(self, at: int, count: int) -> Points:
        more = stream(self.seed, "further normals").standard_normal((count, len(self.points))).T
        normals = self.points.normals
        return replace(self.points, normals=np.hstack([normals[:, :at], more, normals[:, at:]]))
