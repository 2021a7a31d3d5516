"""Each messy file must equal its clean twin."""

import csv
import datetime
import io

import openpyxl
import pandas as pd
import pytest
import xlwt
from pandas.testing import assert_frame_equal

import pierrel_bayes as pb
from tests.builders import section_1

HEADER = ["date", "pile", "row", "level_m", "position", "thickness_mm"]
SPOTS = [("A-1", 1, 0.5), ("A-1", 1, -1.5), ("B-1", 2, 0.5), ("B-1", 2, -1.5)]
SIDES = ["北", "東", "南", "西"]
WALLS = [[10.2, 10.1, 9.8, 10.0], [9.4, 9.5, 9.9, 9.1], [12.2, 12.0, 11.8, 12.1], [11.3, 11.4, 11.0, 11.9]]
LINES = [
    ["2023-04-01", *spot, side, wall]
    for spot, walls in zip(SPOTS, WALLS, strict=True)
    for side, wall in zip(SIDES, walls, strict=True)
]
CLEAN = pd.DataFrame(LINES, columns=HEADER).astype({"date": "datetime64[ns]", "pile": object, "position": object})
WIDE = [[*spot, *walls, sum(walls) / 4] for spot, walls in zip(SPOTS, WALLS, strict=True)]


def as_text(lines, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(lines)
    return text.getvalue()


def as_xlsx(path, sheets, merges=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append([None if cell == "" else cell for cell in line])
        for cells in merges:
            sheet.merge_cells(cells)
    book.save(path)
    return path


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, encoding="utf-8", separator=",", **settings):
        (tmp_path / "s.csv").write_bytes(
            (lines if isinstance(lines, str) else as_text(lines, separator)).encode(encoding)
        )
        return pb.read_table("thickness", tmp_path / "s.csv", **settings)

    return read_lines


def same(table, clean=CLEAN):
    assert_frame_equal(table[list(clean)].reset_index(drop=True), clean)


def changed(column, change):
    index = HEADER.index(column)
    return [HEADER, *([*line[:index], change(line[index]), *line[index + 1 :]] for line in LINES)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " "])
def test_encodings_and_separators(read, encoding, separator):
    same(read([HEADER, *LINES], encoding, separator))


def test_windows_1252_is_not_taken_for_japanese(read):
    table = read([HEADER, ["2023-04-01", "Pieu é1", 1, "–1.5", "Côté", 9.5]], "cp1252")
    assert table.loc[0, ["pile", "level_m", "position"]].tolist() == ["Pieu é1", -1.5, "Côté"]


@pytest.mark.parametrize("separator", [";", ","])
def test_decimal_commas(read, separator):
    same(read([[str(cell).replace(".", ",") for cell in line] for line in [HEADER, *LINES]], separator=separator))


@pytest.mark.parametrize(
    "header",
    [
        ["測定日", "杭番号", "列", "標高(m)", "測定位置", "現有肉厚（ｍｍ）"],
        ["Survey Date", "PILE NO.", "Row", "Elevation [m]", "Face", "Wall thickness, mm"],
        ["調査年月日", "杭Ｎｏ．", "杭列", "標 高\n(D.L.m)", "方位", "肉厚"],
    ],
)
def test_headers(read, header):
    same(read([header, *LINES]))


def test_a_column_mapping_beats_the_known_headers(read):
    lines = [["when", "pile", "row", "z", "position", "UT-2 (mm)", "thickness"], *([*line, 12.0] for line in LINES)]
    same(read(lines, columns={"date": "when", "level_m": "z", "thickness_mm": "UT-2"}))


def test_titles_blanks_footers_and_repeated_headers_are_counted(read):
    lines = [["Thickness survey"], ["Client", "Port, Inc."], [], HEADER, *LINES[:8], [], HEADER, *LINES[8:]]
    lines += [["Average", "", "", "", "", 10.7], ["※ 1 reading at each spot"], ["Checked by", "", "", "", "", "AB"]]
    table = read(lines)
    same(table)
    assert {each["reason"]: each["count"] for each in table.attrs["skipped"]} == {
        "titles and notes": 4,
        "lines of averages, totals or specified values": 1,
    }


@pytest.mark.parametrize(
    "date",
    [
        "令和5年4月1日",
        "R5.4.1",
        "Ｒ０５／０４／０１",
        "2023/4/1",
        "2023年4月1日(土)",
        45017,
        20230401,
        "1 Apr 2023",
        "2023-04-01T09:30:00",
    ],
)
def test_dates(read, date):
    same(read(changed("date", lambda _: date)))


def test_day_and_month_are_never_guessed(read):
    lines = changed("date", lambda _: "01/04/2023")
    with pytest.raises(pb.InputError, match=r"line 2, column A: '01/04/2023'.*date_order"):
        read(lines)
    same(read(lines, date_order="dmy"))
    same(read([*lines, ["13/04/2023", *LINES[0][1:]]])[:-1])
    with pytest.raises(pb.InputError, match="date_order"):
        read([*lines, ["13/04/2023", *LINES[0][1:]], ["04/13/2023", *LINES[0][1:]]])


