"""The three formats of partial factors: reading them off a failure point, averaging them, and checking by them.

A puts factors on the force, each layer's kh and the yield stress; B on the axial force, the moment and the
yield stress; C on the stress S and the resistance R. NILIM Technical Note 931, Table 58.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from statistics import fmean
from typing import Literal, Self, get_args

import numpy as np

from pierrel_bayes.berth import CHARACTERISTIC_YIELD_MPA, Wharf
from pierrel_bayes.components.piles.mechanics.frame import build_frame, line_load_kn_m, solve
from pierrel_bayes.components.piles.mechanics.layout import Array
from pierrel_bayes.components.piles.mechanics.section import corroded
from pierrel_bayes.studies.calibration.failure_point import FailurePoint

Format = Literal["A", "B", "C"]
FORMATS: tuple[Format, ...] = get_args(Format)
Position = Literal["sea", "middle", "land"]
POSITIONS: tuple[Position, ...] = get_args(Position)


@dataclass(frozen=True)
class Factors:
    """Values at the failure point over characteristic values. `gamma_r`, on the yield stress, is in every format."""

    gamma_h: float
    gamma_kh: dict[str, float]
    gamma_n: float
    gamma_m: float
    gamma_s: float
    gamma_r: float

    @classmethod
    def at(cls, point: FailurePoint) -> Self:
        """One pile's factors."""
        there, usual = point.values, point.characteristic
        return cls(
            there.force_kn / usual.force_kn,
            {layer: kh / usual.kh_kn_m3[layer] for layer, kh in there.kh_kn_m3.items()},
            there.axial_kn / usual.axial_kn,
            there.moment_knm / usual.moment_knm,
            there.stress_mpa / usual.stress_mpa,
            there.yield_mpa / usual.yield_mpa,
        )

    @classmethod
    def mean(cls, several: Sequence["Factors"]) -> Self:
        """The mean of each factor. That of a layer is over the piles whose section has a layer of that name."""
        layers = dict.fromkeys(layer for each in several for layer in each.gamma_kh)
        by_layer = {
            layer: fmean(each.gamma_kh[layer] for each in several if layer in each.gamma_kh) for layer in layers
        }
        names = [field.name for field in fields(cls) if field.name != "gamma_kh"]
        return cls(gamma_kh=by_layer, **{name: fmean(getattr(each, name) for each in several) for name in names})

    @property
    def ratio(self) -> float:
        """γS/γR: the safety factor that format C amounts to."""
        return self.gamma_s / self.gamma_r

    def of(self, form: Format) -> dict[str, float]:
        """The factors of one format, by name."""
        loads = {
            "A": {"gamma_h": self.gamma_h} | {f"gamma_kh.{name}": kh for name, kh in self.gamma_kh.items()},
            "B": {"gamma_n": self.gamma_n, "gamma_m": self.gamma_m},
            "C": {"gamma_s": self.gamma_s},
        }
        return loads[form] | {"gamma_r": self.gamma_r}


def position_of(row: int, n_rows: int) -> Position:
    """Where a row, counted from 1, stands. A lone row is the sea row."""
    return "sea" if row == 1 else "land" if row == n_rows else "middle"


def by_position(piles: Iterable[tuple[Position, Factors]]) -> dict[Position, Factors]:
    """The mean factors of each position that has a pile, from the sea."""
    groups: dict[Position, list[Factors]] = {position: [] for position in POSITIONS}
    for position, factors in piles:
        groups[position].append(factors)
    return {position: Factors.mean(group) for position, group in groups.items() if group}


def scatter(groups: Iterable[Sequence[Factors]], form: Format) -> dict[str, float]:
    """Each factor's CoV between piles, about the mean of its own group and pooled over the groups."""
    squares: dict[str, list[tuple[float, int]]] = {}
    for group in groups:
        named = [factors.of(form) for factors in group]
        for name in dict.fromkeys(name for each in named for name in each):
            values = np.array([each[name] for each in named if name in each])
            if len(values) > 1:
                squares.setdefault(name, []).append((((values / values.mean() - 1) ** 2).sum(), len(values) - 1))
    return {name: float(np.sqrt(np.divide(*np.sum(sums, axis=0)))) for name, sums in squares.items()}


def check_ratios(berth: Wharf, force_kn: float, factors: Factors, form: Format) -> Array:
    """Each new row's factored stress over its factored yield stress, in one format."""
    frame, on_kh = build_frame(berth), factors.gamma_kh if form == "A" else {}
    force_kn *= factors.gamma_h if form == "A" else 1.0
    solution = solve(frame, _kh_kn_m3(berth, on_kh), 0.0, line_load_kn_m(berth, berth.deck.surcharge_kpa), force_kn)
    ratios = np.zeros(frame.n_rows)
    for member, (row, grade) in enumerate(frame.members):
        stress_mpa = solution.stress_mpa[0, 0, member, 0]
        if form == "B":
            section = corroded(frame.segments[solution.segment[0, 0, member]], 0.0)
            bending_mpa = section.stress_mpa(0.0, solution.moment_knm[0, 0, member]) / section.chi
            stress_mpa = factors.gamma_n * (stress_mpa - bending_mpa) + factors.gamma_m * bending_mpa
        elif form == "C":
            stress_mpa *= factors.gamma_s
        ratios[row] = max(ratios[row], stress_mpa / (factors.gamma_r * CHARACTERISTIC_YIELD_MPA[grade]))
    return ratios


def _kh_kn_m3(berth: Wharf, factors: Mapping[str, float]) -> list[float]:
    return [layer.characteristic_kh_kn_m3 * (factors[layer.name] if factors else 1.0) for layer in berth.layers]
