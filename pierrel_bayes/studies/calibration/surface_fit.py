"""`fit_surface`: the papers' form of response surface, fitted to any berth and set against its frame."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import ndtri
from scipy.stats import qmc

from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.toml import wharf_from
from pierrel_bayes.components.piles.mechanics.frame import Frame, Solution, build_frame, characteristic_kh_kn_m3, solve
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.components.piles.mechanics.surface import Surface
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.studies.calibration.sections import BerthOrFile, new_build
from pierrel_bayes.studies.calibration.sizing import uncorroded
from pierrel_bayes.studies.calibration.trials import Trials, design_variables
from pierrel_bayes.support.defaults import BASIS, DEFAULT_SEED
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.seeds import stream

COEFFICIENTS = tuple(f"{letter}{number}" for letter in "ab" for number in range(1, 9))
# Of the characteristic force; NILIM Technical Note 931, section 2.3. A harder fender extends the range.
_FORCE_RANGE = (0.6, 1.6)
_DRAWS = 512
# The form has more coefficients than the data can fix. These keep them small, and the fit hardly feels it.
_RIDGE = 1e-3
_BOUNDS = np.array([np.inf, 4.0, 2.0, 1.0] * 2)
# Assumed: errors worth a warning.
_POOR_STRESS, _POOR_BETA = 0.05, 0.1


@dataclass(frozen=True)
class FitError:
    """Surface less frame on draws that the fit never saw, as a share of the frame's root-mean-square value."""

    rms: float
    largest: float


@dataclass(frozen=True)
class FittedRow:
    """One row's a1 to b8, and their errors. The stress is the surface's at the head against the frame's greatest."""

    row: int
    coefficients: dict[str, float]
    moment_error: FitError
    axial_error: FitError
    stress_error: FitError
    beta_frame: float
    beta_surface: float
    beta_se: float


@dataclass(frozen=True)
class SurfaceFit:
    """A response surface: a pile's head forces as fitted functions of the force H and the ground.

    `M = X1 + X2·H` and `N = X3 + X4·M`, with `Xi = a(2i−1)·k2^b(2i−1) · k1^(a(2i)·k2^b(2i))`, in kN and m.

    Attributes:
        name: The berth's name.
        k1_layer: The layer whose kh is k1. With one layer it is None, and each a(2i) is zero.
        k2_layer: The layer whose kh is k2.
        force_range_kn: The least and greatest H that were fitted.
        rows: Each row's coefficients, and its errors against the frame.
        warnings: What must be read beside the numbers.
        basis: What β means here.
    """

    name: str
    k1_layer: str | None
    k2_layer: str
    force_range_kn: tuple[float, float]
    rows: tuple[FittedRow, ...]
    warnings: tuple[str, ...]
    basis: str = BASIS

    def head_forces(self, force_kn: float, k2_kn_m3: float, k1_kn_m3: float | None = None) -> tuple[Array, Array]:
        """Each row's head moment in kN·m, and axial force in kN, by the surface."""
        if (k1_kn_m3 is None) != (self.k1_layer is None):
            raise TypeError("give k1_kn_m3 if, and only if, the surface has a k1_layer")
        surface = Surface(np.array([list(row.coefficients.values()) for row in self.rows]))
        x1, x2, x3, x4 = surface.terms(np.array([[k1_kn_m3 or 1.0, k2_kn_m3]]))[0].T
        return x1 + x2 * force_kn, x3 + x4 * (x1 + x2 * force_kn)

    def to_dict(self) -> dict[str, Any]:
        """What `pierrel fit-surface --json` prints."""
        return {key: list(value) if isinstance(value, tuple) else value for key, value in asdict(self).items()}


@dataclass(frozen=True)
class _ChosenLayers(Surface):
    """A surface on two of a berth's layers."""

    layers: tuple[int, int]

    def terms(self, kh_kn_m3: Array) -> Array:
        return super().terms(kh_kn_m3[:, self.layers])


