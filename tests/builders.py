"""Berths and commands that many tests share."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pierrel_bayes as pb
from pierrel_bayes import synthetic
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.corrosion.readings import reduce_readings
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.steelwork.losses import mean_loss_mm

ROOT = Path(__file__).parent.parent
SECTION_1 = ROOT / "models" / "section-01.toml"
MILD_RATES = (0.06, 0.05, 0.05, 0.03, 0.02)


def sample(name):
    """A public file that is kept outside the project."""
    file = Path(os.environ.get("PIERREL_SAMPLES", ROOT.parent / "shared" / "samples")) / name
    if not file.is_file():
        pytest.skip(f"{name} is not here; set PIERREL_SAMPLES to the folder that has it")
    return file


def section_1(**changes):
    return pb.load_berth(SECTION_1).replace(**changes)


def uncertain(protection="protected", **changes):
    """Section 1 with a corrosion prior in place of its fixed rate."""
    return section_1(corrosion={"fixed_rate_mm_per_year": None, "protection": protection}, **changes)


def with_yield(berth, yield_mpa):
    return berth.replace(rows=[row | {"yield_mpa": yield_mpa} for row in berth.to_dict()["rows"]])


def on_priors(berth):
    posteriors = Posteriors.prior(berth)
    if berth.corrosion.fixed_rate_mm_per_year is None:
        posteriors = replace(posteriors, corrosion=CorrosionModel(berth).update(1))
    return Variables(berth, posteriors, force_curve(berth.fender))


def updated(berth, readings, seed=1):
    """The variables after these surveys, from a quick fit."""
    corrosion = CorrosionModel(berth, reduce_readings(berth, readings).table).update(seed, rough=True)
    return Variables(berth, replace(Posteriors.prior(berth), corrosion=corrosion), force_curve(berth.fender))


def simulated(variables, seed=1):
    return Simulation.of(variables, seed, 100)


def weakest(variables, seed=1):
    """Berthing's figures at every age."""
    return simulated(variables, seed).follow([variables.cases["berthing"]])[0][0]


def average_loss_mm(variables, age):
    """Draws of the berth's mean loss, as draw × zone."""
    return mean_loss_mm(simulated(variables).corrosion, np.array([age]))[0].mean(axis=0).T


def pile_loss_mm(variables, age, row, pile):
    """Draws of a named pile's loss, as draw × zone."""
    simulation = simulated(variables)
    place = simulation.piles.first_named + simulation.piles.named.index((row, pile))
    return simulation.walls(np.array([age]), np.array([place])).groups[0].loss_mm[0, 0].T


def survey(berth, rates=MILD_RATES, years=(2024,), piles_per_row=4, seed=0, **options):
    """Synthetic readings at known rates, and their truth."""
    rng = np.random.default_rng(seed)
    truth = synthetic.true_corrosion(berth, rng, piles_per_row=piles_per_row, rates_mm_per_year=rates, **options)
    return synthetic.thickness_surveys(berth, truth, years, rng), truth


def write_berth(file, berth):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(synthetic.berth_file_text(berth.to_dict()), encoding="utf-8")
    return file


def rusting(name, rate_mm_per_year, **changes):
    """A berth that needs no sampling, and so is quick."""
    return section_1(name=name, corrosion={"fixed_rate_mm_per_year": rate_mm_per_year}, **changes)


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def imports_pymc(done):
    """Of a command that was run with `-X importtime`."""
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pierrel_bayes" in imported
    return bool(imported & {"pymc", "pytensor", "nutpie"})


def pierrel(*arguments, cwd=None, env=None, python_options=()):
    command = [sys.executable, *python_options, "-m", "pierrel_bayes", *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", cwd=cwd, env=env, check=False
    )
