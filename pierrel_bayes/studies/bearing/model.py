"""The input file of a bearing study. Every force is for one pile, in the file's `force_unit`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pierrel_bayes.berth.base import KeyFault, Number, Table
from pierrel_bayes.berth.laws import Law, Name, TargetBeta, refuse_repeated_names
from pierrel_bayes.support.errors import suggest
from pierrel_bayes.support.messages import Message

EXAMPLE = "models/bearing/bridge-pile.toml"
# Assumed: a test this many times off the predicted resistance is a slip of unit, not evidence.
_WILD_RATIO = 5


class LoadTest(Table):
    """A static test of a pile like the case's. If it did not fail, `load` is the most that it carried.

    `push` and `pull` give the load at the head; `tip` and `shaft` give a part measured by itself.
    """

    kind: Literal["push", "pull", "tip", "shaft"]
    load: Annotated[Number, Field(gt=0, le=1e7)]
    failed: bool


class PileCase(Table):
    """One pile and its loads. An earthquake load is the axial force that the earthquake adds or takes."""

    name: Name
    own_weight: Annotated[Number, Field(ge=0, le=1e6)]
    tip: Law
    shaft: Law
    dead: Law
    live: Law | None = None
    earthquake_along: Law | None = None
    earthquake_across: Law | None = None
    load_tests: tuple[LoadTest, ...] = ()

    @property
    def checks(self) -> list[str]:
        """The checks that this case's loads allow."""
        directions = [way for way in ("along", "across") if getattr(self, f"earthquake_{way}")]
        return ["normal", *(f"{action}_{way}" for action in ("push", "pull") for way in directions)]

    def ground_share(self, test: LoadTest) -> float:
        """What the ground carried in a test: the pile's weight adds to a push and resists a pull."""
        return test.load + {"push": self.own_weight, "pull": -self.own_weight}.get(test.kind, 0.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("tip", "shaft"):
            law = getattr(self, key)
            if law.sd < 1e-3 * law.mean:
                raise KeyFault(
                    f"{key}.sd", Message("is too small for a ground resistance"), Message("Give the sd as a force.")
                )
            if self.load_tests and law.law != "normal":
                raise KeyFault(
                    f"{key}.law", Message("load tests update normal resistances only"), Message('Use "normal".')
                )
        predicted = {"push": self.tip.mean + self.shaft.mean, "tip": self.tip.mean}
        for number, test in enumerate(self.load_tests, 1):
            ratio = self.ground_share(test) / predicted.get(test.kind, self.shaft.mean)
            if ratio > _WILD_RATIO or ratio <= (1 / _WILD_RATIO if test.failed else 0):
                raise KeyFault(
                    f"load_tests[{number}].load",
                    Message("puts {ratio:.2f} times the predicted resistance on the ground", ratio=ratio),
                    Message("Check that it is in the file's force_unit."),
                )
        return self


class Updating(Table):
    """How the design scatter divides, which decides what a load test can teach. Both values are assumed."""

    site_share: Annotated[Number, Field(ge=0.05, le=0.95)] = 0.5
    scatter_log_sd: Annotated[Number, Field(ge=0.01, le=0.7)] = 0.1


class BearingStudy(Table):
    """A set of piles. A check with no `target_beta` aims at the mean β of the cases."""

    format: Literal[1]
    name: Name
    force_unit: Literal["kN", "tf"]
    cases: Annotated[tuple[PileCase, ...], Field(min_length=1)]
    target_beta: dict[str, TargetBeta] = Field(default_factory=dict)
    updating: Updating = Updating()

    @property
    def checks(self) -> list[str]:
        """The checks that at least one case has."""
        return list(dict.fromkeys(check for case in self.cases for check in case.checks))

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeated_names(case.name for case in self.cases)
        for check in self.target_beta:
            if check not in self.checks:
                raise KeyFault(f"target_beta.{check}", Message("no case has this check"), suggest(check, self.checks))
        return self
