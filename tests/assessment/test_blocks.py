"""A berth in blocks: one set of records and one fit, and a frame for each kind of block."""

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.steelwork.places import every_pile, piles_of
from tests.builders import rusting, survey, uncertain, write_berth

THIN = [{"thickness_mm": 9.0}] * 3
TWO_KINDS = [{"names": ["1BL", "2BL"], "frames": 4}, {"names": ["3BL"], "frames": 4, "rows": THIN}]
OF_FOUR_FRAMES = {"frames_per_block": 4}
QUICK = {"posterior_draws": 1000}


def assessed(berth, **records):
    return pb.assess(berth, year=2026, **records)


def by_block(result, key="beta"):
    return {block["name"]: block[key] for block in result.to_dict()["blocks"]}


def with_rows(berth, changes):
    return berth.replace(rows=[row | change for row, change in zip(berth.to_dict()["rows"], changes, strict=True)])


def one_ring(pile, thickness_mm=9.5, **more):
    spots = {"date": "2024-07-01", "pile": pile, "row": 1, "level_m": -0.5, "position": list("NESW")}
    return pd.DataFrame(spots | {"thickness_mm": thickness_mm} | more)


def test_at_a_known_rate_each_block_has_the_beta_of_that_block_alone():
    plain = rusting("Quay", 0.05, fender=OF_FOUR_FRAMES)
    whole, stout, thin = assessed(plain.replace(blocks=TWO_KINDS)), assessed(plain), assessed(with_rows(plain, THIN))
    alone = {"1BL": stout, "2BL": stout, "3BL": thin}
    assert by_block(whole) == pytest.approx({name: float(x.now["beta"]) for name, x in alone.items()}, abs=0.01)
    assert by_block(whole, "limit_year") == {name: x.limit_year for name, x in alone.items()}
    assert float(whole.now["beta"]) == pytest.approx(float(thin.now["beta"]), abs=0.01)
    assert float(thin.now["beta"]) < float(stout.now["beta"]) - 0.3
    assert whole.governing["block"] == "3BL"


def test_equal_blocks_give_the_beta_of_the_berth_without_blocks():
    plain = uncertain(economics={"frames": 8}, fender=OF_FOUR_FRAMES, analysis=QUICK)
    readings, _ = survey(plain, piles_per_row=4)
    names = {pile: f"{1 + int(pile[-1]) % 2}BL/{pile}" for pile in readings["pile"]}
    blocks = plain.replace(blocks=[{"names": ["1BL", "2BL"], "frames": 4}])
    without, within = assessed(plain, thickness=readings), assessed(blocks, thickness=readings.replace({"pile": names}))
    assert float(within.now["beta"]) == pytest.approx(float(without.now["beta"]), abs=0.03)
    assert min(by_block(within).values()) >= float(within.now["beta"])


def test_the_order_of_blocks_changes_nothing():
    turned = [TWO_KINDS[1], TWO_KINDS[0] | {"names": ["2BL", "1BL"]}]
    one, other = (assessed(uncertain(blocks=blocks, analysis=QUICK)) for blocks in (TWO_KINDS, turned))
    np.testing.assert_array_equal(one.tree["curves"]["beta"], other.tree["curves"]["beta"])
    assert one.to_dict()["blocks"] == other.to_dict()["blocks"]


def test_a_repair_of_one_block_leaves_the_others_as_they_were():
    berth = rusting("Quay", 0.05, blocks=TWO_KINDS)
    jacket = {"year": 2020, "kind": "jacket", "zones": ["splash", "tidal", "low_water", "submerged"], "added_mm": 9}
    before, after = assessed(berth), assessed(berth.replace(repairs=[jacket | {"blocks": ["3BL"]}]))
    assert by_block(after)["3BL"] > by_block(before)["3BL"] + 0.1
    assert by_block(after)["1BL"] == pytest.approx(by_block(before)["1BL"], abs=1e-3)


@pytest.mark.parametrize("pile", ["A-1", "7BL/A-1"])
def test_a_pile_in_no_block_is_an_error_that_names_it(pile):
    with pytest.raises(pb.InputError, match=f"pile {pile} lies in none of the blocks"):
        assessed(uncertain(blocks=TWO_KINDS), thickness=one_ring(pile))


def test_more_piles_than_a_block_has_is_an_error():
    readings = pd.concat([one_ring(f"1BL/A-{frame}") for frame in range(1, 6)])
    with pytest.raises(pb.InputError, match="1BL has 4 piles in row 1"):
        assessed(uncertain(blocks=TWO_KINDS), thickness=readings)


