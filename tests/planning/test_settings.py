"""What the owner's settings, and a berth's own particulars, do to a plan."""

import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.form.writing import form_bytes, port_form_bytes
from pierrel_bayes.berth.toml import load_port, read_toml
from pierrel_bayes.report.port_sentences import plan_answer, plan_cautions
from pierrel_bayes.report.work_words import restriction_text, years_text
from tests.builders import uncertain
from tests.planning.ports import BAND, OPTIONS, RELINE, by_name, dated, lined, planned, wharf

pytestmark = pytest.mark.slow


def test_levelling_lowers_the_dearest_year_and_leaves_no_berth_shorter(tmp_path):
    berths = [wharf("A", 3.5), wharf("B", 3.5)]
    free, level = (planned(tmp_path, berths, f"[planning]\nlevel_spending = {x}") for x in ("false", "true"))
    peaks = [max(line["amount"] for line in plan.spending) for plan in (free, level)]
    assert peaks[1] < 0.6 * peaks[0]
    assert level.totals.years_short == free.totals.years_short


def test_other_works_take_their_share_of_the_budget(tmp_path):
    others = "".join(f'[[other_works]]\nname = "Deck"\nyear = {year}\ncost = 28e6\n' for year in (2029, 2030))
    plan = planned(tmp_path, [lined()], others, budget=3e7)
    assert all(line["amount"] <= 2e6 for line in plan.spending if line["year"] in (2029, 2030))
    assert plan.totals["years_short"] == 0 < plan.totals["present_cost"]


def test_the_owners_methods_are_chosen_by_their_yearly_cost_and_an_example_stays_marked(tmp_path):
    own = '[[methods]]\nname = "mortar"\nprice_per_m2 = 50_000\nlife_years = 40\n[[methods]]\nname = "paint"\n'
    own += '[[methods]]\nname = "concrete"\nprice_per_m2 = 90_000\nequivalent_mm = 8\n'
    plan = planned(tmp_path, [lined(), wharf("Slight", 0.0)], own)
    works = by_name(plan)["preventive"]["works"]
    lining, jacket = (next(x for x in works if x.work == kind and not x.setup_cost) for kind in ("lining", "jacketing"))
    assert (lining["method"], lining["life_years"], lining["cost"]) == (
        "mortar",
        40,
        pytest.approx(5e4 * lining["area_m2"]),
    )
    assert (jacket["method"], jacket["plate_mm"], jacket["cost"]) == (
        "concrete",
        8,
        pytest.approx(9e4 * jacket["area_m2"]),
    )
    assert [key for key in plan.example_costs if key.startswith("methods")] == []
    assert "methods.paint" in planned(tmp_path, [lined()], '[[methods]]\nname = "paint"\n').example_costs


def test_a_concrete_jacket_is_its_equivalent_steel_under_a_lining_of_its_life():
    jacket = {"year": 2020, "kind": "jacket", "zones": BAND, "added_mm": 8}
    as_steel = [jacket, {"year": 2020, "kind": "lining", "zones": BAND, "life_years": 50}]
    concrete, steel = (
        pb.assess(wharf(more_mm=0, repairs=x)).beta for x in ([jacket | {"method": "concrete"}], as_steel)
    )
    assert concrete.values == pytest.approx(steel.values)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"methods": [{"name": "tape"}]}, r"methods\[1\]\.kind"),
        ({"repairs": [RELINE["repairs"][0] | {"method": "concrete"}]}, "no method for this kind"),
        ({"schemes": [RELINE, RELINE]}, "used twice"),
        ({"schemes": [RELINE | {"name": "planned"}]}, "name of a policy"),
        (
            {"schemes": [{"name": "a", "repairs": [RELINE["repairs"][0] | {"rows": [9]}]}]},
            r"schemes\[1\]\.repairs\[1\]\.rows",
        ),
    ],
)
def test_methods_and_schemes_that_cannot_be_are_refused(changes, said):
    with pytest.raises(pb.InputError, match=said):
        wharf(**changes)


