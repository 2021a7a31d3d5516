"""Designing pile walls, calibrating partial factors, and fitting response surfaces."""

from pierrel_bayes.studies.calibration.sections import study_section
from pierrel_bayes.studies.calibration.sizing import Design, design
from pierrel_bayes.studies.calibration.study import Calibration, calibrate
from pierrel_bayes.studies.calibration.surface_fit import SurfaceFit, fit_surface

__all__ = ["Calibration", "Design", "SurfaceFit", "calibrate", "design", "fit_surface", "study_section"]
