"""Policies, schemes, methods and restrictions, on berths whose corrosion is known and so quick to assess."""

from itertools import pairwise

import numpy as np
import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.portfolio.plan_lines import PolicyWork
from pierrel_bayes.report.work_words import Campaign
from tests.builders import pierrel, strict_json
from tests.planning.ports import BAND, OPTIONS, RELINE, by_name, dated, lined, planned, wharf

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("port")


@pytest.fixture(scope="module")
def compared(folder):
    berths = [wharf("Bare", schemes=[RELINE]), lined(), wharf("Slight", 1.0, 2005)]
    return planned(folder, berths, budget=None, call=pb.compare)


def test_each_policy_does_what_its_name_says(compared):
    policies = by_name(compared)
    assert list(policies) == ["none", "corrective", "preventive", "planned", "deferred", "reline"]
    assert (compared.programme_years, compared.horizon_years, policies["none"]["works"]) == (10, 50, [])
    due = {berth["name"]: berth["limit_year"] for berth in compared.ranking.berths}
    assert policies["none"]["years_short"] == sum(2076 - year for year in due.values())
    assert {work.work for work in policies["corrective"].works} == {"jacketing"}
    for name, year in due.items():
        first = next(work for work in policies["corrective"].works if work.name == name)
        assert first.year <= year <= first.to_year + 2 if first.forecast else first.year == year
    prevention = policies["preventive"]
    # A sum of the forecast has the first year of its period.
    assert dated(prevention, "Lined", "lining") == [2030, 2046, 2066]
    assert dated(prevention, "Lined", "cathodic_protection") == [2035, 2061]
    assert (dated(prevention, "Bare", "lining"), dated(prevention, "Lined", "jacketing")) == ([2026, 2046, 2066], [])
    assert min(work.year for work in policies["deferred"].works) >= 2031
    assert policies["deferred"]["years_short"] >= 5 > policies["planned"]["years_short"] == 0
    assert dated(policies["reline"], "Bare", "lining") == [2027]
    assert dated(policies["reline"], "Bare", "cathodic_protection") == []


def test_the_life_cycle_cost_adds_up_by_hand(compared):
    inspections = 3 * sum(2e6 / 1.04**year for year in range(0, 50, 5))
    for policy in compared.policies:
        for work in policy.works:
            discounts = 1.04 ** (2026 - np.array([work.to_year or work.year, work.year]))
            assert discounts[0] - 1e-9 <= work.present_cost / work.cost <= discounts[1] + 1e-9
        works = sum(work.present_cost for work in policy.works)
        assert policy.present_cost == pytest.approx(inspections + works - policy.residual_value)
        assert policy.by_year.cumulative_discounted[-1] == pytest.approx(inspections + works)
        assert sum(policy.by_year.berths_short) == policy.years_short
    due = [berth.limit_year for berth in compared.ranking.berths]
    lost = sum(2e8 / 1.04 ** (year - 2026) for first in due for year in range(first, 2076))
    assert by_name(compared)["none"].loss_of_use == pytest.approx(lost, rel=0.05)


def test_the_life_that_is_left_in_a_work_is_taken_off_its_cost(tmp_path):
    plan = planned(tmp_path, [lined()], "[planning]\nlife_cycle_years = 10")
    left = sum((x.cost - x.setup_cost) * (x.year + x.life_years - 2036) / x.life_years for x in plan.programme)
    assert plan.totals.residual_value == pytest.approx(left / 1.04**10)
    assert (plan.forecast, left > 0) == ([], True)


def test_each_policys_beta_is_that_of_the_berth_with_its_works(compared, folder, tmp_path):
    for policy in compared.policies[1:]:
        lines = [work["berth_file_lines"] for work in policy["works"] if work["name"] == "Slight"]
        (file := tmp_path / "pasted.toml").write_text("\n".join([(folder / "Slight.toml").read_text(), *lines]))
        assessed = pb.assess(file, year=2026).beta.sel(year=slice(2026, 2035)).values
        [berth] = (each for each in policy["berths"] if each["name"] == "Slight")
        assert berth["beta"]["berthing"] == pytest.approx(assessed, abs=0.005)
        assert berth["years_short"] == (assessed < 2.3).sum()


