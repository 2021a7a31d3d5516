"""All that is said of a stored result's corroding members."""

from collections.abc import Sequence

from pierrel_bayes.assessment.component import Judgement
from pierrel_bayes.core.checks import Check
from pierrel_bayes.steelwork.checks import steel_checks
from pierrel_bayes.steelwork.findings import pile_findings
from pierrel_bayes.steelwork.remarks import pile_remarks
from pierrel_bayes.steelwork.required_walls import required_walls
from pierrel_bayes.steelwork.result import SteelAssessment


def judge_steel(result: SteelAssessment, further: Sequence[Check] = ()) -> Judgement:
    """Their checks with any `further` ones, their findings and their required walls, in the year that is judged."""
    required = required_walls(result)
    return Judgement(
        checks=list(steel_checks(result, further)),
        findings=pile_findings(result, required),
        required_walls=required,
        remarks=list(pile_remarks(result)),
    )
