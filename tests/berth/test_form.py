"""The Excel form says what the TOML says, and its errors name their cells."""

import datetime
import random
import shutil
import subprocess

import openpyxl
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.form import layout, sketch
from pierrel_bayes.berth.form.writing import form_bytes
from pierrel_bayes.support.messages import LANGUAGES, show
from tests.builders import ROOT, rusting, section_1, write_berth

ROWS = section_1().to_dict()["rows"]
RICH = section_1(
    name="=北3号, 1-2",
    rows=[
        ROWS[0],
        ROWS[1] | {"sections": [{"top_level_m": -3, "thickness_mm": 9}, {"top_level_m": -9, "thickness_mm": 8}]},
        ROWS[2] | {"sections": [{"top_level_m": -5, "thickness_mm": 14, "steel": "SKK490"}]},
    ],
    ship={"gt": 3000},
    loads={"earthquake": {"coefficient": 0.15}, "mooring": {}},
    repairs=[
        {"year": 2020, "kind": "plate", "zones": ["tidal", "low_water"], "added_mm": 6, "completed": "2020-03-31"},
        {"year": 2030, "kind": "lining", "zones": ["splash"], "rows": [1, 3], "piles": ["1-2", "007"]},
    ],
    priors={"steel": {"cov": 0.05}},
    inspections={
        "rows": {"No.1*": 1},
        "mill_sheets_complete": True,
        "thickness": ["a.csv", {"file": "b.xlsx", "sheets": ["x", "y"], "units": {"level_m": "cm"}, "decimal": ","}],
    },
    economics={"frames": 12, "consequence": 3e8},
)
READINGS = [(datetime.date(2024, 6, 1), f"{row}-{pile}", row, -0.5, "N", 9.5) for row in (1, 2) for pile in (1, 2)]


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    return {lang: pb.init(tmp_path_factory.mktemp(lang), excel=True, lang=lang)[0] for lang in LANGUAGES}


def cell_of(book, key, entry=1):
    (line,) = (line for sheet in book for line in sheet.iter_rows() if len(line) > 1 and line[1].value == key)
    return line[0].parent.cell(line[0].row, 3 + entry)


def edited(source, file, change):
    book = openpyxl.load_workbook(source)
    found = change(book)
    file.parent.mkdir(exist_ok=True)
    book.save(file)
    return found


def errors_of(file):
    with pytest.raises(pb.InputError) as raised:
        pb.load_berth(file)
    return raised.value.errors


def test_the_form_as_it_comes_is_the_starter(blank):
    starter = pb.load_berth(ROOT / "models" / "starter.toml").to_dict()
    assert pb.load_berth(blank["en"]).to_dict() == starter | {"inspections": section_1().to_dict()["inspections"]}
    japanese = pb.load_berth(blank["ja"])
    assert (japanese.to_dict()["rows"], japanese.layers[0].name) == (starter["rows"], "捨石")


def test_every_key_and_every_kind_of_record_has_its_words():
    assert [line.key for line in layout.lines() if not layout.entry_for("keys", line.key)] == []
    assert [line.table for line in layout.lines() if not layout.entry_for("tables", line.table)] == []
    assert set(layout.record_lists()) == set(layout.wording()["records"]) == set(layout.wording()["headers"])


