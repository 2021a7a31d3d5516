"""One berth's line in a ranking."""

from typing import NotRequired

from typing_extensions import TypedDict

from pierrel_bayes.assessment.grades import Grades
from pierrel_bayes.assessment.result import BlockVerdict
from pierrel_bayes.assessment.summary import CheckLine, FindingLine
from pierrel_bayes.core.checks import GUESSES, Location, RestsOn
from pierrel_bayes.core.lines import Line, Text


class CaseLine(Line):
    """One load case: its β in the year, its limit, and its `curve` of β by age."""

    beta: float
    beta_bound: int
    limit_beta: float
    limit_year: int | None
    curve: list[float]


class Standing(Line):
    """Why a berth stands where it does, under the ranking's rule.

    Attributes:
        cause: A word for the reason, such as `rust`, `fender` or `hole`; `none` if it is never due.
        title: The name of the check that governs, in a sentence.
        sets_margin: Whether that check is on the rule's own scale, as a load case's β is.
        extent: `few` or `whole`, where piles come under a limit.
        grounds: What it rests on, in a few words.
        reason: The whole reason, in sentences.
    """

    cause: str
    title: Text
    sets_margin: bool = True
    extent: str | None = None
    grounds: Text
    reason: Text


class SeismicFigures(TypedDict):
    """The β under recorded motions, with its own threshold."""

    basis: Text
    screening: bool
    beta: float
    beta_bound: int
    threshold_beta: float
    threshold_year: int | None
    due_year: NotRequired[int | None]


class BerthFigures(Line):
    """What a ranking keeps of one berth's result. Most attributes are those of its `Assessment` of the same name.

    Attributes:
        main_case: The load case that `beta` is of: `berthing`, or a quay's `permanent`.
        members: What its steel is made of: `piles`, or a quay's `panels`.
        curve: That case's β by age.
        years_left: The years until the berth is due under the ranking's rule; None if it is not within its curves.
        margin: The least margin in the year, on that rule's own scale.
        margin_curve: That margin by age, which is negative wherever any check makes the berth due.
        code_title: The name of the load case that has the greatest stress ratio.
        code_rests_on: Whether that ratio is on measured walls.
        inputs: A hash of each input, to tell what has changed by the next run.
    """

    name: str
    main_case: str = "berthing"
    members: str = "piles"
    synthetic: bool
    built: int
    last_year: int
    beta: float
    beta_se: float
    beta_low: float
    beta_high: float
    beta_bound: int
    beta_annual: float | None = None
    beta_predictive: float | None = None
    curve: list[float]
    governing: Location
    threshold_beta: float
    threshold_year: int | None
    threshold_year_range: dict[str, int | None]
    due_year: int | None
    limit_beta: float | None = None
    limit_year: int | None = None
    survey_year: int | None = None
    years_left: int | None
    margin: float
    margin_curve: list[float]
    governing_case: str | None = None
    governing_check: str | None = None
    rests_on: RestsOn
    standing: Standing
    checks: list[CheckLine] = []
    findings: list[FindingLine] = []
    cases: dict[str, CaseLine] = {}
    blocks: list[BlockVerdict] = []
    grades: Grades | None = None
    chance_under: float | None = None
    code_ratio: float | None = None
    code_case: str | None = None
    code_title: Text = ""
    code_year: int | None = None
    evidence: dict[str, str]
    flagged: bool
    by_weakest_pile: bool = False
    warnings: list[Text]
    inputs: dict[str, str] | None = None
    # The components give the rest.
    piles_under: float | None = None
    code_check_year: int | None = None
    code_rests_on: RestsOn = "assumed"
    seismic: SeismicFigures | None = None
    fender_overrun: float | None = None
    fender_limit: float | None = None
    fender_year: int | None = None

    @property
    def is_guessed(self) -> bool:
        """Whether only a survey can settle its verdict."""
        return self.standing.cause in GUESSES


class RankedBerth(BerthFigures):
    """A berth's figures, with its place among the others.

    Attributes:
        rank: From 1, the worst.
        priority: Its class, A, B, C …, by the years left.
        risk: `consequence` times the Pf of a year's berthings; None unless both are known.
        chance_worst: The chance that it is among the worst few.
        prior_only: Whether it has no records at all.
        file: Where it was described.
        result: Where its whole result is, within the output folder.
    """

    rank: int
    priority: str
    risk: float | None
    chance_worst: float
    prior_only: bool
    file: str
    result: str


class Failure(Line):
    """A berth that could not be assessed: its `file`, and the `error`."""

    file: str
    error: Text


class Unbuilt(Line):
    """A berth that is `built` after the year that is judged."""

    name: str
    file: str
    built: int
