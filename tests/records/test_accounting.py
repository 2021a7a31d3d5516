"""No figure is dropped unseen: a file gives all its readings, or an error whose own remedy gives them."""

import datetime
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import pierrel_bayes as pb
from tests.builders import section_1, write_berth
from tests.records.sheets import listed, write_csv, write_xlsx

CASES = Path(__file__).with_name("cases")
HEADER = ["Date", "Pile", "Row", "Level (m)", "Thickness (mm)"]
LINES = [
    ["2025-06-10", f"{letter}-{frame}", row, level_m, round(9.1 + 0.13 * frame + 0.31 * row - level_m / 7, 2)]
    for row, letter in enumerate("AB", 1)
    for frame in (1, 2, 3)
    for level_m in (0.8, -0.5)
]
REMARKS = (
    "Section loss",
    "loss",
    "Min",
    "max",
    "average",
    "previous",
    "nominal",
    "Total",
    "腐食量",
    "前回",
    "平均",
    "Mass",
    "Date",
)
LABELS = ("Condition", "Comment by diver", "状態", "Finding", "Remarks")


def readings(table):
    return sorted(listed(table, "pile", "level_m", "thickness_mm"))


def error_of(kind, file, **settings):
    with pytest.raises(pb.InputError) as raised:
        pb.read_table(kind, file, **settings)
    return raised.value


@pytest.mark.parametrize(
    ("kind", "name", "column", "values"),
    [
        ("thickness", "percent-loss.csv", "thickness_mm", [11.52, 11.64]),
        ("thickness", "clock-positions.csv", "thickness_mm", [10.0, 10.1, 9.9, 10.2]),
        ("mill", "mill-spec-line.csv", "yield_mpa", [312, 305, 318, 309]),
        ("mill", "mill-coded.csv", "yield_mpa", [331, 318]),
        ("potential", "potentials-two-row.xlsx", "potential_mv", [-950, -962, -941, -935, -948, -930]),
        ("potential", "potentials-thousands.csv", "potential_mv", [-1040, -1012]),
    ],
)
def test_each_case_gives_its_right_values(kind, name, column, values):
    assert pb.read_table(kind, CASES / name)[column].tolist() == values


def test_a_remark_drops_no_line_and_lines_above_the_header_are_named():
    table = pb.read_table("thickness", CASES / "condition-column.csv")
    assert (len(table), table["thickness_mm"].min()) == (24, 5.6)
    assert "line 1, column E: looks like a record" in str(error_of("thickness", CASES / "header-midway.csv"))


@pytest.mark.parametrize(
    "headers",
    [
        None,
        ["肉厚 H21(mm)", "肉厚 H29(mm)", "肉厚 令和7年(mm)"],
        ["2009 thickness", "2017 thickness", "2025 thickness"],
        ["Thickness (2009)", "Thickness (2017)", "Thickness (2025)"],
    ],
)
def test_a_year_in_a_header_dates_its_column_with_or_without_a_mapping(headers, tmp_path):
    lines = [line.split(",") for line in (CASES / "years-in-header.csv").read_text().splitlines()]
    lines[1][3:] = headers or lines[1][3:]
    for settings in ({}, {"columns": {"thickness_mm": lines[1][3:]}}):
        table = pb.read_table("thickness", write_csv(tmp_path / "a.csv", lines), **settings)
        assert list(zip(table["date"].dt.year, table["thickness_mm"], strict=True))[:3] == [
            (2009, 11.4),
            (2017, 10.9),
            (2025, 10.3),
        ]


@pytest.mark.parametrize(("label", "figure"), [("Loss (%)", "4"), ("減肉率(%)", "4"), ("Wall loss %", "4%")])
def test_a_loss_in_percent_is_taken_from_the_nominal_wall(label, figure, tmp_path):
    file = write_csv(tmp_path / "a.csv", [[*HEADER[:4], "Nominal (mm)", label], [*LINES[0][:4], 12, figure]])
    for settings in ({}, {"columns": {"loss_mm": label}}):
        assert pb.read_table("thickness", file, **settings)["thickness_mm"].tolist() == [11.52]


@pytest.mark.parametrize("label", ["Specified min", "Min. spec", "規格値", "規格下限", "Requirement"])
def test_the_specified_yield_is_no_heat(label, tmp_path):
    file = write_csv(tmp_path / "a.csv", [["Heat", "Yield (MPa)"], [label, 235], ["K1", 312]])
    assert pb.read_table("mill", file)["yield_mpa"].tolist() == [312]


