"""The time history against a closed form, and the three-point law against every motion of a family."""

import numpy as np

from pierrel_bayes.berth.toml import wharf_from
from pierrel_bayes.components.piles.motions.response import peak_accelerations_m_s2
from pierrel_bayes.components.piles.motions.spectra import Motion
from pierrel_bayes.components.piles.motions.study import study_family
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.seismic import synthetic
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.seeds import stream

EXAMPLE, EVENTS = "models/seismic/wharf.toml", 200
_DAMPING_RATIO, _STEP_S = 0.05, 0.002
_FAMILY_NOTE = (
    f"Hirai and Nagao's records are not published, so the first column is our linear analysis of all {EVENTS} "
    "motions of a synthetic family, and the second their law from three. It shows the law's error, not ours."
)


def comparisons(seed: int) -> list[Comparison]:
    """Two closed forms, to 0.1 %, and the error of the three-point law."""
    time_s, period_s = np.arange(0, 60, _STEP_S), np.array([1.0])
    overshoot = 1 + np.exp(-np.pi * _DAMPING_RATIO / np.sqrt(1 - _DAMPING_RATIO**2))
    cases = {
        "sudden steady acceleration": (np.ones_like(time_s), float(overshoot)),
        "sine at resonance": (np.sin(2 * np.pi * time_s), 1 / (2 * _DAMPING_RATIO)),
    }
    found = []
    for name, (ground, exact) in cases.items():
        ours = float(peak_accelerations_m_s2([Motion(ground, _STEP_S)], period_s, _DAMPING_RATIO)[0, 0])
        found.append(Comparison("seismic", f"peak over input, {name}", exact, ours, exact / 1000, "the closed form"))
    family = synthetic.family(stream(seed, "family of motions"), EVENTS, peak_m_s2=2.0)
    linear = study_family(wharf_from(bundled(EXAMPLE)), family).linear
    every, three = linear.every_motion.to_dict(), linear.three_point
    assert three is not None, "a linear frame's moment rises with the motion"
    return found + [
        Comparison("seismic", f"moment (kN·m), {name}", every[name], value, None, "every motion", _FAMILY_NOTE)
        for name, value in three.to_dict().items()
    ]
