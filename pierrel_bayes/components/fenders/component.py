"""The fenders as a component: one curve of overrun, and one check."""

from typing import Any

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.component import Component, Judgement, Part
from pierrel_bayes.assessment.job import Job
from pierrel_bayes.assessment.result import Assessment
from pierrel_bayes.assessment.upkeep import Upkeep
from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import BERTHING
from pierrel_bayes.berth.wharf import Wharf, require_wharf
from pierrel_bayes.components.fenders.upkeep import FenderUpkeep
from pierrel_bayes.core.checks import Check, Grounds, first_failing_year
from pierrel_bayes.inference.ships import ShipModel
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.loads.overrun import overrun_chance, overrun_margin
from pierrel_bayes.planning.terms import Terms
from pierrel_bayes.support.messages import Message

_MEANINGS = {
    "overrun": "the chance that one berthing brings more energy than the fender can take",
    "overrun_annual": "the same for any of a year's berthings",
}


class Fenders(Component):
    """β takes the fender's force to have a ceiling. That holds only while few berthings overrun the fender."""

    name = "fenders"
    title = Message("fenders")
    maintenance_level = "III"

    def is_in(self, berth: Berth) -> bool:
        return isinstance(berth, Wharf)

    def assess(self, job: Job) -> Part:
        berth = require_wharf(job.berth)
        records = job.inputs.records
        ships = job.posterior(ShipModel(berth, records.berthings))
        curve = force_curve(berth.fender, records.fender_curve)
        berthings = {"overrun": 1.0, "overrun_annual": berth.ship.berthings_per_year}
        curves = xr.Dataset()
        for name, count in berthings.items():
            if count:
                chance = overrun_chance(berth, ships, curve, ages=np.arange(job.last_age + 1), berthings=count)
                curves[name] = xr.Variable("age", chance, {"long_name": _MEANINGS[name]})
        return Part(groups={"curves": curves}, numbers={"fender_limit": berth.fender.overrun_limit})

    def judge(self, result: Assessment) -> Judgement:
        # A result that stores no limit was made before fenders were judged.
        if "fender_limit" not in result.tree.attrs:
            return Judgement()
        return Judgement(checks=[_check(result, float(result.tree.attrs["fender_limit"]))])

    def upkeep(self, result: Assessment, terms: Terms) -> Upkeep:
        return FenderUpkeep(result.checks_of(self, terms.rule), terms, result)

    def figures(self, result: Assessment) -> dict[str, Any]:
        return {
            "fender_overrun": float(result.now["overrun"]),
            "fender_limit": require_wharf(result.berth).fender.overrun_limit,
            "fender_year": result.limit_year_of(self.name),
        }


def _check(result: Assessment, limit: float) -> Check:
    chance = result.curves["overrun"].to_numpy()
    margin = overrun_margin(chance, limit)
    due_year = first_failing_year(margin, result.berth.built, result.year)
    chance_then = chance[(due_year or result.year) - result.berth.built]
    if result.evidence["ships"] == "prior":
        grounds = Grounds("assumed", Message("assumed: no berthing is logged"))
    else:
        grounds = Grounds("measured", Message("measured"))
    return Check(
        name=Fenders.name,
        title=Message("fenders"),
        basis=Message("the share of berthings that bring more energy than a fender can take"),
        built=result.berth.built,
        year=result.year,
        margin=margin,
        grounds=grounds,
        reason=_reason(due_year, chance_then, limit),
        cause="fender",
        case=BERTHING,
        figure=Message("{chance:.1%} against {limit:.0%}", chance=result.now["overrun"].item(), limit=limit),
    )


def _reason(due_year: int | None, chance: float, limit: float) -> str:
    if due_year is None:
        return Message("The fenders are large enough for the ships.")
    return Message(
        "It is due in {year} for its fenders: {chance:.0%} of berthings bring more energy than they can take, "
        "against a limit of {limit:.0%}. It needs larger fenders or smaller ships; steel will not help with that, "
        "and β in berthing is too high until then.",
        year=due_year,
        chance=chance,
        limit=limit,
    )


COMPONENT = Fenders()
