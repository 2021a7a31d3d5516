"""The arrays of a result that only a frame of piles has."""

import numpy as np
import xarray as xr

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import LoadCase, shaken_weight_kn
from pierrel_bayes.components.piles.frames import on_its_frame
from pierrel_bayes.components.piles.mechanics.code_check import code_check
from pierrel_bayes.components.piles.mechanics.frame import build_frame, characteristic_kh_kn_m3, solve
from pierrel_bayes.components.piles.mechanics.vibration import period_of_weight_s
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.belief import Array
from pierrel_bayes.reliability.estimate import Estimate
from pierrel_bayes.steelwork.losses import Losses
from pierrel_bayes.steelwork.tables import estimate_arrays, explained
from pierrel_bayes.steelwork.weakest import Weakest

_MEANINGS = {
    "force_kn": "the characteristic horizontal force on one frame of the block that governs",
    "push_kn": "the greatest compression at characteristic values, with the expected loss",
    "pull_kn": "the greatest tension, likewise",
    "period_s": "the natural period, likewise, with the weight that an earthquake moves",
    "seismic": "beta for a full plastic hinge in a pile, given the design motion",
}


def frame_table(simulation: Simulation, case: LoadCase, found: Weakest, losses: Losses) -> xr.Dataset:
    """One load case's forces by age."""
    phase = simulation.variables.phase(simulation.ages)
    load_kn_m = simulation.variables.line_load_kn_m(case)[phase]
    usual = [
        code_check(own.berth, own.characteristic_kn(case)[phase], losses.rows_mm, load_kn_m, case=case)
        for own in map(simulation.variables_of, simulation.berth.kinds_of_block())
    ]
    arrays = {
        "force_kn": (
            "age",
            on_its_frame(simulation.fragilities, found, lambda own: own.characteristic_kn(case)[phase]),
        ),
        "push_kn": (("age", "row"), np.max([each.push_kn for each in usual], axis=0)),
        "pull_kn": (("age", "row"), np.max([each.pull_kn for each in usual], axis=0)),
    }
    return explained(xr.Dataset(arrays), _MEANINGS)


def berthing_table(simulation: Simulation, berthing: Weakest, seismic: Estimate | None, losses: Losses) -> xr.Dataset:
    """The natural period by age, with any β for recorded motions."""
    period_s = on_its_frame(simulation.fragilities, berthing, lambda own: _period_s(own.berth, losses.rows_mm))
    arrays = {"period_s": ("age", period_s), **(estimate_arrays("seismic", "age", seismic) if seismic else {})}
    return explained(xr.Dataset(arrays), _MEANINGS)


def _period_s(berth: Wharf, loss_mm: Array) -> Array:
    frame = build_frame(berth.replace(analysis={"structure": "frame"}))
    sway_m_per_kn = solve(frame, characteristic_kh_kn_m3(berth), loss_mm, 0.0, 1.0).sway_m_per_kn[0, :, 0]
    return period_of_weight_s(np.array([shaken_weight_kn(berth, age) for age in range(len(loss_mm))]), sway_m_per_kn)