@pytest.mark.parametrize(
    "level",
    [
        lambda m: f"D.L.{m:+}m",
        lambda m: f"▲{-m}" if m < 0 else m,
        lambda m: str(m).replace("-", "−"),
        lambda m: str(m).translate(str.maketrans("-.015", "－．０１５")),
        lambda m: f"{m} m CD",
        lambda m: f"{1000 * m:,.0f} mm".replace(",", ""),
        lambda m: f"L.W.L.{m - 0.25:+}",
    ],
)
def test_levels(read, level):
    same(read(changed("level_m", level), berth=section_1(site={"lwl_m": 0.25})))


def test_another_datum_needs_its_offset(read):
    lines = changed("level_m", lambda m: f"T.P.{m - 1.25:+}")
    with pytest.raises(pb.InputError, match=r"line 2, column D.*datum_offset_m"):
        read(lines)
    same(read(lines, datum_offset_m=1.25))


def test_a_depth_must_say_which_way_it_runs(read):
    lines = changed("level_m", lambda m: -m)
    lines[0] = [*HEADER[:3], "水深(m)", *HEADER[4:]]
    with pytest.raises(pb.InputError, match="positive"):
        read(lines)
    same(read(lines, positive="down"))


def test_inches_are_converted_but_never_guessed(read):
    lines = changed("thickness_mm", lambda mm: mm / 25.4)
    same(read([[*HEADER[:5], "Thickness (in)"], *lines[1:]]))
    same(read([["Unit: inch"], [*HEADER[:5], "Thickness"], *lines[1:]]))
    with pytest.raises(pb.InputError, match=r"no unit is given.*units = "):
        read([[*HEADER[:5], "Thickness"], *lines[1:]])


def test_holes_are_kept_and_gaps_are_counted(read):
    extra = [[*LINES[0][:5], cell] for cell in ("孔", "hole", "欠測", "-", "n/a", "")]
    table = read([HEADER, *LINES, *extra])
    same(table[:16])
    assert table["hole"].tolist() == [False] * 16 + [True] * 2
    assert table["thickness_mm"][16:].tolist() == [0, 0]
    assert [each["count"] for each in table.attrs["skipped"]] == [4]


TWO_ROWS = [["測定日", "杭番号", "列", "標高(m)", "現有肉厚(mm)", "", "", "", ""], ["", "", "", "", *SIDES, "平均"]]
MERGED = [
    [datetime.date(2023, 4, 1) if index == 0 else "", *(["", ""] if index % 2 else line[:2]), *line[2:]]
    for index, line in enumerate(WIDE)
]
SHEET = [["鋼管杭肉厚測定結果"], [], *TWO_ROWS, *MERGED, ["備考: 晴れ"]]


def test_merged_cells_in_xlsx(tmp_path):
    merges = ["A1:I1", "A3:A4", "B3:B4", "C3:C4", "D3:D4", "E3:I3", "A5:A8", "B5:B6", "B7:B8", "C5:C6", "C7:C8"]
    same(pb.read_table("thickness", as_xlsx(tmp_path / "s.xlsx", {"表紙": [["報告書"]], "肉厚": SHEET}, merges)))


def test_the_same_sheet_saved_as_csv_xls_and_ods(read, tmp_path):
    same(read(SHEET, "cp932"))
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    for row, line in enumerate(SHEET):
        for column, cell in enumerate(line):
            sheet.write(row, column, cell)
    book.save(tmp_path / "s.xls")
    pd.DataFrame(SHEET).to_excel(tmp_path / "s.ods", engine="odf", header=False, index=False)
    for name in ("s.xls", "s.ods"):
        same(pb.read_table("thickness", tmp_path / name))


def test_a_sheet_for_each_pile_with_its_facts_in_the_title(tmp_path):
    sheets = {
        pile: [
            ["杭番号", pile, "", "測定日：令和5年4月1日"],
            ["元厚", "12.7mm"],
            ["標高", *SIDES, "平均"],
            *(line[2:] for line in WIDE if line[0] == pile),
        ]
        for pile in ("A-1", "B-1")
    }
    for book in (sheets, {"all": [line for lines in sheets.values() for line in lines]}):
        table = pb.read_table("thickness", as_xlsx(tmp_path / "s.xlsx", book), rows={"A-*": 1, "B-*": 2})
        same(table)
        assert set(table["nominal_mm"]) == {12.7}


def test_one_line_for_each_spot_with_its_readings_across(read):
    header = [*HEADER[:5], "1回目", "2回目", "平均", "最小"]
    table = read([header, *([*line, line[-1] + 0.5, 99, 99] for line in LINES)])
    same(table[::2])
    assert table["thickness_mm"][1::2].tolist() == pytest.approx(CLEAN["thickness_mm"] + 0.5)


