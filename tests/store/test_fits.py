"""The archive of a berth's fits."""

import numpy as np

from pierrel_bayes.inference.belief import Health, Sample
from pierrel_bayes.store.fits import Fits


def test_a_fit_is_read_back_where_savez_takes_every_keyword_for_an_array(monkeypatch):
    savez = np.savez

    def as_in_numpy_2_0(file, **arrays):
        savez(file, **{f"its {name}" if name == "allow_pickle" else name: each for name, each in arrays.items()})

    monkeypatch.setattr(np, "savez", as_in_numpy_2_0)
    sample = Sample({"rate": np.arange(4.0)}, Health("corrosion", 1.0, 500.0, 0, 1), {"energy": np.ones(4)})
    stored = Fits(used={"key": sample}).to_bytes()
    assert b"allow_pickle" not in stored
    found = Fits.from_bytes(stored).earlier["key"]
    assert (found.health, found.draws["rate"].tolist()) == (sample.health, [0, 1, 2, 3])
