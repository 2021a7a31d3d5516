"""A workbook's cell means what it shows."""

import datetime
import re
import shutil
import subprocess
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.records.opening.number_format import changes_meaning
from pierrel_bayes.support.sheets import limits
from pierrel_bayes.support.sheets.xlsx import Package
from tests.records.sheets import DAY, HEADER, line, listed, skipped, write_csv, write_xlsx

STRUCK = {"font_strikeout": True}
# A stored value, its format, and the level that it shows.
LEVELS = [
    (4.0, '"-"0.0', -4),
    (4.0, r"\-0.0", -4),
    (4.0, '"▲"0.0', -4),
    (-4.0, '0.0;"▲"0.0', -4),
    (-4.0, '"D.L."+0.0;"D.L."-0.0;"D.L.±"0.0', -4),
    (0.0, '"D.L."+0.0;"D.L."-0.0;"D.L.±"0.0', 0),
    (0.5, '"D.L."+0.0;"D.L."-0.0', 0.5),
    (4.0, r"\D\.\L\.\-0.00\m", -4),
    (-150.0, '0"cm"', -1.5),
    (1.5, '"-"General"m"', -1.5),
    (-1500.0, "0.0,", -1.5),
    (-1.5, "0.0_ ;[Red]\\-0.0\\ ", -1.5),
    (2.5, '[>=2]"-"0.0;"+"0.0', -2.5),
    (1.5, '[>=2]"-"0.0;"+"0.0', 1.5),
]


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, finish=None, options=None, **settings):
        return pb.read_table("thickness", write_xlsx(tmp_path / "s.xlsx", lines, finish, **(options or {})), **settings)

    return read_lines


def shown(value, code):
    return value, {"num_format": code}


def rewritten(file, change, part="xl/worksheets/sheet1.xml"):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data.decode()) if name == part else data)
    return file


def test_signs_units_and_datums_in_a_format(read):
    table = read([HEADER, *(line(level=shown(value, code)) for value, code, _ in LEVELS)])
    assert table["level_m"].tolist() == [level for *_, level in LEVELS]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_shows_the_same_levels(tmp_path):
    book = write_xlsx(tmp_path / "s.xlsx", [HEADER, *(line(level=shown(value, code)) for value, code, _ in LEVELS)])
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", as_shown, "--outdir", tmp_path, book], check=True)
    pd.testing.assert_frame_equal(pb.read_table("thickness", book), pb.read_table("thickness", tmp_path / "s.csv"))


def test_an_accountants_minus_is_still_a_minus(read):
    lines = [line(level=shown(-1.5, code)) for code in ("0.0_);(0.0)", "0.0;[Red]0.0", '"D.L."0.0')]
    assert read([HEADER, *lines])["level_m"].tolist() == [-1.5] * 3


def test_names_and_units_in_a_format(read):
    lines = [
        line(shown(1, '"A-"00'), wall=shown(0.5, '0.000"in"')),
        line(shown("2", '"B-"@'), wall=shown(9.14, '"t="0.0')),
    ]
    assert listed(read([HEADER, *lines]), "pile", "thickness_mm") == [("A-01", 12.7), ("B-2", 9.14)]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (shown(-1.5, "0.0;0.0"), "shows as something else"),
        (shown(-1.5, '"D.L.-"0.0'), "shows as something else"),
        (shown(15, '0"."0'), "shows as something else"),
        (shown(0.5, "0%"), "'%' is not a unit"),
        (shown(0, "0.0;-0.0;"), "a value that the sheet does not show"),
        ((-4, STRUCK), "is struck out"),
        ("=-2*2", "no saved value"),
    ],
)
def test_a_level_that_is_not_what_it_seems_never_takes_the_one_above(read, cell, message):
    with pytest.raises(pb.InputError, match=f"cell D3: .*{message}"):
        read([HEADER, line(), line(level=cell)])


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!"])
@pytest.mark.parametrize("column", range(5))
def test_an_error_value_is_refused_in_any_column_that_is_used(read, tmp_path, error, column):
    with pytest.raises(pb.InputError, match=re.escape(f"cell {'ABCDE'[column]}3: shows the error {error}")):
        read([HEADER, line(), line()], lambda _, sheet: sheet.write_formula(2, column, "=X1", None, error))
    lines = [HEADER, line(), [error if index == column else cell for index, cell in enumerate(line())]]
    with pytest.raises(pb.InputError, match="shows the error"):
        pb.read_table("thickness", write_csv(tmp_path / "s.csv", lines))


