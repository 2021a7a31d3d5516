"""What people do to a form: the berth is as the sheet shows it, or there is an error."""

import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.form.writing import form_bytes
from pierrel_bayes.support.messages import show
from tests.builders import section_1

FORMS = Path(__file__).with_name("forms")
JACKET = {"year": 2020, "kind": "jacket", "zones": ["tidal"], "rows": [1], "added_mm": 6}
BERTH = section_1(
    repairs=[JACKET, JACKET | {"year": 2022}, {"year": 2023, "kind": "lining", "zones": ["splash"], "life_years": 25}],
    cathodic_protection=[{"year": 2015, "anode_life_years": 30}],
    loads={"crane": {"horizontal_kn": 80, "rails": [{"x_m": 2, "vertical_kn": 400}]}},
)


@pytest.fixture(scope="module")
def form():
    return form_bytes(BERTH.to_dict(), "en")


def with_cells(form, file, values):
    book = openpyxl.load_workbook(io.BytesIO(form))
    for line in (line for sheet in book for line in sheet.iter_rows() if len(line) > 3 and line[1].value in values):
        line[3].value = values[line[1].value]
    book.save(file)
    return file


def test_a_merged_cell_holds_for_each_of_its_entries_and_a_sheet_named_memo_for_none():
    assert [repair.rows for repair in pb.load_berth(FORMS / "merged-rows.xlsx").repairs] == [(1,), (1,)]
    assert pb.load_berth(FORMS / "works-as-memo.xlsx").repairs == ()
    assert "Nothing on it counts" in pb.check(FORMS / "works-as-memo.xlsx")["berths"][0]["warnings"][0]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("unit-column-deleted", "column C is for the units"),
        ("unit-changed", "cell C17: the unit is changed to 'tf'"),
        ("partly-struck", r"cell D25.*struck out"),
        ("column-inserted", "a column has moved"),
    ],
)
def test_an_edit_that_would_change_the_berth_unseen_is_refused(name, said):
    with pytest.raises(pb.InputError, match=said):
        pb.load_berth(FORMS / f"{name}.xlsx")


@pytest.mark.parametrize(
    "typed",
    [
        {"rows[].steel": "STK41", "rows[].thickness_mm": "10.6mm", "rows[].ground_level_m": "D.L.-7.5"},
        {"site.lwl_m": "±0.00", "ship.dwt": "5,000", "built": "2000年", "ship.gt": "－", "loads.mooring": "no"},
        {"built": "平成12年", "rows[].ground_level_m": "DL −7.50 m", "ship.dwt": "５，０００ｔ", "synthetic": "No"},
    ],
)
def test_the_form_takes_values_as_they_are_written_on_drawings(form, typed, tmp_path):
    assert pb.load_berth(with_cells(form, tmp_path / "a.xlsx", typed)).to_dict() == BERTH.to_dict()


@pytest.mark.parametrize(
    "typed",
    [
        {"rows[].thickness_mm": "1.06cm"},
        {"rows[].ground_level_m": "T.P.-7.5"},
        {"site.lwl_m": "±0.3"},
        {"ship.dwt": "5,00"},
    ],
)
def test_another_unit_or_datum_is_refused(form, typed, tmp_path):
    with pytest.raises(pb.InputError, match=r"cell D\d+"):
        pb.load_berth(with_cells(form, tmp_path / "a.xlsx", typed))


def test_a_cranes_rail_may_lift_and_then_pulls_on_its_pile(form, tmp_path):
    lifting = pb.load_berth(with_cells(form, tmp_path / "a.xlsx", {"loads.crane.rails[].vertical_kn": -400}))
    still = BERTH.replace(loads={"crane": {"rails": [{"x_m": 2, "vertical_kn": 0}]}})
    up, none, down = (
        pb.forces(x, case="crane").rows[0].push_kn - pb.forces(x, case="crane").rows[0].pull_kn
        for x in (lifting, still, BERTH)
    )
    assert up < none < down


def test_a_form_in_strict_open_xml_is_told_how_to_save(form, tmp_path):
    with zipfile.ZipFile(io.BytesIO(form)) as source, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as strict:
        for name in source.namelist():
            part = source.read(name).replace(
                b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"
            )
            strict.writestr(name, part)
    with pytest.raises(pb.InputError, match=r"Strict Open XML.*ordinary Excel Workbook"):
        pb.load_berth(tmp_path / "a.xlsx")


