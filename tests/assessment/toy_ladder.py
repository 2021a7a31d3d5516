"""A toy component, whole in this one file: a ladder that wears out at 30 years."""

import numpy as np
import xarray as xr

from pierrel_bayes.assessment.component import Component, Judgement, Part
from pierrel_bayes.core.checks import Check, Grounds


class Ladder(Component):
    name = "ladder"

    def is_in(self, berth):
        return "ladder" in berth.note

    def assess(self, job):
        rungs_left = 29.5 - np.arange(job.last_age + 1)
        return Part(groups={"ladder": xr.Dataset({"rungs_left": ("age", rungs_left)})})

    def judge(self, result):
        check = Check(
            name="ladder",
            title="the ladder",
            basis="rungs left",
            built=result.berth.built,
            year=result.year,
            margin=result.tree["ladder"]["rungs_left"].to_numpy(),
            grounds=Grounds("measured", "counted"),
            reason="Its ladder runs out of rungs.",
            cause="worn",
        )
        return Judgement(checks=[check])

    def chapter(self, result, lang):
        return "<h2>Rungs</h2>"

    def tables(self, result):
        return {"rungs": [{"left": result.tree["ladder"]["rungs_left"][result.year - result.berth.built].item()}]}


COMPONENT = Ladder()
