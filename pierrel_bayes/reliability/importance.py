"""Finding where failures come from, and aiming the sample there.

One mixture serves every year and row, so that the curves are smooth. It is fitted, by expectation and
maximisation, to the density that would make the summed variance of all their β least.
"""

import numpy as np
from scipy.special import softmax

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import beta_of, density
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import Points, Proposal, SobolPoints
from pierrel_bayes.support.defaults import BETA_LIMIT

# These set the effort, not the answer: the weights make any mixture unbiased.
_SEARCH_AGES = np.array([0, 2, 4, 7, 10, 14, 19, 25, 32, 40, 50, 63, 80, 100])
_BLURS_MPA = (25.0, 10.0, 4.0, 1.5)
_SLOTS = 32  # shares are whole slots, so that each component gets a balanced run of Sobol points
_UNSHIFTED_SLOTS = 8
_FEW_VARIABLES = 6
_EM_STEPS = 6
_LARGER_SEARCH = 4096
PRECISE_UP_TO = 4.5


def fit_proposal(state: LimitState, rng: np.random.Generator) -> Proposal:
    """A mixture for a limit state. The yield stress is blurred at first, then less and less."""
    n_normals = state.variables.n_normals
    count, n_components = (256, 5) if n_normals <= _FEW_VARIABLES else (1024, 8)
    ages = np.union1d(_SEARCH_AGES, state.variables.turning_ages)
    proposal, sobol = Proposal.unshifted(n_normals), SobolPoints(n_normals, rng)
    for blur_mpa in _BLURS_MPA:
        points = sobol.take(proposal, 0, count)
        pf = state.pf(points, ages, blur_mpa).reshape(count, -1)
        proposal = _refit(points, _usefulness(pf, points.weight), n_components, rng)
        if n_normals <= _FEW_VARIABLES and state.variables.yield_law_mpa(points, state.pile)[1].min() >= blur_mpa:
            break
    return proposal


def refine_proposal(state: LimitState, proposal: Proposal, hard_ages: np.ndarray, rng: np.random.Generator) -> Proposal:
    """A better mixture from a larger search, which also looks at the ages that the first one served worst."""
    ages, sobol = np.union1d(_SEARCH_AGES, hard_ages), SobolPoints(state.variables.n_normals, rng)
    for blur_mpa in _BLURS_MPA[-3:]:
        points = sobol.take(proposal, 0, _LARGER_SEARCH)
        pf = state.pf(points, ages, blur_mpa / 2).reshape(len(points), -1)
        proposal = _refit(points, _usefulness(pf, points.weight), 12, rng)
    return proposal


def _usefulness(pf: Array, weight: Array) -> Array:
    mean = weight @ pf / weight.sum()
    beta = beta_of(mean)
    care = np.select([np.abs(beta) >= BETA_LIMIT, np.abs(beta) > PRECISE_UP_TO + 0.2], [0.0, 0.03], 1.0)
    useful = weight * np.sqrt(((pf - mean) / density(beta)) ** 2 @ care)
    return useful / useful.sum() if useful.any() else weight / weight.sum()


def _refit(points: Points, useful: Array, n_components: int, rng: np.random.Generator) -> Proposal:
    normals = points.normals
    # Seeds are points that are far more useful than their own law makes them likely.
    favour = useful * np.log1p(useful / points.weight * points.weight.sum())
    seeds = 0.6 * normals[rng.choice(len(useful), n_components, p=favour / favour.sum())]
    proposal = Proposal(
        np.vstack([np.zeros(normals.shape[1]), seeds]), np.full(n_components + 1, 1 / (n_components + 1))
    )
    for step in range(_EM_STEPS):
        claim = softmax(proposal.log_ratios(normals), axis=1) * useful[:, None] + 1e-30
        shares = claim.sum(axis=0)
        centres = claim.T @ normals / shares[:, None]
        if normals.shape[1] > _FEW_VARIABLES and step:
            # With many variables, noise in the ones that do not matter would spoil the weights.
            noise = np.minimum(np.sqrt((claim**2).sum(axis=0)) / shares, 0.6)[:, None]
            centres *= np.abs(centres) > 2.5 * noise
        centres[0] = 0.0
        proposal = Proposal(centres, shares)
    shares = np.r_[max(proposal.shares[0], _UNSHIFTED_SLOTS / _SLOTS), proposal.shares[1:]]
    shares[1:] *= (1 - shares[0]) / shares[1:].sum()
    slots = np.diff(np.rint(np.r_[0, np.cumsum(shares)] * _SLOTS))
    return Proposal(proposal.centres[slots > 0], slots[slots > 0] / _SLOTS)
