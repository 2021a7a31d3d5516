"""Whether a deck is assessed, and what must be read beside its forecast. None of it needs a fit."""

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.concrete import Concrete
from pierrel_bayes.components.deck.cores import slices_of
from pierrel_bayes.components.deck.members import deck_grades, members_of, plain_years, require_known_members
from pierrel_bayes.records.reading import Records
from pierrel_bayes.support.messages import Message


def is_assessed(berth: Wharf, records: Records) -> bool:
    """Whether anything is known of the deck's concrete."""
    has_records = len(records.chloride) or len(deck_grades(records.grades))
    return bool(berth.concrete or berth.deck_repairs or has_records)


def deck_warnings(berth: Wharf, records: Records) -> list[str]:
    """Warnings of an assumed cover, and of records that are not fitted. A work on no member is an InputError."""
    members = members_of(berth, records.grades)
    slices = slices_of(berth, records.chloride)
    require_known_members(berth, members)
    warnings: list[str] = []
    if berth.concrete is None and len(slices):
        warnings.append(
            Message(
                "The deck's cover is taken as {cover:g} mm, and its forecast turns on that. Give it under [concrete].",
                cover=Concrete().cover_mm,
            )
        )
    has_unfitted_grades = np.isnan(plain_years(berth, members, np.zeros(len(members)))).any()
    if has_unfitted_grades or slices["years"].isna().any():
        warnings.append(
            Message(
                "Cores and grades that came after a coating, cathodic protection or a patch of unnamed members are "
                "not fitted. No member is forecast to be better than its last grade."
            )
        )
    return warnings
