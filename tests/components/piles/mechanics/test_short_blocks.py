"""A block with fewer frames than the rest, against the same block entered as a berth of its own."""

import numpy as np
import pytest

import pierrel_bayes as pb
from pierrel_bayes.components.piles.calculation import forces_along_piles
from pierrel_bayes.components.piles.chapter.workings import load_workings
from tests.builders import rusting, write_berth

CASES = ("berthing", "mooring")
PLAIN = rusting("Quay", 0.03, loads={"mooring": {"traction_kn": 700}})  # with 3 fenders on 5 frames


def with_end_block(berth=PLAIN, **keys):
    return berth.replace(blocks=[{"names": ["1BL", "2BL"], "frames": 5}, {"names": ["3BL"], **keys}])


def alone(fenders, frames):
    return PLAIN.replace(fender={"fenders_per_block": fenders, "frames_per_block": frames})


@pytest.fixture(scope="module")
def results():
    return [pb.assess(berth, year=2026) for berth in (with_end_block(frames=4), alone(3, 4))]


@pytest.mark.parametrize("case", CASES)
def test_beta_the_code_check_and_the_stored_forces_are_those_of_the_block_alone(results, case):
    whole, own = (result.cases[case] for result in results)
    assert whole.governing["block"] == "3BL"
    assert float(whole.now["beta"]) == pytest.approx(float(own.now["beta"]), abs=0.01)
    assert whole.now["blocks"].sel(block="1BL") > own.now["beta"] + 0.3
    for name in ("force_kn", "code_ratio", "push_kn"):
        np.testing.assert_allclose(whole.now[name], own.now[name], rtol=1e-5)
    assert results[0].forces(case).force_kn == pytest.approx(float(own.now["force_kn"]))
    drawn, expected = ([pile.stress_mpa for pile in forces_along_piles(result, case)[1]] for result in results)
    assert drawn == pytest.approx(expected, rel=1e-5)


def test_the_workings_show_the_blocks_own_counts(results):
    result, figures = results[0], []
    for case in CASES:
        check = result.forces(case)
        berth = result.berth.of_block(check.block)
        figures.append(load_workings(berth, result.cases[case].case, check.age, check.berthing_force_kn)[-1].figures)
    assert figures == [f"1.1 × {PLAIN.fender.reaction_kn:g} × 3 / 4", "700 / 4"]


@pytest.mark.parametrize(
    ("keys", "fenders", "frames", "sharing"),
    [
        ({"frames": 1}, 1, 1, 1),
        ({"frames": 2}, 2, 2, 2),
        ({"frames": 3}, 2, 3, 3),
        ({"frames": 8}, 3, 5, 5),
        ({"frames": 3, "fenders": 3}, 3, 3, 3),
        ({"frames": 8, "fenders": 6}, 6, 8, 5),
    ],
)
def test_a_block_takes_the_force_of_its_own_whole_fenders(keys, fenders, frames, sharing):
    berthing, mooring = (pb.forces(with_end_block(**keys), case=case, block="3BL") for case in CASES)
    assert berthing.force_kn == pytest.approx(1.1 * PLAIN.fender.reaction_kn * fenders / frames)
    assert mooring.force_kn == pytest.approx(700 / sharing)


def test_no_more_frames_share_a_pull_than_the_block_has():
    berth = PLAIN.replace(loads={"mooring": {"frames_sharing": 3}})
    pulls_kn = [pb.forces(with_end_block(berth, frames=frames), case="mooring").force_kn for frames in (4, 2)]
    assert pulls_kn == pytest.approx([700 / 3, 700 / 2])


def test_a_plan_buys_whole_fenders_for_each_block(tmp_path):
    blocks = [{"names": ["1BL", "2BL"], "frames": 2}, {"names": ["3BL"], "frames": 4, "fenders": 4}]
    stout = [row | {"thickness_mm": 25.0} for row in PLAIN.to_dict()["rows"]]
    write_berth(tmp_path / "quay.toml", PLAIN.replace(rows=stout, blocks=blocks, fender={"energy_knm": 25.0}))
    (tmp_path / "port.toml").write_text("[planning]\nlife_cycle_years = 10")
    plan = pb.plan(tmp_path, budget=1e9, year=2026, out=tmp_path / "out", jobs=1)
    assert [work["fender_count"] for work in plan.works if work["work"] == "fenders"] == [2 + 2 + 4]


def test_fenders_are_refused_for_what_is_too_long_to_be_one_block():
    with pytest.raises(pb.InputError, match="up to 100 frames"):
        with_end_block(frames=101, fenders=60)