def test_a_scheme_in_the_past_is_refused_and_new_piles_are_priced_each(tmp_path):
    new_row = {"name": "new row", "repairs": [{"year": 2030, "kind": "replacement", "rows": [1]}]}
    past = RELINE | {"repairs": [RELINE["repairs"][0] | {"year": 2020}]}
    plan = planned(tmp_path, [wharf("A", schemes=[new_row], economics={"pile_cost": 7e6}), wharf("B", schemes=[past])])
    assert "schemes[1].repairs[1].year" in plan.ranking.failed[0]["error"]
    [work] = (work for work in by_name(plan)["new row"].works if work.year == 2030)
    assert (work["work"], work["pile_count"], work["cost"]) == ("new_pile", 10, 10 * 7e6 + 3e6)


def test_small_fenders_are_replaced_by_ones_that_pass_their_check(tmp_path):
    berth = wharf(more_mm=8, fender={"energy_knm": 25.0})
    plan = planned(tmp_path, [berth], "[planning]\nlife_cycle_years = 10")
    [work] = plan.works
    assert (work["work"], work["year"], plan.short, plan.example_costs.count("fender_cost")) == ("fenders", 2026, [], 1)
    assert pb.assess(berth, year=2026).fender_year == 2026
    assert pb.assess(berth.replace(fender={"energy_knm": work["energy_knm"]}), year=2026).fender_year is None
    poor = pb.plan(tmp_path, budget=0, out=tmp_path / "out", **OPTIONS)
    assert (poor.totals["years_short"], poor.restrictions[0]["for_fender"]) == (10, True)


def test_a_restriction_is_a_notice_that_holds_every_case_and_has_no_end(tmp_path):
    crane = {"horizontal_kn": 150, "rails": [{"x_m": 2, "vertical_kn": 600}, {"x_m": 8, "vertical_kn": 300}]}
    berth = wharf(more_mm=2, loads={"mooring": {"traction_kn": 700, "frames_sharing": 4}, "crane": crane})
    last = planned(tmp_path, [berth], "[planning]\nlife_cycle_years = 6", budget=0).restrictions[-1]
    notice = last["notice"]
    assert ({"dwt", "bollard_kn", "rail_kn"} <= set(notice), last["unmet_cases"]) == (True, [])
    assert years_text(last) == f"from {last['from_year']} on"
    assert f"pull on a bollard {notice['bollard_kn']:,.0f} kN" in restriction_text(last)
    share = notice["rail_kn"] / 600
    rails = [rail | {"vertical_kn": share * rail["vertical_kn"]} for rail in crane["rails"]]
    posted = berth.replace(
        limits=[{"year": 2026, "dwt": notice["dwt"], "surcharge_kpa": notice.get("surcharge_kpa")}],
        loads={
            "mooring": {"traction_kn": notice["bollard_kn"]},
            "crane": {"horizontal_kn": 150 * share, "rails": rails},
        },
    )
    for case in pb.assess(posted, year=last["to_year"]).cases.values():
        assert 0 <= case.margin < 0.25


def test_the_code_check_ranks_and_plans_by_the_stress_ratio(tmp_path):
    berths = [wharf("Stout", 8.0), wharf("Near", 6.0)]
    plan = planned(tmp_path, berths, '[ranking]\nrule = "code_check"')
    results = {berth.name: pb.assess(berth, year=2026) for berth in berths}
    assert [(x["name"], 2026 + x["years_left"]) for x in plan.ranking.berths] == [
        (name, results[name].code_year) for name in ("Near", "Stout")
    ]
    assert results["Near"].code_year != results["Near"].limit_year
    assert by_name(plan)["none"]["years_short"] == sum(max(2076 - x.code_year, 0) for x in results.values()) > 0
    lines = [work["berth_file_lines"] for work in plan.works if work["name"] == "Near"]
    (file := tmp_path / "out" / "pasted.toml").write_text("\n".join([(tmp_path / "Near.toml").read_text(), *lines]))
    assert (pb.assess(file, year=2026).code_year or 9999) > 2035
    assert "fails the code check from" in pb.write_report(plan, tmp_path / "out").read_text(encoding="utf-8")


