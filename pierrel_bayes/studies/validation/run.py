"""`validate`: running the parts."""

from collections.abc import Callable, Iterable

from pierrel_bayes.studies.bearing import validation as bearing
from pierrel_bayes.studies.breakwater import validation as breakwater
from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.seismic import validation as seismic
from pierrel_bayes.studies.validation import factors, quay, sections, updating
from pierrel_bayes.studies.validation.result import Validation
from pierrel_bayes.support.defaults import DEFAULT_SEED, Progress, no_progress
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

# Each takes the seed. The single studies keep their own.
PARTS: dict[str, Callable[[int], list[Comparison]]] = {
    "fender": lambda _: sections.fender(),
    "forces": lambda _: sections.head_forces(),
    "beta": sections.reliability,
    "design": sections.redesigns,
    "factors": factors.comparisons,
    "updating": updating.five_figures,
    "untraced": updating.ends_of_range,
    "quay": lambda _: quay.comparisons(),
    "seismic": seismic.comparisons,
    "bearing": lambda _: bearing.comparisons(),
    "breakwater": lambda _: breakwater.comparisons(),
}


def validate(
    *, only: str | Iterable[str] | None = None, seed: int = DEFAULT_SEED, progress: Progress = no_progress
) -> Validation:
    """Recompute every published figure, or those of the parts named in `only`.

    Args:
        only: One part or several, of "fender", "forces", "beta", "design", "factors", "updating", "untraced",
            "quay", "seismic", "bearing" and "breakwater". By default, all.
        seed: Fixes the random draws.
        progress: Called before each part with a message, the parts done and their total.

    Returns:
        Each figure beside ours, with its verdict.

    Raises:
        InputError: If a part is unknown.
    """
    names = list(dict.fromkeys([only] if isinstance(only, str) else only or PARTS))
    for name in names:
        if name not in PARTS:
            raise InputError(
                Message("there is no part named {name!r}", name=name), place="only", remedy=suggest(name, PARTS)
            )
    found = []
    for done, name in enumerate(names):
        progress(Message("Recomputing: {name}", name=name), done, len(names))
        found += PARTS[name](seed)
    return Validation(seed, tuple(found), updating.placements(seed) if "untraced" in names else ())
