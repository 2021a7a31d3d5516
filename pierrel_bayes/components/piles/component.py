"""The pile frame as a component. Each method imports what it needs, since a stored result needs little of it."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.assessment.component import Judgement, Part, Tables
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.wharf import Wharf, require_wharf
from pierrel_bayes.components.piles.motions.demand import SeismicDemand, seismic_files
from pierrel_bayes.steelwork.component import SteelComponent
from pierrel_bayes.support.messages import Message

if TYPE_CHECKING:
    import xarray as xr

    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.assessment.upkeep import Upkeep
    from pierrel_bayes.inference.model import BerthModel
    from pierrel_bayes.planning.terms import Terms


class PileFrame(SteelComponent):
    """One transverse frame of an open wharf, on steel pipe piles."""

    name = "piles"
    title = Message("steel pipe piles")

    def is_in(self, berth: Berth) -> bool:
        return isinstance(berth, Wharf)

    def files(self, berth: Berth) -> list[Path]:
        return seismic_files(require_wharf(berth))

    def read(self, berth: Berth) -> SeismicDemand | None:
        berth = require_wharf(berth)
        if berth.seismic is None:
            return None
        from pierrel_bayes.components.piles.motions.study import study_motions

        return study_motions(berth).demand

    def input_warnings(self, berth: Berth, inputs: "Inputs") -> list[str]:
        from pierrel_bayes.components.piles import plausibility
        from pierrel_bayes.steelwork.places import misplaced_piles

        berth = require_wharf(berth)
        demand = inputs.own[self.name]
        return [
            *plausibility.unit_warnings(berth),
            *plausibility.thin_wall_warnings(berth, inputs.records.thickness),
            *misplaced_piles(berth, inputs.records),
            *(demand.warnings if demand else ()),
            *plausibility.unchecked_earthquake(berth),
        ]

    def model_types(self, berth: Berth) -> "Sequence[type[BerthModel]]":
        from pierrel_bayes.inference.ground import GroundModel
        from pierrel_bayes.inference.ships import ShipModel

        return [*super().model_types(berth), GroundModel, ShipModel]

    def model(self, name: str, job: "Job") -> "BerthModel":
        from pierrel_bayes.components.piles.evidence import ground_model, ship_model

        if name == "ground":
            return ground_model(job)
        return ship_model(job) if name == "ships" else super().model(name, job)

    def unmeasured(self, berth: Berth, inputs: "Inputs") -> list[str]:
        is_known = {
            "ground": len(inputs.records.boring) or berth.without_tests() != berth,
            "ships": len(inputs.records.berthings),
        }
        return [*super().unmeasured(berth, inputs), *(name for name, known in is_known.items() if not known)]

    def assess(self, job: "Job") -> Part:
        from pierrel_bayes.components.piles.assess import assess_piles

        return assess_piles(job, job.inputs.own.get(self.name))

    def result_type(self) -> "type[Assessment]":
        from pierrel_bayes.components.piles.result import WharfAssessment

        return WharfAssessment

    def on_demand(self, result: "Assessment", case: str) -> "xr.Dataset":
        from pierrel_bayes.components.piles.further_curves import further_curves
        from pierrel_bayes.components.piles.result import as_wharf

        return further_curves(as_wharf(result), case)

    def judge(self, result: "Assessment") -> Judgement:
        from pierrel_bayes.components.piles.judgement import judge_piles
        from pierrel_bayes.components.piles.result import as_wharf

        return judge_piles(as_wharf(result))

    def upkeep(self, result: "Assessment", terms: "Terms") -> "Upkeep":
        from pierrel_bayes.components.piles.result import as_wharf
        from pierrel_bayes.components.piles.upkeep.upkeep import PileUpkeep

        return PileUpkeep(as_wharf(result), terms)

    def figures(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.components.piles.result import as_wharf

        return super().figures(result) | {"seismic": as_wharf(result).seismic}

    def details(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.components.piles.result import as_wharf

        wharf = as_wharf(result)
        return super().details(result) | {
            "period_s": wharf.period_s,
            "axial": wharf.axial,
            "kh_kn_m3": wharf.fact("kh_kn_m3"),
            "uncertainty_shares": wharf.now["share"].to_pandas().to_dict(),
        }

    def tables(self, result: "Assessment") -> Tables:
        from pierrel_bayes.components.piles.chapter.tables import stress_check_lines

        return {"stress_check": stress_check_lines(result), **super().tables(result)}

    def forces(self, berth: Berth, *, age: int, case: str, block: str | None) -> Any:
        from pierrel_bayes.components.piles.forces import frame_forces

        return frame_forces(require_wharf(berth), age=age, case=case, block=block)

    def chapter(self, result: "Assessment", lang: str) -> str:
        from pierrel_bayes.components.piles.chapter.page import pile_sections

        return pile_sections(result, lang)

    def conditions(self, result: "Assessment", lang: str) -> str:
        from pierrel_bayes.components.piles.chapter.page import pile_conditions

        return pile_conditions(result, lang)

    def draw(self, berth: Berth, inputs: "Inputs", lang: str) -> Any:
        from pierrel_bayes.components.piles.chapter.section import plot_understood

        return plot_understood(require_wharf(berth), inputs.records.thickness, lang=lang)


COMPONENT = PileFrame()