def test_an_error_in_a_column_that_is_not_used_is_no_matter_and_a_saved_formula_is_read(read):
    def formulas(_, sheet):
        sheet.write_formula("E2", "=12-2.9", None, 9.1)
        sheet.write_formula("F2", "=1/0", None, "#DIV/0!")

    assert read([[*HEADER, "腐食速度"], line()], formulas)["thickness_mm"].tolist() == [9.1]


def test_a_formula_that_was_saved_with_no_value_at_all(tmp_path):
    book = openpyxl.Workbook()
    for cells in (HEADER, line(), line(wall="=12-2.9")):
        book.active.append(cells)
    book.save(tmp_path / "s.xlsx")
    with pytest.raises(pb.InputError, match="cell E3: holds a formula with no saved value"):
        pb.read_table("thickness", tmp_path / "s.xlsx")


def test_a_struck_reading_is_left_out_and_its_line_still_names_the_pile(read):
    lines = [
        [DAY, "A-1", 1, 0.5, 9, 9],
        ["", "A-2", "", 0.5, (3, STRUCK), (3, STRUCK)],
        ["", "", "", -4, (2, STRUCK), 8],
    ]
    table = read([[*HEADER[:4], "海側", "陸側"], *lines])
    assert listed(table, "pile", "thickness_mm") == [("A-1", 9), ("A-1", 9), ("A-2", 8)]
    assert sorted(skipped(table).values()) == [1, 1]


def test_a_figure_that_was_corrected_within_its_cell(read):
    def correct(book, sheet):
        sheet.write_rich_string("E2", book.add_format(STRUCK), "1", "9.4")

    assert read([HEADER, line()], correct)["thickness_mm"].tolist() == [9.4]


def test_a_zero_that_is_not_shown_is_no_hole(read):
    assert read([HEADER, line(), line(wall=shown(0, "0.0;;"))])["hole"].tolist() == [False]
    assert read([HEADER, line(), line(wall=0)], lambda _, sheet: sheet.hide_zero())["hole"].tolist() == [False]


def test_a_hidden_column_gives_way_to_one_that_is_shown(read):
    def hide(columns):
        return lambda _, sheet: sheet.set_column(columns, None, None, {"hidden": True})

    table = read([[*HEADER, HEADER[-1]], [*line(wall=10.4), 9.1]], hide("E:E"))
    assert table["thickness_mm"].tolist() == [9.1]
    assert "is not used" in table.attrs["warnings"][0]
    assert "'列' is hidden, and is used" in read([HEADER, line()], hide("C:C")).attrs["warnings"][0]


def test_a_conditional_format_that_strikes_out_is_pointed_out(read):
    def rule(book, sheet):
        sheet.conditional_format("E2", {"type": "cell", "criteria": "<", "value": 5, "format": book.add_format(STRUCK)})

    assert "conditional format" in read([HEADER, line()], rule).attrs["warnings"][0]


@pytest.mark.parametrize("from_1904", [False, True])
def test_both_date_systems(read, from_1904):
    day = datetime.date(2023, 6, 1)
    serial = (day - (datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30))).days
    cells = [shown(day, "yyyy/m/d"), shown(day, '[$-411]ggge"年"m"月"d"日"'), shown(serial, 57), serial]
    table = read([HEADER, *([cell, *line()[1:]] for cell in cells)], options={"date_1904": from_1904})
    assert table["date"].astype(str).tolist() == [DAY] * 4


