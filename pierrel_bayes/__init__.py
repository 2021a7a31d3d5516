"""Reliability of ageing steel wharves and quays, updated from their inspection records.

Each public name is imported on first use, so that `import pierrel_bayes` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pierrel_bayes.support import registry
from pierrel_bayes.support.errors import ClusterError, ConvergenceError, InputError
from pierrel_bayes.version import __version__

if TYPE_CHECKING:
    from pierrel_bayes.assessment.case_result import CaseResult
    from pierrel_bayes.assessment.forces import forces
    from pierrel_bayes.assessment.models import pymc_model
    from pierrel_bayes.assessment.result import Assessment, load_result
    from pierrel_bayes.assessment.run import assess
    from pierrel_bayes.berth import Berth, Wharf, load_berth
    from pierrel_bayes.berth.cases import LoadCase, load_cases
    from pierrel_bayes.components.piles.chapter.frame_chart import plot_frame
    from pierrel_bayes.components.piles.chapter.seismic_chart import plot_seismic_beta
    from pierrel_bayes.components.piles.earthquake import SeismicResult, assess_seismic
    from pierrel_bayes.components.piles.forces import Forces
    from pierrel_bayes.components.piles.result import WharfAssessment
    from pierrel_bayes.components.sheet_piles.chapter.charts import plot_ties, plot_wall
    from pierrel_bayes.components.sheet_piles.forces import WallForces
    from pierrel_bayes.components.sheet_piles.quay import Quay
    from pierrel_bayes.components.sheet_piles.result import QuayAssessment
    from pierrel_bayes.core.checks import Check
    from pierrel_bayes.core.findings import Finding
    from pierrel_bayes.core.verdict import Verdict
    from pierrel_bayes.core.walls import RequiredWall
    from pierrel_bayes.portfolio.demo import demo_folder, run_demo
    from pierrel_bayes.portfolio.plan_result import Comparison, Plan
    from pierrel_bayes.portfolio.port import assess_port, compare, plan, plan_scenarios, rank
    from pierrel_bayes.portfolio.port_file import load_port_result
    from pierrel_bayes.portfolio.ranking import Ranking
    from pierrel_bayes.records.reading import Records, read_records, read_table
    from pierrel_bayes.records.starter import init
    from pierrel_bayes.report.charts.policies import plot_policies
    from pierrel_bayes.report.charts.port import plot_budget, plot_plan, plot_threshold_years, plot_years_short
    from pierrel_bayes.report.charts.reliability import (
        plot_beta,
        plot_cases,
        plot_shares,
        plot_timeline,
    )
    from pierrel_bayes.report.check import check
    from pierrel_bayes.report.studies.bearing import plot_bearing
    from pierrel_bayes.report.studies.breakwater import plot_breakwater
    from pierrel_bayes.report.studies.seismic import plot_seismic
    from pierrel_bayes.report.word.write import write_word_plans
    from pierrel_bayes.report.write import write_report
    from pierrel_bayes.steelwork.allowable import Allowable, allowable
    from pierrel_bayes.steelwork.chapter.evidence_charts import plot_thickness, plot_updates
    from pierrel_bayes.steelwork.chapter.plan_view import plot_piles
    from pierrel_bayes.steelwork.survey_order import SurveyOrder, survey
    from pierrel_bayes.studies.bearing import BearingResult, assess_bearing
    from pierrel_bayes.studies.breakwater import BreakwaterResult, assess_breakwater
    from pierrel_bayes.studies.calibration import (
        Calibration,
        Design,
        SurfaceFit,
        calibrate,
        design,
        fit_surface,
        study_section,
    )
    from pierrel_bayes.studies.calibration.limits import derive_limits
    from pierrel_bayes.studies.validation import Validation, untraced_sheets, validate
    from pierrel_bayes.web.server import serve

registry.STRUCTURES += [f"{__name__}.berth.wharf:Wharf", f"{__name__}.components.sheet_piles.quay:Quay"]
registry.COMPONENTS += [
    f"{__name__}.components.piles.component:COMPONENT",
    f"{__name__}.components.fenders.component:COMPONENT",
    f"{__name__}.components.deck.component:COMPONENT",
    f"{__name__}.components.sheet_piles.component:WALL",
    f"{__name__}.components.sheet_piles.component:TIES",
]
registry.HOMES |= {"chart": f"{__name__}:plot_beta", "notebook": f"{__name__}.report.berth_page:notebook_html"}

_HOMES = {
    "studies.calibration.limits": ("derive_limits",),
    "steelwork.chapter.plan_view": ("plot_piles",),
    "steelwork.allowable": (
        "Allowable",
        "allowable",
    ),
    "steelwork.survey_order": ("SurveyOrder", "survey"),
    "berth.cases": (
        "LoadCase",
        "load_cases",
    ),
    "assessment.case_result": ("CaseResult",),
    "core.checks": ("Check",),
    "core.findings": ("Finding",),
    "core.verdict": ("Verdict",),
    "core.walls": ("RequiredWall",),
    "components.piles.result": ("WharfAssessment",),
    "components.piles.chapter.seismic_chart": ("plot_seismic_beta",),
    "report.check": ("check",),
    "components.piles.earthquake": ("SeismicResult", "assess_seismic"),
    "assessment.models": ("pymc_model",),
    "components.piles.forces": ("Forces",),
    "assessment.forces": ("forces",),
    "assessment.result": ("Assessment", "load_result"),
    "assessment.run": ("assess",),
    "studies.bearing": ("BearingResult", "assess_bearing"),
    "berth": ("Berth", "Wharf", "load_berth"),
    "components.sheet_piles.chapter.charts": ("plot_ties", "plot_wall"),
    "components.sheet_piles.quay": ("Quay",),
    "components.sheet_piles.result": ("QuayAssessment",),
    "components.sheet_piles.forces": ("WallForces",),
    "studies.breakwater": ("BreakwaterResult", "assess_breakwater"),
    "studies.calibration": (
        "Calibration",
        "Design",
        "SurfaceFit",
        "calibrate",
        "design",
        "fit_surface",
        "study_section",
    ),
    "portfolio.demo": ("demo_folder", "run_demo"),
    "portfolio.plan_result": ("Comparison", "Plan"),
    "portfolio.port": ("assess_port", "compare", "plan", "plan_scenarios", "rank"),
    "portfolio.port_file": ("load_port_result",),
    "portfolio.ranking": ("Ranking",),
    "records.reading": ("Records", "read_records", "read_table"),
    "records.starter": ("init",),
    "steelwork.chapter.evidence_charts": ("plot_thickness", "plot_updates"),
    "components.piles.chapter.frame_chart": ("plot_frame",),
    "report.charts.policies": ("plot_policies",),
    "report.charts.port": ("plot_budget", "plot_years_short", "plot_plan", "plot_threshold_years"),
    "report.charts.reliability": ("plot_cases", "plot_beta", "plot_shares", "plot_timeline"),
    "report.studies.bearing": ("plot_bearing",),
    "report.studies.breakwater": ("plot_breakwater",),
    "report.studies.seismic": ("plot_seismic",),
    "report.write": ("write_report",),
    "report.word.write": ("write_word_plans",),
    "web.server": ("serve",),
    "studies.validation": ("Validation", "untraced_sheets", "validate"),
}

__all__ = [
    "Allowable",
    "Assessment",
    "BearingResult",
    "Berth",
    "BreakwaterResult",
    "Calibration",
    "CaseResult",
    "Check",
    "ClusterError",
    "Comparison",
    "ConvergenceError",
    "Design",
    "Finding",
    "Forces",
    "InputError",
    "LoadCase",
    "Plan",
    "Quay",
    "QuayAssessment",
    "Ranking",
    "Records",
    "RequiredWall",
    "SeismicResult",
    "SurfaceFit",
    "SurveyOrder",
    "Validation",
    "Verdict",
    "WallForces",
    "Wharf",
    "WharfAssessment",
    "__version__",
    "allowable",
    "assess",
    "assess_bearing",
    "assess_breakwater",
    "assess_port",
    "assess_seismic",
    "calibrate",
    "check",
    "compare",
    "demo_folder",
    "derive_limits",
    "design",
    "fit_surface",
    "forces",
    "init",
    "load_berth",
    "load_cases",
    "load_port_result",
    "load_result",
    "plan",
    "plan_scenarios",
    "plot_bearing",
    "plot_beta",
    "plot_breakwater",
    "plot_budget",
    "plot_cases",
    "plot_frame",
    "plot_piles",
    "plot_plan",
    "plot_policies",
    "plot_seismic",
    "plot_seismic_beta",
    "plot_shares",
    "plot_thickness",
    "plot_threshold_years",
    "plot_ties",
    "plot_timeline",
    "plot_updates",
    "plot_wall",
    "plot_years_short",
    "pymc_model",
    "rank",
    "read_records",
    "read_table",
    "run_demo",
    "serve",
    "study_section",
    "survey",
    "untraced_sheets",
    "validate",
    "write_report",
    "write_word_plans",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
