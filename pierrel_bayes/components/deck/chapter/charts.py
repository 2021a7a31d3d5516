"""Charts of the deck: each core's profile and fit, and the grades over time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pierrel_bayes.berth.concrete import Concrete
from pierrel_bayes.berth.grading import ITEM_TITLES
from pierrel_bayes.components.deck.chloride import chloride_kg_m3
from pierrel_bayes.components.deck.cores import slices_of
from pierrel_bayes.components.deck.forecast import DeckForecast
from pierrel_bayes.components.deck.members import GRADE_B
from pierrel_bayes.components.deck.model import DECK
from pierrel_bayes.components.deck.practice import markov_shares
from pierrel_bayes.inference.belief import Array, evenly
from pierrel_bayes.report.charts.reliability import heading
from pierrel_bayes.report.style import BLUE, GREY, INK, RED, chart, new_figure
from pierrel_bayes.report.words import Words

_SHADES = {"a": "#CF8A55", "b": "#EDBE96", "c": "#F6E6D2", "d": "#FFFFFF"}
_DRAWN_DRAWS = 400


class CoreFit(NamedTuple):
    """One core's slices, with draws of its D, its salt at the surface and the berth's first salt if it was fitted."""

    label: str
    slices: pd.DataFrame
    draws: dict[str, Array]

    def median(self, name: str) -> float | None:
        """That of one of its draws."""
        return float(np.median(self.draws[name])) if self.draws else None


def core_fits(deck: DeckForecast) -> list[CoreFit]:
    """Every core, in the order of the records."""
    posterior = deck.result.posterior
    fitted = posterior["core"].to_numpy().tolist() if "core_surface_kg_m3" in posterior else []
    names = {"diffusion": "core_diffusion_cm2_year", "surface": "core_surface_kg_m3", "initial": "initial_kg_m3"}
    fits = []
    for label, slices in slices_of(deck.berth, deck.result.records("chloride")).groupby("label", sort=False):
        own = {short: posterior.sel(core=label)[name] for short, name in names.items()} if label in fitted else {}
        draws = {name: evenly(values.to_numpy().ravel(), _DRAWN_DRAWS)[:, None] for name, values in own.items()}
        fits.append(CoreFit(str(label), slices, draws))
    return fits


@chart
def plot_cores(deck: DeckForecast, cores: Sequence[CoreFit], *, lang: str) -> Figure:
    """The chloride by depth, with the bar and the threshold."""
    n_columns = min(len(cores), 3)
    n_lines = math.ceil(len(cores) / n_columns)
    _ = Words(lang)
    figure = new_figure(8, 1.4 + 1.9 * n_lines)
    grid = figure.subplots(n_lines, n_columns, sharex=True, sharey=True, squeeze=False)
    cover_mm = (deck.berth.concrete or Concrete()).cover_mm
    depths_mm = np.linspace(0, 1.1 * max(cover_mm, *(core.slices["depth_mm"].max() for core in cores)), 60)
    for axes, core in zip(grid.flat, cores, strict=False):
        _draw_core(axes, core, depths_mm, _)
        axes.axvline(cover_mm, color=INK, linewidth=1, label=_("The bar"))
        threshold = deck.berth.prior(DECK)["threshold_kg_m3"]
        axes.axhline(threshold, color=RED, linewidth=1, linestyle="--", label=_("Rust starts"))
    for axes in grid.flat[len(cores) :]:
        axes.set_visible(False)
    for axes in grid[:, 0]:
        axes.set(ylabel="kg/m³", ylim=(0, None), xlim=(0, depths_mm[-1]))
    for axes in grid.flat[len(cores) - n_columns : len(cores)]:
        axes.set_xlabel(_("Depth (mm)"))
        axes.tick_params(labelbottom=True)
    figure.suptitle(heading(deck.result, _("chloride in the cores"), _), x=0.01, ha="left")
    _legend(figure)
    return figure


def _draw_core(axes: Axes, core: CoreFit, depths_mm: Array, _: Words) -> None:
    for is_fitted, own in core.slices.groupby("is_fitted"):
        mark, colour, label = ("o", INK, _("Fitted slice")) if is_fitted else ("x", GREY, _("Not fitted"))
        axes.plot(own["depth_mm"], own["chloride_kg_m3"], mark, color=colour, markersize=4, label=label)
    if core.draws:
        profiles = chloride_kg_m3(depths_mm, core.slices["years"].iloc[0], **core.draws)
        low, middle, high = np.quantile(profiles, (0.05, 0.5, 0.95), axis=0)
        axes.plot(depths_mm, middle, color=BLUE, label=_("Fit, with its 5–95 % range"))
        axes.fill_between(depths_mm, low, high, color=BLUE, alpha=0.15, linewidth=0)
    axes.set_title(core.label, fontsize=9, parse_math=False)
    axes.grid(True)


@chart
def plot_grades(deck: DeckForecast, *, lang: str) -> Figure:
    """Each item's shares of a to d by year, with the practice's forecast."""
    items = deck.members["item"].unique()
    _ = Words(lang)
    figure = new_figure(8, 4.0)
    for axes, item in zip(figure.subplots(1, len(items), sharey=True, squeeze=False)[0], items, strict=True):
        chosen = (deck.members["item"] == item).to_numpy()
        percents = {name: 100 * shares for name, shares in deck.shares(chosen).items()}
        axes.stackplot(
            deck.years, [percents[x] for x in _SHADES], colors=_SHADES.values(), labels=list(_SHADES), edgecolor=GREY
        )
        axes.plot(deck.years, percents["a_or_b_low"], color=BLUE, linewidth=1, label=_("At a or b: 5–95 % range"))
        axes.plot(deck.years, percents["a_or_b_high"], color=BLUE, linewidth=1)
        if (px := deck.px(chosen)) is not None:
            by_px = 100 * markov_shares(px, deck.years - deck.berth.built)[:, GRADE_B:].sum(axis=1)
            axes.plot(deck.years, by_px, color=INK, linestyle="--", label=_("At a or b, by px"))
        graded = deck.members[chosen].dropna(subset="date")
        seen = (graded["grade"] >= GRADE_B).groupby(graded["date"].dt.year).mean()
        if len(seen):
            axes.plot(seen.index, 100 * seen, "o", color=INK, clip_on=False, label=_("At a or b, as graded"))
        year = deck.result.year
        axes.axvline(year, color=INK, linewidth=0.9, linestyle=":", label=_("Year judged, {year}", year=year))
        axes.set(xlim=(deck.years[0], deck.years[-1]), ylim=(0, 100))
        axes.set_title(_.message(ITEM_TITLES[item]), fontsize=10)
    figure.axes[0].set_ylabel(_("Share of the members (%)"))
    figure.suptitle(heading(deck.result, _("grades of the deck by year"), _), x=0.01, ha="left")
    _legend(figure)
    return figure


def _legend(figure: Figure) -> None:
    pairs = (pair for axes in figure.axes for pair in zip(*axes.get_legend_handles_labels(), strict=True))
    entries = {label: handle for handle, label in pairs}
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=4, fontsize=9)