def test_a_berth_too_new_to_show_its_rate_gets_no_work_before_a_survey_that_can(tmp_path):
    new = wharf("New", 2.0, 2024, corrosion={"fixed_rate_mm_per_year": None})
    policies = by_name(planned(tmp_path, [new]))
    for name in ("corrective", "planned"):
        works = policies[name]["works"]
        [surveyed] = (work.year for work in works if work.work.startswith("survey"))
        steel = [work for work in works if work.work == "jacketing" and not work.forecast]
        assert surveyed >= 2029
        assert all(work["year"] > surveyed and work["provisional"] for work in steel)
    assert any(work["work"] == "jacketing" for work in policies["corrective"]["works"])
    assert {x["work"] for x in policies["preventive"]["works"] if x["year"] == 2026} == {
        "lining",
        "cathodic_protection",
    }


def test_a_protected_berth_pays_for_its_protection_or_rusts_without_it(tmp_path):
    rows = wharf(more_mm=5).to_dict()["rows"]
    berth = uncertain(name="Protected", built=2000, rows=rows, economics={"frames": 10})
    comparison = planned(tmp_path, [berth], budget=None, call=pb.compare)
    beta = {name: each["berths"][0]["beta"]["berthing"] for name, each in by_name(comparison).items()}
    assessed = comparison.ranking.result("Protected").beta.sel(year=slice(2026, 2075)).values
    renewals = {(x["work"], x["year"]) for x in by_name(comparison)["preventive"]["works"] if x["assumed_date"]}
    assert renewals == {("cathodic_protection", 2030)}
    assert dated(by_name(comparison)["preventive"], "Protected", "lining") == [
        2036,
        2056,
    ]  # the periods of 2040 and 2060
    assert beta["preventive"] == pytest.approx(assessed[:10], abs=0.002)
    assert beta["none"][:5] == pytest.approx(assessed[:5], abs=0.002)
    assert by_name(comparison)["none"].years_short > 10 > by_name(comparison)["preventive"].years_short


def test_a_ports_form_holds_all_that_its_toml_does(tmp_path):
    text = """
        name = "港"
        currency = "USD"
        pooling = true
        berth_sheets = ["more.csv"]
        limits = { earthquake = 1.2 }
        ranking = { rule = "code_check", priority_years = [3, 10] }
        planning = { level_spending = true, jacket_zones = ["splash", "tidal"] }
        methods = [{ name = "mortar", price_per_m2 = 500 }]
        other_works = [{ name = "Deck", year = 2030, cost = 1000 }]
        [defaults]
        synthetic = true
        economics = { frames = 12 }
        priors = { steel = { cov = 0.1 } }
        layers = [{ name = "sand", bottom_level_m = -30, spt_n = 10 }]
    """
    (tmp_path / "port.toml").write_text(text, encoding="utf-8")
    for lang in ("en", "ja"):
        (tmp_path / lang).mkdir()
        (tmp_path / lang / "設定.xlsx").write_bytes(port_form_bytes(read_toml(tmp_path / "port.toml"), lang))
        assert load_port(tmp_path / lang) == load_port(tmp_path)
    pb.init(tmp_path, port=True)
    with pytest.raises(pb.InputError, match="each hold the port's settings"):
        load_port(tmp_path)


def test_a_plans_sheet_of_works_gives_a_form_the_planned_beta(tmp_path):
    (form := tmp_path / "berth.xlsx").write_bytes(form_bytes(lined(more_mm=1.0).to_dict(), "ja"))
    plan = pb.plan(tmp_path, budget=1e9, out=tmp_path / "out", **OPTIONS)
    pb.write_report(plan, tmp_path / "out", lang="ja")
    [works] = openpyxl.load_workbook(tmp_path / "out" / "works" / "berth-works.xlsx")

    def copy_sheet(title):
        book = openpyxl.load_workbook(form)
        copy = book.create_sheet(title)
        for line in works.iter_rows(values_only=True):
            copy.append(line)
        book.save(form)

    copy_sheet(works.title)
    assessed = pb.assess(form, year=2026).beta.sel(year=slice(2026, 2035)).values
    assert [repair.planned for repair in pb.load_berth(form).repairs][:2] == [True, True]
    again = pb.plan(tmp_path, budget=1e9, out=tmp_path / "out", **OPTIONS)
    assert all(work.committed for work in again.programme)
    assert again.totals.life_cycle_cost == pytest.approx(plan.totals.life_cycle_cost, rel=0.05)
    assert [line.amount for line in again.spending[:10]] == pytest.approx([line.amount for line in plan.spending[:10]])
    assert plan.outcomes[0]["beta"]["berthing"] == pytest.approx(assessed, abs=0.005)
    copy_sheet(f"{works.title} (2)")
    with pytest.raises(pb.InputError, match="is also at"):
        pb.load_berth(form)