def test_more_money_is_never_worse_and_no_policy_loses_less(compared, folder):
    losses = []
    for budget in (0, *np.sort(np.random.default_rng(24).uniform(4e6, 1.2 * compared.least_budget, 3)), 1e9):
        plan = pb.plan(folder, budget=budget, out=folder / "out", **OPTIONS)
        losses.append(plan.totals.loss_of_use)
        assert max(line.amount for line in plan.spending) <= budget
        assert all(losses[-1] <= policy.loss_of_use + 1e5 for policy in plan.policies if policy.fits_budget)
        assert all(policy.fits_budget for policy in plan.policies if not policy.scheme)
        curve = [point["years_short"] for point in plan.budget_curve]
        assert curve == sorted(curve, reverse=True)
    assert losses == sorted(losses, reverse=True)
    assert len(set(losses)) > 2


def test_no_random_scheme_beats_the_optimiser(tmp_path):
    """The policy `planned` would adopt a scheme that did, so it is planned again with none."""
    rng = np.random.default_rng(31)
    schemes = []
    for number in range(8):
        years = 2026 + rng.integers(0, 30, 2)
        linings = [{"year": int(x), "kind": "lining", "zones": BAND} for x in range(years[0], 2076, 20)]
        anodes = [{"year": int(x), "anode_life_years": 30} for x in range(years[1], 2076, 30)]
        schemes.append({"name": str(number), "repairs": linings, "cathodic_protection": anodes * (number % 2)})
    for jacket_per_m2 in (1.5e5, 6e5):
        berth = wharf(economics={"jacket_per_m2": jacket_per_m2, "setup_cost": 3e6})
        own = planned(tmp_path, [berth]).totals
        tried = [x for x in planned(tmp_path, [berth.replace(schemes=schemes)]).policies if x.scheme]
        assert (own.loss_of_use, len(tried)) == (0, 8)
        assert all(own.life_cycle_cost < 1.02 * scheme.present_cost for scheme in tried)


def test_a_bill_has_whole_piles_and_no_jacket_under_a_metre(compared):
    works = [work for policy in compared.policies for work in policy.works if not work.forecast]
    assert all(work.pile_count == int(work.pile_count) >= 1 for work in works)
    assert min(top - low for x in works if x.work == "jacketing" for top, low in x.levels_m) >= 1 - 1e-9


def test_the_command_writes_the_table_and_the_chart(compared, folder):
    printed = strict_json(pierrel("compare", folder, "--year", 2026, "--out", folder / "out", "--json").stdout)
    assert printed["policies"] == compared.to_dict()["policies"]
    book = openpyxl.load_workbook(folder / "out" / "port.xlsx")
    assert [line[:2] for line in book["policies"].iter_rows(min_row=2, values_only=True)] == [
        (policy["name"], pytest.approx(policy["present_cost"])) for policy in compared.policies
    ]
    assert len(book["policies"]._images) == 1
    assert book["policy_beta"].max_row == 1 + 6 * 3 * 10
    assert 'id="policies"' in (folder / "out" / "report.html").read_text(encoding="utf-8")
    assert isinstance(pb.load_port_result(folder / "out"), pb.Comparison)


def test_no_two_jackets_of_one_year_are_billed_over_the_same_steel(compared):
    for policy in compared.policies:
        stretches = {}
        for work in (work for work in policy["works"] if work["work"] == "jacketing"):
            stretches.setdefault((work.name, work.year, str(work.frames), *work.rows), []).extend(work["levels_m"])
        for own in stretches.values():
            assert all(upper[1] >= lower[0] for upper, lower in pairwise(sorted(own, reverse=True)))


def test_a_summary_counts_each_pile_once():
    def work(rows, count, piles=None, blocks=()):
        place = {"rows": rows, "pile_count": count, "piles": piles, "blocks": blocks}
        return PolicyWork(
            name="a", file="a", work="jacketing", year=2026, cost=1, present_cost=1, example_costs=False, **place
        )

    works = [work([1], 10, blocks=["1BL", "2BL"]), work([1], 5, blocks=["1BL"]), work([1], 2, ["1BL/A-1", "3BL/A-1"])]
    assert Campaign("a", "a.toml", 2026, [*works, work([2], 1, ["1BL/B-1"])]).summary == "jacketing (12 piles)"


def test_a_scheme_at_one_berth_leaves_the_protection_of_another_as_it_is_planned(compared):
    policies = by_name(compared)
    for kind in ("lining", "cathodic_protection"):
        assert dated(policies["reline"], "Lined", kind) == dated(policies["planned"], "Lined", kind) != []
