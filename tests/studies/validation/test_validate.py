import re
from collections import Counter
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import pierrel_bayes as pb
from pierrel_bayes.cli.app import app
from pierrel_bayes.loads import fender
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.validation import to_markdown
from tests.builders import ROOT, strict_json

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("validate")]
# Stated here too, so that dropping a figure or widening a tolerance cannot pass: the count, and the widest.
GUARDS = {
    "Fender and ship": (10, 2.35),
    "Head moments (kN·m)": (24, 35.2),
    "Axial forces (kN)": (24, 22.6),
    "β of the study sections": (22, 0.3),
    "Walls by the published factors (mm)": (11, 0.3),
    "Format C at Pf 1.52e-4": (6, 0.07),
    "β in the updating study": (5, 0.2),
    "Untraced sheets": (2, 0.2),
    "quay": (14, 9.83),
    "seismic": (2, 0.01),
    "bearing": (23, 0.02),
    "breakwater": (15, 0.54),
}


@pytest.fixture(scope="module")
def validation():
    return pb.validate()


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_each_figure_that_has_a_tolerance_is_within_it(validation):
    guarded = [each for each in validation.comparisons if each.tolerance is not None]
    assert Counter(each.study for each in guarded) == {study: count for study, (count, _) in GUARDS.items()}
    assert [each for each in guarded if each.tolerance > GUARDS[each.study][1]] == []
    assert [each for each in guarded if not abs(each.ours - each.published) <= each.tolerance] == []
    assert [len(each.sea_beta) for each in validation.placements] == [42 * 41 * 40] * 2


def test_the_docs_give_the_counts_that_the_code_does(validation):
    """If this fails, look at what moved with `pierrel validate`."""
    stated = re.findall(r"^\| (?:Reproduced|Disagrees)[^|]*\| (\d+) \|", page("validation.md"), re.MULTILINE)
    assert list(map(int, stated)) == list(validation.counts.values())
    assert sum(validation.counts.values()) == len(validation.comparisons)
    assert f"| All | {' | '.join(stated)} |" in to_markdown(validation)


def test_no_figure_of_a_wharf_whose_drawing_was_inferred_counts_as_independent(validation):
    unfitted = {each.study for each in validation.comparisons if not each.fitted}
    assert unfitted == {"Fender and ship", "quay", "seismic", "bearing", "breakwater"}


@pytest.mark.parametrize(
    ("published", "ours", "more", "verdict"),
    [
        (100, 97.1, {}, "reproduced"),
        (100, 96.9, {}, "disagrees"),
        (-100, -102.9, {}, "reproduced"),
        (100, 102.9, {"fitted": "mound"}, "fitted"),
        (100, 103.1, {"fitted": "mound"}, "disagrees"),
        (100, 102, {"tolerance": 1}, "disagrees"),
        (1, 1.09, {"kind": "beta"}, "reproduced"),
        (5, 4.89, {"kind": "beta", "tolerance": 0.3}, "disagrees"),
        (5, 5, {"kind": "beta", "is_bound": True}, "disagrees"),
        (0, 0.009, {"kind": "fraction"}, "reproduced"),
        (0.9, 0.911, {"kind": "fraction"}, "disagrees"),
        (1, float("nan"), {}, "disagrees"),
    ],
)
def test_the_rule(published, ours, more, verdict):
    assert replace(Comparison("study", "figure", published, ours, None, "source"), **more).verdict == verdict


def test_a_fault_in_the_mechanics_fails_the_command(monkeypatch):
    def run(*options):
        return CliRunner().invoke(app, ["validate", "--only", "fender", *options])

    assert run().exit_code == 0
    assert "OUTSIDE" not in run("--markdown").stdout
    monkeypatch.setitem(fender._MODEL_FENDERS, "v", (0.79, 0.525, 0.55))
    found = strict_json(run("--json").stdout)
    assert not found["ok"]
    assert found["counts"] == {"reproduced": 8, "fitted": 0, "disagrees": 2}
    assert run().exit_code == 1
    assert run("--markdown").stdout.count("OUTSIDE") == 2