def test_losses_beside_the_readings_are_not_readings(read):
    top = ["date", "pile", "row", "level", "肉厚", "", "", "", "腐食量", "", "", ""]
    same(read([top, ["", "", "", "", *SIDES, *SIDES], *(["2023-04-01", *line[:-1], 3, 3, 3, 3] for line in WIDE)]))


def test_surveys_side_by_side_take_their_dates_from_above(read):
    table = read(
        [["", "", "", "H27.10.3", "2023-04-01"], ["pile", "row", "level_m", "肉厚", "肉厚"], ["A", 1, 0.5, 10.1, 9.7]]
    )
    assert table[["date", "thickness_mm"]].astype(str).to_numpy().tolist() == [
        ["2015-10-03", "10.1"],
        ["2023-04-01", "9.7"],
    ]


def test_a_dataframe_stands_for_a_file():
    same(pb.read_table("thickness", CLEAN))
    same(
        pb.read_table(
            "thickness",
            pd.DataFrame(LINES, columns=["測定日", "杭番号", "列", "標高", "方向", "肉厚"]).set_index("杭番号"),
        )
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([HEADER, *LINES[:3], [*LINES[3][:5], "1O.2"], *LINES[4:]], r"line 5, column F: '1O.2' is not a number"),
        ([HEADER, *LINES[:3], ["", *LINES[3][1:]], *LINES[4:]], r"line 5, column A: date is blank"),
        ([HEADER, [*LINES[0][:5], -0.4]], "negative thickness"),
        ([HEADER, [*LINES[0][:5], 10, 2]], "line 2, column G: a number stands under no header"),
        ([HEADER[1:], LINES[0][1:]], "no column for date"),
        ([[*HEADER[:5], "wibble"], *LINES], "no header for thickness_mm"),
        ([[*HEADER, "elevation"], [*LINES[0], 1]], "both 'level_m' and 'elevation'"),
        ([[*HEADER, "板厚"], [*LINES[0], 12]], "not clear whether '板厚'"),
        (changed("row", lambda _: "海側"), r"'海側' is not a row's number.*rows = "),
        (as_text([HEADER, *LINES]).replace("B-1", '"B-1', 1), "line 10: a quotation mark"),
        ("", "is empty"),
    ],
)
def test_what_cannot_be_read_is_named(read, lines, message):
    with pytest.raises(pb.InputError, match=rf"s\.csv: .*{message}"):
        read(lines)


def test_an_error_in_a_workbook_names_the_sheet_and_the_cell(tmp_path):
    file = as_xlsx(tmp_path / "s.xlsx", {"北岸": [[], HEADER, LINES[0], [*LINES[1][:5], "9..1"]]})
    with pytest.raises(pb.InputError, match=r"sheet '北岸', cell F4: '9\.\.1'"):
        pb.read_table("thickness", file)


@pytest.mark.parametrize("note", ["※標高はT.P.表示", "All levels in m NHN", "Levels: mAOD"])
def test_a_note_that_names_another_datum_needs_the_offset(read, note):
    for lines in ([[note], HEADER, *LINES], [HEADER, *LINES, [note]]):
        with pytest.raises(pb.InputError, match=r"a note on the sheet puts the levels on.*datum_offset_m"):
            read(lines)
        same(read(lines, datum_offset_m=1), CLEAN.assign(level_m=CLEAN["level_m"] + 1))


def test_notes_that_leave_the_levels_on_chart_datum(read):
    assert read([["Near TP-1; H.W.L. +1.7 m"], HEADER, *LINES]).attrs["warnings"] == []
    assert "TP beside chart datum" in read([["基準面 D.L. (T.P.-1.05m)"], HEADER, *LINES]).attrs["warnings"][0]


def test_a_hole_in_the_remarks_is_pointed_out(read):
    lines = [[*HEADER, "備考"], [*LINES[0], "貫通孔なし"], [*LINES[1][:-1], "", "貫通孔あり"]]
    assert "a hole (line 3, column F)" in read(lines).attrs["warnings"][0]


@pytest.mark.parametrize("mapping", [["現有肉厚"], [f"現有肉厚 {side}" for side in "甲乙丙丁"]])
def test_unknown_labels_under_a_merged_header_are_mapped_as_the_message_shows_them(read, mapping):
    lines = [["杭番号", "列", "標高", "現有肉厚", "", "", "", ""], ["", "", "", *"甲乙丙丁", "平均"], *WIDE]
    with pytest.raises(pb.InputError, match="not clear whether '現有肉厚 甲'"):
        read(lines, date="2023-04-01")
    same(read(lines, date="2023-04-01", columns={"thickness_mm": mapping}), CLEAN.assign(position=[*"甲乙丙丁"] * 4))


def test_a_berth_lends_its_settings_for_a_file(read, tmp_path):
    berth = section_1(inspections={"thickness": [{"file": str(tmp_path / "s.csv"), "date_order": "dmy"}]})
    same(read([HEADER, *(["01/04/2023", *line[1:]] for line in LINES)], berth=berth))