def test_a_kik_net_channel_is_named_by_its_sensor():
    assert "column = 6 → channel 4, N-S at the surface" in str(error_of("motion", CASES / "kik-net.csv"))
    assert "in the borehole" in pb.read_table("motion", CASES / "kik-net.csv", column=3).attrs["warnings"][0]
    assert pb.read_table("motion", CASES / "kik-net.csv", column=6).attrs["warnings"] == []


NEXT_YEAR = datetime.date.today().year + 2
POTENTIAL = [["date", "pile", "potential (mV)", "electrode"]]
# A file, the start of the setting that its error must name, that setting filled in, and the values that follow.
REMEDIES = [
    ("thickness", [HEADER, LINES[0], [*LINES[1][:4], "0.00"]], 'zero = "no_reading"', None, [9.43]),
    ("thickness", [HEADER, LINES[0], [*LINES[1][:4], 0]], "zero =", 'zero = "hole"', [9.43, 0]),
    ("thickness", [HEADER, [f"{NEXT_YEAR}-06-10", *LINES[0][1:]]], "future_dates = true", None, [9.43]),
    ("thickness", [HEADER, ["06/10/2025", *LINES[0][1:]]], 'date_order = "dmy"', None, [9.43]),
    ("thickness", [HEADER[1:], LINES[0][1:]], 'date = "2023-04-01"', None, [9.43]),
    (
        "thickness",
        [[*HEADER[:2], *HEADER[3:]], [*LINES[0][:2], *LINES[0][3:]]],
        'rows = { "A-*" = 1, "B-*" = 2 }',
        None,
        [9.43],
    ),
    ("thickness", [[*HEADER[:3], "Depth (m)", HEADER[4]], LINES[0]], 'positive = "down"', None, [9.43]),
    (
        "thickness",
        [[*HEADER[:3], "Level (T.P. m)", HEADER[4]], LINES[0]],
        "datum_offset_m",
        "datum_offset_m = 0",
        [9.43],
    ),
    (
        "thickness",
        [[*HEADER[:4], "Thickness"], [*LINES[0][:4], 0.4]],
        "units = { thickness_mm",
        'units = { thickness_mm = "in" }',
        [10.16],
    ),
    (
        "thickness",
        [[*HEADER[:4], "Steel left"], LINES[0]],
        "columns = { thickness_mm",
        'columns = { thickness_mm = "Steel left" }',
        [9.43],
    ),
    (
        "thickness",
        [[*HEADER, "Again"], [*LINES[0], 9.2], [*LINES[1], 9.5]],
        'columns = { unused = "Again" }',
        None,
        [9.43, 9.61],
    ),
    (
        "thickness",
        [[*HEADER, "Again"], [*LINES[0], 9.2], [*LINES[1], 9.5]],
        "columns = { thickness_mm",
        'columns = { thickness_mm = ["Thickness (mm)", "Again"] }',
        [9.43, 9.2, 9.61, 9.5],
    ),
    (
        "thickness",
        [["Seen", *HEADER], ["Sound", *LINES[0]], ["Loss", *LINES[1]]],
        'columns = { unused = "Seen" }',
        None,
        [9.43, 9.61],
    ),
    (
        "thickness",
        [[*HEADER[:4], "t0", "Loss (%)"], [*LINES[0][:4], 10, 0.5]],
        'units = { loss_mm = "%" }',
        None,
        [9.95],
    ),
    (
        "thickness",
        [["Wall thickness and loss"], [*HEADER[:4], "t0", "N", "S"], [*LINES[0][:4], 12, 1, 2]],
        "readings =",
        'readings = "loss"',
        [11, 10],
    ),
    ("mill", [["heat", "yield_mpa", "grade"], ["K1", 312, "S275"]], 'steel = "SKK400"', None, [312]),
    ("potential", [["date", "potential (mV)"], ["2025-06-10", 950]], 'units = { potential_mv = "-mV" }', None, [-950]),
    ("potential", "date;potential (mV)\n2025-06-10;-1.040", "decimal =", 'decimal = ","', [-1040]),
    (
        "potential",
        [*POTENTIAL, ["2025-06-10", "A-1", -950, "CSE"]],
        "electrode_offset_mv",
        "electrode_offset_mv = 50",
        [-900],
    ),
]


@pytest.mark.parametrize(("kind", "lines", "named", "filled_in", "values"), REMEDIES)
def test_following_an_errors_remedy_gives_the_right_result(kind, lines, named, filled_in, values, tmp_path):
    file = write_csv(tmp_path / "a.csv", lines)
    assert named in str(error_of(kind, file))
    table = pb.read_table(kind, file, **tomllib.loads(filled_in or named))
    assert table[{"thickness": "thickness_mm", "mill": "yield_mpa"}.get(kind, "potential_mv")].tolist() == values


