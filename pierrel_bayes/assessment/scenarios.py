"""What each possible work, in each year, would do to an assessed berth; and what inspections might show.

Every option runs the real model on the same draws, taken from the stored posterior. Nothing is sampled again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pierrel_bayes.assessment.draws import stored_beliefs
from pierrel_bayes.assessment.evidence import load_test_measurement
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.berth.ground_tests import LoadTest
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.inference.corrosion.update import with_planned_works
from pierrel_bayes.mechanics.fender import force_curve
from pierrel_bayes.reliability.estimate import beta_of
from pierrel_bayes.reliability.importance import fit_proposal
from pierrel_bayes.reliability.limit_state import LimitState
from pierrel_bayes.reliability.points import Points, SobolPoints
from pierrel_bayes.reliability.variables import Pile, Variables
from pierrel_bayes.support.defaults import BETA_LIMIT
from pierrel_bayes.support.seeds import stream

INSPECTIONS = ("survey", "tracing", "load_test")
_DRAWS, _MOST_PILES = 512, 2
# Assumed: the survey that is valued reads this many piles at four spots in each zone above the ground.
_SURVEYED_PILES, _SURVEYED_SPOTS = 12, 4
_SPARE_NORMALS = 2  # for the lives of an option's works


@dataclass(frozen=True)
class Scenarios:
    """`beta` is option × year, with doing nothing first. `years_failed` is draw × option: the discounted sum
    of Pf. `signals` holds, for each inspection, what it would show in each draw."""

    beta: Array
    years_failed: Array
    weight: Array
    signals: Mapping[str, Array]


def run_scenarios(
    result: Assessment, options: Sequence[Mapping[str, list[dict[str, Any]]]], discounts: Array
) -> Scenarios:
    """Follow each option, given as works to append to the berth's tables, from the result's year on."""
    berth, seed = result.berth, int(result.tree.attrs["seed"])
    fender = result.records("fender") if berth.fender.curve else None
    beliefs = stored_beliefs(berth, result.tree)
    base = Variables(berth, beliefs, force_curve(berth.fender, fender), draw_heats=True)
    ages = int(result.now["age"]) + np.arange(len(discounts))
    rng = stream(seed, "scenarios")
    proposal = fit_proposal(LimitState(base), rng)
    proposal = replace(proposal, centres=np.pad(proposal.centres, ((0, 0), (0, _SPARE_NORMALS))))
    points = SobolPoints(base.n_normals + _SPARE_NORMALS, rng).take(proposal, 0, _DRAWS)
    weight = points.weight / points.weight.sum()
    piles, precise = _members(result, ages)

    def pf(variables: Variables, at: np.ndarray) -> Array:
        rows = LimitState(variables).pf(points, at)[..., :-1]
        return np.concatenate([rows, *(LimitState(variables, pile).pf(points, at) for pile in piles)], axis=-1)

    whole_life = pf(base, np.arange(len(precise)))
    rough = beta_of(np.tensordot(weight, whole_life, 1))
    unchanged = whole_life[:, ages]
    beta = np.tile(result.beta.to_numpy()[ages], (1 + len(options), 1))
    years_failed = np.empty((_DRAWS, 1 + len(options)))
    for index, works in enumerate([{}, *options]):
        by_draw, by_member = unchanged.copy(), precise[ages]
        if works:
            planned = berth.replace(**{table: [*getattr(berth, table), *added] for table, added in works.items()})
            corrosion = with_planned_works(beliefs.corrosion, berth, planned)
            after = ages + berth.built >= min(work["year"] for added in works.values() for work in added)
            by_draw[:, after] = pf(
                replace(base, berth=planned, beliefs=replace(beliefs, corrosion=corrosion)), ages[after]
            )
            by_member[after] = _sharpened(beta_of(np.tensordot(weight, by_draw[:, after], 1)), rough, precise)
            beta[index, after] = by_member[after].min(axis=1)
        years_failed[:, index] = by_draw[:, np.arange(len(ages)), by_member.argmin(axis=1)] @ discounts
    return Scenarios(beta, years_failed, weight, _signals(base, points, ages[:1], piles, rng))


def _members(result: Assessment, ages: np.ndarray) -> tuple[list[Pile], Array]:
    """The named piles that could govern in the horizon, and the precise β of the rows and of those piles."""
    curves = result.curves
    rows = curves["rows"].to_numpy()
    if "piles" not in curves:
        return [], rows
    beta = curves["piles"].to_numpy()
    # Works hold a pile as it is, so the piles that matter are those that govern, or nearly do, while they stand.
    standing = ages[: max(1, int((result.beta.to_numpy()[ages] >= 0).sum()))]
    standing = standing if beta[standing].min() > -BETA_LIMIT else np.arange(standing[-1] + 1)
    lead = (beta[standing] - rows[standing].min(axis=1, keepdims=True)).sum(axis=0)
    governs = (beta[standing] <= result.beta.to_numpy()[standing, None]).any(axis=0)
    chosen = [index for index in np.argsort(lead, kind="stable") if governs[index]][:_MOST_PILES]
    piles: list[Pile] = [(int(curves["pile_row"][index]), curves["pile_name"][index].item()) for index in chosen]
    return piles, np.hstack([rows, beta[:, chosen]])


def _sharpened(beta: Array, rough: Array, precise: Array) -> Array:
    """Correct β from the few draws by the error that the same draws make, at the same β, with no work done."""
    corrected = beta.copy()
    for member in range(beta.shape[1]):
        known = (np.abs(rough[:, member]) < BETA_LIMIT) & (np.abs(precise[:, member]) < BETA_LIMIT)
        if known.any():
            levels, first = np.unique(rough[known, member], return_index=True)
            error = (precise - rough)[known, member][first]
            corrected[:, member] += np.interp(beta[:, member], levels, error) * (np.abs(beta[:, member]) < BETA_LIMIT)
    return np.clip(corrected, -BETA_LIMIT, BETA_LIMIT)


def _signals(
    variables: Variables, points: Points, age: np.ndarray, piles: list[Pile], rng: np.random.Generator
) -> dict[str, Array]:
    berth: Berth = variables.berth
    prior, exposed = berth.prior("corrosion"), slice(ZONES.index("buried"))
    pile_scatter, spot_scatter = prior["pile_scatter"], prior["spot_scatter"]
    ring_cov = spot_scatter / np.sqrt(_SURVEYED_SPOTS)
    seen = [
        (
            variables.mean_loss_mm(points, age)[:, 0].mean(axis=1),
            np.hypot(pile_scatter, ring_cov) / np.sqrt(_SURVEYED_PILES),
        )
    ]
    seen += [(variables.loss_mm(points, age, pile)[:, 0, pile[0] - 1], ring_cov) for pile in piles[:1] if pile]
    bias_mm = np.hypot(prior["gauge_bias_mm"], prior["delivered_wall_mm"]) * rng.standard_normal((len(points), 1))
    shape = len(points), exposed.stop
    survey = [np.arcsinh(mm[:, exposed] * (1 + cov * rng.standard_normal(shape)) + bias_mm) for mm, cov in seen]

    test = LoadTest(row=1, load_kn=100, load_level_m=berth.deck.soffit_level_m, deflection_mm=1)
    pushed = load_test_measurement(berth, test, "", berth.prior("ground")["load_test_cov"])
    deflection = pushed.predict_log(np.log(variables.kh_kn_m3(points))) + pushed.cov * rng.standard_normal(len(points))
    certain = berth.corrosion.fixed_rate_mm_per_year is not None
    return {
        "survey": np.zeros((len(points), 1)) if certain else np.hstack(survey),
        "tracing": variables.yield_law_mpa(points)[0],
        "load_test": deflection[:, None],
    }
