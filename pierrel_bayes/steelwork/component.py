"""The base of the components that are a berth's steel structure. Each method imports what it needs."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pierrel_bayes.assessment.component import Component, Tables
from pierrel_bayes.berth import Berth

if TYPE_CHECKING:
    from pierrel_bayes.assessment.inputs import Inputs
    from pierrel_bayes.assessment.job import Job
    from pierrel_bayes.assessment.result import Assessment
    from pierrel_bayes.inference.model import BerthModel


class SteelComponent(Component):
    """Rows of members whose yield stress and corrosion are updated from their records."""

    def model_types(self, berth: Berth) -> "Sequence[type[BerthModel]]":
        from pierrel_bayes.inference.corrosion.update import CorrosionModel
        from pierrel_bayes.inference.steel import SteelModel

        return [SteelModel] if berth.corrosion.fixed_rate_mm_per_year else [SteelModel, CorrosionModel]

    def model(self, name: str, job: "Job") -> "BerthModel":
        from pierrel_bayes.steelwork.evidence import corrosion_model, steel_model

        return steel_model(job) if name == "steel" else corrosion_model(job)[0]

    def unmeasured(self, berth: Berth, inputs: "Inputs") -> list[str]:
        is_known = {
            "steel": len(inputs.records.mill) or all(row.yield_mpa for row in berth.rows),
            "corrosion": len(inputs.records.thickness) or berth.corrosion.fixed_rate_mm_per_year,
        }
        return [name for name, known in is_known.items() if not known]

    def figures(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.steelwork.remarks import is_ratio_measured
        from pierrel_bayes.steelwork.result import as_steel

        steel = as_steel(result)
        return {
            "piles_under": steel.piles_under,
            "code_check_year": steel.code_check_year,
            "code_rests_on": "measured" if is_ratio_measured(steel) else "assumed",
        }

    def details(self, result: "Assessment") -> dict[str, Any]:
        from pierrel_bayes.steelwork.losses import loss_summary
        from pierrel_bayes.steelwork.result import as_steel

        steel = as_steel(result)
        return {
            "pile_count": steel.pile_count,
            "loss_mm": steel.now["loss_mm"].to_pandas().to_dict(),
            **loss_summary(steel.tree, int(steel.now["age"])),
            "piles": steel.piles.to_dict("records"),
        }

    def summary(self, result: "Assessment") -> list[str]:
        from pierrel_bayes.steelwork.chapter.sentences import console_lines

        return console_lines(result)

    def tables(self, result: "Assessment") -> Tables:
        from pierrel_bayes.steelwork.measured import measured_walls
        from pierrel_bayes.steelwork.result import as_steel

        return {"walls": [dict(wall) for wall in measured_walls(as_steel(result))]}

    def own_tables(self, result: "Assessment") -> Tables:
        from pierrel_bayes.steelwork.result import as_steel

        steel = as_steel(result)
        piles = steel.piles.to_dict("records")
        if steel.grades:
            piles = [line | {"graded_a": (line["row"], line["pile"]) in steel.condemned_piles} for line in piles]
        return {"piles": piles}