def test_a_gauges_zero_is_refused_by_its_cell():
    assert re.search(r"line 75, column F: '0.00'.*zero =", str(error_of("thickness", CASES / "lost-echo.csv")))


@pytest.mark.parametrize(
    "name",
    [
        "Ag/AgCl (sat.)",
        "saturated silver chloride",
        "Ag/AgCl 3 M",
        "3.5M Ag/AgCl",
        "塩化銀電極（飽和）",
        "Ag/AgCl, 1 molar",
    ],
)
def test_silver_chloride_in_a_filling_of_its_own_needs_its_offset(name, tmp_path):
    in_column = [*POTENTIAL, ["2025-06-10", "A-1", -950, name]]
    in_header = [["date", f"potential (mV) vs {name}"], ["2025-06-10", -950]]
    for lines in (in_column, [[f"Electrode: {name}"], ["date", "potential (mV)"], ["2025-06-10", -950]]):
        assert "electrode_offset_mv" in str(error_of("potential", write_csv(tmp_path / "a.csv", lines)))
    error_of("potential", write_csv(tmp_path / "a.csv", in_header))


def test_a_sheet_that_goes_on_with_no_header_and_a_file_with_no_record_are_errors(tmp_path):
    file = write_xlsx(tmp_path / "a.xlsx", {"First": [HEADER, *LINES[:6]], "Second": LINES[6:]})
    assert "sheet 'Second', cell E1: looks like a record" in str(error_of("thickness", file))
    assert len(pb.read_table("thickness", file, sheets="First")) == 6
    upside_down = write_csv(tmp_path / "b.csv", [*LINES, HEADER])
    assert "holds figures, but gives no record" in str(error_of("thickness", upside_down))


def disturbed(rng):
    """The known table with columns of free text, lines of remarks, and lines that are moved anywhere."""
    lines = [list(HEADER), *map(list, LINES)]
    for label in rng.choice(LABELS, rng.integers(0, 3), replace=False):
        at = rng.integers(0, len(lines[0]) + 1)
        for number, line in enumerate(lines):
            line.insert(at, str(rng.choice([*REMARKS, *[""] * 8, *["Sound"] * 8])) if number else str(label))
    for _ in range(rng.integers(0, 3)):
        remark = [*[""] * rng.integers(0, 3), *map(str, rng.choice(REMARKS, rng.integers(1, 3)))]
        lines.insert(rng.integers(0, len(lines) + 1), remark)
    for _ in range(rng.integers(0, 3) * (rng.random() < 0.4)):
        lines.insert(rng.integers(0, len(lines)), lines.pop(rng.integers(0, len(lines))))
    return lines


def test_free_text_remarks_and_moved_lines_give_the_same_readings_or_an_error(tmp_path):
    right, outcomes = sorted((line[1], line[3], line[4]) for line in LINES), []
    for seed in range(300):
        try:
            found = readings(
                pb.read_table("thickness", write_csv(tmp_path / "a.csv", disturbed(np.random.default_rng(seed))))
            )
        except pb.InputError:
            found = None
        assert found in (right, None), seed
        outcomes.append(found is None)
    assert 20 < sum(outcomes) < 200  # both must occur, or the test shows nothing


def test_check_shows_what_became_of_each_cell_even_where_there_is_an_error(tmp_path):
    lines = [
        ["Survey of the quay"],
        [*HEADER, "Diver"],
        *([*line, "<b>X</b>"] for line in LINES[:2]),
        ["Average", "", "", "", 9.5],
    ]
    write_csv(tmp_path / "s.csv", lines)
    file = write_berth(tmp_path / "a.toml", section_1(inspections={"thickness": ["s.csv"]}))
    page = Path(pb.check(file, out=tmp_path / "out")["berths"][0]["sheets"])
    text = page.read_text(encoding="utf-8")
    for cell in ('"header">Pile<', '"used">9.43<', '"used">A-1<', '"left-out">9.5<', '"left-out">&lt;b&gt;X'):
        assert f"<td class={cell}" in text
    assert all(why in text for why in ("titles and notes", "a column that is not used", "lines of averages"))
    write_csv(tmp_path / "s.csv", [*lines[:3], [*LINES[1][:4], "9,x"]])
    with pytest.raises(pb.InputError):
        pb.check(file, out=tmp_path / "out")
    assert '<td class="refused">9,x<' in page.read_text(encoding="utf-8")
