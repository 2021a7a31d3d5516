"""Each of a planner's jobs, in a real browser against the real engine. Every test undoes its changes."""

import json
import re
import tomllib
import urllib.request
from datetime import date

import docx
import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.form.writing import form_bytes
from pierrel_bayes.web.draft import place_of
from tests.builders import ROOT, pierrel, strict_json, survey, write_berth
from tests.planning.ports import lined, wharf
from tests.web.driving import Planner, served

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("web/jobs")]
YEAR = 2026
ODD_NAME = "<b>{{7*7}}&amp;=1"
SURVEYED = wharf("Surveyed", corrosion={"fixed_rate_mm_per_year": None, "protection": "protected"})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("port")
    file = write_berth(folder / "lined.toml", lined())
    file.write_text(f"# The drawings are in box 7.\n{file.read_text('utf-8')}", encoding="utf-8")
    write_berth(folder / "surveyed.toml", SURVEYED)
    (folder / "form.xlsx").write_bytes(form_bytes(lined(ODD_NAME).to_dict(), "en"))
    (folder / "bad.toml").write_text('format = 1\nname = "Bad"\n', encoding="utf-8")
    (folder / "port.toml").write_text("# Agreed in May.\nbudget = 200_000_000  # a year\n", encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def running(folder, browser):
    with served(folder, "--year", YEAR) as (_, address):
        yield Planner(browser, address)


def described(folder):
    return {file: file.read_bytes() for file in folder.rglob("*.*") if file.suffix == ".toml" or file.stem == "form"}


@pytest.fixture
def planner(running, folder):
    before = described(folder)
    running.go()
    running.settles()
    yield running
    running.go()
    while running.find(".undo").is_displayed():
        running.undo()
    assert described(folder) == before
    assert [entry for entry in running.browser.get_log("browser") if entry["level"] == "SEVERE"] == []


def stored(folder):
    return pb.load_port_result(folder / "pierrel-out")


def years_of(folder, name, kind):
    return sorted({(x.year, x.committed) for x in stored(folder).programme if (x.name, x.work) == (name, kind)})


def test_the_port_is_shown_with_its_bad_berth_and_its_names_as_text_and_asks_no_other_host(planner, folder):
    planner.sees("Spending and the budget")
    assert "bad.toml" in planner.text("#errors")
    assert planner.text("#berths a").split("\n") == [berth.name for berth in stored(folder).ranking.berths]
    assert ODD_NAME in planner.text("#berths")
    assert "assumed" in planner.text("#berths")
    events = [json.loads(entry["message"])["message"] for entry in planner.browser.get_log("performance")]
    asked = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    assert len(asked) > 5
    assert [url for url in asked if not url.startswith((planner.address, "data:", "chrome"))] == []


def test_a_budget_is_changed_for_all_years_and_for_one_and_the_command_gives_the_same_plan(planner, folder, tmp_path):
    planner.go("plan")
    planner.type("Budget for each year", "9000万円")
    planner.press("Plan on this budget")
    planner.settles("the budget")
    (first_year, _), *_ = years_of(folder, "Lined", "lining")
    planner.click(f'[data-budget="{first_year}"]')
    planner.type("This year", "0")
    planner.press("Plan on this budget", within='//*[contains(@class, "dialog")]')
    planner.settles(f"the budget of {first_year}")
    planner.sees("Life-cycle cost", "#changes")
    assert (folder / "port.toml").read_text("utf-8").startswith("# Agreed in May.\nbudget = 90000000  # a year\n")
    plan = stored(folder)
    assert (plan.budget, [x.amount for x in plan.spending if x.year == first_year]) == (9e7, [0])
    done = pierrel("plan", folder, "--year", YEAR, "--out", tmp_path, "--no-report", "--json", "--jobs", 1)
    assert strict_json(done.stdout)["works"] == json.loads(json.dumps(plan.to_dict()["works"]))


@pytest.mark.parametrize(("file", "name"), [("lined.toml", "Lined"), ("form.xlsx", ODD_NAME)])
def test_a_work_is_moved_and_then_marked_as_done(planner, folder, file, name):
    workbook = (folder / "form.xlsx").read_bytes()
    [(year, _)] = years_of(folder, name, "lining")
    planner.go("plan")
    planner.click(f'#grid [data-file="{file}"][data-year="{year}"]')
    planner.choose("To the year", year + 2)
    planner.press("Move")
    planner.settles("moving lining")
    assert years_of(folder, name, "lining") == [(year + 2, True)]
    planner.click(f'#committed [data-year="{year + 2}"]')
    planner.press("Mark as done")
    planner.settles("finishing lining")
    assert {repair.completed for repair in pb.load_berth(folder / file).repairs} == {date.today()}
    assert (folder / "form.xlsx").read_bytes() == workbook
    assert (folder / "lined.toml").read_text("utf-8").startswith("# The drawings are in box 7.")


def test_a_work_is_ruled_out_allowed_again_and_committed(planner, folder):
    [(year, _)] = years_of(folder, "Lined", "lining")
    cell = f'#grid [data-file="lined.toml"][data-year="{year}"]'
    planner.go("plan")
    planner.click(cell)
    planner.press("Rule out")
    planner.settles("ruling out")
    assert years_of(folder, "Lined", "lining") == []
    planner.press("Allow again")
    planner.settles("allowing")
    planner.click(cell)
    planner.press("Commit")
    planner.settles("committing")
    assert years_of(folder, "Lined", "lining") == [(year, True)]


def test_a_second_tab_follows_and_cannot_act_on_what_it_showed_before(planner, folder):
    [(year, _)] = years_of(folder, "Lined", "lining")
    browser, cell = planner.browser, f'#grid [data-file="lined.toml"][data-year="{year}"]'
    first = browser.current_window_handle
    planner.go("plan")
    planner.click(cell)
    planner.sees("To the year")
    browser.switch_to.new_window("tab")
    planner.go("plan")
    planner.click(cell)
    planner.press("Commit")
    planner.settles("committing")
    committed = pb.load_berth(folder / "lined.toml").repairs
    browser.close()
    browser.switch_to.window(first)
    planner.sees("Lined", "#committed")
    planner.press("Commit")
    planner.sees("The plan is out of date")
    assert pb.load_berth(folder / "lined.toml").repairs == committed


def test_a_file_is_dropped_in_answered_and_used_and_its_pile_is_looked_into(planner, folder, tmp_path):
    readings, _ = survey(SURVEYED, piles_per_row=2)
    readings["pile"] = readings["pile"].str.replace(r"P(\d)", lambda row: "ABC"[int(row[1]) - 1], regex=True)
    readings.assign(date="03/04/2024").drop(columns="row").to_csv(tmp_path / "divers.csv", index=False)
    planner.go("records", "surveyed.toml")
    right = (tmp_path / "divers.csv").read_text("utf-8")
    (tmp_path / "divers.csv").write_text(right + "03/04/2024,A-99,-0.5,98,,,\n", encoding="utf-8")
    planner.upload(tmp_path / "divers.csv")
    planner.sees("03/04/2024", "#faults")
    planner.press("day, month, year")
    planner.until(lambda: "03/04/2024" not in planner.text("#faults"))
    for row, letter in enumerate("ABC", 1):
        planner.press(str(row), within=f'//*[contains(@class, "question")][contains(., "{letter}-*")]')
        planner.sees(f"{letter}-* → {row}")
    planner.sees("98", "#faults")
    (tmp_path / "divers.csv").write_text(right, encoding="utf-8")
    planner.upload(tmp_path / "divers.csv")
    planner.sees(f"{len(readings)} records were read")
    planner.find("td.used")
    planner.find("figure img")
    assert pb.load_berth(folder / "surveyed.toml").inspections.thickness == ()
    planner.press("Use this file")
    planner.settles("using records/divers.csv")
    planner.sees("New: records/divers.csv", "#changes")
    assert set(pb.read_records(pb.load_berth(folder / "surveyed.toml")).thickness["date"].astype(str)) == {"2024-04-03"}
    pile, level_m = readings.iloc[0][["pile", "level_m"]]
    least_mm = readings["thickness_mm"][(readings["pile"] == pile) & (readings["level_m"] == level_m)].min()
    planner.press("Condition")
    planner.sees("What the records changed")
    planner.click(f'button.pile[title^="{pile}:"]')
    planner.sees(f"\t{least_mm:.1f}\t", "#readings")


def entries(keys, steps=()):
    for step, value in keys.items() if isinstance(keys, dict) else enumerate(keys):
        if isinstance(value, dict | list):
            yield from entries(value, (*steps, step))
        else:
            yield place_of((*steps, step)), value


@pytest.mark.parametrize(
    ("kind", "starter", "lists"),
    [
        ("open wharf", "starter.toml", {"Rows of piles": 2, "Soil layers": 1}),
        ("sheet-pile quay", "quays/starter.toml", {"Soil layers": 1}),
    ],
)
def test_a_berth_is_typed_from_its_drawings(planner, folder, kind, starter, lists):
    keys = tomllib.loads((ROOT / "models" / starter).read_text("utf-8"))
    keys = {name: own for name, own in keys.items() if name not in ("format", "inspections", "methods", "corrosion")}
    keys["loads"].pop("mooring", None)
    planner.press(f"Add: {kind}")
    planner.sees("Still to fill in")
    assert not any(
        field.get_attribute("value") for field in planner.browser.find_elements("css selector", "input[data-key]")
    )
    planner.press("Save")
    planner.sees("is missing", ".q-field--error")
    planner.press("Close")
    for title, count in lists.items():
        for _ in range(count):
            before = len(planner.text(".entry .number"))
            planner.press(f"Add: {title}")
            planner.until(lambda before=before: len(planner.text(".entry .number")) > before)
    for place, value in entries(keys):
        if re.search(r"(steel|type)$", place):
            planner.choose(place, value.upper() if value == "v" else value)
        else:
            planner.type(place, value)
    forces = pb.forces(ROOT / "models" / starter)
    ratio = forces.rows[0].ratio if "rows" in keys else forces.tie.code_ratio
    planner.sees(f"{ratio:.3f}", "#code-check")
    planner.type("site.hwl_m", "high")
    planner.sees("a number", ".q-field--error")
    planner.type("site.hwl_m", keys["site"]["hwl_m"])
    planner.find("#section img")
    planner.press("Save")
    planner.sees("Files in use")
    assert tomllib.loads((folder / "Example-berth.toml").read_text("utf-8")) == keys | {"format": 1}


def test_a_copy_is_saved_only_once_its_figures_are_confirmed(planner, folder):
    planner.go("copy", "lined.toml")
    planner.type("name", "Twin")
    planner.type("built", "平成22年")
    planner.find("#section img")
    planner.press("Save")
    planner.sees("Check the copied figures")
    planner.click('//*[@role="checkbox"][contains(., "each copied figure")]', "xpath")
    planner.press("Save")
    planner.sees("Files in use")
    twin = pb.load_berth(folder / "Twin.toml")
    assert (twin.built, twin.rows, twin.coatings) == (2010, lined().rows, ())


def test_a_price_is_read_with_its_unit_and_a_bad_one_is_not_saved(planner, folder):
    planner.go("settings")
    planner.type("defaults.economics.lining_per_m2", "dear")
    planner.sees("is not an amount of money", ".q-field--error")
    planner.type("defaults.economics.lining_per_m2", "9万円/m2")
    planner.until(lambda: not planner.text(".q-field--error"))
    planner.press("Save")
    planner.settles("the port's settings")
    assert pb.load_berth(folder / "lined.toml").economics.lining_per_m2 == 90_000


def test_a_file_that_changed_on_disk_is_followed_and_never_overwritten(planner, folder):
    file = folder / "lined.toml"
    original = file.read_bytes()
    planner.go("describe", "lined.toml")
    planner.find("#section img")
    file.write_bytes(original.replace(b'"Lined"', b'"Renamed"'))
    planner.type("built", "2009")
    planner.press("Save")
    planner.sees("was changed elsewhere")
    assert pb.load_berth(file).built == 2010
    planner.go()
    planner.sees("Renamed", "#berths")
    file.write_bytes(original)
    planner.sees("Lined", "#berths")


def test_scenarios_change_nothing_until_one_is_adopted_and_compare_shows_them(planner, folder):
    before = (folder / "lined.toml").read_bytes()
    planner.go("what-if")
    planner.type("Name of the scenario", "../Retire")
    planner.type("Yearly budget", "50,000,000")
    planner.choose("Berth", "Lined")
    planner.type("Year in which it is retired", YEAR + 2)
    planner.press("Keep and compare")
    planner.sees("never due", "#scenarios")
    assert (folder / "lined.toml").read_bytes() == before
    options = "--year", YEAR, "--out", folder / "pierrel-out", "--no-report", "--json", "--jobs", 1
    [compared] = strict_json(pierrel("compare", folder, *options).stdout)["scenarios"]
    assert f"{compared['present_cost'] / 1e6:,.1f}".removesuffix(".0") in planner.text("#scenarios")
    planner.press("Adopt")
    planner.settles("adopting")
    assert pb.load_berth(folder / "lined.toml").economics.retire_year == YEAR + 2
    assert (stored(folder).budget, stored(folder).totals.life_cycle_cost) == (5e7, compared["present_cost"])
    assert list((folder / "scenarios").iterdir()) == []


def test_the_documents_are_made_and_can_be_fetched(planner, folder, tmp_path):
    planner.go("documents")
    planner.choose("Berth", "Surveyed")
    made = {"Make the report": "port.xlsx", "Make the plans": "Lined.docx", "Make the order": "survey-sheet.xlsx"}
    for button, name in made.items():
        planner.press(button)
        planner.sees(name, "#made")
    for link in planner.browser.find_elements("css selector", "#made a"):
        with urllib.request.urlopen(link.get_attribute("href")) as response:
            (tmp_path / link.text).write_bytes(response.read())
    assert "Repair plan" in (tmp_path / "report.html").read_text("utf-8")
    assert docx.Document(tmp_path / "Lined.docx").paragraphs[1].text == "Lined"
    assert openpyxl.load_workbook(tmp_path / "Surveyed-survey-sheet.xlsx").active.max_row > 10


@pytest.mark.parametrize("screen", ["", "plan", "what-if", "documents", "settings", "berth", "records", "describe"])
def test_each_screen_is_all_in_japanese(planner, screen):
    planner.press("日本語")
    planner.sees("港の概況")
    planner.go(screen, "lined.toml")
    planner.until(lambda: len(planner.text(".nicegui-content")) > 100)
    english = re.findall(r"\b[A-Za-z][a-z]+ [a-z]{2,} [a-z]{2,}\b", planner.text())
    planner.press("English")
    planner.sees("The port")
    assert english == []
