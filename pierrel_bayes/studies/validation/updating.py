"""The figures of the updating study, NILIM Technical Note 1216, on both structural models."""

from functools import lru_cache

from pierrel_bayes.studies.published import Comparison
from pierrel_bayes.studies.validation.tables import TN1216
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

_FAR_TAIL = (
    "At 352 MPa only extremely soft ground can fail a pile. That is far outside the range of kh that the "
    "surface was fitted to, and there it overstates the sea pile's moment."
)
_BOUND = " Ours is a lower bound."
_LAND = (
    "The note has the sea pile governing. Here the land pile does, on the note's own surface as well, so the "
    "least of three falls below the note's range while the sea pile follows it. The cause is not found."
)


def five_figures(seed: int) -> list[Comparison]:
    """The sea pile's β in the note's five cases, and the least of the three piles by design."""
    study, source, found = "β in the updating study", f"{TN1216}, sections 3.1 to 3.3", []
    for structure, model in STRUCTURES.items():
        tolerance = _TOLERANCE if structure == "response_surface" else None
        for case, yield_mpa, age, given in _FIGURES:
            ours = row_betas(updating_section(structure, yield_mpa), seed, age)
            note = _FAR_TAIL * (yield_mpa == 352) + _BOUND * bool(ours.bound[0])
            quantity = f"{model}, sea pile, {case}"
            found.append(Comparison(study, quantity, given, float(ours.beta[0]), tolerance, source, note.strip()))
            if yield_mpa is None:
                quantity = f"{model}, least of three, {case}"
                found.append(Comparison(study, quantity, given, float(ours.beta.min()), None, source, _LAND))
    return found


@lru_cache(maxsize=1)
def placements(seed: int) -> tuple[Placements, ...]:
    """The study of untraced sheets on the surface, and on the frame."""
    return tuple(untraced_sheets(structure, seed=seed) for structure in STRUCTURES)


def ends_of_range(seed: int) -> list[Comparison]:
    """The least and the greatest β over all the placements."""
    study, source, found = "Untraced sheets", f"{TN1216}, section 3.2", []
    for each in placements(seed):
        bounds = each.by_value.beta[each.by_value.bound != 0]
        for piles, beta in (("sea pile", each.sea_beta), ("least of three", each.least_beta)):
            checked = piles == "sea pile" and each.structure == "response_surface"
            for end, given, ours in zip(("lowest", "highest"), _RANGE, (beta.min(), beta.max()), strict=True):
                note = _LAND if piles != "sea pile" else _FAR_TAIL * (end == "highest")
                note += _BOUND * (ours in bounds)
                quantity = f"{STRUCTURES[each.structure]}, {piles}, {end} β"
                tolerance = _TOLERANCE if checked else None
                found.append(Comparison(study, quantity, given, float(ours), tolerance, source, note.strip()))
    return found
