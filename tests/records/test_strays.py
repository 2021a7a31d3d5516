"""A file of records in a port's folder is listed by a berth, or is named."""

import shutil

from typer.testing import CliRunner

import pierrel_bayes as pb
from pierrel_bayes.cli.app import app
from tests.builders import section_1, write_berth
from tests.records.sheets import DAY, HEADER, line, write_csv, write_xlsx
from tests.records.test_cases import CASES


def test_only_filled_files_that_no_berth_lists_are_named(tmp_path):
    write_berth(tmp_path / "a.toml", section_1(inspections={"thickness": ["listed.csv"]}))
    write_csv(tmp_path / "listed.csv", [HEADER, line()])
    write_berth(tmp_path / "other" / "b.toml", section_1())
    write_csv(tmp_path / "other" / "its.csv", [HEADER, line()])
    (tmp_path / "out").mkdir()
    write_xlsx(tmp_path / "out" / "blank-sheet.xlsx", [HEADER, ["", "A-1", 1, -0.5]])
    write_csv(tmp_path / "prices.csv", [["item", "yen"], ["paint", 30000]])
    (tmp_path / "~$lock.xlsx").write_bytes(b"Excel's lock")
    assert pb.check(tmp_path)["unlisted"] == []

    write_xlsx(tmp_path / "out" / "filled-sheet.xlsx", [HEADER, ["", "A-1", 1, -0.5, 9.1]])
    write_csv(tmp_path / "grades.csv", [["date", "item", "pile", "grade"], [DAY, "pile_steel", "A-1", "a"]])
    for name in ("bounced.xml", "off-potential.csv"):
        shutil.copy(CASES / name, tmp_path)
    assert pb.check(tmp_path)["unlisted"] == ["bounced.xml", "grades.csv", "off-potential.csv", "out/filled-sheet.xlsx"]
    done = CliRunner().invoke(app, ["check", str(tmp_path)])
    assert (done.exit_code, "out/filled-sheet.xlsx" in done.output) == (0, True)


def test_a_ranking_carries_them_to_its_cautions_and_its_file(tmp_path):
    from pierrel_bayes.report.port_sentences import port_cautions

    # A berth that is not yet built is not fitted.
    write_berth(tmp_path / "port" / "a.toml", section_1(built=2040))
    write_csv(tmp_path / "port" / "new.csv", [HEADER, line()])
    ranking = pb.assess_port(tmp_path / "port", year=2026, out=tmp_path / "out", jobs=1)
    assert "not used: new.csv" in port_cautions(ranking)[-1]
    assert list(pb.load_port_result(tmp_path / "out").unlisted) == ["new.csv"]
