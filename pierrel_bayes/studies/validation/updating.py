"""The figures of the updating study, NILIM Technical Note 1216, on both structural models."""

from collections.abc import Callable
from functools import lru_cache, partial

from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.validation.tables import FITTED_ON_MOUND, FITTED_ON_SURFACE, TN1216
from pierrel_bayes.studies.validation.untraced import Placements, row_betas, untraced_sheets, updating_section

STRUCTURES = {"response_surface": "surface", "frame": "frame"}
# As (what it is, the known yield stress in MPa, the age, the published β).
_FIGURES = (
    ("by design", None, 0, 2.43),
    ("yield stress 285 MPa", 285.0, 0, 2.86),
    ("yield stress 235 MPa", 235.0, 0, 1.80),
    ("yield stress 352 MPa", 352.0, 0, 4.6),
    ("age 50, the threshold", None, 50, 1.88),
)
_RANGE = (2.8, 4.6)
_TOLERANCE = 0.2  # on the surface, which is the model that the note used
_FITTED = {"response_surface": FITTED_ON_SURFACE, "frame": FITTED_ON_MOUND}

_FAR_TAIL = (
    "At 352 MPa only extremely soft ground can fail a pile. That is far outside the range of kh that the "
    "surface was fitted to, and there it overstates the sea pile's moment."
)
_LAND = "The note has the sea pile governing. Here the land pile does when new, on the note's own surface as well."


def _compare(study: str, sections: str, structure: str) -> Callable[..., Comparison]:
    return partial(Comparison, study, source=f"{TN1216}, {sections}", kind="beta", fitted=_FITTED[structure])


def five_figures(seed: int) -> list[Comparison]:
    """The sea pile's β in the note's five cases, and the least of the three piles by design."""
    found = []
    for structure, model in STRUCTURES.items():
        compare = _compare("β in the updating study", "sections 3.1 to 3.3", structure)
        tolerance = _TOLERANCE if structure == "response_surface" else None
        for case, yield_mpa, age, given in _FIGURES:
            ours = row_betas(updating_section(structure, yield_mpa), seed, age)
            quantity, note = f"{model}, sea pile, {case}", _FAR_TAIL * (yield_mpa == 352)
            found.append(
                compare(quantity, given, float(ours.beta[0]), tolerance, note=note, is_bound=bool(ours.bound[0]))
            )
            if yield_mpa is None:
                quantity = f"{model}, least of three, {case}"
                found.append(compare(quantity, given, float(ours.beta.min()), None, note=_LAND * (age == 0)))
    return found


@lru_cache(maxsize=1)
def placements(seed: int) -> tuple[Placements, ...]:
    """The study of untraced sheets on the surface, and on the frame."""
    return tuple(untraced_sheets(structure, seed=seed) for structure in STRUCTURES)


def ends_of_range(seed: int) -> list[Comparison]:
    """The least and the greatest β over all the placements."""
    found = []
    for each in placements(seed):
        compare = _compare("Untraced sheets", "section 3.2", each.structure)
        bounds = each.by_value.beta[each.by_value.bound != 0]
        for piles, beta in (("sea pile", each.sea_beta), ("least of three", each.least_beta)):
            tolerance = _TOLERANCE if piles == "sea pile" and each.structure == "response_surface" else None
            for end, given, ours in zip(("lowest", "highest"), _RANGE, (beta.min(), beta.max()), strict=True):
                note = _FAR_TAIL if end == "highest" else _LAND * (piles != "sea pile")
                quantity = f"{STRUCTURES[each.structure]}, {piles}, {end} β"
                found.append(compare(quantity, given, float(ours), tolerance, note=note, is_bound=ours in bounds))
    return found
