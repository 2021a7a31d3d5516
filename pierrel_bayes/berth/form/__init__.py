"""The Excel form: a workbook with a line for each key of the berth file."""

from pierrel_bayes.berth.form.reading import read_form, read_port_form, with_cells
from pierrel_bayes.berth.form.workbook import is_form, is_workbook

__all__ = ["is_form", "is_workbook", "read_form", "read_port_form", "with_cells"]
