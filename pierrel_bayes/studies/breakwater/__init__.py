"""Caisson breakwaters: wave forces, sliding, overturning and bearing, widths, and partial factors."""

from pierrel_bayes.studies.breakwater.model import BreakwaterStudy
from pierrel_bayes.studies.breakwater.study import BreakwaterResult, assess_breakwater

__all__ = ["BreakwaterResult", "BreakwaterStudy", "assess_breakwater"]
