"""The quick version of `python -m benchmarks sbc`."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from benchmarks import sbc

REPLICATIONS = {"steel": 30, "corrosion": 16, "ground": 16}


@pytest.mark.parametrize("model", sbc.MODELS)
def test_the_truth_ranks_uniformly_among_the_posterior_draws(model):
    ranks = pd.DataFrame(map(sbc.MODELS[model], range(REPLICATIONS[model])))
    assert sbc.p_values(ranks).min() >= sbc.LEVEL / ranks.shape[1]


def test_so_few_replications_still_catch_a_biased_or_overconfident_posterior():
    z = np.random.default_rng(0).standard_normal(16)
    p = sbc.p_values(pd.DataFrame({"right": ndtr(z), "biased": ndtr(z + 2), "narrow": ndtr(6 * z)}))
    assert p["right"] > 0.05
    assert max(p["biased"], p["narrow"]) < sbc.LEVEL / 11
