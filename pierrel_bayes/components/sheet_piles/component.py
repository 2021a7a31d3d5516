"""The wall and the ties as components. Each method imports what it needs, since a stored result needs little of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pierrel_bayes.assessment.component import Component, Judgement, Part, Tables
from pierrel_bayes.berth import Berth
from pierrel_bayes.components.sheet_piles.quay import Quay, require_quay
from pierrel_bayes.steelwork.component import SteelComponent
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.assessment.upkeep import Upkeep
    from pierrel_bayes.inference.model import BerthModel
    from pierrel_bayes.planning.terms import Terms


class Wall(SteelComponent):
    """The steel sheet piles of a quay, panel by panel."""

    name = "sheet_piles"
    title = Message("steel sheet piles")

    def is_in(self, berth: Berth) -> bool:
        return isinstance(berth, Quay)

    def input_warnings(self, berth: Berth, inputs: "Inputs") -> list[str]:
        from pierrel_bayes.components.sheet_piles.cautions import wall_warnings
        from pierrel_bayes.steelwork.places import misplaced_piles

        return [*wall_warnings(require_quay(berth), inputs.records), *misplaced_piles(berth, inputs.records)]

    def assess(self, job: "Job") -> Part:
        from pierrel_bayes.components.sheet_piles.assess import assess_wall

        return assess_wall(job)

    def result_type(self) -> "type[Assessment]":
        from pierrel_bayes.components.sheet_piles.result import QuayAssessment

        return QuayAssessment

    def judge(self, result: "Assessment") -> Judgement:
        from pierrel_bayes.components.sheet_piles.cautions import unchecked, unchecked_earthquake
        from pierrel_bayes.components.sheet_piles.result import as_quay
        from pierrel_bayes.steelwork.judgement import judge_steel

        own = as_quay(result)
        return replace(judge_steel(own), unchecked=[*unchecked_earthquake(own.berth), *unchecked(own.berth)])

    def upkeep(self, result: "Assessment", terms: "Terms") -> "Upkeep":
        from pierrel_bayes.components.sheet_piles.result import as_quay
        from pierrel_bayes.components.sheet_piles.upkeep.wall import WallUpkeep

        return WallUpkeep(as_quay(result), terms)

    def forces(self, berth: Berth, *, age: int, case: str, block: str | None) -> Any:
        from pierrel_bayes.components.sheet_piles.forces import quay_forces

        return quay_forces(require_quay(berth), age=age, case=case)

    def chapter(self, result: "Assessment", lang: str) -> str:
        from pierrel_bayes.components.sheet_piles.chapter.page import quay_sections

        return quay_sections(result, lang)

    def tables(self, result: "Assessment") -> Tables:
        from pierrel_bayes.components.sheet_piles.chapter.tables import wall_check_lines

        return {"wall_check": wall_check_lines(result), **super().tables(result)}

    def conditions(self, result: "Assessment", lang: str) -> str:
        from pierrel_bayes.components.sheet_piles.chapter.page import quay_conditions

        return quay_conditions(result, lang)

    def draw(self, berth: Berth, inputs: "Inputs", lang: str) -> Any:
        from pierrel_bayes.components.sheet_piles.chapter.section import plot_quay

        return plot_quay(require_quay(berth), inputs.records.thickness, lang=lang)


class Ties(Component):
    """The rods or cables that hold the wall back. The wall's chapter shows them."""

    name = "ties"
    title = Message("ties")

    def is_in(self, berth: Berth) -> bool:
        return isinstance(berth, Quay)

    def model_types(self, berth: Berth) -> "Sequence[type[BerthModel]]":
        from pierrel_bayes.components.sheet_piles.tie_model import TieModel, is_learnt

        return [TieModel] if is_learnt(require_quay(berth)) else []

    def model(self, name: str, job: "Job") -> "BerthModel":
        from pierrel_bayes.components.sheet_piles.tie_model import TieModel

        return TieModel(require_quay(job.berth))

    def unmeasured(self, berth: Berth, inputs: "Inputs") -> list[str]:
        return [self.name] if self.model_types(berth) and not require_quay(berth).ties.readings else []

    def assess(self, job: "Job") -> Part:
        from pierrel_bayes.components.sheet_piles.assess import assess_ties

        return assess_ties(job)

    def judge(self, result: "Assessment") -> Judgement:
        from pierrel_bayes.components.sheet_piles.result import as_quay
        from pierrel_bayes.components.sheet_piles.tie_checks import judge_ties

        return judge_ties(as_quay(result))

    def upkeep(self, result: "Assessment", terms: "Terms") -> "Upkeep":
        from pierrel_bayes.components.sheet_piles.result import as_quay
        from pierrel_bayes.components.sheet_piles.upkeep.ties import TieUpkeep

        return TieUpkeep(result.checks_of(self, terms.rule), terms, as_quay(result))

    def figures(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.components.sheet_piles.result import as_quay
        from pierrel_bayes.components.sheet_piles.tie_checks import grounds_of

        own = as_quay(result)
        is_of_a_tie = own.code_ratio > own.most_stressed.code_ratio
        return {"code_rests_on": grounds_of(own).rests_on} if is_of_a_tie else {}

    def case_figures(self, result: "Assessment", case: str) -> dict[str, Any]:
        from pierrel_bayes.components.sheet_piles.ties import tie_limit

        own = result.cases[case]
        return {
            **{name: float(own.now[name]) for name in ("tie_beta", "tie_beta_low", "tie_beta_high", "tie_code_ratio")},
            "tie_limit_beta": tie_limit(require_quay(result.berth), own.case),
            "tie_limit_year": result.limit_year_of(f"{case}_tie"),
            "tie_curve": own.curves["tie_beta"].to_numpy().tolist(),
        }


WALL = Wall()
TIES = Ties()
