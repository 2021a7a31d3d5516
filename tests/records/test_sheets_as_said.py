"""A sheet means what its titles and headers say; and the last guard, for when they say nothing."""

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from tests.builders import section_1
from tests.records.sheets import DAY, HEADER, line, listed, skipped, write_csv, write_xlsx

KEYS, SPOT = "測定日,杭番号,列,標高(m)", f"{DAY},A-1,1,-0.5"


@pytest.fixture
def read(tmp_path):
    def read_any(content, kind="thickness", **settings):
        write = write_xlsx if isinstance(content, dict) else write_csv
        return pb.read_table(kind, write(tmp_path / "file", content), **settings)

    return read_any


def frame(*lines, header=HEADER):
    return pd.DataFrame(lines, columns=header)


@pytest.mark.parametrize(
    "text",
    [
        f"元厚:12mm\n{KEYS},腐食量(mm),腐食量(mm)\n{SPOT},2.9,3.1",
        f"Wall loss (mm)\n{KEYS},nominal_mm,N,S\n{SPOT},12,2.9,3.1",
        f"肉厚減少量調査\n{KEYS},元厚,測定値1,測定値2\n{SPOT},12,2.9,3.1",
        f"{KEYS},元厚,減肉量,,\n,,,,,海側,陸側,平均\n{SPOT},12,2.9,3.1,3.0",
        f"{KEYS},元厚,海側,陸側,平均腐食量\n{SPOT},12,2.9,3.1,3.0",
        f"{KEYS},元厚,腐食量 海側,腐食量 陸側,平均\n{SPOT},12,2.9,3.1,3.0",
        f"{KEYS},元厚,海側,陸側\n{SPOT},12,2.9,3.1\n※数値は腐食量を示す",
        f"肉厚測定結果\n{KEYS},元厚,海側,陸側,腐食量\n{SPOT},12,9.1,8.9,3.0",
        f"腐食量調査\n{KEYS},肉厚 海側,肉厚 陸側\n{SPOT},9.1,8.9",
        f"肉厚測定結果\n{KEYS},海側,陸側\n{SPOT},9.1,8.9\n※腐食量=元厚-現有肉厚",
    ],
)
def test_loss_or_wall(read, text):
    assert read(text)["thickness_mm"].tolist() == [9.1, 8.9]


def test_losses_take_the_berths_nominal_wall_or_are_refused(read):
    sheets = {"腐食量": [[*HEADER[:4], "海側", "陸側", "北"], [*line(wall=1.5), 0, ">3"]]}
    table = read(sheets, berth=section_1())
    assert listed(table, "thickness_mm", "hole", "at_most") == [
        (9.1, False, False),
        (10.6, False, False),
        (7.6, False, True),
    ]
    with pytest.raises(pb.InputError, match="no nominal wall is given"):
        read(sheets)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"肉厚及び腐食量\n{KEYS},海側,陸側\n{SPOT},5.9,6.1", "both walls and losses.*readings ="),
        (f"腐食速度一覧\n{KEYS},海側(mm),陸側(mm)\n{SPOT},0.1,0.2", "not of walls"),
        (f"{KEYS},元厚,腐食量(mm)\n{SPOT},12,-2.9", "negative loss"),
        (f"{KEYS},元厚,腐食量(mm)\n{SPOT},12,13", "more than the nominal"),
        (f"{KEYS},前回肉厚\n{SPOT},9", "no header for thickness_mm"),
        (f"{KEYS},肉厚 Previous loss\n{SPOT},9", "no header for thickness_mm"),
        (f"{KEYS},肉厚 Allowance\n{SPOT},9", "not clear whether"),
        (f"{KEYS},肉厚(R1),肉厚(R5)\n{SPOT},10,9", "number or a year"),
        (f"{KEYS},肉厚\n{SPOT},9\n{SPOT},※1", "'※1' is not a number"),
        (f"{KEYS},肉厚\n{SPOT},9\n{SPOT},>12", "'>12' is not a number"),
        (f"{KEYS},肉厚\n{SPOT},9\n{DAY},A-2,1,low,thin", "'low' is not a number"),
    ],
)
def test_doubt_is_a_refusal(read, text, message):
    with pytest.raises(pb.InputError, match=message):
        read(text)


def test_a_sheets_name_counts_under_the_title_of_the_whole_report(read):
    lines = [["肉厚調査報告書"], [*HEADER[:4], "海側"], line()]
    assert len(read({"肉厚": lines, "塗膜厚": [*lines[:2], line("A-2", wall=3)]})) == 1
    with pytest.raises(pb.InputError, match="both walls and losses"):
        read({"腐食量": lines})


