"""What a berth's page says, read from its text."""

import re
from types import SimpleNamespace
from urllib.parse import unquote

import pytest
import xarray as xr
from defusedxml import ElementTree

import pierrel_bayes as pb
from pierrel_bayes.report import sentences
from pierrel_bayes.report.berth_page import berth_article
from pierrel_bayes.report.pages import image
from pierrel_bayes.report.words import Words
from tests.builders import ROOT, rusting
from tests.report.reading import table, text_of

pytestmark = pytest.mark.filterwarnings("ignore:Glyph 7 ")  # the bell in a name
OLD_RESULT = next(ROOT.glob("tests/release/format-1/out/results/*.nc"))


@pytest.fixture(scope="module")
def shaken():
    loads = {"earthquake": {"coefficient": 0.25}, "mooring": {"traction_kn": 250}}
    return pb.assess(rusting("Quay \x07<b>", 0.05, loads=loads, analysis={"target_se": 0.05}), year=2030)


def test_each_case_is_shown_against_its_limit_with_the_one_that_governs(shaken):
    page = berth_article(shaken, "en")
    cases = table(page, "cases")
    assert [line[0] for line in cases] == ["berthing", "earthquake governs", "mooring"]
    for line, case in zip(cases, shaken.cases.values(), strict=True):
        shown = [float(cell.strip("≥ ").replace("−", "-")) for cell in (line[1], line[3])]
        assert shown == pytest.approx([float(case.beta.sel(year=2030)), case.limit_beta], abs=0.005)
    assert [line[1][:4] for line in table(page, "losses")] == ["1.50"] * 4  # 30 years at 0.05 mm; three rows and all
    prose = text_of(" ".join(re.findall(r"<p\b.*?</p>|<div class=\"box.*?</div>", page, re.DOTALL)))
    assert re.findall(r"\w+_\w+|\[[\w.]+\]", prose.replace("pierrel_bayes", "")) == []  # no setting's key
    for address in re.findall(r'src="data:image/svg\+xml,([^"]+)"', page):
        assert ElementTree.fromstring(unquote(address)).tag.endswith("svg")


def test_a_format_1_result_is_drawn_in_japanese_and_says_that_it_had_no_seismic_coefficient():
    old = pb.load_result(OLD_RESULT)
    page = berth_article(old, "ja").replace(old.berth.note, "")
    assert table(page, "cases")[-1] == ["地震時", "震度法では未照査"]
    assert [line[0] for line in table(page, "losses")] == ["施設全体"]
    assert re.findall(r"[A-Za-z]{3,} [a-z]{2,} [a-z]{2,}.{20}", text_of(page)) == []


def test_a_chart_is_the_same_each_time_and_is_left_as_it_was(shaken):
    figure = shaken.plot()
    canvas, dpi = figure.canvas, figure.dpi
    assert image(figure) == image(shaken.plot())
    assert (figure.canvas, figure.dpi) == (canvas, dpi)


@pytest.mark.parametrize(("beta", "said"), [(1.9, 1), (1.999, 0), (2.5, 0)])
def test_a_line_explains_an_earlier_formats_beta_that_is_seen_to_lie_below_its_band(beta, said):
    now = xr.Dataset({"beta": beta, "beta_low": 2.0, "beta_bound": 0})
    cases = {"mooring": SimpleNamespace(case=SimpleNamespace(title="mooring"), now=now)}
    result = SimpleNamespace(
        cases=cases, threshold_year=None, threshold_year_range={"q05": None}, by_weakest_pile=False
    )
    assert ["In mooring" in line for line in sentences.outside_band(result, Words("en"))] == [True] * said
