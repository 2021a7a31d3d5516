"""Bishop's simplified method for an inclined strip load on a rubble mound.

x runs towards the harbour from the caisson's rear toe, and y up from its base. The load lies on
−strip ≤ x ≤ 0. A slip circle starts at the strip's seaward end, and is named by (ln reach, ln depth): the x
at which it would come back to y = 0, and how far down it goes, both in metres.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.optimize import brentq

from pierrel_bayes.reliability.design_values import Array
from pierrel_bayes.support.errors import ConvergenceError
from pierrel_bayes.support.messages import Message

# The slices are Gauss points between the arc's corners, which keeps the result smooth enough for FORM.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
# Where a slice's m_α nears zero its resistance has no bound; such a circle is never the critical one.
_LEAST_M_ALPHA = 0.02
_SMALLEST_M, _LARGEST_M = 0.02, 400.0  # of a circle's reach and depth
_PATTERN = np.array([(i, j) for i in (0, -1, 1) for j in (0, -1, 1)], float)
_FINE_PATTERN = np.stack(np.meshgrid(*[np.linspace(-1, 1, 7)] * 2), axis=-1).reshape(-1, 2)

Band = tuple[float, float]  # least and greatest ln depth


@dataclass(frozen=True)
class Soil:
    """Strength and submerged unit weight: numbers, or one value for each draw."""

    cohesion_kpa: Any
    tan_friction: Any
    weight_kn_m3: Any

    def weakened(self, factor: float) -> Self:
        """The soil with its strength divided by `factor`."""
        return replace(self, cohesion_kpa=self.cohesion_kpa / factor, tan_friction=self.tan_friction / factor)


@dataclass(frozen=True)
class Footing:
    """The load per metre (numbers, or one value for each draw), and the ground under it."""

    strip_m: Any
    vertical_kn_m: Any
    horizontal_kn_m: Any
    rubble: Soil
    seabed: Soil
    thickness_m: float
    berm_m: float
    run_per_rise: float

    @property
    def bands(self) -> list[Band]:
        """The depths of circles within the mound and of those through the sea bed: each has its own worst."""
        edges = np.log([_SMALLEST_M, max(self.thickness_m, _SMALLEST_M), _LARGEST_M])
        return [(edges[i], edges[i + 1]) for i in range(2) if edges[i] < edges[i + 1]]


def _per_draw(value: Any) -> Array:
    return np.reshape(value, (-1, 1, 1))


def moment_ratio(footing: Footing, circles: Array) -> Array:
    """Resisting over driving moment at full strength, as draw × circle; below 1 the circle slips.

    `circles` is (draw or 1) × circle × 2.
    """
    strip, thickness, berm = _per_draw(footing.strip_m), footing.thickness_m, footing.berm_m
    reach = np.exp(circles[..., :1])
    half_chord = (strip + reach) / 2
    depth = np.minimum(np.exp(circles[..., 1:]), half_chord)
    radius = (half_chord**2 + depth**2) / (2 * depth)
    centre_x, centre_y = half_chord - strip, radius - depth

    run = footing.run_per_rise
    slope_end = berm + run * thickness
    in_seabed = np.sqrt(np.maximum(radius**2 - (centre_y + thickness) ** 2, 0))
    # How far the slope has dropped where the circle leaves it.
    lead = run * (centre_x - berm) - centre_y
    square = lead**2 - (1 + run**2) * ((centre_x - berm) ** 2 + centre_y**2 - radius**2)
    drop = (lead + np.sqrt(np.maximum(square, 0))) / (1 + run**2)
    end = np.where(reach <= berm, reach, np.where(drop <= thickness, berm + run * drop, centre_x + in_seabed))
    corners = np.broadcast_arrays(-strip, 0.0, centre_x - in_seabed, centre_x + in_seabed, berm, slope_end, end)
    edges_x = np.sort(np.clip(np.concatenate(corners, axis=-1), -strip, end), axis=-1)
    edges = np.arcsin(np.clip((centre_x - edges_x) / radius, -1, 1))[..., None]
    half_angle = (edges[..., :-1, :] - edges[..., 1:, :]) / 2
    shape = (*edges.shape[:2], -1)
    angle = (edges[..., 1:, :] + half_angle * (1 + _NODES)).reshape(shape)
    sine, cosine = np.sin(angle), np.cos(angle)
    width = radius * cosine * (half_angle * _WEIGHTS).reshape(shape)

    x, below = centre_x - radius * sine, radius * cosine - centre_y
    ground = np.clip((x - berm) / run, 0, thickness)
    rubble, seabed = footing.rubble, footing.seabed
    pressure = (
        _per_draw(rubble.weight_kn_m3) * np.maximum(np.minimum(below, thickness) - ground, 0)
        + _per_draw(seabed.weight_kn_m3) * np.maximum(below - thickness, 0)
        + (x < 0) * (_per_draw(footing.vertical_kn_m) / strip)
    )
    deep = below > thickness
    cohesion = np.where(deep, _per_draw(seabed.cohesion_kpa), _per_draw(rubble.cohesion_kpa))
    friction = np.where(deep, _per_draw(seabed.tan_friction), _per_draw(rubble.tan_friction))
    m_alpha = cosine + sine * friction
    m_alpha = np.where(sine < 0, np.maximum(m_alpha, _LEAST_M_ALPHA), np.maximum(m_alpha, 1e-9))
    resisting = (width * (cohesion + pressure * friction) / m_alpha).sum(axis=-1)
    thrust = (_per_draw(footing.horizontal_kn_m) * centre_y / radius)[..., 0]
    return resisting / np.maximum((width * pressure * sine).sum(axis=-1) + thrust, 1e-9)


def _best(footing: Footing, circles: Array, band: Band) -> tuple[Array, Array]:
    circles = np.clip(circles, [np.log(_SMALLEST_M), band[0]], [np.log(_LARGEST_M), band[1]])
    ratios = moment_ratio(footing, circles)
    draws, worst = np.arange(len(ratios)), ratios.argmin(axis=1)
    return ratios[draws, worst], np.broadcast_to(circles, (*ratios.shape, 2))[draws, worst]


def critical_circle(footing: Footing, band: Band) -> tuple[float, Array]:
    """The least moment ratio of one draw within a band of depths, and its circle."""
    reaches = np.linspace(np.log(_SMALLEST_M), np.log(_LARGEST_M), 20)
    grid = np.stack(np.meshgrid(reaches, np.linspace(*band, 14)), axis=-1).reshape(1, -1, 2)
    ratio, circle = _best(footing, grid, band)
    for step in 0.8 * 0.45 ** np.arange(6):
        ratio, circle = _best(footing, circle[:, None] + step * _FINE_PATTERN, band)
    return float(ratio[0]), circle[0]


def strip_effect(footing: Footing, band: Band, circle: Array) -> float:
    """d ln(least ratio) / d ln(strip) of one draw under the same forces, from its critical `circle`."""
    change = 0.05
    varied = replace(footing, strip_m=footing.strip_m * np.exp([-change, change]))
    circles = circle[None]
    for step in (0.15, 0.05, 0.017):
        ratios, circles = _best(varied, circles[:, None] + step * _FINE_PATTERN, band)
    return float(np.log(ratios[1] / ratios[0]) / (2 * change))


def least_ratio_near(footing: Footing, band: Band, circle: Array) -> Array:
    """The least moment ratio of each of many draws, each searched from `circle`."""
    circles = circle[None]
    for step in (0.4, 0.2, 0.1):
        ratios, circles = _best(footing, circles[:, None] + step * _PATTERN, band)
    return ratios


def least_ratio(footing: Footing, factor: float = 1.0) -> float:
    """The least moment ratio of one draw over every circle, with the strengths divided by `factor`."""
    weak = replace(footing, rubble=footing.rubble.weakened(factor), seabed=footing.seabed.weakened(factor))
    return min(critical_circle(weak, band)[0] for band in footing.bands)


def safety_factor(footing: Footing) -> float:
    """Bishop's factor: what the strengths must be divided by for the worst circle to slip."""
    try:
        return float(np.exp(brentq(lambda x: np.log(least_ratio(footing, np.exp(x))), -12, 8, xtol=1e-5)))
    except ValueError:
        raise ConvergenceError(Message("Bishop's method found no safety factor for this load.")) from None
