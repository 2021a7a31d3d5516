"""The registry of kinds, the records of cathodic protection, and every error in one run."""

import dataclasses

import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.sources import Inspections, Source
from pierrel_bayes.cli import records as commands
from pierrel_bayes.portfolio.batch import file_keys
from pierrel_bayes.records.kinds.registry import KINDS, LISTED
from pierrel_bayes.support.errors import MOST_ERRORS
from tests.builders import section_1
from tests.records.sheets import DAY, HEADER, line, listed, write_csv

ONE_RECORD = {
    "thickness": f"date,pile,row,level_m,thickness_mm\n{DAY},A,1,-1,9",
    "mill": "yield_mpa\n300",
    "boring": "hole,level_m,n\nB,-12,9",
    "berthings": "speed_m_s\n0.1",
    "potential": f"date,potential_mv\n{DAY},-950",
    "anode": f"date,mass_kg,initial_mass_kg\n{DAY},50,90",
    "grade": f"date,item,pile,row,grade\n{DAY},pile_steel,A,1,d",
    "chloride": f"date,core,depth_mm,chloride_kg_m3\n{DAY},C1,20-40,4.2",
}


@pytest.fixture
def read(tmp_path):
    return lambda kind, text, **settings: pb.read_table(kind, write_csv(tmp_path / "f.csv", text), **settings)


def test_the_registry_has_every_list_table_and_command():
    lists = {name for name, field in Inspections.model_fields.items() if field.annotation == tuple[Source, ...]}
    assert lists == {kind.listed_as for kind in LISTED}
    assert set(commands.Kind) == {*KINDS, "motion"}
    released = ["thickness", "mill", "boring", "berthings", "fender_curve", "files", "warnings", "places"]
    assert [field.name for field in dataclasses.fields(pb.Records)][:8] == released


@pytest.mark.parametrize("kind", LISTED, ids=lambda kind: kind.name)
def test_each_kind_is_read_from_its_list_or_its_keyword_and_is_in_the_cache_key(tmp_path, kind):
    file = write_csv(tmp_path / "f.csv", ONE_RECORD[kind.name])
    berth = section_1(inspections={kind.listed_as: str(file)})
    each = pb.read_records(berth), pb.read_records(section_1(), **{kind.listed_as: file}), pb.read_records(section_1())
    tables = [getattr(records, kind.held_as) for records in each]
    assert [(len(table), list(table)) for table in tables] == [(count, list(kind.columns)) for count in (1, 1, 0)]
    before = file_keys(berth)
    file.write_text(ONE_RECORD[kind.name] + "\n")
    assert file_keys(berth) != before


@pytest.mark.parametrize(
    ("header", "cell", "settings"),
    [
        ("電位(mV)", "▲950", {}),
        ("Potential (V)", -0.95, {}),
        ("電位(-mV)", 950, {}),
        ("電位", "-0.95V", {}),
        ("Potential (mV vs Ag/AgCl)", -950, {}),
        ("測定値(mV vs. 海水塩化銀電極)", -950, {}),
        ("電位(mV)", 950, {"units": {"potential_mv": "-mV"}}),
        ("Potential (mV vs CSE)", -1000, {"electrode_offset_mv": 50}),
        ("Potential (mV vs Zn)", 100, {"electrode_offset_mv": -1050}),
    ],
)
def test_a_potential_in_each_form(read, header, cell, settings):
    assert read("potential", [["測定日", header], [DAY, cell]], **settings)["potential_mv"].tolist() == [-950]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,電位(mV)\n{},950", "positive potential.*-mV"),
        ("date,電位(-mV)\n{},-950", "positive potential"),
        ("date,電位\n{},-0.95", "no unit is given"),
        ("date,potential_mv\n{},-0.95", "not a possible potential"),
        ("date,Potential (mV vs Cu/CuSO4)\n{},-950", "not the seawater silver.*electrode_offset_mv"),
        ("date,電位(mV vs SCE)\n{},-950", "not the seawater silver"),
        ("date,電位(mV)\n{},-950\n※飽和甘こう電極基準", "not the seawater silver"),
        ("照合電極:飽和塩化銀\ndate,電位(mV)\n{},-950", "not the seawater silver"),
        ("date,電位(mV),照合電極\n{},-950,鉛", "'鉛' is not the seawater silver"),
        ("date,電位(mV vs Pb)\n{},-950", "in the header is not a unit"),
    ],
)
def test_a_potential_is_never_misread(read, text, message):
    with pytest.raises(pb.InputError, match=message):
        read("potential", text.format(DAY))


def test_anodes(read):
    table = read(
        "anode",
        "調査日:令和5年6月1日\n初期質量:90kg\n陽極番号,残存質量(kg),消耗量(kg)\nNo.1,50,40\nNo.2,欠測,\nNo.3,0,90",
    )
    assert listed(table, "anode", "mass_kg", "initial_mass_kg") == [("No.1", 50, 90), ("No.3", 0, 90)]
    with pytest.raises(pb.InputError, match="more than the anode's initial mass"):
        read("anode", f"date,mass_kg,initial_mass_kg\n{DAY},90,50")
    with pytest.raises(pb.InputError, match="before the berth was built"):
        pb.read_records(section_1(), anodes=pd.DataFrame({"date": ["1990-01-01"], "mass_kg": 5, "initial_mass_kg": 9}))


def test_one_run_reports_the_errors_of_every_file_and_of_the_checks_against_the_berth(tmp_path):
    lines = [HEADER, line(wall="x9"), line(wall=-1), line(level=30), [DAY, "A", 7, 0, 9], line(wall=90), line()]
    with pytest.raises(pb.InputError) as caught:
        pb.read_records(
            section_1(),
            thickness=[write_csv(tmp_path / "a.csv", lines), tmp_path / "absent.csv"],
            mill_sheets=write_csv(tmp_path / "b.csv", "yield_mpa,steel\n3000,SKK400\n300,SM570"),
            borings=write_csv(tmp_path / "c.csv", "hole,n\nB,4"),
        )
    found = sorted((error.file[len(str(tmp_path)) + 1 :], error.place[:6]) for error in caught.value.errors)
    in_survey = [("a.csv", f"line {number}") for number in range(2, 7)]
    assert found == [*in_survey, ("absent.csv", ""), ("b.csv", "line 2"), ("b.csv", "line 3"), ("c.csv", "line 1")]


def test_the_list_is_bounded_and_one_cause_does_not_hide_the_others(read):
    with pytest.raises(pb.InputError) as caught:
        read("thickness", [HEADER, *[line(level="T.P.1")] * 500, line(wall="9..1")])
    assert [error.cause[-15:] for error in caught.value.errors] == [" (and 499 more)", "is not a number"]
    with pytest.raises(pb.InputError) as caught:
        read("thickness", [HEADER, *(line(wall=f"{number}..1") for number in range(500))])
    assert len(str(caught.value).splitlines()) == MOST_ERRORS
    assert "(and 480 more)" in str(caught.value)