def test_the_lining_that_is_chosen_allows_for_the_set_up_of_each_renewal(tmp_path):
    listed = "".join(
        f'[[methods]]\nname = "{name}"\nkind = "lining"\nprice_per_m2 = {price}\nlife_years = {life}\n'
        for name, price, life in (("cheap", 30_000, 10), ("wrap", 60_000, 25))
    )
    works = by_name(planned(tmp_path, [lined()], listed))["preventive"]["works"]
    assert {work["method"] for work in works if work.work == "lining" and not work.forecast} == {"wrap"}


def test_fenders_are_bought_apart_from_steel_that_the_same_year_cannot_pay_for(tmp_path):
    berth = wharf(more_mm=0.0, fender={"energy_knm": 25.0}, economics={"fender_cost": 2e6})
    rich = planned(tmp_path, [berth], "[planning]\nlife_cycle_years = 10")
    assert {work["work"] for work in rich.works if work["year"] == 2026} >= {"fenders", "jacketing"}
    plan = pb.plan(tmp_path, budget=0.75 * rich.spending[0]["amount"], out=tmp_path / "out", **OPTIONS)
    assert ("fenders", 2026) in {(work["work"], work["year"]) for work in plan.works}
    assert plan.totals["years_short"] < 5


def test_a_block_that_costs_more_than_a_years_money_is_repaired_row_by_row(tmp_path):
    berth = wharf("Long", 0.0, 1990).replace(blocks=[{"names": ["1BL", "2BL"], "frames": 20}])
    at_once = planned(tmp_path, [berth], budget=1e10)
    first = [work for work in at_once.works if work["year"] == 2026]
    setup, cost = sum(work["setup_cost"] for work in first), sum(work["cost"] for work in first)
    plan = planned(tmp_path, [berth], budget=setup + 0.45 * (cost - setup))
    assert plan.totals["years_short"] < 10 < by_name(plan)["none"]["years_short"]
    assert max(line["amount"] for line in plan.spending) <= plan.budget
    early = [work for work in plan.programme if work.work == "jacketing"]
    assert sum(x["area_m2"] for x in early) >= 0.999 * sum(x["area_m2"] for x in first if x["work"] == "jacketing") > 0
    starved = planned(tmp_path, [berth], budget=setup)
    assert "No works at Long fit this budget" in " ".join(plan_cautions(starved))
    assert "it must close to some uses" in " ".join(plan_answer(starved))


def test_keeping_protection_is_an_aim_that_can_be_dropped_and_the_plan_says_what_it_adds(tmp_path):
    kept = planned(tmp_path, [lined(more_mm=8)])
    dropped = planned(tmp_path, [lined(more_mm=8)], "[planning]\nkeep_protection = false")
    assert {work.work for work in kept.programme} == {"lining", "cathodic_protection"}
    assert (dropped.programme, dropped.totals.keeping_cost) == ([], 0)
    assert kept.totals.keeping_cost == pytest.approx(kept.totals.life_cycle_cost - dropped.totals.life_cycle_cost)