def test_a_setting_settles_loss_or_wall(read):
    text = f"肉厚及び腐食量\n{KEYS},元厚,海側\n{SPOT},12,5.5"
    assert [read(text, readings=each)["thickness_mm"][0] for each in ("wall", "loss")] == [5.5, 6.5]


@pytest.mark.parametrize(
    "text",
    [
        f"{KEYS},肉厚(前回),肉厚(今回)\n{SPOT},10.4,9.6",
        f"{KEYS},Current thickness,Previous thickness\n{SPOT},9.6,10.4",
        f"{KEYS},肉厚,前回測定値\n{SPOT},9.6,10.4",
        f"{KEYS},肉厚(mm),\n,,,,前回(H25),今回(R5)\n{SPOT},10.4,9.6",
        f",,,,前回調査,,今回調査\n{KEYS},海側,陸側,海側\n{SPOT},10.4,10.3,9.6",
        f"杭番号,列,標高,前回調査日,前回肉厚,今回調査日,今回肉厚\nA-1,1,-0.5,2013-06-01,10.4,{DAY},9.6",
        f"今回調査日:{DAY}\n前回調査日:2013-06-01\n杭番号,列,標高,海側\nA-1,1,-0.5,9.6",
        f"{KEYS},区分,肉厚\n{SPOT},前回,10.4\n,,,,今回,9.6",
        f"{KEYS},項目,海側\n{SPOT},現有肉厚,9.6\n{SPOT},腐食量,2.4",
        f"{KEYS},R1,R2\n{SPOT},9.6,",
    ],
)
def test_this_survey_and_not_the_last(read, text):
    assert listed(read(text).astype({"date": str}), "date", "thickness_mm") == [(DAY, 9.6)]


@pytest.mark.parametrize(
    "header",
    [
        ["測定日 Date", "杭番号 Pile No.", "列 Row", "標高 Level (m)", "肉厚 Thickness (mm)"],
        ["Date/測定日", "Pile/杭番号", "Row/列", "Level/標高", "Wall/肉厚"],
        ["Date (測定日)", "杭番号\n(Pile)", "列", "標高(Elevation)", "肉厚(実測値)"],
        ["測定日 Surveyed", "杭番号 Ident", "列", "標高", "肉厚(UT)(mm)"],
    ],
)
def test_headers_in_two_languages_or_with_a_qualifier(read, header):
    assert listed(read([header, line()]), "pile", "level_m", "thickness_mm") == [("A-1", -0.5, 9.1)]


def test_a_header_on_two_lines_in_two_languages(read):
    assert len(read([HEADER, ["Date", "Pile", "Row", "Level", "Thickness"], line()])) == 1


def test_the_specified_yield_stress_is_not_the_measured_one(read):
    table = read("Heat No./溶鋼番号,材質,降伏点(規格値),降伏点(実測)\nH1,STK50,315,380", "mill")
    assert listed(table, "heat", "steel", "yield_mpa") == [("H1", "SKK490", 380)]


@pytest.mark.parametrize(
    ("cell", "reading"),
    [
        *((cell, [(9.6, False)]) for cell in ("9.6※", "*9.6", "（9.6）", "9.6*1", "約9.6", "9.6(参考)")),
        *((cell, [(2.0, True)]) for cell in ("＜2.0", "≦2", "2.0未満", "2mm以下")),
        *((cell, []) for cell in ("被覆あり", "ライニング", "coated", "埋没", "#N/A")),
    ],
)
def test_surveyors_marks(read, cell, reading):
    table = read([HEADER, line(), line(wall=cell)])
    assert listed(table[1:], "thickness_mm", "at_most") == reading
    pd.testing.assert_frame_equal(read(table.to_csv(index=False)), table)


@pytest.mark.parametrize(
    ("content", "piles"),
    [
        (f"スパン,{KEYS},肉厚\n1,{SPOT},9\n,{SPOT},9\n2,{SPOT},8", ["1/A-1", "1/A-1", "2/A-1"]),
        (f"Block,Bay,{KEYS},肉厚\nN,1,{SPOT},9\nN,2,{SPOT},8", ["N/1/A-1", "N/2/A-1"]),
        (f"ブロック:1BL\n{KEYS},肉厚\n{SPOT},9\nブロック:2BL\n{SPOT},8", ["1BL/A-1", "2BL/A-1"]),
        (f"{KEYS},肉厚\n第1ブロック\n{SPOT},9\n第2ブロック\n{SPOT},8", ["第1ブロック/A-1", "第2ブロック/A-1"]),
        ({"1BL": [HEADER, line()], "2BL": [HEADER, line(wall=8)]}, ["1BL/A-1", "2BL/A-1"]),
        (f"1~3ブロック 肉厚\n{KEYS},肉厚,Span (m)\n{SPOT},9,5\n※2ブロックは未調査", ["A-1"]),
    ],
)
def test_blocks_and_spans_are_part_of_the_name(read, content, piles):
    assert read(content)["pile"].tolist() == piles


