"""All that the pile frame says of a stored result."""

from dataclasses import replace
from typing import Any

from pierrel_bayes.assessment.component import Judgement
from pierrel_bayes.components.piles.axial import capacity_warnings
from pierrel_bayes.components.piles.plausibility import unchecked_capacities, unchecked_earthquake
from pierrel_bayes.components.piles.result import WharfAssessment
from pierrel_bayes.core.checks import Check, Grounds, Location
from pierrel_bayes.steelwork.coverage import RowZone
from pierrel_bayes.steelwork.judgement import judge_steel
from pierrel_bayes.steelwork.required_walls import MOTIONS
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.phrases import beta_text


def judge_piles(result: WharfAssessment) -> Judgement:
    """Its checks, its findings and its required walls, in the year that is judged."""
    further = [_recorded_motions(result, result.seismic)] if result.seismic else []
    return replace(
        judge_steel(result, further),
        warnings=list(capacity_warnings(result.berth, result.axial)) if result.axial else [],
        unchecked=[*unchecked_earthquake(result.berth), *unchecked_capacities(result.berth)],
    )


def _recorded_motions(result: WharfAssessment, seismic: dict[str, Any]) -> Check:
    """The check of the seismic β against its own threshold."""
    due_year = seismic["due_year"]
    row, pile = result.fact("seismic")["governing"][(due_year or result.year) - result.berth.built]
    # The curve does not say in which zone the hinge forms, so every zone of the row above the ground must be read.
    block = result.berth.all_blocks[0].name
    by_zone = [result.coverage.grounds(RowZone(block, row, zone)) for zone in result.berth.exposed_zones]
    assumed = [grounds for grounds in by_zone if grounds.rests_on == "assumed"]
    if due_year is None:
        reason = Message("By the recorded motions, it stays over its own seismic threshold.")
    else:
        reason = Message("By the recorded motions, it is under its own seismic threshold from {year}.", year=due_year)
    beta = beta_text(seismic["beta"], seismic["beta_bound"])
    return Check(
        name=MOTIONS,
        title=Message("recorded motions"),
        basis=Message("a full plastic hinge in a pile, given the design motion; not an annual figure"),
        built=result.berth.built,
        year=result.year,
        margin=result.curves["seismic"].to_numpy() - seismic["threshold_beta"],
        grounds=assumed[0] if assumed else Grounds("measured", Message("measured")),
        reason=reason,
        cause=MOTIONS,
        figure=Message("β {beta} against {limit}", beta=beta, limit=beta_text(seismic["threshold_beta"])),
        location=Location(row=row, pile=pile),
    )