@pytest.mark.parametrize("name", [shown(44928, 56), shown(44928, "d-mmm"), "1月2日", "2-Jan", "2023/1/2"])
def test_a_name_that_became_a_date_is_refused(read, name):
    with pytest.raises(pb.InputError, match=r"cell B2: .* is a date"):
        read([HEADER, line(name)])


def test_other_workbooks_say_what_could_not_be_seen(tmp_path):
    pd.DataFrame([line()], columns=HEADER).to_excel(tmp_path / "s.ods", index=False, engine="odf")
    assert "not its number formats" in pb.read_table("thickness", tmp_path / "s.ods").attrs["warnings"][0]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r' r="[A-Z]*\d+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+") (s="\d+")', r"<c \2 \1", xml),
        lambda xml: re.sub(r"<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("><", ">\n  <"),
    ],
)
def test_every_way_of_writing_the_xml_shows_the_same(tmp_path, change):
    file = write_xlsx(tmp_path / "s.xlsx", [HEADER, line(level=shown(4, '"-"0.0')), line(wall=(3, STRUCK))])
    assert listed(pb.read_table("thickness", rewritten(file, change)), "level_m", "thickness_mm") == [(-4, 9.1)]


def test_the_search_of_the_xml_finds_what_openpyxl_finds(tmp_path):
    rng, book = np.random.default_rng(0), openpyxl.Workbook()
    for row, column in rng.integers(1, 40, (400, 2)).tolist():
        cell = book.active.cell(row, column, [1.5, "text", "#REF!", "=A1"][rng.integers(4)])
        cell.font = openpyxl.styles.Font(strike=bool(rng.integers(2)), bold=bool(rng.integers(2)))
        cell.number_format = ["General", "0.00", '"-"0.0', '0"mm"'][rng.integers(4)]
        book.active.row_dimensions[row].hidden = row % 7 == 0
    book.save(tmp_path / "s.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "s.xlsx").active
    cells = {(c.row - 1, c.column - 1): c for cells in sheet.iter_rows() for c in cells if c.value is not None}
    with zipfile.ZipFile(tmp_path / "s.xlsx") as archive:
        look = Package(archive, "s.xlsx", changes_meaning).appearance(sheet.title)
    styles = {place: (style.struck, style.code) for style, places in look.styled.items() for place in places}
    expected = {at: (bool(c.font.strike), c.number_format * ('"' in c.number_format)) for at, c in cells.items()}
    assert styles == {place: style for place, style in expected.items() if any(style)}
    assert look.errors == {place: cell.value for place, cell in cells.items() if cell.data_type == "e"}
    assert look.uncalculated == {place: cell.value for place, cell in cells.items() if cell.data_type == "f"}
    assert look.hidden_lines == sorted(row - 1 for row, each in sheet.row_dimensions.items() if each.hidden)


def test_the_limits_hold_for_what_is_read_of_the_formats(tmp_path, monkeypatch):
    def fresh():
        return write_xlsx(tmp_path / "s.xlsx", [HEADER, line()])

    far = '<row r="900000">' + "<c/>" * 900 + "<c><v>1</v></c></row></sheetData>"
    with pytest.raises(pb.InputError, match="limit of 30,000,000 cells"):
        pb.read_table("thickness", rewritten(fresh(), lambda xml: xml.replace("</sheetData>", far)))
    entity = '<!DOCTYPE x [<!ENTITY a "b">]><styleSheet'
    with pytest.raises(pb.InputError, match="is not a workbook that can be read"):
        pb.read_table("thickness", rewritten(fresh(), lambda xml: xml.replace("<styleSheet", entity), "xl/styles.xml"))
    monkeypatch.setattr(limits, "XML_BYTES", 50)
    with pytest.raises(pb.InputError, match="MB for XML"):
        pb.read_table("thickness", fresh())