def test_a_berth_written_into_the_form_comes_back_the_same(tmp_path, monkeypatch):
    picture = sketch.sketch_png("en")
    monkeypatch.setattr(sketch, "sketch_png", lambda lang: picture)
    others = [*sorted((ROOT / "models" / "sections").glob("*.toml")), *sorted(pb.demo_folder().glob("*.toml"))]
    others = random.Random(1).sample([file for file in others if file.name != "port.toml"], 3)
    berths = [RICH, RICH, *map(pb.load_berth, (ROOT / "models" / "seismic" / "wharf.toml", *others))]
    for number, berth in enumerate(berths):
        (file := tmp_path / "berth.xlsx").write_bytes(form_bytes(berth.to_dict(), LANGUAGES[number % 2]))
        assert pb.load_berth(file).to_dict() == berth.to_dict()


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_it_is_the_same_after_libreoffice_has_saved_it(blank, tmp_path):
    (rich := tmp_path / "rich.xlsx").write_bytes(form_bytes(RICH.to_dict(), "en"))
    edited(
        blank["ja"], sums := tmp_path / "sums.xlsx", lambda book: setattr(cell_of(book, "built"), "value", "=1990+10")
    )
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "saved"]
    subprocess.run([*command, rich, sums, blank["ja"]], check=True, capture_output=True)
    saved = {file.stem: pb.load_berth(file).to_dict() for file in (tmp_path / "saved").iterdir()}
    example = pb.load_berth(blank["ja"]).to_dict()
    assert saved == {"rich": RICH.to_dict(), "sums": example, "berth": example}
    (tmp_path / "saved" / "sums.xlsx").unlink()  # it has the example's name
    found = pb.check(tmp_path / "saved")  # both are found; the rich one lacks its files
    assert [[x["file"] for x in found[part]] for part in ("berths", "failed")] == [["berth.xlsx"], ["rich.xlsx"]]


def test_a_form_in_a_ports_folder_gives_the_numbers_of_its_toml(tmp_path):
    berth = rusting("Quay", 0.05)
    write_berth(tmp_path / "port" / "a.toml", berth)
    (tmp_path / "port" / "b.xlsx").write_bytes(form_bytes(berth.replace(name="Form").to_dict(), "ja"))
    (tmp_path / "port" / "~$b.xlsx").write_bytes(b"Excel's lock")
    openpyxl.Workbook().save(tmp_path / "port" / "survey.xlsx")
    ranking = pb.assess_port(tmp_path / "port", year=2026, out=tmp_path / "out", jobs=1)
    first, second = ranking.berths
    assert (ranking.failed, {first["file"], second["file"]}) == ([], {"a.toml", "b.xlsx"})
    assert (first["beta"], first["curve"]) == (second["beta"], second["curve"])


@pytest.mark.parametrize("lang", LANGUAGES)
def test_every_record_sheet_is_read_and_so_is_a_copy_of_one(blank, tmp_path, lang):
    def fill(book):
        for name, (*_, example) in layout.wording()["headers"].items():
            book[layout.label("records", name, lang)].append(example)
        again = book.copy_worksheet(book[layout.label("records", "thickness", lang)])
        again.delete_rows(2)
        for number, line in enumerate(READINGS, 2):
            for column, value in enumerate(line, 1):
                again.cell(number, column, value)
        cell_of(book, "cathodic_protection[].year").value = 2010
        cell_of(book, "cathodic_protection[].anode_life_years").value = 30
        book.create_sheet("メモ1").append(["a"])
        book["メモ1"].append(["b"])

    edited(blank[lang], file := tmp_path / "renamed.xlsx", fill)
    records = pb.read_records(pb.load_berth(file))
    assert sorted(records.thickness["pile"]) == ["1-1", "1-2", "2-1", "2-2", "A-1"]
    assert (records.mill["yield_mpa"].tolist(), records.boring["n"].tolist()) == ([301], [6])
    assert (records.potentials["potential_mv"].tolist(), records.anodes["mass_kg"].tolist()) == ([-950], [72])
    assert records.berthings["speed_m_s"].tolist() == [0.08]
    (checked,) = pb.check(file, out=tmp_path, lang=lang)["berths"]
    assert next(tmp_path.glob("*-section.png")).samefile(checked["drawing"])