@dataclass(frozen=True)
class _OnSurface(Variables):
    surface: Surface | None = None

    @cached_property
    def frame(self) -> Frame:
        return replace(build_frame(self.berth), surface=self.surface)


def fit_surface(berth: BerthOrFile, *, seed: int = DEFAULT_SEED) -> SurfaceFit:
    """Fit the papers' response surface to a berth's uncorroded frame, over the design statistics of its ground.

    The form has room for two layers. Of more, it takes the two that move the moments most; what the rest
    do is then part of its error.

    Args:
        berth: A berth, or the path of its file.
        seed: The same seed gives the same numbers.

    Returns:
        Each row's coefficients, in kN and m, and how far the surface misses the frame.

    Raises:
        InputError: The berth is at fault.
    """
    new, warnings = new_build(wharf_from(berth))
    variables, rng = design_variables(uncorroded(new)), stream(seed, "surface")
    curve = variables.force_curve
    low_kn, high_kn = np.multiply(_FORCE_RANGE, curve.characteristic_kn).tolist()
    range_kn = low_kn, max(high_kn, float(curve.force_kn.max()))
    surface = _fit(variables, *_draws(variables, range_kn, rng))
    fitted = _OnSurface(variables.berth, variables.posteriors, curve, surface=surface)

    unseen = _draws(variables, range_kn, rng)
    exact, rough = (_responses(each, *unseen) for each in (variables, fitted))
    misses = (rough - exact) / np.sqrt((exact**2).mean(axis=1, keepdims=True))
    on_frame, on_surface = (Trials.precise(each, 0, seed).beta() for each in (variables, fitted))
    rows = []
    for index, coefficients in enumerate(surface.coefficients.tolist()):
        moment, axial, stress = (
            FitError(float(np.sqrt((miss**2).mean())), float(np.abs(miss).max())) for miss in misses[..., index]
        )
        betas = float(on_frame.beta[index]), float(on_surface.beta[index])
        se = float(max(on_frame.se[index], on_surface.se[index]))
        named = dict(zip(COEFFICIENTS, coefficients, strict=True))
        rows.append(FittedRow(index + 1, named, moment, axial, stress, *betas, se))
        if stress.rms > _POOR_STRESS or abs(betas[1] - betas[0]) > _POOR_BETA:
            warnings.append(
                Message(
                    "Row {row}: the surface misses the frame's stress by {stress:.1%} and its β by {beta:+.2f}. It "
                    "sees only the pile's head, and two layers. Use the frame.",
                    row=index + 1,
                    stress=stress.rms,
                    beta=betas[1] - betas[0],
                )
            )
    upper, lower = (new.layers[index].name for index in surface.layers)
    return SurfaceFit(new.name, upper if upper != lower else None, lower, range_kn, tuple(rows), tuple(warnings))


def _draws(variables: Variables, range_kn: tuple[float, float], rng: np.random.Generator) -> tuple[Array, Array]:
    """kh as draw × layer, and a force for each draw."""
    ground = variables.posteriors.ground.parameters
    uniform = qmc.Sobol(1 + ground.n_normals, rng=rng).random(_DRAWS).clip(1e-9, None)
    kh_kn_m3 = np.exp(ground.at(np.zeros(_DRAWS), ndtri(uniform[:, 1:])))
    return kh_kn_m3, np.interp(uniform[:, 0], (0, 1), range_kn)


def _solve(variables: Variables, kh_kn_m3: Array, force_kn: ArrayLike) -> Solution:
    return solve(
        variables.frame,
        kh_kn_m3,
        0.0,
        variables.line_load_kn_m(variables.cases[BERTHING]),
        np.reshape(force_kn, (-1, 1, 1)),
    )


