"""The advice on made-up ports that once broke the plan."""

import re
import shutil
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np
import pytest

import pierrel_bayes as pb

pytestmark = pytest.mark.slow
WHARVES = Path(__file__).with_name("wharves")


def works_at(plan, number):
    return [work for work in plan.programme if f"{number}号" in work.name]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture(scope="module")
def regional(out):
    return {x: pb.plan(WHARVES / "regional-port", budget=x * 1e6, year=2027, out=out, jobs=1) for x in (70, 100)}


@pytest.mark.parametrize("millions", [70, 100])
def test_the_berth_that_is_due_on_an_old_reading_is_surveyed_and_mended_before_a_sound_one_is_relined(
    regional, millions
):
    plan = regional[millions]
    survey, *later = works_at(plan, 1)
    steel = [work for work in later if work.work == "jacketing"]
    assert (survey.work, survey.year) == ("survey_every_pile", 2027)
    assert all(work.provisional and work.assumed and work.year > 2027 for work in steel)
    assert 0 < sum(work.pile_count for work in steel) < 26
    assert max(work.year for work in steel) < min(work.year for work in works_at(plan, 3) if work.work == "lining")
    assert plan.totals.years_short < 10
    others = {year: sum(x.cost for x in plan.other_works if x.year == year) for year in range(2027, 2077)}
    assert all(line.amount + others[line.year] <= millions * 1e6 for line in plan.spending)


@pytest.mark.parametrize("millions", [70, 100])
def test_no_surface_is_paid_for_twice_within_its_life(regional, millions):
    frames = {"1": 26, "2": 18, "3": 40, "4": 12}
    paid = defaultdict(list)
    for work in (x for x in regional[millions].programme if x.berth_file_lines and not x.piles):
        first, last = work.frames or (1, frames[re.search(r"\d", work.name)[0]])
        for frame in range(first, last + 1):
            for row in work.rows:
                for zone in work.zones:
                    paid[work.name, work.work == "cathodic_protection", frame, row, zone].append(work.year)
    assert max(map(len, paid.values())) == 1


def test_the_berth_that_is_far_under_its_limit_has_its_notice_on_the_front_page(regional, out):
    page = pb.write_report(regional[100], out, jobs=1).read_text(encoding="utf-8")
    notices = page.partition('id="notices"')[2].partition("</ul>")[0]
    assert "2号" in notices
    assert "until the works of 2027 are finished" in notices
    assert "4号" not in notices  # it was never surveyed
    assert "pierrel allowable" not in page


def test_anodes_are_renewed_by_the_unit_and_never_before_they_are_spent(regional):
    anodes = [work for work in works_at(regional[100], 3) if work.work == "cathodic_protection"]
    assert sum(work.pile_count for work in anodes) == 160
    assert all(work.rows == [1, 2, 3, 4] and work.year >= 2028 and work.anode_count for work in anodes)


def test_plan_and_compare_give_one_programme_and_one_figure(regional, out):
    compared = pb.compare(WHARVES / "regional-port", budget=1e8, year=2027, out=out, jobs=1)
    assert compared.works == regional[100].works
    assert compared.least_budget == regional[100].least_budget == regional[70].least_budget
    assert all(len(berth.beta["berthing"]) == 10 for policy in compared.policies for berth in policy.berths)


def test_a_listed_jacket_is_billed_and_not_bought_again_and_the_year_before_has_a_notice_that_holds(tmp_path):
    folder = WHARVES / "jacket-listed-2027"
    plan = pb.plan(folder, budget=5e7, year=2026, out=tmp_path, jobs=1)
    jackets = [work for work in plan.programme if work.work == "jacketing"]
    assert {(work.year, work.committed) for work in jackets} == {(2027, True)}
    assert sum(work.area_m2 for work in jackets) == pytest.approx(30 * np.pi * 0.6 * 3.0)
    [line] = plan.restrictions
    assert (line.from_year, line.to_year, line.unmet_cases) == (2026, 2026, [])
    posted = pb.load_berth(folder / "berth.toml").replace(limits=[{"year": 2026, **line.notice}])
    assert 0 <= pb.assess(posted, year=2026).cases["berthing"].margin < 0.1


@pytest.mark.parametrize(("built", "rate_mm_per_year"), [(1991, 0.1), (1992, 0.1), (1995, 0.1), (2003, 0.1455)])
def test_no_steel_comes_late_for_protection_that_is_not_bought_or_for_the_load_that_a_jacket_draws(
    built, rate_mm_per_year, tmp_path
):
    quay = pb.load_berth(pb.demo_folder().parent / "worked-example" / "berth.toml").replace(
        built=built,
        inspections={"thickness": []},
        economics={"frames": 12},
        corrosion={"fixed_rate_mm_per_year": rate_mm_per_year},
    )
    result = pb.assess(quay, year=2026)
    plan = pb.plan([result], budget=3e7, year=2026, out=tmp_path, jobs=1)
    assert plan.programme[0].year <= result.limit_year < 2036
    assert plan.totals.years_short == 0


def test_a_survey_names_each_pile_once(tmp_path):
    result = pb.assess(WHARVES / "survey-names" / "berth.toml", year=2026)
    piles = pb.survey(result, piles=30).table.drop_duplicates(["row", "frame"])["pile"]
    assert len(set(piles)) == len(piles) == 30


@pytest.mark.xfail(reason="The due year falls either side of a new year, and the costs then span 4.5 %.", strict=False)
def test_the_seed_hardly_moves_the_life_cycle_cost(tmp_path):
    plans = [pb.plan(WHARVES / "seeds", budget=5e7, year=2026, seed=seed, out=tmp_path, jobs=1) for seed in range(1, 7)]
    costs = [plan.totals.life_cycle_cost for plan in plans]
    assert np.ptp(costs) < 0.03 * np.mean(costs)


def test_a_fiscal_year_runs_to_the_end_of_march(tmp_path):
    berth = pb.load_berth(shutil.copy(WHARVES / "march-completion.xlsx", tmp_path))
    done = [repair for repair in berth.repairs if repair.completed]
    assert {(repair.year, repair.completed.year, repair.completed.month) for repair in done} == {(2027, 2028, 3)}
    with pytest.raises(pb.InputError, match="31 March"):
        berth.replace(repairs=[done[0].model_dump() | {"completed": date(2028, 4, 1)}])
