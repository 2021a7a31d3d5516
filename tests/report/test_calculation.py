"""The checker's part of the report, redone as a checker would: from the printed figures alone."""

import math
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import pierrel_bayes as pb
from benchmarks import reference
from pierrel_bayes.components.piles.calculation import forces_along_piles, governing_section
from pierrel_bayes.report.berth_page import berth_article
from pierrel_bayes.steelwork.measured import measured_walls
from tests.builders import ROOT, rusting, uncertain
from tests.report.reading import number, table, tables

RAKED = pb.load_berth(ROOT / "models" / "raked-wharf.toml")
JACKET = {"year": 2010, "kind": "jacket", "zones": ["splash", "tidal", "low_water", "submerged"], "added_mm": 9}
BERTHS = {
    "four cases, raked": RAKED.replace(loads={"crane": {"weight_kn": 600}}),
    "thin and slender": rusting("Thin", 0.2, loads={"earthquake": {"coefficient": 0.02}}),
    "plated, with its use limited": rusting(
        "Plated",
        0.05,
        repairs=[JACKET],
        limits=[{"year": 2020, "dwt": 3000, "surcharge_kpa": 5}],
        ship={"gt": 2650},
        loads={"mooring": {}},
    ),
}


@pytest.fixture(scope="module", params=BERTHS)
def result(request):
    return pb.assess(BERTHS[request.param].replace(analysis={"target_se": 0.02}), year=2026)


def computed(figures):
    """The value of a line of figures, as a pocket calculator would give it."""
    text = re.sub(r"(?<=\d),(?=\d{3})", "", figures)
    signs = {"×10³": "e3", "×10⁶": "e6", "×": "*", "−": "-", "²": "**2", "⁴": "**4", "π": "pi", "√": "sqrt"}
    for sign, python in signs.items():
        text = text.replace(sign, python)
    return eval(text, {"pi": math.pi, "sqrt": math.sqrt})


def test_every_worked_line_gives_its_printed_value(result):
    loads, section = tables(berth_article(result, "ja"), "workings")
    lines = [line for line in (*loads, *section) if len(line) == 6 and line[2]]
    assert len(lines) >= 2 * len(result.cases) + 11
    for _, formula, figures, value, *_ in lines:
        assert computed(figures) == approx(number(value), rel=0.004, abs=0.0005), formula  # to its rounding
    forces_kn = [number(line[3]) for line in loads if len(line) == 6 and line[1].startswith("H")]
    assert forces_kn == approx([float(case.now["force_kn"]) for case in result.cases.values()], abs=0.051)


def test_the_table_of_ratios_adds_up_and_its_greatest_is_the_headline(result):
    ratios = []
    for line in table(berth_article(result, "en"), "ratios"):
        if len(line) == 1:
            gamma_s, gamma_r = map(float, re.search(r"γS = ([\d.]+), γR = ([\d.]+)", line[0]).groups())
            continue
        _, axial, moment, area, modulus, red, stress, chi, strength, ratio = map(number, line[2:12])
        assert abs(axial) * 1e3 / (area * red) + moment * 1e6 / modulus == approx(stress, rel=0.002)
        assert gamma_s * stress / (gamma_r * chi * strength) == approx(ratio, rel=0.003)
        ratios.append(ratio)
    assert len(ratios) == len(result.cases) * len(result.berth.rows)
    assert max(ratios) == approx(result.code_ratio, abs=0.001)


def test_the_diagrams_have_the_forces_of_the_stress_check(result):
    for name in result.cases:
        row = max(result.forces(name, weakest=True).rows, key=lambda row: row.ratio)
        pile = forces_along_piles(result, name)[1][row.row - 1]
        drawn_knm = abs(np.interp(-row.at.level_m, -pile.levels_m, pile.moments_knm))
        assert (drawn_knm, pile.axial_kn) == approx((row.at.moment_knm, row.axial_kn), rel=0.01)


def test_a_frame_that_is_pushed_landward_has_its_heads_in_tension_on_the_land_side():
    direction, piles = forces_along_piles(pb.assess(rusting("a", 0.0, analysis={"target_se": 0.1})), "berthing")
    assert direction == 1
    assert all(pile.moments_knm[0] > 0 > pile.moments_knm.min() for pile in piles)


def test_the_curve_leads_from_the_stress_to_the_beta_of_a_plain_monte_carlo():
    result = pb.assess(rusting("a", 0.05, loads={"earthquake": {"coefficient": 0.1}}), year=2040)
    section = governing_section(result)
    walls = [(np.full((3, 5), 40 * 0.05), section.place["row"])]
    assert section.beta == approx(reference.weakest_beta(result.berth, section.case, walls, draws=40_000), abs=0.06)
    assert section.beta == approx(float(result.cases[result.governing_case].now["beta"]), abs=0.02)


def test_a_pile_that_has_rusted_through_has_a_page_with_no_governing_section():
    result = pb.assess(rusting("a", 0.5, analysis={"target_se": 0.1}), year=2026)
    assert governing_section(result) is None
    assert "A ring of wall has rusted through." in berth_article(result, "en")


def test_measured_walls_are_the_plain_means_and_rates_of_the_readings():
    walls_mm = {"2010-07-01": [10.0, 10.0, 9.8, 9.8], "2020-07-01": [9.0, 9.0, 9.0, 8.6]}
    lines = [
        (date, "A-1", 1, -0.5, side, mm) for date, own in walls_mm.items() for side, mm in zip("NESW", own, strict=True)
    ]
    lines.append(("2020-07-01", "B-1", 2, -0.5, "N", 12.2))
    readings = pd.DataFrame(lines, columns=["date", "pile", "row", "level_m", "position", "thickness_mm"])
    berth = uncertain("none", analysis={"posterior_draws": 1000, "target_se": 0.1})
    twice, once = measured_walls(pb.assess(berth, thickness=readings, year=2026))
    keys = "nominal_mm", "wall_mm", "least_wall_mm", "loss_mm", "rate_mm_per_year", "recent_mm_per_year"
    assert [twice[key] for key in keys] == approx([10.6, 8.9, 8.6, 1.7, 1.7 / 20, 1.0 / 10], rel=1e-3)
    assert (twice["pile"], twice["zone"], once["pile"], once["recent_mm_per_year"]) == ("A-1", "low_water", "B-1", None)


def test_the_design_conditions_and_the_works_are_printed():
    page = berth_article(pb.assess(BERTHS["plated, with its use limited"].replace(analysis={"target_se": 0.1})), "en")
    printed = {line[0]: line[1:] for line in table(page, "conditions")}
    assert (printed["Deadweight"], printed["Gross tonnage"], printed["Type"]) == (
        ["5,000", "t"],
        ["2,650", "GT"],
        ["V", ""],
    )
    assert table(page, "history") == [["2010", "jacketing", "every pile", "splash to submerged", "9.0", "–"]]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_the_workbooks_formulas_give_our_ratios_when_libreoffice_computes_them(result, tmp_path):
    file = pb.write_report(result, tmp_path).with_suffix(".xlsx")
    openpyxl.load_workbook(file).save(file)  # which drops every stored value
    profile = f"-env:UserInstallation={(tmp_path.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "computed", file]
    subprocess.run(command, check=True, capture_output=True)
    assert pd.read_excel(file, "stress_check")["ratio"].isna().all()
    check = pd.read_excel(tmp_path / "computed" / file.name, "stress_check")
    ours = [row.ratio for name in result.cases for row in result.forces(name, weakest=True).rows]
    assert check["ratio"].tolist() == approx(ours, rel=1e-6)
