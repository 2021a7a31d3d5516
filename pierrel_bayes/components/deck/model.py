"""The deck's PyMC model. Cores show how fast salt goes in; grades show that and how fast the rust then works."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import Concrete
from pierrel_bayes.components.deck.chloride import LEAST_NEEDED_KG_M3, chloride_kg_m3, surface_kg_m3
from pierrel_bayes.components.deck.cores import slices_of
from pierrel_bayes.components.deck.members import GRADES, UNGRADED, level_m, members_of, plain_years
from pierrel_bayes.inference.belief import Array, Check, Draws, Fitted, Sample
from pierrel_bayes.inference.model import ANY, HELD, POSITIVE, BerthModel
from pierrel_bayes.records.reading import Records
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.inference.definition import Definition

DECK = "deck"
_OF_THE_BERTH = (
    *("diffusion_cm2_year", "diffusion_scatter", "surface_factor", "surface_scatter"),
    *("initial_kg_m3", "wait_factor", "pace_scatter"),
)
# A member's salt at the surface, and its pace, are integrated over these points of a standard normal. The pace needs
# close ones, since it alone sets the grade where rust starts early.
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_PACE_NODES = np.linspace(-3.0, 3.0, 19)
_JOINT_WEIGHTS = np.outer(np.exp(-(_PACE_NODES**2) / 2), _WEIGHTS)
_JOINT_WEIGHTS /= _JOINT_WEIGHTS.sum()
# Winitzki (2008), "A handy approximation for the error function and its inverse".
_WINITZKI = 0.147
# A member that is graded in the year in which it was cast is taken to be this old.
_LEAST_YEARS = 0.5
# It sets the effort.
_MOST_BLOCKS_BY_IMPORTANCE = 4


def misgrading(chance: float) -> Array:
    """The chance of each written grade, as true × written. An inspector errs by one grade, either way."""
    to_neighbours = chance / 2 * (np.eye(len(GRADES), k=1) + np.eye(len(GRADES), k=-1))
    return np.asarray(to_neighbours + np.diag(1 - to_neighbours.sum(axis=1)))


def waits_years(prior: dict[str, float]) -> Array:
    """The median years from the start of rust to each of c, b and a."""
    return np.cumsum([prior["years_to_c"], prior["years_to_b"], prior["years_to_a"]])


def cover_log_sd(berth: Wharf) -> float:
    """The members' cover is taken as lognormal."""
    return float(np.sqrt(np.log1p((berth.prior(DECK)["cover_sd_mm"] / (berth.concrete or Concrete()).cover_mm) ** 2)))


def graded_groups(berth: Wharf, members: pd.DataFrame) -> pd.DataFrame:
    """The members in each grade, by block, item and years of exposure. Each member counts once, by its last grade."""
    years = plain_years(berth, members, members["date"].dt.year.to_numpy(float) - berth.built)
    fitted = members.assign(years=np.maximum(years, _LEAST_YEARS))[(members["grade"] != UNGRADED) & np.isfinite(years)]
    counts = pd.crosstab([fitted["block"], fitted["item"], fitted["years"]], fitted["grade"])
    return counts.reindex(columns=range(len(GRADES)), fill_value=0)


