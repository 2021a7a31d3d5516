"""A long text in a table keeps its row within what Excel allows."""

import openpyxl
import pytest

from pierrel_bayes.report.words import Words
from pierrel_bayes.report.workbook import write_tables


def test_no_row_is_taller_than_excel_allows_and_the_cell_keeps_its_text(tmp_path):
    long = "pile " * 1000
    write_tables({"notes": [{"note": long}, {"note": long[:100]}]}, tmp_path, "quay", Words("en"))
    sheet = openpyxl.load_workbook(tmp_path / "quay.xlsx").active
    assert [sheet.row_dimensions[row].height for row in (2, 3)] == pytest.approx([409, 30], abs=0.5)  # whole pixels
    assert sheet["A2"].value == long