def test_one_run_names_the_sheet_and_cell_of_every_error(blank, tmp_path):
    wrong = {
        ("rows[].diameter_mm", 2): (0.6, "millimetres"),
        ("rows[].tip_level_m", 3): (None, "is missing"),
        ("rows[].steel", 1): ("SS400", "not one of the choices"),
        ("deck.width_m", 1): ("#REF!", "shows the error"),
        ("deck.surcharge_kpa", 1): ("=10+10", "never saved"),
        ("deck.self_weight_kpa", 1): ("2,1", "a number"),
        ("site.hwl_m", 1): (datetime.date(2026, 1, 2), "holds a date"),
        ("ship.dwt", 2): (3000, "takes one value"),
        ("rows[].sections[]", 1): (4, "which of the 3"),
    }

    def spoil(book):
        cells = {}
        for place, (value, words) in wrong.items():
            (cell := cell_of(book, *place)).value = value
            cells[cell] = words
        (cell := cell_of(book, "rows[].x_m")).number_format = '"-"0.0'
        cells[cell] = "number format"
        (cell := cell_of(book, "fender.reaction_kn")).font = openpyxl.styles.Font(strike=True)
        cells[cell] = "struck out"
        return {f"sheet '{cell.parent.title}', cell {cell.coordinate}": words for cell, words in cells.items()}

    expected = edited(blank["en"], tmp_path / "berth.xlsx", spoil)
    errors = errors_of(tmp_path / "berth.xlsx")
    found = {error.place.partition(" (")[0]: str(error) for error in errors}
    assert (len(errors), found.keys()) == (len(expected), expected.keys())
    assert [place for place, words in expected.items() if words not in found[place]] == []
    assert all("シート「" in show(error.message, "ja") for error in errors)


def test_a_key_that_the_records_contradict_is_named_by_its_cell(blank, tmp_path):
    def fill(book):
        for row in (1, 2):
            book["Thickness"].append(["2024-06-01", "Z-9", row, -0.5, "N", 9.5])
        for key, value in (("year", 2030), ("kind", "lining"), ("zones", "tidal"), ("piles", "Z-9")):
            (cell := cell_of(book, f"repairs[].{key}")).value = value
        return cell.coordinate

    cell = edited(blank["en"], tmp_path / "berth.xlsx", fill)
    assert f"sheet 'Works', cell {cell} (Piles)" in pb.check(tmp_path)["failed"][0]["error"]


def test_what_people_do_to_a_form_is_understood(blank, tmp_path):
    def rework(book):
        cell_of(book, "rows[].tip_level_m").value = "▲２４．５"
        cell_of(book, "rows[].ground_level_m").number_format = '0.0;"▲ "0.0'
        cell_of(book, "fender.type").value = "Cone"
        for key, value in (("year", 2030), ("kind", "被覆防食"), ("zones", "飛沫帯、L.W.L.直下"), ("rows", 2.0)):
            cell_of(book, f"repairs[].{key}", 3).value = value
        book["構造"].insert_rows(1, 2)
        book["構造"].title = "構造 (R7)"

    edited(blank["ja"], tmp_path / "berth.xlsx", rework)
    berth = pb.load_berth(tmp_path / "berth.xlsx")
    (repair,) = berth.repairs
    assert (berth.rows[0].tip_level_m, berth.rows[0].ground_level_m, berth.fender.type) == (-24.5, -7.5, "cone")
    assert (repair.kind, repair.zones, repair.rows) == ("lining", ("splash", "low_water"), (2,))


def test_nothing_in_a_form_goes_unread(blank, tmp_path):
    def stray(book):
        cell_of(book, "ship.dwt").offset(column=-2).value = "ship.dtw"
        for key in [line.key for line in layout.lines() if line.table == "rows[]"]:
            cell_of(book, key, 2).value = None
        book.create_sheet("Survey 2024")
        book["Survey 2024"].append(["date"])
        book["Survey 2024"].append([2024])
        book["Costs"]["D90"] = 5

    edited(blank["en"], tmp_path / "berth.xlsx", stray)
    text = "\n".join(map(str, errors_of(tmp_path / "berth.xlsx")))
    for words in (
        "Did you mean ship.dwt?",
        "column is empty",
        "'Survey 2024': is no sheet",
        "D90: this line has no key",
    ):
        assert words in text


def test_a_damaged_or_foreign_workbook_gets_an_input_error(blank, tmp_path):
    openpyxl.Workbook().save(file := tmp_path / "berth.xlsx")
    assert "is not the form" in str(errors_of(file)[0])
    data, rng = blank["en"].read_bytes(), random.Random(0)
    for _ in range(5):
        file.write_bytes(data[: rng.randrange(len(data))])
        assert "not a workbook" in str(errors_of(file)[0])
    assert [failure["file"] for failure in pb.check(tmp_path)["failed"]] == ["berth.xlsx"]