class DeckModel(BerthModel):
    """The berth's D and its salt at the surface, how blocks, items and members depart from them, and the waits."""

    name = DECK
    dims: ClassVar = {
        **dict.fromkeys((*_OF_THE_BERTH, "slice_scatter"), ()),
        "deck_block_effect": ("deck_block",),
        "deck_item_effect": ("deck_item",),
        "core_diffusion_cm2_year": ("core",),
        "core_surface_kg_m3": ("core",),
        "chloride_kg_m3": ("slice",),
        "grade_counts": ("graded_group", "visual_grade"),
    }
    ranges: ClassVar = {
        **dict.fromkeys((*_OF_THE_BERTH, "slice_scatter", "core_diffusion_cm2_year", "core_surface_kg_m3"), POSITIVE),
        **dict.fromkeys(("deck_block_effect", "deck_item_effect"), ANY),
    }
    needs = (*_OF_THE_BERTH, "deck_block_effect", "deck_item_effect")

    def __init__(self, berth: Wharf, records: Records) -> None:
        self.berth: Wharf = berth
        self.members = members_of(berth, records.grades)
        self.slices = slices_of(berth, records.chloride)
        slices = self.slices[self.slices["is_fitted"]]
        groups = graded_groups(berth, self.members)
        cores = slices.drop_duplicates("label")
        blocks, items = (pd.Index(self.members[key].unique()) for key in ("block", "item"))
        of_groups = groups.index.to_frame(index=False)
        data = {
            **_prior_figures(berth, n_blocks=len(blocks), n_items=len(items)),
            # A core of no known block or item takes the effect of none.
            "core_in_block": (cores["block"].to_numpy()[:, None] == blocks.to_numpy()).astype(float),
            "core_in_item": (cores["item"].to_numpy()[:, None] == items.to_numpy()).astype(float),
            "core_usual_kg_m3": surface_kg_m3(cores["level_m"].to_numpy(float) - berth.site.hwl_m),
            "slice_core": pd.Index(cores["label"]).get_indexer(slices["label"]),
            "slice_years": slices["years"].to_numpy(float),
            "slice_depth_mm": slices["depth_mm"].to_numpy(float),
            "chloride_kg_m3": slices["chloride_kg_m3"].to_numpy(float),
            "group_block": blocks.get_indexer(of_groups["block"]),
            "group_item": items.get_indexer(of_groups["item"]),
            "group_usual_kg_m3": self.usual_surface_kg_m3(of_groups["item"]),
            "group_years": of_groups["years"].to_numpy(float),
            "group_size": groups.to_numpy(np.int64).sum(axis=1),
            "grade_counts": groups.to_numpy(np.int64),
        }
        coords = {"deck_block": blocks, "deck_item": items, "core": cores["label"], "visual_grade": list(GRADES)}
        coords |= {"slice": range(len(slices)), "graded_group": range(len(groups))}
        super().__init__(coords, data, berth.distributions)

    def usual_surface_kg_m3(self, items: pd.Series) -> Array:
        """The prior's salt at the surface of each of some items."""
        return surface_kg_m3(np.array([level_m(self.berth, item) for item in items], float) - self.berth.site.hwl_m)

    def define(self, model: "Definition") -> None:
        import pymc as pm

        data = model.data
        math = pm.math
        diffusion = model.free("diffusion_cm2_year", pm.LogNormal, data.log_diffusion, data.diffusion_log_sd)
        diffusion_scatter = model.free("diffusion_scatter", pm.LogNormal, data.log_scatter, data.scatter_log_sd)
        surface_factor = model.free("surface_factor", pm.LogNormal, 0, data.surface_log_sd)
        surface_scatter = model.free("surface_scatter", pm.LogNormal, data.log_surface_scatter, data.scatter_log_sd)
        initial = model.free("initial_kg_m3", pm.LogNormal, data.log_initial, data.initial_log_sd)
        wait_factor = model.free("wait_factor", pm.LogNormal, 0, data.wait_log_sd)
        pace_scatter = model.free("pace_scatter", pm.LogNormal, data.log_pace_scatter, data.scatter_log_sd)
        slice_scatter = model.free("slice_scatter", pm.LogNormal, data.log_slice_scatter, data.scatter_log_sd)
        by_block = model.free("deck_block_effect", pm.Normal, 0, data.block_log_sd)
        by_item = model.free("deck_item_effect", pm.Normal, 0, data.item_log_sd)

        effects = (data.core_in_block * by_block).sum(axis=1) + (data.core_in_item * by_item).sum(axis=1)
        log_of_cores = math.log(diffusion) + effects
        core_diffusion = model.free("core_diffusion_cm2_year", pm.LogNormal, log_of_cores, diffusion_scatter)
        log_at_cores = math.log(surface_factor * data.core_usual_kg_m3)
        core_surface = model.free("core_surface_kg_m3", pm.LogNormal, log_at_cores, surface_scatter)
        of_slices = {"diffusion": core_diffusion[data.slice_core], "surface": core_surface[data.slice_core]}
        expected = chloride_kg_m3(data.slice_depth_mm, data.slice_years, **of_slices, initial=initial, math=math)
        error = math.sqrt((slice_scatter * expected) ** 2 + data.slice_error_kg_m3**2)
        model.observe("chloride_kg_m3", pm.Normal, expected, error)

        surface = (surface_factor * data.group_usual_kg_m3)[:, None] * math.exp(surface_scatter * _NODES)
        ratio = (surface - initial) / math.maximum(data.threshold_kg_m3 - initial, LEAST_NEEDED_KG_M3)
        log_of_groups = math.log(diffusion) + by_block[data.group_block] + by_item[data.group_item]
        log_rust_years = math.log((data.cover_mm / 20) ** 2 / _squared_depth(ratio, math)) - log_of_groups[:, None]
        spread = math.sqrt(2 * (diffusion_scatter**2 + (2 * data.cover_log_sd) ** 2))
        waits = wait_factor * math.exp(math.log(data.waits_years[:, None]) + pace_scatter * _PACE_NODES)
        # A member has reached a grade if rust had started a wait ago. That age is kept over nought, and smoothly.
        ago = data.group_years[:, None, None] - waits
        log_latest_start = math.log(ago + math.sqrt(ago**2 + 1)) - np.log(2)
        # The axes are group × grade × pace × surface.
        scores = (log_rust_years / spread)[:, None, None, :] - (log_latest_start / spread)[..., None]
        reached = (math.erfc(scores) * (_JOINT_WEIGHTS / 2)).sum(axis=(2, 3))
        chances = data.written_if_d + (reached[:, :, None] * data.written_steps).sum(axis=1)
        model.observe("grade_counts", pm.Multinomial, data.group_size, chances)

    def sample(self, seed: int, count: int, subject: str = "") -> Sample:
        """Each core and each block adds variables, so it is by NUTS unless they are few."""
        if not self.coords["core"] and len(self.coords["deck_block"]) <= _MOST_BLOCKS_BY_IMPORTANCE:
            return super().sample(seed, count)
        draws = self.berth.analysis.chain_draws
        return self.sample_by_nuts(self.layout.centre, name=Message("deck"), seed=seed, draws=draws, bent=True)

    def update(self, seed: int) -> Fitted:
        draws, health = self.draw(seed)
        if not self.observed:
            return Fitted(draws=draws)
        findings = {
            "diffusion_cm2_year": Message("salt enters it far faster, or far more slowly, than is usual."),
            "surface_factor": Message("its face has far more salt, or far less, than its height would give."),
            "wait_factor": Message("its grades have fallen far faster, or far more slowly, than is usual."),
        }
        checks = (
            Check(
                subject=Message("the deck"),
                kind="prior",
                p_value=float(self.prior_p_value(x, draws)),
                finding=findings[x],
            )
            for x in findings
        )
        return Fitted(draws=draws, health=health, checks=tuple(checks))

    def given(self, draws: Draws, seed: int) -> Fitted:
        return Fitted(draws=draws)


