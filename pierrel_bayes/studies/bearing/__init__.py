"""Bearing of a pile in push and pull: β, sensitivities, partial factors, and updating by load tests."""

from pierrel_bayes.studies.bearing.model import BearingStudy
from pierrel_bayes.studies.bearing.study import BearingResult, assess_bearing

__all__ = ["BearingResult", "BearingStudy", "assess_bearing"]
