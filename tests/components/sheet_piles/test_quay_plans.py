"""A quay in a port: its works, its notices and its words."""

import json
import re

import pytest

import pierrel_bayes as pb
from tests.builders import strict_json, survey
from tests.components.sheet_piles.quays import RATES, bare, quay
from tests.planning.ports import planned, wharf


def test_a_quay_and_a_wharf_share_a_budget_and_the_pasted_works_keep_the_wall(tmp_path):
    berth = quay(built=1995)
    plan = planned(tmp_path, [berth, wharf()], budget=2e8)
    own = [work for work in plan.works if work.name == "Quay" and not work.forecast]
    assert pb.assess(berth, year=2026).limit_year < 2036
    assert {work.members for work in own} == {"panels"}
    file = tmp_path / "Quay.toml"
    text = re.sub(r"(?m)^(repairs|cathodic_protection|coatings) = \[\]\n", "", file.read_text(encoding="utf-8"))
    file.write_text(text + "\n" + "\n".join(work.berth_file_lines for work in own), encoding="utf-8")
    assert (pb.assess(file, year=2030).limit_year or 9999) >= 2036


def test_ties_that_come_due_get_a_provisional_sum(tmp_path):
    berth = quay(built=1990, ties={"diameter_mm": 35}, corrosion={"fixed_rate_mm_per_year": RATES | {"buried": 0.09}})
    ties = [work for work in planned(tmp_path, [berth]).works if work.work == "ties" and not work.forecast]
    assert ties
    assert all(work.provisional for work in ties)


def test_the_allowable_surcharge_is_the_greatest_that_keeps_the_limits():
    allowed_kpa = pb.allowable(quay(), year=2015).to_dict()["surcharge_kpa"]

    def is_due(surcharge_kpa):
        limited = quay(limits=[{"year": 2010, "surcharge_kpa": surcharge_kpa}])
        return pb.assess(limited, year=2015).limit_year == 2015

    assert not is_due(allowed_kpa)
    assert is_due(allowed_kpa + 2)


@pytest.fixture(scope="module")
def surveyed():
    readings, _ = survey(bare(), piles_per_row=5)
    readings["pile"] = readings["pile"].str.replace("1-0", "")
    return pb.assess(bare(), year=2026, thickness=readings)


def test_the_divers_order_names_panels_of_the_wall(surveyed):
    for berth in (surveyed, bare()):
        names = set(pb.survey(berth, piles=4, year=2026).table["pile"])
        assert len(names) == 4
        assert names <= {f"P{number}" for number in range(1, 25)}


@pytest.mark.parametrize(("lang", "word"), [("en", r"(?<!sheet[- ])\bpiles?\b"), ("ja", "杭")])
def test_a_quays_chapter_never_speaks_of_piles(surveyed, tmp_path, lang, word):
    pb.write_report(surveyed, out=tmp_path, lang=lang)
    page = (tmp_path / "Quay.html").read_text(encoding="utf-8")
    chapter, _, _appendix = page.rpartition("<h1")
    text = re.sub(r"(?s)<(style|script|svg).*?</\1>|<[^>]*>", " ", chapter)
    assert not re.findall(f".{{,40}}{word}.{{,40}}", text, re.IGNORECASE)


def test_a_stored_quay_opens_whole(surveyed, tmp_path):
    surveyed.save(tmp_path / "Quay.nc")
    opened = pb.load_result(tmp_path / "Quay.nc")
    assert strict_json(json.dumps(opened.to_dict())) == strict_json(json.dumps(surveyed.to_dict()))
