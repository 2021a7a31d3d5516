"""The report, in a real browser, for berths with hostile names."""

import base64
import csv
import json
import re
import shutil
import warnings
from dataclasses import replace

import openpyxl
import pytest
from matplotlib.figure import Figure

import pierrel_bayes as pb
from tests.builders import pierrel, rusting, write_berth
from tests.report.reading import pdf_pages, sections_off_their_pages, table, text_of

pytestmark = pytest.mark.slow
NAMES = ["<script>alert(1)</script>", "=1+1", "[bold]x", "$x_$", "../x"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The output folder of a plan, and what the command printed."""
    top = tmp_path_factory.mktemp("top")
    for number, name in enumerate(NAMES):
        write_berth(top / "port" / f"{number}.toml", rusting(name, 0.07 - 0.01 * number))
    (top / "port" / "port.toml").write_text(
        'name = "</title><b>港"\n[planning]\nlife_cycle_years = 8', encoding="utf-8"
    )
    done = pierrel("plan", "port", "--budget", "100,000,000", "--year", 2026, "--jobs", 1, "--out", "out", cwd=top)
    assert done.returncode == 0, done.stderr
    return top / "out", done.stdout


def texts(browser, selector):
    return [element.text for element in browser.find_elements("css selector", selector)]


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_sorting_and_following_a_link_with_no_error_and_no_network(run, browser, lang):
    page = pb.write_report(pb.load_port_result(run[0]), run[0], lang=lang, jobs=1)
    browser.get("about:blank")
    browser.get_log("performance")
    browser.get(page.as_uri())
    assert browser.title == "</title><b>港"
    assert texts(browser, "#ranking a") == NAMES
    beta = browser.find_elements("css selector", "#ranking th button")[3]
    beta.click()
    beta.click()
    assert texts(browser, "#ranking a") == NAMES[::-1]
    browser.find_element("css selector", "#verdicts a").click()
    in_view = "return [...document.querySelectorAll('h1')].find(h => h.getBoundingClientRect().top >= 0).textContent"
    assert browser.execute_script(in_view) == NAMES[0]
    assert browser.execute_script("return [...document.images].filter(image => image.naturalWidth > 0).length") >= 5
    assert ("信頼性指標" in browser.page_source) == (lang == "ja")
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    asked = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    assert page.as_uri() in asked
    assert all(url.startswith(("data:", run[0].as_uri())) for url in asked)


def test_names_stay_text_in_the_terminal_the_workbook_and_the_csv(run, tmp_path):
    assert all(name in run[1] for name in NAMES)
    pb.write_report(pb.load_port_result(run[0]), tmp_path, lang="ja", jobs=1)
    cells = openpyxl.load_workbook(tmp_path / "port.xlsx").worksheets[0]["B"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]
    data = (tmp_path / "port-ranking.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbf")
    lines = list(csv.reader(data.decode("utf-8-sig").splitlines()))
    assert [line[1] for line in lines[1:]] == [f"'{name}" if name == "=1+1" else name for name in NAMES]


def test_nothing_is_written_outside_the_output_folder(run, tmp_path):
    assert {each.name for each in run[0].parent.iterdir()} == {"port", "out"}
    done = pierrel("assess", run[0].parent / "port" / "4.toml", "--out", tmp_path / "deep" / "out")
    assert done.returncode == 0
    assert {file.relative_to(tmp_path).parts[:2] for file in tmp_path.rglob("*.*")} == {("deep", "out")}


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_every_chart_is_a_figure_that_has_its_letters(run, lang):
    plan = pb.load_port_result(run[0])
    berth = plan.ranking.result("$x_$")
    of_berth = pb.plot_beta, pb.plot_frame, pb.plot_thickness, pb.plot_updates, pb.plot_shares, pb.plot_timeline
    for plot, subject in [(pb.plot_plan, plan), (pb.plot_threshold_years, plan.ranking)] + [
        (p, berth) for p in of_berth
    ]:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "Glyph")
            figure = plot(subject, lang=lang)
            figure.draw_without_rendering()
        assert isinstance(figure, Figure)


def test_results_show_in_a_notebook_with_names_as_text(run):
    plan = pb.load_port_result(run[0])
    for shown in (plan, plan.ranking, plan.ranking.result(NAMES[0])):
        assert "&lt;script&gt;" in shown._repr_html_()
        assert "<script>" not in shown._repr_html_()


def test_the_report_is_drawn_again_from_stored_results_alone(run, tmp_path):
    shutil.copytree(run[0] / "results", tmp_path / "results")
    shutil.copy(run[0] / "port.json", tmp_path)
    first = pb.write_report(pb.load_port_result(run[0]), run[0], jobs=1).read_text(encoding="utf-8")
    assert pierrel("report", tmp_path, "--jobs", 1).returncode == 0
    again = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [line for line in again.splitlines() if "<img" not in line] == [
        line for line in first.splitlines() if "<img" not in line
    ]


def printed_height_mm(browser, selector):
    """How tall a part of the page is, in the style and the width in which it prints."""
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        browser.execute_script("document.body.style.width = '184mm'")
        return browser.find_element("css selector", selector).size["height"] * 25.4 / 96
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_managers_page_fits_one_sheet_however_long_the_plan_and_says_nothing_twice(run, browser, tmp_path, lang):
    plan = pb.load_port_result(run[0])
    dated = [work for work in plan.works if work.year]
    works = [work.model_copy(update={"year": year}) for year in range(2026, 2031) for work in dated]
    long = replace(plan, ranking=replace(plan.ranking, berths=3 * list(plan.ranking.berths)), works=works)
    browser.get(pb.write_report(long, tmp_path, lang=lang, jobs=1).as_uri())
    assert 2 <= len(texts(browser, "#next tbody tr")) <= len(texts(browser, "#verdicts tbody tr")) == 8
    said = texts(browser, "#part-0 p, #part-0 li")
    assert len(set(said)) == len(said)
    assert 150 < printed_height_mm(browser, "#part-0") < 267  # A4, less its margins


def test_chapters_and_figures_are_numbered_in_order_and_the_contents_lead_to_them(run, tmp_path):
    page = pb.write_report(pb.load_port_result(run[0]), tmp_path, jobs=1).read_text(encoding="utf-8")
    assert re.findall(r'<h1 data-number="(\d+)"', page) == [str(x) for x in range(1, 5)]
    figures = re.findall(r"<figcaption><b>Figure (\d+\.\d+)", page)
    assert len(set(figures)) == len(figures) == page.count("<figure>") >= 3
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r' id="([^"]+)"', page))
    summary = page.partition('<article id="part-0"')[2].partition("</article>")[0]
    assert [line[1] for line in table(summary, "verdicts")] == NAMES
    assert "hreshold" not in text_of(page.partition('<article id="part-0"')[2].partition('<article id="part-3"')[0])


def printed_pages(browser, page, folder):
    browser.get(page.as_uri())
    pdf = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    (folder / "printed.pdf").write_bytes(base64.b64decode(pdf))
    return pdf_pages(folder / "printed.pdf")


@pytest.mark.parametrize("lang", ["en", "ja"])
def test_the_printed_contents_give_the_page_on_which_each_section_starts(run, browser, tmp_path, lang):
    report = pb.write_report(pb.load_port_result(run[0]), tmp_path, lang=lang, jobs=1)
    for page in (min(tmp_path.glob("berths/*.html")), report):
        pages = printed_pages(browser, page, tmp_path)
        assert sections_off_their_pages(pages) == []
    assert len(pages) <= 12
    assert not re.search(r"pierrel \w|--[a-z]", "".join(pages))
    assert {"en": "not the chance of collapse", "ja": "倒壊する確率ではありません"}[lang] in pages[2]
    assert ("（令和8）年" in pages[2].replace(" ", "")) == (lang == "ja")