def _responses(variables: Variables, kh_kn_m3: Array, force_kn: ArrayLike) -> Array:
    """The head moment (absolute), the axial force and the greatest stress, as 3 × draw × row."""
    solution = _solve(variables, kh_kn_m3, force_kn)
    heads = np.unique(variables.frame.member_rows, return_index=True)[1]
    stress_mpa = np.maximum.reduceat(solution.stress_mpa[:, 0, :, 0], heads, axis=1)
    return np.array([solution.head_moment_knm[:, 0, heads], solution.axial_kn[:, 0, heads], stress_mpa])


def _fit(variables: Variables, kh_kn_m3: Array, force_kn: Array) -> _ChosenLayers:
    # The frame gives |M|. Two forces that swamp the deck's weight give the line M(H), with its sign.
    far_kn = 1e3 * force_kn.max()
    near, far = (_responses(variables, kh_kn_m3, force)[0] for force in (far_kn, 2 * far_kn))
    moment_knm = near + (far - near) * (force_kn[:, None] / far_kn - 1)
    axial_kn = _responses(variables, kh_kn_m3, force_kn)[1]

    usual_kh = characteristic_kh_kn_m3(variables.berth)
    halved = usual_kh * (1 - np.eye(len(usual_kh) + 1, len(usual_kh), k=-1) / 2)
    moments = _responses(variables, halved, force_kn.max())[0]
    chosen = np.sort(np.argsort(-np.abs(moments[1:] - moments[0]).sum(axis=1), kind="stable")[:2])
    upper, lower = int(chosen[0]), int(chosen[-1])
    # A k1 of 1 drops out of the form, which leaves the papers' Xi = a·k^b for a single layer.
    log_k1 = np.log(kh_kn_m3[:, upper]) * (upper != lower)
    logs = log_k1, np.log(kh_kn_m3[:, lower])
    coefficients = []
    for moment, axial in zip(moment_knm.T, axial_kn.T, strict=True):
        of_moment, fitted_knm = _fit_line(moment, force_kn, *logs)
        coefficients.append(np.hstack([of_moment, _fit_line(axial, fitted_knm, *logs)[0]]).ravel())
    return _ChosenLayers(np.array(coefficients), (upper, lower))


def _fit_line(y: Array, x: Array, log_k1: Array, log_k2: Array) -> tuple[Array, Array]:
    """Fit y = Xi + Xj·x. Gives their four a above their four b, and the fitted y.

    The search works about the middle of the data, where the coefficients are of one size and nearly independent.
    """
    middle_k1, middle_k2 = log_k1.mean(), log_k2.mean()
    size_y, size_x = np.sqrt((y**2).mean()), np.sqrt((x**2).mean())
    from_k2 = (log_k2 - middle_k2)[:, None]
    basis = np.column_stack([np.ones(len(x)), x / size_x])

    def line(parameters: Array) -> Array:
        scale, on_k2, on_k1, crossed = parameters.reshape(2, 4).T
        powers = on_k2 * from_k2 + on_k1 * (np.exp(crossed * from_k2) * log_k1[:, None] - middle_k1)
        return (scale * np.exp(np.minimum(powers, 50.0)) * basis).sum(axis=1)

    start = np.zeros(8)
    start[::4] = np.linalg.lstsq(basis, y / size_y)[0]
    found = least_squares(
        lambda parameters: np.r_[line(parameters) - y / size_y, _RIDGE * (parameters - start)],
        start,
        bounds=(-_BOUNDS, _BOUNDS),
        ftol=1e-5,
    ).x
    scale, on_k2, on_k1, crossed = found.reshape(2, 4).T
    on_k1, crossed = (value if log_k1.any() else np.zeros(2) for value in (on_k1, crossed))
    front = scale * size_y / np.array([1, size_x]) * np.exp(-on_k2 * middle_k2 - on_k1 * middle_k1)
    a = np.column_stack([front, on_k1 * np.exp(-crossed * middle_k2)])
    return np.array([a.ravel(), np.column_stack([on_k2, crossed]).ravel()]), size_y * line(found)
