import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.records.folder import list_berths
from pierrel_bayes.support.sheets import limits
from tests.builders import ROOT, SECTION_1, section_1
from tests.records.test_other_kinds import log

READING = {"date": "2020-01-01", "pile": "A", "row": 1, "level_m": -1.0, "thickness_mm": 10.0}


def readings(**changes):
    return pd.DataFrame([READING, READING | changes])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"date": "1999-12-31"}, "before the berth was built"),
        ({"level_m": 7.5}, "off the pile"),
        ({"level_m": -26}, "off the pile"),
        ({"row": 4}, "there is no row 4"),
        ({"thickness_mm": 100}, "far above row 1's nominal wall of 10.6"),
    ],
)
def test_a_reading_that_cannot_be_of_this_berth_is_refused(changes, message):
    with pytest.raises(pb.InputError, match=f"line 3, column E: .*{message}"):
        pb.read_records(section_1(), thickness=readings(**changes))


def test_a_repair_that_the_records_leave_open_is_refused():
    jacket = {"year": 2020, "kind": "jacket", "zones": ["submerged"], "added_mm": 4}
    with pytest.raises(pb.InputError, match=r"repairs\[1\]: .*surveyed in 2020 too.*completed"):
        pb.read_records(section_1(repairs=[jacket]), thickness=readings())
    named = jacket | {"completed": "2020-05-01", "piles": ["A"]}
    with pytest.raises(pb.InputError, match="several rows have a pile named 'A'"):
        pb.read_records(section_1(repairs=[named]), thickness=readings(row=2))
    berth = section_1(repairs=[named | {"rows": [2]}])
    assert len(pb.read_records(berth, thickness=readings(row=2)).thickness) == 2
    assert [berth.repairs[0].covers(*pile) for pile in ((1, "A"), (2, "A"), (2, "B"))] == [False, True, False]


def test_records_that_come_again_in_another_order_or_a_longer_file_count_once():
    whole = pd.DataFrame({"speed_m_s": [0.05, 0.05, 0.07, 0.04, 0.05]})
    for files, count in (([whole, whole[::-1]], 5), ([whole[:3], whole], 5), ([whole[:3], whole[3:]], 5)):
        assert len(pb.read_records(section_1(), berthings=files).berthings) == count


def test_a_jacket_allows_a_thicker_wall():
    berth = section_1(repairs=[{"year": 2010, "kind": "jacket", "zones": ["submerged"], "added_mm": 9}])
    assert pb.read_records(berth, thickness=readings(thickness_mm=19)).thickness["thickness_mm"].max() == 19


def test_weak_steel_is_used_with_a_warning_and_piles_take_their_rows_from_the_survey():
    mill = pd.DataFrame({"yield_mpa": [220, 290], "pile": ["A", "Z"]})
    records = pb.read_records(section_1(), thickness=readings(), mill_sheets=mill)
    assert records.mill["yield_mpa"].tolist() == [220, 290]
    assert records.mill["row"].tolist() == [1, pd.NA]
    assert ["whose row is not known" in records.warnings[0], "under the minimum of SKK400" in records.warnings[1]] == [
        True
    ] * 2


def test_a_file_listed_twice_counts_once_even_in_another_format(tmp_path):
    readings(pile="B").to_csv(tmp_path / "a.csv", index=False)
    readings(pile="B").to_excel(tmp_path / "a.xlsx", index=False)
    records = pb.read_records(section_1(), thickness=[tmp_path / "a.csv", tmp_path / "a.xlsx", tmp_path / "a.csv"])
    assert [file.used for file in records.files] == [2, 0, 0]
    assert "listed twice" in records.warnings[0]
    assert records.place_of(1).endswith("a.csv, line 3, column E")


def test_a_log_is_not_used_without_its_datum(tmp_path):
    (tmp_path / "b.xml").write_text(log("4.00", 250), encoding="utf-8")
    with pytest.raises(pb.InputError, match="datum_offset_m"):
        pb.read_records(section_1(), borings=tmp_path / "b.xml")
    assert len(pb.read_records(section_1(), borings={"file": tmp_path / "b.xml", "datum_offset_m": 0}).boring) == 1


def test_each_limit_is_a_clear_refusal(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "yield_mpa", 1
    book.save(tmp_path / "far.xlsx")
    with pytest.raises(pb.InputError, match="more than the limit of 1,000 columns"):
        pb.read_table("mill", tmp_path / "far.xlsx")
    (tmp_path / "long.csv").write_text("yield_mpa\n" + "300\n" * 100)
    for limit, file, message in (
        ("UNPACKED_BYTES", "far.xlsx", "unpacks"),
        ("LINES", "long.csv", "lines"),
        ("FILE_BYTES", "long.csv", "MB"),
    ):
        monkeypatch.setattr(limits, limit, 50)
        with pytest.raises(pb.InputError, match=message):
            pb.read_table("mill", tmp_path / file)


@pytest.mark.parametrize(
    "name", ["east-1-synthetic-survey-2016.xlsx", "east-2-synthetic-survey-2017.csv", "south-3-synthetic-borings.csv"]
)
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, name):
    whole, rng, refused = (ROOT / "data/demo/records" / name).read_bytes()[:7000], np.random.default_rng(1), 0
    for _ in range(60):
        data = bytearray(whole[: rng.integers(len(whole) // 2, 2 * len(whole))])
        for at in rng.integers(len(data), size=rng.integers(1, 6)):
            data[at] = rng.integers(256)
        (tmp_path / name).write_bytes(data)
        try:
            pb.read_table("boring" if "boring" in name else "thickness", tmp_path / name)
        except pb.InputError:
            refused += 1
    assert refused > 10


def test_an_archive_that_is_no_workbook_is_refused(tmp_path):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("a.txt", "x")
    (tmp_path / "a.xlsx").write_bytes(data.getvalue())
    with pytest.raises(pb.InputError, match="is not a workbook that can be read"):
        pb.read_table("mill", tmp_path / "a.xlsx")


def test_a_new_folder_is_valid_and_is_never_overwritten(tmp_path):
    file = pb.init(tmp_path)[0]
    book = openpyxl.load_workbook(tmp_path / "records/thickness-ja.xlsx")
    book.active.append(["R2.1.1", "1-2", 1, -1, "北", 10])
    book.save(tmp_path / "records/thickness-ja.xlsx")
    (berth,) = pb.check(file)["berths"]
    assert sum(file["used"] for file in berth["files"]) == 1
    assert pb.read_records(pb.load_berth(file)).warnings == ()
    with pytest.raises(pb.InputError, match="already there"):
        pb.init(tmp_path)


def test_berths_as_the_lines_of_a_spreadsheet(tmp_path):
    (tmp_path / "types").mkdir()
    (tmp_path / "types/a.toml").write_bytes(SECTION_1.read_bytes())
    (tmp_path / "port.toml").write_text('berth_sheets = ["berths.csv"]\n[defaults]\ndesign_life_years = 40')
    lines = "name,template,built,rows[2].thickness_mm,ship.dwt\n1,types/a.toml,1990,14,3000\nB,types/a.toml,1991,900,\n"
    (tmp_path / "berths.csv").write_text(lines)
    (_, first), (_, second) = list_berths(tmp_path)
    rows = section_1().to_dict()["rows"]
    rows[1]["thickness_mm"] = 14
    assert (
        first.to_dict()
        == section_1(name="1", built=1990, rows=rows, ship={"dwt": 3000}, design_life_years=40).to_dict()
    )
    assert "berths.csv: line 3, rows[2].thickness_mm: 900 is out of range" in str(second)
