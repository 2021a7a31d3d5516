"""Technical Note 931's sections, against the paper and against an independent fine-mesh solution."""

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.support.defaults import DEFAULT_SEED
from tests.builders import ROOT, on_priors, weakest

RESULTS = pd.read_csv(ROOT / "data" / "published" / "section-results.csv")


@pytest.mark.parametrize("section", RESULTS["section"].unique())
def test_forces_and_beta(section):
    known = RESULTS[RESULTS["section"] == section]
    berth = pb.load_berth(ROOT / "models" / "sections" / f"section-{section:02}.toml")
    rows = [row | {"thickness_mm": mm} for row, mm in zip(berth.to_dict()["rows"], known["thickness_mm"], strict=True)]
    berth = berth.replace(rows=rows, corrosion={"fixed_rate_mm_per_year": 0.03})
    ours = pd.DataFrame(pb.forces(berth).to_dict()["rows"])
    for column in ("moment_knm", "axial_kn", "stress_mpa"):
        np.testing.assert_allclose(ours[column], known[f"check_{column}"], rtol=0.005)
    np.testing.assert_allclose(ours["moment_knm"], known["published_moment_knm"], rtol=0.03)
    np.testing.assert_allclose(ours["axial_kn"], known["published_axial_kn"], rtol=0.015)

    beta = weakest(on_priors(berth), DEFAULT_SEED).rows.beta
    np.testing.assert_allclose(beta[[0, 50]].T, known[["check_beta", "check_beta_age50"]], atol=0.02)
    assert (beta[0] - known["published_beta"]).abs().max() <= 0.30
