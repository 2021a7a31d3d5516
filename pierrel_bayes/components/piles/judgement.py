"""All that the pile frame says of a stored result."""

from pierrel_bayes.assessment.component import Judgement
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.components.piles.axial import capacity_warnings
from pierrel_bayes.components.piles.checks import pile_checks
from pierrel_bayes.components.piles.findings import pile_findings
from pierrel_bayes.components.piles.plausibility import unchecked_capacities, unchecked_earthquake
from pierrel_bayes.components.piles.remarks import pile_remarks
from pierrel_bayes.components.piles.required_walls import required_walls
from pierrel_bayes.components.piles.result import as_wharf


def judge_piles(result: Assessment) -> Judgement:
    """Its checks, its findings and its required walls, in the year that is judged."""
    wharf = as_wharf(result)
    required = required_walls(wharf)
    return Judgement(
        checks=list(pile_checks(wharf)),
        findings=pile_findings(wharf, required),
        required_walls=required,
        remarks=list(pile_remarks(wharf)),
        warnings=list(capacity_warnings(wharf.berth, wharf.axial)) if wharf.axial else [],
        unchecked=[*unchecked_earthquake(wharf.berth), *unchecked_capacities(wharf.berth)],
    )