def test_a_nominal_wall_that_is_not_the_blocks_is_an_error(tmp_path):
    berth = uncertain(blocks=TWO_KINDS, inspections={"thickness": ["survey.csv"]})
    wall_mm = berth.rows[0].thickness_mm
    lines = [f"2024-07-01,{block},A-1,1,-0.5,{wall_mm},8.5" for block in ("第1ブロック", "BL-03")]
    header = "測定日,ブロック,杭番号,列,標高(m),元厚 T1(mm),現有肉厚(mm)"
    (tmp_path / "survey.csv").write_text("\n".join([header, *lines]), encoding="utf-8")
    with pytest.raises(pb.InputError, match=f"3BL/A-1 is {wall_mm:g} mm here, and 9 mm in the berth file"):
        pb.read_records(pb.load_berth(write_berth(tmp_path / "quay.toml", berth)))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"blocks": [{"names": ["1BL", "第1ブロック"], "frames": 4}]}, "used twice"),
        ({"blocks": [{"names": ["1BL"], "frames": 4, "rows": THIN[:2]}]}, "has 2 entries, and the berth has 3 rows"),
        ({"blocks": [{"names": ["1BL"], "frames": 4, "rows": [{"tip_level_m": -90}] * 3}]}, "layers"),
        (
            {"blocks": TWO_KINDS, "repairs": [{"year": 2020, "kind": "replacement", "blocks": ["9BL"]}]},
            "no block named",
        ),
        ({"blocks": TWO_KINDS, "repairs": [{"year": 2020, "kind": "replacement", "piles": ["A-1"]}]}, "lies in none"),
    ],
)
def test_blocks_that_cannot_be_are_refused(changes, said):
    with pytest.raises(pb.InputError, match=said):
        uncertain(**changes)


def test_a_sheet_pile_wall_is_pointed_to_a_quay_of_its_own():
    with pytest.raises(pb.InputError, match=r"(?s)sheet-pile.*init --sheet-piles"):
        with_rows(uncertain(), [{"steel": "SY295"}] * 3)


def test_every_pile_has_one_name_and_one_place_and_a_measured_one_keeps_its_own():
    result = assessed(uncertain(blocks=TWO_KINDS, analysis=QUICK), thickness=one_ring("3BL/A-2", 8.0))
    places = piles_of(result)
    assert len({x.name for x in places}) == len({(x.block, x.row, x.frame) for x in places}) == len(places) == 36
    assert [(x.block, x.row, x.frame) for x in places if x.name == "3BL/A-2"] == [("3BL", 1, 2)]


def test_a_mistyped_frame_is_named_and_moves_no_other_pile(tmp_path):
    names = ["1BL/A-2", "2BL/A-3", "2BL/A-4", "3BL/A-1", "3BL/A-9"]
    pd.concat(one_ring(name, 8.0) for name in names).to_csv(tmp_path / "survey.csv", index=False)
    berth = uncertain(blocks=TWO_KINDS, inspections={"thickness": ["survey.csv"]})
    [checked] = pb.check(write_berth(tmp_path / "quay.toml", berth))["berths"]
    assert any(text.endswith("real piles: 3BL/A-9.") for text in checked["warnings"])


def test_frames_may_be_numbered_along_the_whole_berth():
    places = every_pile(uncertain(blocks=TWO_KINDS), [(1, "1BL/A-2"), (1, "2BL/A-5"), (1, "3BL/A-12")])
    assert [(x.frame, x.sure) for x in places if x.name in ("2BL/A-5", "3BL/A-12")] == [(1, True), (4, True)]


def test_a_plan_for_a_berth_with_one_weak_block_works_on_that_block_alone(tmp_path):
    stout = with_rows(rusting("Quay", 0.04), [{"thickness_mm": 24.0}] * 3)
    berth = stout.replace(blocks=[TWO_KINDS[0], TWO_KINDS[1] | {"rows": [{"thickness_mm": 12.0}] * 3}], built=1970)
    write_berth(tmp_path / "port" / "quay.toml", berth)
    plan = pb.plan(tmp_path / "port", budget=5e8, year=2026, out=tmp_path / "out", jobs=1)
    steel = [work for work in plan.programme if work["work"] == "jacketing"]
    assert steel
    assert {tuple(work["blocks"]) for work in steel} == {("3BL",)}