def test_merges_inserts_and_deletes_give_the_same_berth_or_an_error(form, tmp_path):
    outcomes = []
    for seed in range(30):
        rng, book = np.random.default_rng(seed), openpyxl.load_workbook(io.BytesIO(form))
        sheet = book[str(rng.choice(["Works", "Works", "Loads", "Structure"]))]
        lines = [[cell.value for cell in line] for line in sheet.iter_rows()]
        if seed % 5 == 0:
            sheet.insert_cols(int(rng.integers(1, 7)))
        elif seed % 5 == 1:
            sheet.delete_cols(int(rng.integers(1, 4)))
        elif seed % 5 == 2:
            sheet.insert_rows(int(rng.integers(1, len(lines))))
        elif seed % 5 == 3:
            sheet.delete_rows(int(rng.choice([at for at, line in enumerate(lines, 1) if not any(line[3:])])))
        else:
            alike = [at for at, line in enumerate(lines, 1) if line[3] is not None and line[3] == line[4]]
            for at in alike:
                sheet.merge_cells(start_row=at, end_row=at, start_column=4, end_column=5)
        book.save(tmp_path / "a.xlsx")
        try:
            assert pb.load_berth(tmp_path / "a.xlsx").to_dict() == BERTH.to_dict(), seed
        except pb.InputError as error:
            assert "rename" not in str(error).lower()
            outcomes.append(seed)
    assert 5 < len(outcomes) < 20


def test_excel_stops_a_number_out_of_range_and_lets_text_through(form):
    sheet = openpyxl.load_workbook(io.BytesIO(form))["Structure"]
    cells = {line[1].value: line[3].coordinate for line in sheet.iter_rows()}
    rules = sheet.data_validations.dataValidation
    built, steel = (next(rule for rule in rules if cells[key] in rule.sqref) for key in ("built", "rows[].steel"))
    assert built.formula1.replace(cells["built"], "x") == "IF(ISNUMBER(x),AND(x>=1850,x<=2300,x=INT(x)),TRUE)"
    assert steel.errorStyle == "warning"


@pytest.mark.parametrize(
    ("typed", "method"), [("モルタル被覆", "mortar"), ("ペトロラタムライニング工法", "petrolatum"), ("Paint", "paint")]
)
def test_a_method_may_have_the_name_that_drawings_give_it(typed, method, tmp_path):
    keys = BERTH.to_dict()
    keys["repairs"][2]["method"] = typed
    keys["methods"] = [{"name": typed, "price_per_m2": 50000}]
    (file := tmp_path / "a.xlsx").write_bytes(form_bytes(keys, "ja"))
    berth = pb.load_berth(file)
    assert (berth.repairs[2].method, berth.methods[0].name) == (method, method)
    keys["methods"][0] |= {"kind": "lining", "life_years": 35}
    file.write_bytes(form_bytes(keys, "ja"))
    assert pb.load_berth(file).repairs[2].method == typed


def test_an_error_is_at_its_own_entry_and_in_the_forms_words(tmp_path):
    keys = BERTH.to_dict()
    keys["layers"] = [*keys["layers"], {"name": "x", "bottom_level_m": -60, "spt_n": 5, "qu_kpa": 50}]
    keys["rows"][2]["push_capacity_kn"] = 900
    (file := tmp_path / "a.xlsx").write_bytes(form_bytes(keys, "en"))
    with pytest.raises(pb.InputError) as raised:
        pb.load_berth(file)
    row, layer = raised.value.errors
    assert "cell F" in row.place and f"cell {'DEFGH'[len(keys['layers']) - 1]}" in layer.place
    assert '(Rows of piles): needs both of "Capacity in push" and "Capacity in pull"' in str(row)
    assert "「横方向地盤反力係数 kh」、「N値」、「粘性土の一軸圧縮強さ」" in show(layer.message, "ja")
    assert not any("_" in text for x in (row, layer) for text in (x.place, x.cause, show(x.cause, "ja")))


def test_a_built_in_japanese_date_is_a_date_and_a_raised_digit_is_refused(form, tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(form))
    (cell,) = (line[3] for line in book["Works"].iter_rows() if line[1].value == "repairs[].completed")
    cell.value = 44105  # 1 October 2020
    cell._style.numFmtId = 57  # shown as R2.10.1
    book.save(tmp_path / "a.xlsx")
    assert str(pb.load_berth(tmp_path / "a.xlsx").repairs[0].completed) == "2020-10-01"
    with pytest.raises(pb.InputError, match="raised"):
        pb.load_berth(with_cells(form, tmp_path / "a.xlsx", {"deck.surcharge_kpa": "2¹"}))
