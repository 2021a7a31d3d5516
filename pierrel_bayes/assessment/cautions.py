"""What the user must be told beside the numbers."""

from collections.abc import Iterator, Mapping

from pierrel_bayes.berth import Berth
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.berth.structure import ZONE_TITLES
from pierrel_bayes.mechanics.section import SLENDER_WALL_RATIO
from pierrel_bayes.reliability.curves import Curves
from pierrel_bayes.reliability.expected import Thinning
from pierrel_bayes.reliability.importance import PRECISE_UP_TO
from pierrel_bayes.reliability.monte_carlo import standing_se
from pierrel_bayes.support.messages import Message

# An error this far over its target is beyond the noise in the error itself.
_MISSED_TARGET = 1.5


def result_warnings(
    berth: Berth, cases: Mapping[str, Curves], threshold: float, slender: Thinning | None, gone: Thinning | None
) -> Iterator[str]:
    """Limits of the method that this berth runs into."""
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
    yield from _missed_target(berth, cases)


def _missed_target(berth: Berth, cases: Mapping[str, Curves]) -> Iterator[str]:
    name = max(cases, key=lambda name: standing_se(cases[name].berth).max())
    se, target_se = standing_se(cases[name].berth), berth.analysis.target_se
    if berth.analysis.method == "conditional" and se.max() > _MISSED_TARGET * target_se:
        yield Message(
            "β's standard error reaches {se:.3f} in {year} ({case}), over the target of {target:g}. "
            "Allow more draws to lower it (max_posterior_draws, max_draws).",
            se=se.max(),
            year=berth.built + se.argmax(),
            case=load_cases(berth)[name].title,
            target=target_se,
        )


def _place(thinning: Thinning) -> str:
    zone = ZONE_TITLES[thinning.zone]
    if thinning.pile:
        return Message("pile {pile}, row {row}, {zone} zone", pile=thinning.pile, row=thinning.row, zone=zone)
    return Message("row {row}, {zone} zone", row=thinning.row, zone=zone)
