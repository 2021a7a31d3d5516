"""The log-likelihood of `model.expect` and its gradient, written out for Numba.

PyTensor's own gradient of that graph takes over a minute to compile and ten times as long to run. A test
holds the two equal.
"""

import math

import numpy as np

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.law import EFFICIENCY, EXPONENT, LEAST_EXPOSURE_YEARS, NEARLY_ALL
from pierrel_bayes.support.compiled import kernel

# The data arrays, in the order in which `log_likelihood` takes them.
ARGUMENTS = (
    "index",
    "work_index",
    "constants",
    "mean_loss_mm",
    "covariance_parts",
    "walls",
    "variances",
    "covers",
    "in_service_years",
    "step_years",
)


@kernel
def _cdf(z: float) -> float:
    return 0.5 * math.erfc(-z / math.sqrt(2.0))


@kernel
def _exposures(
    parameters: Array, work_index: Array, breakdown: float, covers: Array, in_service: Array, steps: Array
) -> tuple[Array, Array]:
    """Each cell's exposure, and its slopes in each work's ln life and (last) in the logit of efficiency."""
    n_cells, (n_works, n_years) = len(steps), in_service.shape
    exposure, slopes = np.zeros(n_cells), np.zeros((n_cells, n_works + 1))
    through = np.empty((3, n_works))
    cathodic_share = 1 / (1 + math.exp(-parameters[EFFICIENCY]))
    lives = np.empty(n_works)
    for work in range(n_works):
        lives[work] = math.exp(parameters[work_index[0, work]])
    for year in range(n_years):
        for work in range(n_works):
            cathodic = work_index[1, work]
            spent = in_service[work, year] / lives[work]
            sound = 1 / (1 + math.exp((spent - 1) / breakdown)) if spent > 0 else 0.0
            stopped = NEARLY_ALL * (cathodic_share if cathodic else 1.0) * sound
            through[0, work] = 1 - stopped
            through[1, work] = -stopped / (1 - stopped) * (1 - sound) * spent / breakdown
            through[2, work] = -stopped / (1 - stopped) * (1 - cathodic_share) * cathodic
        for cell in range(n_cells):
            exposed = steps[cell, year]
            for work in range(n_works):
                if covers[cell, work]:
                    exposed *= through[0, work]
            exposure[cell] += exposed
            for work in range(n_works):
                if covers[cell, work]:
                    slopes[cell, work] += exposed * through[1, work]
                    slopes[cell, n_works] += exposed * through[2, work]
    return exposure, slopes


@kernel
def _capped(log_loss: float, log_variance: float, walls: Array, cell: int, out: Array) -> None:
    """Rows of `out[cell]`: the mean, the variance and the variance between walls. Columns: the value, and
    its slopes in `log_loss` and in `log_variance`."""
    log_sd, loss = math.sqrt(log_variance), math.exp(log_loss)
    square = loss * loss * math.exp(log_variance)
    for part in range(walls.shape[1]):
        wall, share = walls[0, part, cell], walls[1, part, cell]
        room = (math.log(wall) - log_loss) / log_sd + log_sd / 2
        holed, below, below_square, edge = 0.0, loss, square, 0.0
        if room - 2 * log_sd < 8.5:  # beyond this, censoring is below rounding error
            holed, below, below_square = (_cdf(-room), loss * _cdf(room - log_sd), square * _cdf(room - 2 * log_sd))
            edge = wall * math.exp(-room * room / 2) / (math.sqrt(2 * math.pi) * log_sd)
        first = below + wall * holed
        firsts = first, below, -edge / 2
        seconds = below_square + wall * wall * holed, 2 * below_square, below_square - wall * edge
        for column in range(3):
            first_squared = first * firsts[column] * (2 if column else 1)
            out[cell, 0, column] += share * firsts[column]
            out[cell, 1, column] += share * (seconds[column] - first_squared)
            out[cell, 2, column] += share * first_squared
    for column in range(3):
        out[cell, 2, column] -= out[cell, 0, 0] * out[cell, 0, column] * (2 if column else 1)
    out[cell, 1, 0] = max(out[cell, 1, 0], 0.0) + 1e-10


@kernel
def _invert(matrix: Array) -> float:
    """Invert a positive definite matrix in place, by Gauss-Jordan sweeps; return its log determinant."""
    size, log_determinant = len(matrix), 0.0
    for pivot in range(size):
        log_determinant += math.log(matrix[pivot, pivot])
        scale = 1 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1.0
        for column in range(size):
            matrix[pivot, column] *= scale
        for row in range(size):
            if row != pivot:
                factor = matrix[row, pivot]
                matrix[row, pivot] = 0.0
                for column in range(size):
                    matrix[row, column] -= factor * matrix[pivot, column]
    return log_determinant


