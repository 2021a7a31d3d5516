"""Visual grades: the rules from a to d to A to D, and what a grade says of the steel."""

from functools import cache

import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.grading import Grading
from pierrel_bayes.berth.structure import UPPER_BAND
from tests.builders import rusting, uncertain, write_berth

pytestmark = pytest.mark.slow
FRAMES = 10
PILES = [(f"{letter}-{frame}", row) for row, letter in enumerate("ABC", 1) for frame in range(1, FRAMES + 1)]


def counts(a=0, b=0, c=0, d=0):
    return {"a": a, "b": b, "c": c, "d": d}


@pytest.mark.parametrize(
    ("item", "members", "grade"),
    [
        ("pile_steel", counts(a=1, d=999), "A"),
        ("pile_steel", counts(b=1, d=999), "B"),
        ("pile_steel", counts(c=1, d=999), "C"),
        ("pile_steel", counts(d=1), "D"),
        ("beam", counts(a=50, d=50), "A"),
        ("beam", counts(a=49, d=51), "B"),
        ("beam", counts(a=1, b=79, d=20), "A"),
        ("beam", counts(b=80, d=20), "A"),
        ("beam", counts(b=79, d=21), "B"),
        ("beam", counts(a=1, d=99), "B"),
        ("beam", counts(b=50, d=50), "B"),
        ("beam", counts(b=49, c=51), "C"),
        ("beam", counts(c=1, d=99), "C"),
        ("beam", counts(d=100), "D"),
        ("fender", counts(a=100), "C"),
        ("fender", counts(c=1, d=99), "C"),
        ("fender", counts(d=100), "D"),
    ],
)
def test_each_rule_at_its_edges(item, members, grade):
    assert Grading().grade_of(item, members) == grade


def test_an_owner_may_move_an_item_to_another_class():
    assert Grading(classes={"fender": 1}).grade_of("fender", counts(a=1, d=9)) == "A"


def graded(item="pile_steel", date="2025-07-01", **by_pile):
    lines = [(date, item, pile, row, by_pile.get(pile.replace("-", ""), "d")) for pile, row in PILES]
    return pd.DataFrame(lines, columns=["date", "item", "pile", "row", "grade"])


def old_wharf(**changes):
    keys = {"built": 1985, "economics": {"frames": FRAMES}, "analysis": {"posterior_draws": 1000}}
    return uncertain("none", **keys | changes)


def assessed(berth, grades=None):
    return pb.assess(berth, year=2026, grades=grades)


@cache
def bare(a_on=None):
    return assessed(old_wharf(), graded(**({a_on: "a"} if a_on else {})))


def test_grading_every_pile_d_lowers_the_chance_of_an_unfound_hole_and_one_a_raises_it():
    unseen, sound, holed = (
        x.to_dict()["bad_piles"]["hole_chance"] for x in (assessed(old_wharf()), bare(), bare("B4"))
    )
    assert sound < 0.7 * unseen
    assert holed > 2 * sound


def test_a_pile_graded_a_is_in_the_verdict_with_no_reading():
    result = bare("B4")
    assert (result.condemned_piles, result.limit_year) == ([(2, "B-4")], 2026)
    assert result.to_dict()["grades"]["facility"] == "A"
    assert result.to_dict()["grades"]["provisional"]
    assert result.to_dict()["bad_piles"]["unmeasured"] == len(PILES)
    assert "B-4" in {spot["pile"] for spot in pb.survey(result, piles=1).spots}


def fixed(tmp_path, grades, **changes):
    """A berth at a known rate, with its grades in a file."""
    berth = rusting("Quay", 0.005, built=1985, inspections={"grades": ["grades.csv"]}, **changes)
    berth = berth.replace(rows=[row | {"thickness_mm": 19.0} for row in berth.to_dict()["rows"]])
    file = write_berth(tmp_path / "port" / "quay.toml", berth)
    grades.to_csv(file.with_name("grades.csv"), index=False)
    return file


