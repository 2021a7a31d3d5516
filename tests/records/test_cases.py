"""Each made-up file in `cases` stands for one kind of fault, and gives its right value."""

from pathlib import Path

import pytest

import pierrel_bayes as pb
from pierrel_bayes.support.messages import show
from tests.builders import section_1
from tests.records.sheets import listed, skipped

CASES = Path(__file__).with_name("cases")


def survey(name, **settings):
    return pb.read_table("thickness", CASES / name, **settings)


@pytest.mark.parametrize(
    ("name", "readings"),
    [
        ("loss-sheet.csv", [("A-1", -0.5, 9.1), ("A-1", -0.5, 8.9), ("A-1", -4, 10.8), ("A-1", -4, 11)]),
        ("blocks.csv", [("1BL/A-1", -0.5, 11.2), ("2BL/A-1", -0.5, 6.4)]),
        ("marks.csv", [("A-1", -0.5, 9.6), ("A-2", -0.5, 9.2), ("A-3", -0.5, 2), ("A-3", -4, 11)]),
        ("sign-in-format.xlsx", [("A-1", -0.5, 9.1), ("A-1", -4, 11)]),
        ("struck-and-hidden.xlsx", [("A-1", 0.8, 11.4), ("A-1", -0.5, 9.1), ("A-1", -4, 11), ("A-1", -4, 2.2)]),
        ("with-anode-sheet.xlsx", [("A-1", 0.8, 11.4), ("A-1", -0.5, 9.1), ("A-1", -4, 11)]),
        ("symbols-under-headers.csv", [("A-1", 0.5, 10.4), ("A-1", -0.5, 8.4), ("A-2", -0.5, 8.8)]),
        ("unit-in-note.csv", [("A-1", 0.3048, 10.414), ("A-1", -0.6096, 8.509), ("A-1", -2.4384, 11.303)]),
        ("unit-column.csv", [("A-1", -0.5, 10.4), ("A-2", -0.5, 10.1), ("A-3", -0.5, 10.2108), ("A-4", -0.5, 10.3)]),
        ("plain.ods", [("A-1", 0.5, 10.4), ("A-1", -0.5, 9.1)]),
        ("eras-in-header.csv", [("B-2", -0.5, 10.8), ("B-2", -0.5, 9.7), ("B-2", -2, 11.4), ("B-2", -2, 11)]),
        ("angles-under-header.csv", [("C-4", -0.5, 9.8), ("C-4", -0.5, 9.6), ("C-4", -0.5, 9.9)]),
        ("side-by-side.xlsx", [("A-1", -0.5, 9.1), ("A-2", -0.5, 9.4), ("B-1", -0.5, 10.2), ("B-2", -0.5, 10.5)]),
    ],
)
def test_the_right_readings(name, readings):
    assert listed(survey(name), "pile", "level_m", "thickness_mm") == readings
    berth = section_1(rows=[row | {"thickness_mm": 12.0} for row in section_1().to_dict()["rows"]])
    assert (
        listed(pb.read_records(berth, thickness=CASES / name).thickness, "pile", "level_m", "thickness_mm") == readings
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error-cell.xlsx", "cell D3: shows the error #REF!"),
        ("never-calculated.xlsx", "cell E3: .*no saved value. Open the file .* and save it"),
        ("datum-in-format.xlsx", "cell D2: .*from TP.*datum_offset_m"),
        ("names-as-dates.xlsx", "cell B2: '2023-01-02' is a date"),
        ("datum-in-words.csv", "line 1, column A: .*東京湾平均海面.*datum_offset_m"),
        ("raised-footnote.xlsx", "cell B3: 'A-2¹' has a raised"),
        ("error-cell.ods", "cell D3: shows the error #REF!"),
    ],
)
def test_the_right_refusals(name, message):
    with pytest.raises(pb.InputError, match=message):
        survey(name)


