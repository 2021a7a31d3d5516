"""The pile frame's sections of a berth's chapter, in the order in which the calculation is checked.

They show a result of any format, leaving out what an older one does not hold.
"""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.piles.calculation import MeasuredWall, governing_section, measured_walls
from pierrel_bayes.components.piles.chapter import (
    calculation_charts,
    conditions,
    evidence_charts,
    frame_chart,
    plan_view,
    seismic_chart,
    sentences,
    workings,
)
from pierrel_bayes.components.piles.losses import bad_piles
from pierrel_bayes.components.piles.result import WharfAssessment, as_wharf
from pierrel_bayes.core.walls import RequiredWall
from pierrel_bayes.report.charts import reliability
from pierrel_bayes.report.pages import image, render


class WallLine(NamedTuple):
    """The required wall of some like blocks, beside the thinnest level that was read there.

    A level's mean can pass though it has a hole, so `seen` has the titles of the findings that stand there.
    """

    blocks: list[str]
    wall: RequiredWall
    measured: MeasuredWall | None
    seen: list[str]


def pile_sections(result: Assessment, lang: str) -> str:
    """The sections, as HTML."""
    wharf = as_wharf(result)
    section = governing_section(wharf)
    charts = {name: image(plot(wharf, lang=lang)) for name, plot in _plots(wharf).items()}
    if section:
        charts["fragility"] = image(calculation_charts.plot_fragility(wharf, section, lang=lang))
    walls = measured_walls(wharf)
    return render(
        "piles.html",
        lang,
        result=wharf,
        forces={name: wharf.forces(name, weakest=True) for name in wharf.cases},
        section=section,
        walls=walls,
        required=_required_lines(wharf, walls),
        bad_piles=bad_piles(wharf.tree, int(wharf.now["age"])),
        check_titles={check.name: check.title for check in wharf.checks},
        charts=charts,
        conditions=conditions,
        workings=workings,
        pile_sentences=sentences,
    )


def _plots(result: WharfAssessment) -> dict[str, Callable[..., Figure]]:
    """The charts for which there is something to draw."""
    plots: dict[str, Callable[..., Figure]] = {
        "beta": reliability.plot_beta,
        "frame": frame_chart.plot_frame,
        "thickness": evidence_charts.plot_thickness,
        "updates": evidence_charts.plot_updates,
        "shares": reliability.plot_shares,
    }
    if len(result.cases) > 1:
        plots["cases"] = reliability.plot_cases
    if result.seismic:
        plots["seismic"] = seismic_chart.plot_seismic_beta
    if len(result.piles) or result.blocks:
        plots["piles"] = plan_view.plot_piles
    if result.berth.analysis.structure == "frame":
        plots["forces"] = calculation_charts.plot_forces
    if result.timeline.sizes["stage"] > 2:
        plots["timeline"] = reliability.plot_timeline
    return plots


def _required_lines(result: WharfAssessment, walls: list[MeasuredWall]) -> list[WallLine]:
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