def test_rows_are_mapped_by_the_name_within_the_block(read):
    assert read(f"ブロック,測定日,杭番号,標高,肉厚\n1BL,{DAY},B-1,0,9", rows={"B-*": 2})["row"].tolist() == [2]


def test_a_dropped_column_that_tells_piles_apart_is_an_error(read):
    text = f"区画,{KEYS},肉厚\n東棟,{SPOT},11.2\n西棟,{SPOT},6.4"
    with pytest.raises(pb.InputError, match=r"column A: the column '区画'.*block = \"区画\""):
        read(text)
    assert read(text, columns={"block": "区画"})["pile"].tolist() == ["東棟/A-1", "西棟/A-1"]
    assert read(text, columns={"unused": "区画"})["pile"].tolist() == ["A-1", "A-1"]
    with pytest.raises(pb.InputError, match="different readings of the same piles"):
        read({"東棟": [HEADER, line()], "西棟": [HEADER, line(wall=6.4)]})


@pytest.mark.parametrize(
    ("label", "cells"), [("No.", "123"), ("測定者", "甲甲乙"), ("向き", "北南東"), ("pH", [8.1, 8.2, 8.2])]
)
def test_other_dropped_columns_are_not(read, label, cells):
    assert len(read([[label, *HEADER], *([cell, *line()] for cell in cells)])) == 3


def test_a_page_may_end_within_a_spot_but_two_tables_may_not_share_one(read):
    assert len(read([HEADER, line("A-1"), line("A-2"), HEADER, line("A-2", wall=9.3), line("A-3")])) == 4
    with pytest.raises(pb.InputError, match="different readings of the same piles"):
        read([["東棟"], HEADER, line(), ["西棟"], HEADER, line(wall=6.4)])


def test_files_name_a_pile_alike_with_or_without_its_block():
    def blocked(*blocks, day=DAY):
        return frame(*([block, day, *line()[1:]] for block in blocks), header=["block", *HEADER])

    def piles(*files, **changes):
        return pb.read_records(section_1(**changes), thickness=list(files)).thickness["pile"].tolist()

    earlier = frame(["2013-06-01", *line()[1:]])
    assert piles(blocked("1BL", "2BL"), blocked("第2ブロック", day="2013-06-01")) == ["1BL/A-1", "2BL/A-1", "2BL/A-1"]
    assert piles(blocked("1BL"), earlier) == ["A-1", "A-1"]
    assert piles(blocked("1BL"), repairs=[{"year": 2030, "kind": "lining", "zones": ["tidal"], "piles": ["A-1"]}]) == [
        "A-1"
    ]
    with pytest.raises(pb.InputError, match="A-1 is named without its block, and could be 1BL/A-1, 2BL/A-1"):
        piles(blocked("1BL", "2BL"), earlier)


@pytest.mark.parametrize(
    "text",
    [
        "杭番号,標高,肉厚,杭番号,標高,肉厚\nA-1,0.5,9,B-1,-1,7\n,-2,8,,,",
        "杭番号:A-1,,,杭番号:B-1\n標高,肉厚,,標高,肉厚\n0.5,9,,-1,7\n-2,8,,平均,7",
        "標高,肉厚,,標高,肉厚\n杭番号:A-1,,,杭番号:X\n0.5,9,,杭番号:B-1\n-2,8,,-1,7",
        "杭番号,標高,肉厚,,杭番号,標高,電位(mV)\nA-1,0.5,9,,C-1,-1,-900\nA-1,-2,8\nB-1,-1,7",
        "杭番号,標高,肉厚\nA-1,0.5,9\nA-1,-2,8\nB-1,-1,7\n\n杭番号,標高,測定値(mV)\nC-1,-1,-900",
    ],
)
def test_tables_side_by_side_or_of_another_kind(read, text):
    table = read(text, date=DAY, rows={"*": 1})
    assert listed(table, "pile", "level_m", "thickness_mm") == [("A-1", 0.5, 9), ("A-1", -2, 8), ("B-1", -1, 7)]


def test_tables_side_by_side_share_the_columns_at_the_left(read):
    table = read(f"杭番号,列,標高,測定日,肉厚,測定日,肉厚\nA-1,1,0.5,2013-06-01,10,{DAY},9").astype({"date": str})
    assert listed(table, "pile", "date", "thickness_mm") == [("A-1", "2013-06-01", 10), ("A-1", DAY, 9)]
    assert read("heat,yield_mpa,heat,yield_mpa\nA,290,B,300", "mill")["heat"].tolist() == ["A", "B"]