def _squared_depth(ratio: Any, math: Any) -> Any:
    """erfcinv(1/ratio)², to within 0.5 %, in operations that the tape has. It is nearly 0 where rust never starts."""
    log_rest = math.log(1 - (1 - 1 / math.maximum(ratio, 1.001)) ** 2)
    middle = 2 / (np.pi * _WINITZKI) + log_rest / 2
    return math.sqrt(middle**2 - log_rest / _WINITZKI) - middle


def _prior_figures(berth: Wharf, *, n_blocks: int, n_items: int) -> dict[str, Any]:
    prior = berth.prior(DECK)
    concrete = berth.concrete or Concrete()
    low = prior["least_diffusion_cm2_year"]
    high = prior["most_slag_diffusion_cm2_year" if concrete.cement == "slag" else "most_diffusion_cm2_year"]
    # No grade is quite impossible, however it was come by.
    written = 0.999 * misgrading(prior["misgrading"]) + 0.001 / len(GRADES)
    log_sds = {
        "diffusion_log_sd": abs(np.log(high / low)) / (2 * 1.645),
        "block_log_sd": prior["block_log_sd"] if n_blocks > 1 else 0.0,
        "item_log_sd": prior["block_log_sd"] if n_items > 1 else 0.0,
        **{name: prior[name] for name in ("scatter_log_sd", "surface_log_sd", "initial_log_sd", "wait_log_sd")},
    }
    return {
        **{name: max(log_sd, HELD) for name, log_sd in log_sds.items()},
        **{name: prior[name] for name in ("threshold_kg_m3", "slice_error_kg_m3")},
        "log_diffusion": np.log(low * high) / 2,
        "log_scatter": np.log(prior["diffusion_scatter"]),
        "log_surface_scatter": np.log(prior["surface_scatter"]),
        "log_pace_scatter": np.log(prior["pace_scatter"]),
        "log_initial": np.log(prior["initial_kg_m3"]),
        "log_slice_scatter": np.log(prior["slice_scatter"]),
        "cover_mm": concrete.cover_mm,
        "cover_log_sd": cover_log_sd(berth),
        "waits_years": waits_years(prior),
        "written_if_d": written[0],
        "written_steps": np.diff(written, axis=0),
    }