def test_a_pile_graded_a_is_mended_in_the_plan_of_a_berth_that_is_otherwise_sound(tmp_path):
    plan = pb.plan(fixed(tmp_path, graded(B4="a")).parent, budget=1e8, year=2026, out=tmp_path / "out", jobs=1)
    assert {(tuple(work["piles"]), work["year"]) for work in plan.works if not work["renewal"]} == {(("B-4",), 2026)}
    sound = pb.plan(fixed(tmp_path, graded()).parent, budget=1e8, year=2026, out=tmp_path / "out", jobs=1)
    assert [work["work"] for work in sound.works] == ["nothing"]


def test_a_jacket_of_its_row_in_one_zone_does_not_stand_for_the_plate_on_a_pile_graded_a(tmp_path):
    rates = dict.fromkeys(("splash", "tidal", "submerged", "buried"), 0.005) | {"low_water": 0.3}
    file = fixed(tmp_path, graded(B4="a"))
    write_berth(file, pb.load_berth(file).replace(corrosion={"fixed_rate_mm_per_year": rates}))
    plan = pb.plan(file.parent, budget=1e9, year=2026, out=tmp_path / "out", jobs=1)
    jackets = [x for x in plan.works if x["work"] == "jacketing" and x["rows"] == [2] and x["year"] == 2026]
    assert [x["zones"] for x in jackets if not x["piles"]] == [["low_water"]]
    assert [x["zones"] for x in jackets if x["piles"] == ["B-4"]] == [pb.load_berth(file).exposed_zones[:-1]]


def test_an_old_a_that_was_never_mended_still_counts(tmp_path):
    later = graded().query("pile != 'B-4'")
    result = assessed(fixed(tmp_path, pd.concat([graded(date="2015-07-01", B4="a"), later])))
    assert result.to_dict()["grades"]["counts"]["pile_steel"] == counts(a=1, d=29)


def test_a_plate_or_a_later_grade_lifts_the_a(tmp_path):
    plate = {"year": 2026, "kind": "plate", "zones": ["low_water"], "piles": ["B-4"], "added_mm": 9}
    assert not assessed(fixed(tmp_path, graded(B4="a"), repairs=[plate])).condemned_piles
    of_row = plate | {"kind": "jacket", "piles": [], "rows": [2]}
    assert assessed(fixed(tmp_path, graded(B4="a"), repairs=[of_row])).condemned_piles
    assert not assessed(fixed(tmp_path, graded(B4="a"), repairs=[of_row | {"zones": UPPER_BAND}])).condemned_piles
    assert assessed(fixed(tmp_path, graded(B4="a"), repairs=[plate | {"year": 2020}])).condemned_piles
    assert not assessed(fixed(tmp_path, pd.concat([graded(date="2020-07-01", B4="a"), graded()]))).condemned_piles


def test_the_facility_has_its_worst_items_grade_until_an_engineer_gives_one(tmp_path):
    beams = pd.DataFrame({"date": "2025-07-01", "item": "beam", "member": ["G1", "G2"], "grade": ["b", "d"]})
    found = assessed(fixed(tmp_path, pd.concat([graded(), beams]))).to_dict()["grades"]
    assert (found["facility"], found["items"], found["provisional"]) == ("B", {"pile_steel": "D", "beam": "B"}, True)
    judged = pd.DataFrame({"date": ["2025-08-01"], "item": "facility", "grade": "C"})
    found = assessed(fixed(tmp_path, pd.concat([graded(), beams, judged]))).to_dict()["grades"]
    assert (found["facility"], found["provisional"]) == ("C", False)


def test_a_coating_graded_as_failed_makes_that_pile_weaker_than_its_neighbour():
    coated = old_wharf(built=2000, coatings=[{"year": 2000, "zones": ["splash", "tidal"], "life_years": 30}])
    result = assessed(coated, graded("coating", B4="a"))
    [found] = result.to_dict()["failed_protection"]
    assert {ring["pile"] for ring in found["failed"]} <= {"B-4"}
    assert any(spot["pile"] == "B-4" for spot in pb.survey(result, piles=4).spots)
    failed = assessed(coated, graded("coating").assign(grade="a"))
    assert failed.to_dict()["loss_mm"]["splash"]["mean"] > 3 * result.to_dict()["loss_mm"]["splash"]["mean"]
