"""What must be read beside a quay's numbers. None of it needs an assessment."""

from collections.abc import Iterator

from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.components.sheet_piles.beam import characteristic_ground, embedment
from pierrel_bayes.components.sheet_piles.quay import Quay
from pierrel_bayes.records.reading import Records
from pierrel_bayes.support.messages import Message


def wall_warnings(quay: Quay, records: Records) -> Iterator[str]:
    """Warnings of a short wall, of an earthquake that is left out, and of mill sheets that name a place."""
    yield from embedment_warnings(quay)
    yield from unchecked_earthquake(quay)
    if (records.mill["pile"] != "").any():
        yield Message(
            "A panel is made of many sheets, so the mill sheets count for the whole wall, and for no one panel."
        )


def embedment_warnings(quay: Quay) -> Iterator[str]:
    """The embedment does not age, so its check warns, and makes no berth due."""
    for case in (case for case in load_cases(quay).values() if case.loads_the_members):
        found = embedment(quay, characteristic_ground(case, case.surcharge_kpa(quay, 0)))
        if found.ratio > 1:
            yield Message(
                "The wall's embedment fails the code check in {case} (ratio {ratio:.2f}). β takes the toe to hold, so "
                "it is too high if the toe does not. Have an engineer check the toe and the ground.",
                case=case.title,
                ratio=found.ratio,
            )


def unchecked_earthquake(quay: Quay) -> Iterator[str]:
    """A warning if the quay has no earthquake load case."""
    if quay.loads.earthquake is None:
        yield Message("Earthquakes were not checked, and often govern. Give a seismic coefficient to check them.")


def unchecked(quay: Quay) -> Iterator[str]:
    """What the method leaves out."""
    yield Message("The waling, the anchor, slip circles and the wall's moment under the seabed were not checked.")
    if quay.sheet_piles.figures.diameter_mm:
        yield Message("Local buckling of the pipes was not checked.")
    yield Message("The statistics of the soil, and the error of the method, are assumed.")
