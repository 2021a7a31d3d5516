"""What the user must be told beside the numbers."""

from collections.abc import Iterator

from pierrel_bayes.berth import Berth
from pierrel_bayes.reliability.curves import Curves
from pierrel_bayes.reliability.expected import SLENDER_WALL_RATIO, Thinning
from pierrel_bayes.reliability.importance import PRECISE_UP_TO
from pierrel_bayes.reliability.monte_carlo import standing_se

# An error this far over its target is beyond the noise in the error itself.
_MISSED_TARGET = 1.5


def result_warnings(
    berth: Berth, curves: Curves, threshold: float, slender: Thinning | None, gone: Thinning | None
) -> Iterator[str]:
    """Limits of the method that this berth runs into."""
    if threshold > PRECISE_UP_TO:
        yield (
            f"The threshold is {threshold:.2f}. Above {PRECISE_UP_TO}, β is rough and its standard error too small, so "
            "the threshold year can be years out. Set a beta under [threshold]."
        )
    if slender:
        yield (
            f"D/t is expected to pass {SLENDER_WALL_RATIO} in {berth.built + slender.age} ({_place(slender)}). "
            "From then on the wall may buckle locally before it yields, and β is too high."
        )
    if gone:
        yield f"A ring of wall is expected to have rusted through by {berth.built + gone.age} ({_place(gone)})."
    se, target_se = standing_se(curves.berth), berth.analysis.target_se
    if berth.analysis.method == "conditional" and se.max() > _MISSED_TARGET * target_se:
        yield (
            f"β's standard error reaches {se.max():.3f} in {berth.built + int(se.argmax())}, over the target of "
            f"{target_se:g}. Raise max_posterior_draws or max_draws under [analysis] to lower it."
        )


def _place(thinning: Thinning) -> str:
    pile = f"pile {thinning.pile}, " if thinning.pile else ""
    return f"{pile}row {thinning.row}, {thinning.zone} zone"
