"""How much the piles feel the ground at each boring test.

A spring's share in a pile's lateral stiffness goes as the square of the pile's deflection there. The deflection is
Chang's, for a long pile whose head cannot turn, with the decay of each layer in turn.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.inference.belief import Array

_E_KPA = 2e8
_LEAST_N = 0.5
_PASSES = 4  # the shape goes only as the fourth root of kh, and so soon settles


def felt_weights(berth: Wharf, tests: Mapping[int, pd.DataFrame]) -> dict[int, Array]:
    """The weight of each test, by layer. A layer's add up to the number of equal tests that would say as much."""
    given_kh = np.array([layer.characteristic_kh_kn_m3 for layer in berth.layers], float)
    kh_kn_m3 = given_kh.copy()
    weights = {}
    for _ in range(_PASSES):
        for index, own in tests.items():
            level_m = own["level_m"].to_numpy(float)
            by_row = [_squared_deflection(berth, row, kh_kn_m3, level_m) for row in range(len(berth.rows))]
            felt = np.sum(by_row, axis=0) / np.max(by_row)
            weights[index] = felt * felt.sum() / (felt**2).sum()
            felt_n = max(np.average(own["n"].to_numpy(float), weights=felt), _LEAST_N)
            kh_kn_m3[index] = given_kh[index] * felt_n / (berth.layers[index].n_value or felt_n)
    return weights


def _squared_deflection(berth: Wharf, index: int, kh_kn_m3: Array, level_m: Array) -> Array:
    """The square of one row's deflection at some levels, for a unit sway of the deck. It is 0 above the ground."""
    row = berth.rows[index]
    diameter_m = row.diameter_mm / 1000
    wall_m = row.make_at(row.ground_level_m)[0] / 1000
    ei_knm2 = _E_KPA * np.pi / 64 * (diameter_m**4 - (diameter_m - 2 * wall_m) ** 4)
    decay_per_m = (kh_kn_m3 * diameter_m / (4 * ei_knm2)) ** 0.25
    bottoms_m = np.minimum([layer.bottom_level_m for layer in berth.layers], row.ground_level_m)
    tops_m = np.r_[row.ground_level_m, bottoms_m[:-1]]
    phase = (tops_m - np.clip(level_m[:, None], bottoms_m, tops_m)) @ decay_per_m
    free = (berth.deck.soffit_level_m - row.ground_level_m) * decay_per_m[np.argmax(bottoms_m < tops_m)]
    shape = np.exp(-phase) * ((1 + free) * np.cos(phase) + (1 - free) * np.sin(phase))
    return np.where(level_m <= row.ground_level_m, (3 * shape / ((1 + free) ** 3 + 2)) ** 2, 0.0)
