"""From the deck's posterior to draws of each of its members, given the grade in which it was last seen."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from pierrel_bayes.assessment.component import Part
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import Concrete
from pierrel_bayes.berth.wharf import require_wharf
from pierrel_bayes.components.deck.ageing import Ageing, Traits
from pierrel_bayes.components.deck.cautions import deck_warnings, is_assessed
from pierrel_bayes.components.deck.chloride import salt_ratio, years_to_rust
from pierrel_bayes.components.deck.members import UNGRADED, works_before
from pierrel_bayes.components.deck.model import DECK, DeckModel, cover_log_sd, misgrading
from pierrel_bayes.inference.belief import Array, Draws, evenly
from pierrel_bayes.steelwork.tables import GIVEN_DRAWS
from pierrel_bayes.support.seeds import stream

# A graded member is chosen from so many, in each draw. It sets the effort.
_CANDIDATES = 200


class _Typical(NamedTuple):
    """The median D and salt at the surface of one block's item, as draw × 1."""

    diffusion_cm2_year: Array
    surface_kg_m3: Array


def assess_deck(job: Job) -> Part:
    """The group `deck` has each member's `Traits`, and the years to rust of a typical member of its block and item."""
    berth = require_wharf(job.berth)
    records = job.inputs.records
    if not (is_assessed(berth, records) or DECK in job.given):
        return Part()
    warnings = deck_warnings(berth, records)
    model = DeckModel(berth, records)
    posterior = job.posterior(model)
    draws = {name: evenly(posterior.draws[name], GIVEN_DRAWS).reshape(GIVEN_DRAWS, -1) for name in model.needs}
    rng = stream(job.seed, "deck members")
    found = {name: np.empty((GIVEN_DRAWS, len(model.members)), "f4") for name in (*Traits._fields, "typical_years")}
    for alike in _alike(berth, model.members):
        typical = _typical(model, draws, alike.iloc[:1])
        for name, values in _traits_of(berth, alike, typical, draws, rng)._asdict().items():
            found[name][:, alike.index] = values
        ratio = salt_ratio(typical.surface_kg_m3, draws["initial_kg_m3"], berth.prior(DECK)["threshold_kg_m3"])
        found["typical_years"][:, alike.index] = years_to_rust(_cover_mm(berth), typical.diffusion_cm2_year, ratio)
    group = xr.Dataset({name: (("deck_draw", "deck_member"), values) for name, values in found.items()})
    return Part(groups={DECK: group}, warnings=warnings)


def _cover_mm(berth: Wharf) -> float:
    return (berth.concrete or Concrete()).cover_mm


def _alike(berth: Wharf, members: pd.DataFrame) -> list[pd.DataFrame]:
    """The members, in groups that differ only in their grades."""
    histories = [reached for _, reached in works_before(berth, members)]
    return [own for _, own in members.groupby(["block", "item", "date", *histories], dropna=False, sort=False)]


def _typical(model: DeckModel, draws: Draws, member: pd.DataFrame) -> _Typical:
    block = model.coords["deck_block"].index(member["block"].item())
    item = model.coords["deck_item"].index(member["item"].item())
    effect = draws["deck_block_effect"][:, [block]] + draws["deck_item_effect"][:, [item]]
    surface_kg_m3 = draws["surface_factor"] * model.usual_surface_kg_m3(member["item"])
    return _Typical(draws["diffusion_cm2_year"] * np.exp(effect), surface_kg_m3)


def _any_members(berth: Wharf, count: int, typical: _Typical, draws: Draws, rng: np.random.Generator) -> Traits:
    prior = berth.prior(DECK)
    of_diffusion, of_surface, of_cover, of_pace = rng.standard_normal((4, GIVEN_DRAWS, count))
    diffusion = typical.diffusion_cm2_year * np.exp(draws["diffusion_scatter"] * of_diffusion)
    surface_kg_m3 = typical.surface_kg_m3 * np.exp(draws["surface_scatter"] * of_surface)
    cover_mm = _cover_mm(berth) * np.exp(cover_log_sd(berth) * of_cover)
    ratio = salt_ratio(surface_kg_m3, draws["initial_kg_m3"], prior["threshold_kg_m3"])
    pace = draws["wait_factor"] * np.exp(draws["pace_scatter"] * of_pace)
    return Traits(years_to_rust(cover_mm, diffusion, ratio), ratio, pace)


def _traits_of(berth: Wharf, alike: pd.DataFrame, typical: _Typical, draws: Draws, rng: np.random.Generator) -> Traits:
    """A graded member is drawn from the candidates, by the chance that each would have been given its grade."""
    if alike["grade"].iloc[0] == UNGRADED:
        return _any_members(berth, len(alike), typical, draws, rng)
    candidates = _any_members(berth, _CANDIDATES, typical, draws, rng)
    ageing = Ageing(berth, candidates)
    for work, [is_reached] in works_before(berth, alike.iloc[:1]):
        if is_reached:
            ageing.do(work, np.ones(_CANDIDATES, bool))
    true_grades = ageing.grades(alike["date"].iloc[0].year - berth.built)
    chosen = np.empty((GIVEN_DRAWS, len(alike)), int)
    for grade in alike["grade"].unique():
        # Where no candidate is within a grade of it, any will do: the inspection then sets its grade.
        weights = (misgrading(berth.prior(DECK)["misgrading"])[true_grades, grade] + 1e-9).cumsum(axis=1)
        own = (alike["grade"] == grade).to_numpy()
        picks = rng.random((GIVEN_DRAWS, own.sum())) * weights[:, -1:]
        chosen[:, own] = [np.searchsorted(*pair) for pair in zip(weights, picks, strict=True)]
    return Traits(*(np.take_along_axis(values, chosen, axis=1) for values in candidates))