@kernel
def log_likelihood(
    parameters: Array,
    index: Array,
    work_index: Array,
    constants: Array,
    mean_loss: Array,
    parts: Array,
    walls: Array,
    variances: Array,
    covers: Array,
    in_service: Array,
    steps: Array,
) -> Array:
    """The gradient, followed by the value. A name `by_x` is the slope of the value in x."""
    reference, breakdown, plate = constants[0], constants[1], constants[2]
    n_cells, n_works = len(mean_loss), len(in_service)
    exponent = math.exp(parameters[EXPONENT])
    exposure, exposure_slopes = _exposures(parameters, work_index, breakdown, covers, in_service, steps)

    moments, local = np.zeros((n_cells, 3, 3)), np.empty((8, n_cells))
    pile, spot, noise, ring_share, ring_sd, spot_sd = (local[0], local[1], local[2], local[3], local[4], local[5])
    log_time, pull = local[6], local[7]
    for cell in range(n_cells):
        for kind in range(3):
            local[kind, cell] = math.exp(2 * parameters[index[kind + 1, cell]])
        log_time[cell] = math.log((exposure[cell] + LEAST_EXPOSURE_YEARS) / reference)
        log_loss = parameters[index[0, cell]] + math.log(reference) + exponent * log_time[cell]
        _capped(log_loss, pile[cell] + spot[cell], walls, cell, moments)
        ring_share[cell] = math.expm1(pile[cell]) / math.expm1(pile[cell] + spot[cell])
        ring_sd[cell] = math.sqrt(moments[cell, 1, 0] * ring_share[cell])
        spot_sd[cell] = math.sqrt(moments[cell, 1, 0] * (1 - ring_share[cell]))

    precision = np.empty((n_cells, n_cells))
    for i in range(n_cells):
        for j in range(n_cells):
            precision[i, j] = parts[0, i, j] * ring_sd[i] * ring_sd[j] + parts[2, i, j] * noise[j]
            precision[i, j] += parts[1, i, j] * spot_sd[i] * spot_sd[j] + parts[3, i, j]
    value = -0.5 * (_invert(precision) + n_cells * math.log(2 * math.pi))
    for i in range(n_cells):
        pull[i] = 0.0
        for j in range(n_cells):
            pull[i] += precision[i, j] * (mean_loss[j] - moments[j, 0, 0])
        value -= 0.5 * pull[i] * (mean_loss[i] - moments[i, 0, 0])

    out = np.zeros(len(parameters) + 1)
    for cell in range(n_cells):
        by_ring = by_spot = by_between = by_pile_variance = by_spot_variance = 0.0
        for j in range(n_cells):
            by_covariance = 0.5 * (pull[cell] * pull[j] - precision[cell, j])
            by_ring += by_covariance * parts[0, cell, j] * ring_sd[j]
            by_spot += by_covariance * parts[1, cell, j] * spot_sd[j]
        by_ring, by_spot = by_ring / ring_sd[cell], by_spot / spot_sd[cell]
        by_noise = 0.5 * (pull[cell] ** 2 - precision[cell, cell]) * parts[2, cell, cell]

        for kind in range(3):
            if not variances[1, kind, cell]:
                continue
            of_ring, of_spot, of_noise = (variances[2, kind, cell], variances[3, kind, cell], variances[4, kind, cell])
            corrosion = of_ring * ring_sd[cell] ** 2 + of_spot * spot_sd[cell] ** 2
            expected = corrosion + of_ring * (plate**2 + moments[cell, 2, 0]) + of_noise * noise[cell]
            share = corrosion / expected
            kurtosis = variances[6, kind, cell] * pile[cell] + variances[7, kind, cell] * spot[cell]
            cov2 = variances[5, kind, cell] + kurtosis * share**2
            ninth = 1 / (9 / cov2 + 3)
            log_expected, sd = math.log(expected), math.sqrt(ninth)
            root = math.exp((math.log(variances[0, kind, cell]) - log_expected) / 3)
            z = (root - 1 + ninth) / sd
            value -= z * z / 2 + log_expected / 3 + math.log(sd)
            by_cov2 = (-z / sd + (z * z - 1) / (2 * ninth)) * 9 * (ninth / cov2) ** 2
            by_share = by_cov2 * 2 * kurtosis * share
            by_expected = ((z * root / sd - 1) / 3 - by_share * share) / expected
            by_corrosion = by_expected + by_share / expected
            by_ring += by_corrosion * of_ring
            by_spot += by_corrosion * of_spot
            by_between += by_expected * of_ring
            by_noise += by_expected * of_noise
            by_pile_variance += by_cov2 * share**2 * variances[6, kind, cell]
            by_spot_variance += by_cov2 * share**2 * variances[7, kind, cell]

        by_variance = by_ring * ring_share[cell] + by_spot * (1 - ring_share[cell])
        by_ring_share = (by_ring - by_spot) * moments[cell, 1, 0]
        slopes = moments[cell]
        by_log_loss = pull[cell] * slopes[0, 1] + by_variance * slopes[1, 1] + by_between * slopes[2, 1]
        by_total = pull[cell] * slopes[0, 2] + by_variance * slopes[1, 2] + by_between * slopes[2, 2]
        total = math.expm1(pile[cell] + spot[cell])
        by_total -= by_ring_share * ring_share[cell] * (total + 1) / total
        by_pile_variance += by_ring_share * math.exp(pile[cell]) / total

        out[index[0, cell]] += by_log_loss
        out[index[1, cell]] += (by_total + by_pile_variance) * 2 * pile[cell]
        out[index[2, cell]] += (by_total + by_spot_variance) * 2 * spot[cell]
        out[index[3, cell]] += by_noise * 2 * noise[cell]
        out[EXPONENT] += by_log_loss * exponent * log_time[cell]
        by_exposure = by_log_loss * exponent / (exposure[cell] + LEAST_EXPOSURE_YEARS)
        for work in range(n_works):
            out[work_index[0, work]] += by_exposure * exposure_slopes[cell, work]
        out[EFFICIENCY] += by_exposure * exposure_slopes[cell, n_works]
    out[-1] = value
    return out
