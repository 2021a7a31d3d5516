"""Every published figure that we have, recomputed."""

from pierrel_bayes.studies.validation.page import to_markdown
from pierrel_bayes.studies.validation.result import Validation
from pierrel_bayes.studies.validation.run import PARTS, validate
from pierrel_bayes.studies.validation.untraced import Placements, untraced_sheets

__all__ = ["PARTS", "Placements", "Validation", "to_markdown", "untraced_sheets", "validate"]
