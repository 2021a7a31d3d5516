"""Import paths that were released keep working."""

import importlib

import pytest


@pytest.mark.parametrize(
    "old", ["bearing", "breakwater", "breakwater.generated", "calibration", "seismic", "validation"]
)
def test_an_old_path_gives_the_same_module_as_the_new(old):
    module = importlib.import_module(f"pierrel_bayes.{old}")
    assert module is importlib.import_module(f"pierrel_bayes.studies.{old}")
    assert module.__spec__.name == f"pierrel_bayes.studies.{old}"


def test_a_path_that_never_was_is_still_not_found():
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("pierrel_bayes.bearing.nothing")
