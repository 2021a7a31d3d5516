"""The pile frame as a component. Each method imports what it needs, since a stored result needs little of it."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.assessment.component import Component, Judgement, Part, Tables
from pierrel_bayes.berth import Berth
from pierrel_bayes.components.piles.motions.demand import SeismicDemand, seismic_files

if TYPE_CHECKING:
    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.assessment.upkeep import Upkeep
    from pierrel_bayes.planning.terms import Terms


class PileFrame(Component):
    """One transverse frame of an open wharf, on steel pipe piles."""

    name = "piles"

    def files(self, berth: Berth) -> list[Path]:
        return seismic_files(berth)

    def read(self, berth: Berth) -> SeismicDemand | None:
        if berth.seismic is None:
            return None
        from pierrel_bayes.components.piles.motions.study import study_motions

        return study_motions(berth).demand

    def input_warnings(self, berth: Berth, inputs: "Inputs") -> list[str]:
        from pierrel_bayes.components.piles import plausibility
        from pierrel_bayes.components.piles.places import misplaced_piles

        if berth.distributions:
            from pierrel_bayes.components.piles.evidence import check_distributions

            check_distributions(berth)
        demand = inputs.own[self.name]
        return [
            *plausibility.unit_warnings(berth),
            *plausibility.thin_wall_warnings(berth, inputs.records.thickness),
            *misplaced_piles(berth, inputs.records),
            *(demand.warnings if demand else ()),
            *plausibility.unchecked_earthquake(berth),
        ]

    def assess(self, job: "Job") -> Part:
        from pierrel_bayes.components.piles.assess import assess_piles

        return assess_piles(job, job.inputs.own.get(self.name))

    def result_type(self) -> "type[Assessment]":
        from pierrel_bayes.components.piles.result import WharfAssessment

        return WharfAssessment

    def judge(self, result: "Assessment") -> Judgement:
        from pierrel_bayes.components.piles.judgement import judge_piles

        return judge_piles(result)

    def upkeep(self, result: "Assessment", terms: "Terms") -> "Upkeep":
        from pierrel_bayes.components.piles.result import as_wharf
        from pierrel_bayes.components.piles.upkeep.upkeep import PileUpkeep

        return PileUpkeep(as_wharf(result), terms)

    def figures(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.components.piles.summary import pile_figures

        return pile_figures(result)

    def details(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.components.piles.summary import pile_details

        return pile_details(result)

    def summary(self, result: "Assessment") -> list[str]:
        from pierrel_bayes.components.piles.chapter.sentences import console_lines

        return console_lines(result)

    def chapter(self, result: "Assessment", lang: str) -> str:
        from pierrel_bayes.components.piles.chapter.page import pile_sections

        return pile_sections(result, lang)

    def tables(self, result: "Assessment") -> Tables:
        from pierrel_bayes.components.piles.chapter.tables import checkers_tables

        return checkers_tables(result)

    def own_tables(self, result: "Assessment") -> Tables:
        from pierrel_bayes.components.piles.chapter.tables import berth_tables

        return berth_tables(result)

    def draw(self, berth: Berth, inputs: "Inputs", lang: str) -> Any:
        from pierrel_bayes.components.piles.chapter.section import plot_understood

        return plot_understood(berth, inputs.records.thickness, lang=lang)


COMPONENT = PileFrame()
