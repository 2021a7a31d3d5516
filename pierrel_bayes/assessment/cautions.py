"""What the user must be told beside the numbers."""

from collections.abc import Iterator, Mapping

from pierrel_bayes.berth.structure import ZONE_TITLES
from pierrel_bayes.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.reliability.curves import Curves, error_over_allowed
from pierrel_bayes.reliability.expected import Thinning
from pierrel_bayes.reliability.precision import PRECISE_UP_TO
from pierrel_bayes.reliability.variables import Variables
from pierrel_bayes.support.messages import Message

# An error this far over its target is beyond the noise in the error itself.
_MISSED_TARGET = 1.5
_FAR_ABOVE_LIMIT = 1.5


def result_warnings(
    variables: Variables, cases: Mapping[str, Curves], threshold: float, slender: Thinning | None, gone: Thinning | None
) -> Iterator[str]:
    """Limits of the method that this berth runs into."""
    berth = variables.berth
    if threshold > PRECISE_UP_TO:
        yield Message(
            "The threshold is {threshold:.2f}. Above {precise}, β is rough, so the threshold year can be years out. "
            "Set a threshold of your own.",
            threshold=threshold,
            precise=PRECISE_UP_TO,
        )
    if slender:
        yield Message(
            "D/t is expected to pass {ratio} in {year} ({place}). The rule for local buckling is not meant for so "
            "thin a wall, so β is less sure from then on.",
            ratio=SLENDER_WALL_RATIO,
            year=berth.built + slender.age,
            place=_place(slender),
        )
    if gone:
        yield Message(
            "A ring of wall is expected to have rusted through by {year} ({place}).",
            year=berth.built + gone.age,
            place=_place(gone),
        )
    yield from _missed_target(variables, cases)


def _missed_target(variables: Variables, cases: Mapping[str, Curves]) -> Iterator[str]:
    """Only of years from the last survey on, and of a β low enough to matter."""
    berth, misses = variables.berth, {}
    for name, curves in cases.items():
        case = variables.cases[name]
        near = curves.berth.beta < case.limit_beta + _FAR_ABOVE_LIMIT
        misses[name] = error_over_allowed(variables, case, curves.berth) * near
        misses[name][: variables.last_survey_age] = 0.0
    name = max(misses, key=lambda name: misses[name].max())
    age = int(misses[name].argmax())
    if berth.analysis.method == "conditional" and misses[name][age] > _MISSED_TARGET:
        se = cases[name].berth.se[age]
        yield Message(
            "β's standard error reaches {se:.3f} in {year} ({case}), over the target of {target:g}. "
            "Allow more draws to lower it (posterior_draws, max_draws).",
            se=se,
            year=berth.built + age,
            case=variables.cases[name].title,
            target=se / misses[name][age],
        )


def _place(thinning: Thinning) -> str:
    zone = ZONE_TITLES[thinning.zone]
    if thinning.pile:
        return Message("pile {pile}, row {row}, {zone} zone", pile=thinning.pile, row=thinning.row, zone=zone)
    return Message("row {row}, {zone} zone", row=thinning.row, zone=zone)
