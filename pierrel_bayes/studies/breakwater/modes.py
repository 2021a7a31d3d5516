"""The reliability of a section: each mode by FORM, their series system, and the checks by sampling."""

from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
from scipy.optimize import brentq

from pierrel_bayes.reliability.design_values import Array
from pierrel_bayes.reliability.form import (
    CheckedBeta,
    DesignPoint,
    Reliability,
    Values,
    Variables,
    check_by_sampling,
    find_design_point,
    series_beta,
    values_at,
)
from pierrel_bayes.studies.breakwater import bishop
from pierrel_bayes.studies.breakwater.section import MODES, Section
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message, term
from pierrel_bayes.support.seeds import stream

_DRAWS, _DRAWS_WITH_CIRCLES = 20_000, 3000
_SETTLED = 5e-3  # in β, from one slip circle to the next
_MOST_CIRCLES = 30
_GUESS_RANGE = (-4.0, 12.0)  # standard deviations


@dataclass(frozen=True)
class _Slip:
    band: bishop.Band
    circle: Array
    point: DesignPoint


@dataclass(frozen=True)
class Modes:
    """A section and the laws of its variables. Each FORM analysis is run once, when first needed."""

    section: Section
    variables: Variables

    def subject(self, mode: str) -> str:
        return Message(
            "{name}, {width:.2f} m wide, {mode}",
            name=self.section.case.name,
            width=self.section.width_m,
            mode=term(mode),
        )

    def _footing_at(self, standard: Array) -> bishop.Footing:
        return self.section.footing(values_at(self.variables, standard))

    def _first_guess(self, band: bishop.Band) -> Array:
        """A point near bearing failure, on the way to overturning with the ground weakening too."""
        alpha = self._overturning.alpha
        way = np.array([-0.4 if name.endswith("strength") else -alpha[name] for name in alpha])

        @cache
        def margin(distance: float) -> float:
            return np.log(bishop.critical_circle(self._footing_at(distance * way), band)[0])

        near, far = _GUESS_RANGE
        if margin(near) * margin(far) > 0:
            return way * (near if margin(near) < 0 else far)
        return way * brentq(margin, near, far, xtol=0.2)

    def _slip(self, band: bishop.Band) -> _Slip:
        """FORM in turn with a search for the design point's circle.

        The least ratio over all circles is too rough to differentiate, so each FORM run holds the circle
        and the strip still, and takes the strip's effect as a line through the last point.
        """
        subject, start, last_beta = self.subject("bearing"), self._first_guess(band), np.inf
        for turn in range(_MOST_CIRCLES):
            footing = self._footing_at(start)
            _, circle = bishop.critical_circle(footing, band)
            held = partial(self._held_margin, circle, footing.strip_m, bishop.strip_effect(footing, band, circle))
            point = find_design_point(held, self.variables, subject, start)
            if abs(point.beta - last_beta) < _SETTLED:
                return _Slip(band, circle, point)
            # Later steps are shortened, in case two circles take turns.
            start, last_beta = start + (point.standard - start) / max(turn - 2, 1), point.beta
        raise ConvergenceError(Message("{subject}: the critical slip circle did not settle.", subject=subject))

    def _held_margin(self, circle: Array, strip_m: Array, strip_effect: float, values: Values) -> Array:
        footing = self.section.footing(values)
        ratio = bishop.moment_ratio(replace(footing, strip_m=strip_m), circle[None, None])[:, 0]
        return np.log(ratio) + strip_effect * (footing.strip_m / strip_m - 1)

    @cached_property
    def _overturning(self) -> DesignPoint:
        return find_design_point(self.section.overturning, self.variables, self.subject("overturning"))

    @cached_property
    def _slips(self) -> list[_Slip]:
        return [self._slip(band) for band in self.section.footing({}).bands]

    def point(self, mode: str) -> DesignPoint:
        """One mode's design point; for bearing, that of the circle most likely to slip."""
        if mode == "bearing":
            return min((slip.point for slip in self._slips), key=lambda point: point.beta)
        if mode == "overturning":
            return self._overturning
        return find_design_point(self.section.sliding, self.variables, self.subject(mode))

    @cached_property
    def _points(self) -> dict[str, DesignPoint]:
        return {mode: self.point(mode) for mode in MODES}

    @property
    def least_beta(self) -> float:
        """The β of the weakest mode."""
        return min(point.beta for point in self._points.values())

    @property
    def system_beta(self) -> float:
        """The β of failing in any mode."""
        return series_beta(list(self._points.values()))

    def _bearing_margin(self, values: Values) -> Array:
        footing = self.section.footing(values)
        return np.min([bishop.least_ratio_near(footing, s.band, s.circle) for s in self._slips], axis=0) - 1

    def _system_margin(self, values: Values) -> Array:
        margin = np.minimum(self.section.sliding(values), self.section.overturning(values))
        standing = margin >= 0  # only these draws need the costly search for a circle
        if standing.any():
            margin[standing] = self._bearing_margin({name: x[standing] for name, x in values.items()})
        return margin

    def checked_mode(self, mode: str, seed: int) -> Reliability:
        """One mode's β, checked by sampling. For bearing, each draw searches for its own circle."""
        point, subject = self._points[mode], self.subject(mode)
        margin, points, draws = getattr(self.section, mode), [point], _DRAWS
        if mode == "bearing":
            margin, points, draws = self._bearing_margin, [s.point for s in self._slips], _DRAWS_WITH_CIRCLES
        check = check_by_sampling(point.beta, margin, self.variables, points, subject, stream(seed, mode), draws)
        return Reliability(**vars(check), alpha=point.alpha, design_point=point.values)

    def checked_system(self, seed: int) -> CheckedBeta:
        """The system's β, checked by sampling."""
        points = [self._points["sliding"], self._points["overturning"], *(s.point for s in self._slips)]
        return check_by_sampling(
            self.system_beta,
            self._system_margin,
            self.variables,
            points,
            self.subject("system"),
            stream(seed, "system"),
            _DRAWS_WITH_CIRCLES,
        )