def test_the_owner_can_close_a_year_give_one_its_own_budget_and_retire_the_berth(tmp_path):
    def first_lining(plan):
        return min((work.year for work in plan.works if work.work == "lining"), default=None)

    assert first_lining(planned(tmp_path, [lined(economics={"no_work_years": [2030, 2031]})])) == 2032
    poor_year = planned(tmp_path, [lined()], "[planning]\nbudgets = { 2030 = 0 }")
    assert (first_lining(poor_year), poor_year.spending[4].budget) == (2031, 0)
    assert planned(tmp_path / "soon", [lined(economics={"retire_year": 2036})]).programme == []
    assert planned(tmp_path / "gone", [lined(economics={"retire_year": 2020})]).totals.life_cycle_cost == 0
    retiring = wharf(economics={"retire_year": 2030})
    assert pb.assess(wharf(), year=2026).limit_year > 2030
    assert pb.assess(retiring, year=2026).limit_year is None
    plan = planned(tmp_path / "retiring", [retiring])
    assert ([work.work for work in plan.works], plan.short) == (["nothing"], [])
    assert plan.totals.life_cycle_cost == 2e6  # the one inspection before then


def test_a_planned_work_is_not_done_once_its_year_has_passed_until_it_has_a_date():
    jacket = {"year": 2024, "kind": "jacket", "zones": BAND, "added_mm": 9, "planned": True}
    slight = wharf(more_mm=0)
    overdue = pb.assess(slight.replace(repairs=[jacket]), year=2026)
    assert overdue.beta.values == pytest.approx(pb.assess(slight, year=2026).beta.values)
    assert any("not taken as done" in warning for warning in overdue.warnings)
    done = pb.assess(slight.replace(repairs=[jacket | {"completed": "2025-03-20"}]), year=2026)
    assert float(done.now["beta"]) > float(overdue.now["beta"]) + 1


def test_works_on_runs_of_frames_count_once_they_cover_the_berth(tmp_path):
    def jacket(year, *frames):
        return {"year": year, "kind": "jacket", "zones": BAND, "added_mm": 9, "frames": frames}

    slight = wharf(more_mm=0)
    lists = ([], [jacket(2020, 1, 5)], [jacket(2020, 1, 5), jacket(2023, 6, 10)], [jacket(2023)])
    none, part, parts, whole = (pb.assess(slight.replace(repairs=x), year=2026).beta.values for x in lists)
    assert (part, parts) == (pytest.approx(none), pytest.approx(whole))
    half_lined = lined(repairs=[{"year": 2025, "kind": "lining", "zones": BAND, "frames": [1, 5]}])
    assert {tuple(x.frames) for x in planned(tmp_path, [half_lined]).programme if x.work == "lining"} == {(6, 10)}


def test_the_orders_add_the_owners_shares_and_count_anodes_by_the_piece(tmp_path):
    berth = lined(built=1995).replace(cathodic_protection=[{"year": 1995, "anode_life_years": 25}])
    shares = "[planning]\ndesign_share = 0.05\noverhead_share = 0.3\ntax_share = 0.1\nsubsidy_share = 0.5"
    net, gross = (planned(tmp_path, [berth], settings).orders for settings in ("", shares))
    assert [order.net_cost for order in gross] == pytest.approx([order.cost for order in net])
    for order in gross:
        assert order.cost == pytest.approx(order.net_cost * 1.05 * 1.3 * 1.1)
        assert order.cost == pytest.approx(order.net_cost + order.design_cost + order.overhead_cost + order.tax_cost)
        assert order.own_cost == pytest.approx(order.cost / 2)
    [anodes] = (order for order in net if order.work == "cathodic_protection")
    amperes = 0.1 * (anodes.cost - anodes.setup_cost) / 15_000
    assert amperes / 3 <= anodes.anode_count < amperes / 3 + 2


def test_a_lighter_deck_that_meets_the_earthquake_is_posted_and_the_berth_is_not_closed(tmp_path):
    for coefficient in (0.17, 0.19):
        berth = wharf(more_mm=3, loads={"earthquake": {"coefficient": coefficient}})
        [found] = planned(tmp_path, [berth], "[planning]\nlife_cycle_years = 1", budget=0).restrictions
        assert (list(found.notice), found.unmet_cases) == (["surcharge_kpa"], [])
        posted = pb.assess(berth.replace(limits=[{"year": 2026, **found.notice}]), year=2026)
        assert 0 <= posted.cases["earthquake"].margin < 0.05
