"""What any steel structure puts into a stored result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pierrel_bayes.assessment.case_result import case_group
from pierrel_bayes.assessment.component import Part
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.berth import Berth
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.steelwork.evidence import SteelEvidence, evidence_groups, evidence_used
from pierrel_bayes.steelwork.evidence_cautions import evidence_warnings
from pierrel_bayes.steelwork.holing import holing_table
from pierrel_bayes.steelwork.losses import Losses, loss_table
from pierrel_bayes.steelwork.places import misplaced_piles
from pierrel_bayes.steelwork.required import required_table
from pierrel_bayes.steelwork.required_walls import REQUIRED
from pierrel_bayes.steelwork.simulation import SteelSimulation
from pierrel_bayes.steelwork.tables import berth_table, case_table
from pierrel_bayes.steelwork.weakest import Doubt, Weakest
from pierrel_bayes.support.messages import Message


class Threshold(NamedTuple):
    """The berth's β once the design allowance is used up, and its standard error."""

    beta: float
    se: float


def threshold_of(berth: Berth, design: Estimate) -> Threshold:
    """The threshold of β: the user's, or the design curve's at the end of the design life (NILIM Note 1216)."""
    if berth.threshold.beta is not None:
        return Threshold(berth.threshold.beta, 0.0)
    return Threshold(float(design.beta[berth.design_life_years]), float(design.se[berth.design_life_years]))


def design_curves(job: Job, simulate: Callable[[], SteelSimulation], *inputs: Any) -> dict[str, Estimate]:
    """Each case's β on design assumptions alone. `inputs` are what `simulate` takes beside the berth as designed."""

    def follow() -> dict[str, Estimate]:
        job.step(Message("Simulating the design case"))
        simulation = simulate()
        by_case, _ = simulation.follow_every_case()
        return {name: found.berth for name, found in by_case.items()}

    return job.memo.get(follow, "design", job.berth.as_designed(), job.seed, job.last_age, *inputs)


@dataclass(frozen=True, kw_only=True)
class Followed:
    """A berth's members, followed through its life. `cases` and `design` are by load case."""

    evidence: SteelEvidence
    simulation: SteelSimulation
    cases: Mapping[str, Weakest]
    doubt: Doubt
    design: Mapping[str, Estimate]

    @cached_property
    def losses(self) -> Losses:
        """The summaries of its wall loss."""
        return Losses.of(self.simulation)

    @property
    def threshold(self) -> Threshold:
        """That of its main case."""
        berth = self.simulation.berth
        return threshold_of(berth, self.design[berth.main_case])


def steel_part(job: Job, found: Followed, further_shares: Mapping[str, Array]) -> Part:
    """The arrays, facts and warnings. `further_shares` is for `required_table`."""
    berth = job.berth
    records = job.inputs.records
    simulation = found.simulation
    main = found.cases[berth.main_case]
    job.step(Message("Summing up"))
    groups = {
        case_group(berth, name): case_table(simulation, case, found.cases[name], found.design[name])
        for name, case in simulation.cases.items()
    }
    curves = groups[case_group(berth, berth.main_case)]
    curves.update(berth_table(main, found.doubt, found.threshold.beta, found.losses))
    curves.update(holing_table(simulation))
    groups[REQUIRED] = required_table(simulation, further_shares)
    groups["losses"] = loss_table(simulation, found.losses)
    return Part(
        groups=groups | evidence_groups(berth, found.evidence, records),
        facts={"survey_years": found.evidence.survey_years},
        numbers={
            "draws": simulation.corrosion.count,
            "pile_count": int(simulation.piles.unnamed.sum()) + len(simulation.piles.named),
            "threshold_beta": found.threshold.beta,
            "threshold_beta_se": found.threshold.se,
        },
        warnings=[
            *records.warnings,
            *misplaced_piles(berth, records),
            *evidence_warnings(simulation, found.evidence, records, pooled=job.rates is not None),
        ],
        evidence=evidence_used(job, found.evidence),
    )