def test_a_table_that_starts_beside_the_data_of_another_is_refused(read):
    with pytest.raises(pb.InputError, match="line 2: a table starts beside"):
        read("杭番号,標高,肉厚\nA-1,0.5,9,,杭番号,標高,肉厚\nA-1,-2,8,,B-1,-1,7", date=DAY, rows={"*": 1})


def test_other_sheets_of_the_workbook(read):
    sheets = {
        "肉厚": [HEADER, line()],
        "肉厚 (2)": [HEADER, line()],
        "塗膜厚": [[*HEADER[:4], "測定値(μm)"], line("A-2", wall=350)],
        "陽極": [[*HEADER[:4], "厚さ(mm)"], line("A-3", wall=12)],
        "腐食量": [[*HEADER[:4], "海側"], line(wall=2.9)],
    }
    table = read(sheets)
    assert table["thickness_mm"].tolist() == [9.1]
    assert skipped(table) == {"tables of something else": 2, "tables that repeat another": 1}
    assert ["table of losses" in warning for warning in table.attrs["warnings"]] == [True]


def test_files_that_overlap_count_their_common_readings_once():
    whole = frame(*(line(f"A-{pile}", wall=wall) for pile in range(6) for wall in (9.1, 9.1, (92 + pile) / 10)))
    other_form = whole[6:].assign(方向="北", 元厚=10.6)
    records = pb.read_records(section_1(), thickness=[whole[:12], other_form])
    assert sorted(listed(records.thickness, "pile", "thickness_mm")) == sorted(listed(whole, "杭番号", "肉厚(mm)"))
    assert "6 records are in both" in records.warnings[0]


def test_files_of_the_same_rings_with_other_readings_are_both_used_and_pointed_out():
    north = frame(line("A-1"), line("A-2", wall=9.3), line("A-3", wall=9.4)).assign(方向="北")
    south = north.assign(**{"方向": "南", "肉厚(mm)": [9.1, 8.8, 8.7]})
    records = pb.read_records(section_1(), thickness=[north, south])
    assert len(records.thickness) == 6
    assert "other readings than" in records.warnings[0]


def test_logs_of_berthings_and_lists_of_heats_that_overlap():
    log = pd.DataFrame({"speed_m_s": np.random.default_rng(0).integers(2, 15, 90) / 100})
    heats = pd.DataFrame({"heat": [f"H{number}" for number in range(9)], "yield_mpa": 300})
    records = pb.read_records(section_1(), berthings=[log[:60], log[40:]], mill_sheets=[heats[:6], heats[4:]])
    assert (records.berthings["speed_m_s"].tolist(), len(records.mill)) == (log["speed_m_s"].tolist(), 9)
    assert len(pb.read_records(section_1(), berthings=[log[:45], log[45:]]).berthings) == 90


def surveyed(walls, day=DAY, prefix="A"):
    return frame(*([day, f"{prefix}-{number}", 1, -4, wall] for number, wall in enumerate(walls)))


@pytest.mark.parametrize(
    ("walls", "cause"),
    [([2.9, 3.1, 1.2], "probably losses"), ([0.91, 0.89], "in cm"), (["hole", "hole", 9], "Most readings are holes")],
)
def test_a_loss_that_no_wharf_has_is_pointed_out_whatever_the_header(walls, cause):
    (warning,) = pb.read_records(section_1(), thickness=surveyed(walls)).warnings
    assert cause in warning


def test_a_loss_that_is_faster_than_any_on_record_stops_the_run():
    young, survey = section_1(built=2020), surveyed([0.3, 0.2, 0.4])
    with pytest.raises(pb.InputError, match=r"97% of the wall, in 3 years.*probably losses"):
        pb.read_records(young, thickness=survey)
    assert len(pb.read_records(young, thickness={"file": survey, "readings": "wall"}).warnings) == 1
    assert pb.read_records(young, thickness=surveyed([10.2, 10.4, 2.0])).warnings == ()


def test_walls_that_grow_are_pointed_out_unless_steel_was_added():
    def warnings(later, **changes):
        return pb.read_records(section_1(**changes), thickness=[surveyed([8.0] * 8, "2013-06-01"), later]).warnings

    assert "2023 finds the walls 1.2 mm thicker than that of 2013" in warnings(surveyed([9.2] * 8))[0]
    assert "2.0 mm thicker" in warnings(surveyed([10.0] * 8, prefix="B"))[0]
    assert warnings(surveyed([8.3] * 8)) == warnings(surveyed([9.2] * 8, prefix="B")) == ()
    jacket = {"year": 2015, "kind": "jacket", "zones": ["submerged"], "added_mm": 4}
    assert warnings(surveyed([12.0] * 8), repairs=[jacket]) == ()
