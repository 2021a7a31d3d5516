"""The advice on a made-up port that was entered as a consultant would, in Japanese forms."""

import csv
import re
from pathlib import Path

import pytest

import pierrel_bayes as pb

pytestmark = pytest.mark.slow
WHARVES = Path(__file__).with_name("wharves")


def works_at(plan, start):
    return [work for work in plan.programme if work.name.startswith(start)]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def plan(out):
    return pb.plan(WHARVES / "small-port", budget=5e7, year=2026, out=out, jobs=1)


@pytest.mark.parametrize("name", ["1号", "ドルフィン"])
def test_an_unread_zone_and_an_unsurveyed_berth_get_a_survey_and_then_a_provisional_sum(plan, name):
    survey, *_ = (work for work in works_at(plan, name) if work.work == "survey_every_pile")
    steel = [work for work in works_at(plan, name) if work.work == "jacketing"]
    assert "splash" in survey.zones
    assert steel
    assert all(work.provisional and work.assumed and work.year > survey.year for work in steel)
    assert plan.restrictions == []


def test_the_protected_berth_gets_its_protection_renewed_and_no_steel(plan):
    kinds = {work.work for work in works_at(plan, "2号")}
    assert "lining" in kinds
    assert kinds <= {"survey", "lining", "cathodic_protection"}
    assert not [name for name in plan.short if name.startswith("2号")]


def test_more_money_is_never_worse_and_the_bill_has_whole_piles(plan, out):
    poorer, richer = (pb.plan(WHARVES / "small-port", budget=x, year=2026, out=out, jobs=1) for x in (2e7, 1e8))
    assert poorer.totals.loss_of_use > plan.totals.loss_of_use >= richer.totals.loss_of_use
    assert plan.totals.years_short < 10
    firm = [work for each in (poorer, plan, richer) for work in each.programme if not work.provisional]
    assert all(work.pile_count == int(work.pile_count) for work in firm)


def test_the_report_and_the_workbook_have_one_order(plan, out):
    page = pb.write_report(plan, out, jobs=1).read_text(encoding="utf-8")
    table = page.partition('id="ranking"')[2].partition("</table>")[0]
    with (out / "port-ranking.csv").open(encoding="utf-8-sig") as stream:
        in_workbook = [line["name"] for line in csv.DictReader(stream)]
    assert (
        re.findall(r'<a href="[^"]*">([^<]*)', table)
        == in_workbook
        == ["1号岸壁", "ドルフィン(-7.5m)", "2号岸壁(-10m)"]
    )


def test_once_that_zone_is_read_the_protection_is_renewed_and_no_steel_is_needed(tmp_path):
    plan = pb.plan(WHARVES / "small-port-resurveyed", budget=5e7, year=2026, out=tmp_path, jobs=1)
    assert {work.year for work in plan.programme if work.work == "lining"} == {2026}
    assert "jacketing" not in {work.work for work in plan.programme}
    assert {"lining", "cathodic_protection"} <= {work.work for work in plan.works if work.forecast}
    assert plan.totals.years_short == 0
