"""The deck in a plan."""

import pytest

import pierrel_bayes as pb
from tests.components.deck.decks import GRADED_A, graded
from tests.planning.ports import planned, wharf

pytestmark = pytest.mark.slow
SOUND_PILES = {"corrosion": {"fixed_rate_mm_per_year": 0}, "built": 1980}


def with_grades(folder, **changes):
    GRADED_A.to_csv(folder / "grades.csv", index=False)
    return wharf("Graded", **SOUND_PILES, inspections={"grades": ["grades.csv"]}, **changes)


def patches(plan):
    return [work for work in plan.programme if work.work == "deck_patch"]


def test_members_at_a_are_patched_first_and_no_load_is_limited(tmp_path):
    plan = planned(tmp_path, [with_grades(tmp_path)], budget=2e7)
    named, rest = ([work for work in patches(plan) if bool(work.piles) == is_named] for is_named in (True, False))
    assert {name for work in named for name in work.piles} == {f"G{number}" for number in range(1, 11)}
    assert max(work.year for work in named) <= min(work.year for work in rest)
    assert plan.restrictions == []
    assert max(line.amount for line in plan.spending[:10]) <= 2e7


def test_pasted_works_are_billed_once_and_mend_the_deck(tmp_path):
    first = planned(tmp_path, [with_grades(tmp_path)])
    file = tmp_path / "Graded.toml"
    text = file.read_text(encoding="utf-8").replace("deck_repairs = []\n", "")
    file.write_text("\n".join([text, *(work.berth_file_lines for work in patches(first))]), encoding="utf-8")
    again = pb.plan(tmp_path, budget=1e9, out=tmp_path / "out", year=2026, jobs=1)
    assert all(work.committed for work in patches(again))
    assert sum(x.cost for x in patches(again)) == pytest.approx(sum(x.cost for x in patches(first)), rel=0.01)
    assert pb.assess(file, year=2026).limit_year_of("deck") > 2040


def test_a_deck_that_nobody_has_seen_gets_a_survey_and_then_a_provisional_sum(tmp_path):
    plan = planned(tmp_path, [wharf(**SOUND_PILES | {"built": 1955}, concrete={"cover_mm": 50})])
    [survey] = (work for work in plan.programme if work.work == "survey_deck")
    assert patches(plan)
    assert all(work.provisional and work.year > survey.year for work in patches(plan))


def test_steel_that_keeps_a_berth_in_use_gets_its_money_before_a_deck(tmp_path):
    rusty = wharf("Rusty", built=1985, economics={"frames": 10, "consequence": 1e7})
    (tmp_path / "alone").mkdir()
    alone = planned(tmp_path / "alone", [rusty], budget=4e7)
    beside = planned(tmp_path, [rusty, with_grades(tmp_path)], budget=4e7)
    [first, second] = ([x.years_short for x in each.outcomes if x.name == "Rusty"] for each in (alone, beside))
    assert first == second
    assert patches(beside)
    assert any(work.name == "Rusty" for work in beside.programme)


def test_a_block_that_was_graded_a_is_patched_though_the_deck_is_not_yet_due(tmp_path):
    berth = with_grades(tmp_path)
    sheet = graded("abbbbc" + "d" * 18).assign(block=["1BL"] * 6 + ["2BL"] * 18)
    sheet.to_csv(tmp_path / "grades.csv", index=False)
    names = {name for work in patches(planned(tmp_path, [berth])) for name in work.piles or ()}
    assert names == {f"1BL/G{number}" for number in range(1, 6)}


def test_a_deck_that_waits_for_money_is_not_said_to_have_holed_piles(tmp_path):
    plan = planned(tmp_path, [with_grades(tmp_path)], budget=0)
    assert [outcome.years_unmended for outcome in plan.outcomes] == [0]
