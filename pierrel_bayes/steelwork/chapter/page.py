"""What the sections that all steel structures have are filled with."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from pierrel_bayes.core.walls import RequiredWall
from pierrel_bayes.report.charts import reliability
from pierrel_bayes.report.pages import image
from pierrel_bayes.steelwork.chapter import conditions, evidence_charts, plan_view, sentences
from pierrel_bayes.steelwork.losses import bad_piles
from pierrel_bayes.steelwork.measured import MeasuredWall, measured_walls
from pierrel_bayes.steelwork.result import SteelAssessment

Plots = Mapping[str, Callable[..., Figure]]


class WallLine(NamedTuple):
    """The required wall of some like blocks, beside the thinnest level that was read there.

    A level's mean can pass though it has a hole, so `seen` has the titles of the findings that stand there.
    """

    blocks: list[str]
    wall: RequiredWall
    measured: MeasuredWall | None
    seen: list[str]


def _required_lines(result: SteelAssessment, walls: list[MeasuredWall]) -> list[WallLine]:
    lines = []
    for alike in result.berth.like_blocks():
        own = [line for line in walls if result.berth.block_of(line.pile) in alike]
        standing = [each for each in result.findings if each.standing and (each.location.block or "") in alike]
        for wall in (wall for wall in result.required_walls if (wall.block or "") == alike[0]):
            read = [line for line in own if (line.row, line.zone) == (wall.row, wall.zone)]
            thinnest = min(read, key=lambda line: line.wall_mm - (line.required_mm or 0), default=None)
            here = [each for each in standing if (each.location.row, each.location.zone) == (wall.row, wall.zone)]
            seen = list(dict.fromkeys(each.kind.title for each in here))
            blocks = [name for name in alike if name]
            lines.append(WallLine(blocks=blocks, wall=wall, measured=thinnest, seen=seen))
    return lines


def page_values(result: SteelAssessment, lang: str, own_plots: Plots, *, only: Collection[str] = ()) -> dict[str, Any]:
    """The values of the shared templates. `charts` has those of `own_plots` too; or `only` some, if any are named."""
    plots = {name: plot for name, plot in {**_plots(result), **own_plots}.items() if name in only or not only}
    walls = measured_walls(result)
    return {
        "members": result.berth.members,
        "result": result,
        "has_rows": result.berth.members == "piles",
        "walls": walls,
        "required": _required_lines(result, walls),
        "bad_piles": bad_piles(result.tree, int(result.now["age"])),
        "check_titles": {check.name: check.title for check in result.checks},
        "charts": {name: image(plot(result, lang=lang)) for name, plot in plots.items()},
        "conditions": conditions,
        "pile_sentences": sentences,
    }


def _plots(result: SteelAssessment) -> Plots:
    """The charts for which there is something to draw."""
    plots: dict[str, Callable[..., Figure]] = {
        "beta": reliability.plot_beta,
        "thickness": evidence_charts.plot_thickness,
        "updates": evidence_charts.plot_updates,
    }
    if len(result.cases_of_members) > 1:
        plots["cases"] = reliability.plot_cases
    if len(result.piles) or result.blocks:
        plots["piles"] = plan_view.plot_piles
    if result.holds("timeline") and result.timeline.sizes["stage"] > 2:
        plots["timeline"] = reliability.plot_timeline
    return plots