@pytest.mark.parametrize(
    ("kind", "name", "column", "figures"),
    [
        ("thickness", "symbols-under-headers.csv", "nominal_mm", [12, 12, 12]),
        ("potential", "off-potential.csv", "potential_mv", [-760, -745, -770]),
        ("potential", "on-off-headers.csv", "potential_mv", [-930, -915]),
        ("potential", "criterion-line.csv", "potential_mv", [-985, -1002, -968]),
        ("mill", "mill-spec-and-result.csv", "yield_mpa", [296, 309]),
    ],
)
def test_the_right_column(kind, name, column, figures):
    assert pb.read_table(kind, CASES / name)[column].tolist() == figures


def test_eras_in_a_header_date_their_surveys():
    assert survey("eras-in-header.csv")["date"].dt.year.tolist() == [2015, 2023, 2015, 2023]


def test_a_datum_in_words_takes_its_offset():
    assert survey("datum-in-words.csv", datum_offset_m=1)["level_m"].tolist() == [0.5, -0.5]


def test_a_datum_in_the_format_takes_its_offset():
    assert survey("datum-in-format.xlsx", datum_offset_m=1)["level_m"].tolist() == [1.8, 0.5, -3]


def test_marks_are_noted_and_a_bound_is_censored():
    table = survey("marks.csv")
    assert table["at_most"].tolist() == [False, False, True, False]
    assert skipped(table) == {"cells with no reading": 1}
    assert any(note.startswith("2 readings with a mark") for note in table.attrs["assumptions"])


def test_three_errors_are_all_named_in_either_language():
    with pytest.raises(pb.InputError) as caught:
        survey("three-errors.csv")
    assert [each.place for each in caught.value.errors] == ["line 3, column A", "line 4, column D", "line 5, column E"]
    assert "「1O.9」は数値ではありません" in show(caught.value.message, "ja").splitlines()[2]


def test_a_struck_line_is_counted_and_a_hidden_one_is_named():
    table = survey("struck-and-hidden.xlsx")
    assert skipped(table) == {"lines that are struck out or not shown": 1}
    assert "sheet '肉厚', line 6" in table.attrs["warnings"][0]


def test_the_sheet_in_millivolts_holds_potentials():
    file = CASES / "with-anode-sheet.xlsx"
    records = pb.read_records(section_1(), thickness=file, potentials=file)
    assert listed(records.potentials, "pile", "row", "level_m", "potential_mv") == [
        ("A-1", 1, -1, -985),
        ("A-1", 1, -4, -1010),
    ]
    assert records.warnings == ()


def test_bilingual_headers_keep_the_heat_and_the_grade():
    table = pb.read_table("mill", CASES / "mill-bilingual.csv")
    assert listed(table, "heat", "steel") == [("7A101", "SKK400"), ("7A101", "SKK400"), ("7A102", "SKK400")]


def test_short_drives():
    table = pb.read_table("boring", CASES / "short-drives.ags", datum_offset_m=0)
    assert listed(table, "hole", "blows", "penetration_mm", "refusal") == [
        ("BH1", 12, 300, False),
        ("BH1", 0, 300, False),
        ("BH1", 50, 190, True),
        ("BH1", 58, 245, True),
        ("BH1", 25, 35, True),
    ]
    assert table["n"][:2].tolist() == [12, 0]
    assert table.attrs["warnings"] == ["Holes with no collar level are left out: BH2."]


def test_no_penetration_is_a_refusal_and_sinking_is_not():
    table = pb.read_table("boring", CASES / "bounced.xml", datum_offset_m=0)
    assert listed(table, "depth_m", "n", "refusal") == [
        (1.15, 12, False),
        (2.15, 0, False),
        (3.15, 50, True),
        (4.15, 50, True),
    ]


@pytest.mark.parametrize("settings", [{}, {"datum_offset_m": 1.05}])
def test_a_log_with_no_tests_costs_a_warning(settings):
    records = pb.read_records(section_1(), borings={"file": CASES / "no-tests.xml"} | settings)
    assert records.boring.empty
    assert [warning.endswith("The log has no penetration tests.") for warning in records.warnings] == [True]
