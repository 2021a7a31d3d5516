"""Finding where failures come from, and aiming the sample there.

One mixture serves every year, row and case, so that the curves are smooth. It is fitted, by expectation and
maximisation, to the density that would make the summed variance of all their β least. A ring's rare bad state is
a region of failure apart from all others, which no search would find; so each has a component of its own, last.
"""

import numpy as np
from scipy.special import softmax

from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import beta_of, density
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import Points, Proposal, SobolPoints
from pierrel_bayes.reliability.variables import RareStates
from pierrel_bayes.support.defaults import BETA_LIMIT

# These set the effort, not the answer: the weights make any mixture unbiased.
_SEARCH_AGES = np.array([0, 2, 4, 7, 10, 14, 19, 25, 32, 40, 50, 63, 80, 100])
_BLURS_MPA = (25.0, 10.0, 4.0, 1.5)
_SLOTS = 32  # shares are whole slots, so that each component gets a balanced run of Sobol points
_UNSHIFTED_SHARE = 0.25
_FEW_VARIABLES = 6
_EM_STEPS = 6
_LEAST_CARE = 0.03  # for a β that is held to no error; one that is held to the target has 1
_LARGER_SEARCH = 4096
# How far past its threshold a rare component lies at least, and the least share that they keep between them.
_PAST_THRESHOLD, _LEAST_RARE_SHARE = 0.4, 0.08
# With many variables, a shift counts only if it is this many times its own noise: for all points, and for a component.
_SURE_SHIFT, _SURE_OWN_SHIFT = 3.0, 4.0


def fit_proposal(state: LimitState, rng: np.random.Generator) -> Proposal:
    """A mixture for a limit state. The yield stress is blurred at first, then less and less."""
    n_normals, rare = state.variables.n_normals, state.variables.rare_states(state.pile)
    count, n_components = (256, 5) if n_normals <= _FEW_VARIABLES else (1024, 8)
    ages = np.union1d(_SEARCH_AGES, state.variables.turning_ages)
    proposal, sobol = _mixture(np.zeros((1, n_normals)), rare), SobolPoints(n_normals, rng)
    for done, blur_mpa in enumerate(_BLURS_MPA, 1):
        points = sobol.take(proposal, 0, count)
        pf = state.pf(points, ages, blur_mpa)
        proposal = _refit(points, _usefulness(state, ages, pf, points.weight), n_components, rare, rng)
        rounds_needed = 1 if n_normals <= _FEW_VARIABLES else 2
        if done >= rounds_needed and state.yield_law(points).sd_mpa.min() >= blur_mpa:
            break
    return proposal


def refine_proposal(state: LimitState, proposal: Proposal, hard_ages: np.ndarray, rng: np.random.Generator) -> Proposal:
    """A better mixture from a larger search, which also looks at the ages that the first one served worst."""
    ages, sobol = np.union1d(_SEARCH_AGES, hard_ages), SobolPoints(state.variables.n_normals, rng)
    for blur_mpa in _BLURS_MPA[-3:]:
        points = sobol.take(proposal, 0, _LARGER_SEARCH)
        pf = state.pf(points, ages, blur_mpa / 2)
        proposal = _refit(
            points, _usefulness(state, ages, pf, points.weight), 12, state.variables.rare_states(state.pile), rng
        )
    return proposal


def _usefulness(state: LimitState, ages: np.ndarray, pf: Array, weight: Array) -> Array:
    """Each point's share of the ideal density: its weight times the root of what it adds to the variances of β."""
    mean = np.average(pf, axis=0, weights=weight)
    beta = beta_of(mean)
    care = (np.abs(beta) < BETA_LIMIT) * np.maximum(state.looseness(ages, beta) ** -2.0, _LEAST_CARE)
    useful = weight * np.sqrt(np.tensordot(((pf - mean) / density(beta)) ** 2, care))
    return useful / useful.sum() if useful.any() else weight / weight.sum()


def _mixture(centres: Array, rare: RareStates) -> Proposal:
    """Components about these centres in equal shares; and as much again for the rare states, if there are any."""
    count = len(rare.columns)
    shares = np.r_[np.full(len(centres), 1 / len(centres)), np.full(count, 1 / max(count, 1))]
    in_tails = (rare.thresholds + _PAST_THRESHOLD)[:, None] * np.eye(centres.shape[1])[rare.columns]
    return Proposal(np.vstack([centres, in_tails]), shares / shares.sum(), tuple(rare.columns.tolist()))


def _refit(points: Points, useful: Array, n_components: int, rare: RareStates, rng: np.random.Generator) -> Proposal:
    normals = points.normals
    # Seeds are points that are far more useful than their own law makes them likely, and have no bad ring.
    favour = useful * np.log1p(useful / points.weight * points.weight.sum())
    favour *= np.where((normals[:, rare.columns] > rare.thresholds).any(axis=1), 1e-9, 1.0)
    seeds = 0.6 * normals[rng.choice(len(useful), n_components, p=favour / favour.sum())]
    proposal = _mixture(np.vstack([np.zeros(normals.shape[1]), seeds]), rare)
    for step in range(_EM_STEPS):
        proposal = _improved(proposal, normals, useful, rare, drop_noise=normals.shape[1] > _FEW_VARIABLES and step > 0)
    return _in_slots(proposal)


def _improved(proposal: Proposal, normals: Array, useful: Array, rare: RareStates, drop_noise: bool) -> Proposal:
    """One step of expectation and maximisation: each centre moves to the mean of the points that it claims."""
    claim = softmax(proposal.log_ratios(normals), axis=1) * useful[:, None] + 1e-30
    shares = claim.sum(axis=0)
    centres = claim.T @ normals / shares[:, None]
    in_tails = np.maximum(centres[proposal.narrow_places], rare.thresholds + _PAST_THRESHOLD)
    if drop_noise:  # noise in the many variables that do not matter would spoil the weights
        common = useful @ normals
        common *= np.abs(common) > _SURE_SHIFT * np.linalg.norm(useful)
        common[rare.columns] = 0.0
        noise = np.linalg.norm(claim, axis=0) / shares
        centres = np.where(np.abs(centres - common) > _SURE_OWN_SHIFT * noise[:, None], centres, common)
    centres[0], centres[proposal.narrow_places] = 0.0, in_tails
    return Proposal(centres, shares, proposal.narrow)


def _in_slots(proposal: Proposal) -> Proposal:
    """Give the unshifted and the rare components their least shares, and round the others' to whole slots."""
    shares, n_rare = proposal.shares.copy(), len(proposal.narrow)
    n_common = len(shares) - n_rare
    shares[n_common:] += _LEAST_RARE_SHARE / max(n_rare, 1)
    shares[0] = max(shares[0] / shares.sum(), _UNSHIFTED_SHARE)
    shares[1:] *= (1 - shares[0]) / shares[1:].sum()
    edges = np.floor(np.r_[0, np.cumsum(shares[:n_common])] * _SLOTS + 0.5) / _SLOTS
    edges = np.minimum(edges, 1 - (n_rare > 0) / _SLOTS)
    shares[:n_common] = np.diff(edges)
    shares[n_common:] *= (1 - edges[-1]) / (shares[n_common:].sum() or 1.0)
    return Proposal(proposal.centres[shares > 0], shares[shares > 0], proposal.narrow)
