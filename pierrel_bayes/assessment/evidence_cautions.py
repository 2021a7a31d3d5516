"""What the user must be told about the evidence behind the numbers."""

from collections.abc import Iterator

import numpy as np

from pierrel_bayes.assessment.evidence import Evidence
from pierrel_bayes.berth import ZONES, Berth
from pierrel_bayes.inference.ground import layer_of_tests
from pierrel_bayes.records.reading import Records
from pierrel_bayes.reliability.variables import Variables

_MOST_NAMED = 3


def evidence_used(berth: Berth, evidence: Evidence) -> dict[str, str]:
    """What each quantity rests on: "records", "fixed" by the berth file, or the "prior" alone."""
    beliefs = evidence.beliefs
    fits = {"steel": beliefs.steel, "corrosion": beliefs.corrosion, "ground": beliefs.ground, "ships": beliefs.ships}
    used = {name: "records" if belief.health else "prior" for name, belief in fits.items()}  # type: ignore[attr-defined]
    if all(row.yield_mpa for row in berth.rows):
        used["steel"] = "fixed"
    if berth.corrosion.fixed_rate_mm_per_year:
        used["corrosion"] = "fixed"
    return used


def evidence_warnings(variables: Variables, evidence: Evidence, records: Records, pooled: bool) -> Iterator[str]:
    """Records that were not used as they stand, and quantities that have none."""
    berth = variables.berth
    if evidence.rings is not None:
        yield from _reading_warnings(variables, evidence, records)
    elif pooled:
        yield "No thickness survey is used: the wall loss rests on the prior and on the port's other berths."
    elif berth.corrosion.fixed_rate_mm_per_year is None:
        yield "No thickness survey is used: the wall loss rests on the prior alone, which is wide and assumed."
    elif len(records.thickness):
        yield "The thickness surveys are not used, because corrosion.fixed_rate_mm_per_year is set."
    if berth.corrosion.protection == "protected" and (berth.coatings or berth.cathodic_protection):
        yield (
            'protection = "protected" already allows for protection, and the works listed lower the rate again. '
            'Use "none" with the works, unless they come on top of another protection.'
        )
    known = [str(number) for number, row in enumerate(berth.rows, 1) if row.yield_mpa]
    if known and len(records.mill):
        yield f"The mill sheets do not apply to row {', '.join(known)}, whose yield_mpa is taken as known."
    if berth.inspections.mill_sheets_complete and not len(records.mill):
        yield "mill_sheets_complete is set, but no mill sheet is used: the steel rests on the prior."
    yield from _boring_warnings(berth, records)
    if larger := int((records.berthings["dwt"] > berth.ship.dwt).sum()):
        yield f"{larger} logged ships are larger than the design ship, and β does not cover them."
    if unsized := int((records.berthings["displacement_t"].notna() & records.berthings["dwt"].isna()).sum()):
        yield f"{unsized} logged displacements are not used, as their lines give no dwt."
    named = {name for _, name in variables.piles}
    for number, repair in enumerate(berth.repairs, 1):
        if unknown := sorted(set(repair.piles) - named):
            yield f"repairs[{number}] has no effect on {', '.join(unknown)}: no record in use names such a pile."


def _reading_warnings(variables: Variables, evidence: Evidence, records: Records) -> Iterator[str]:
    assert evidence.rings is not None
    readings = evidence.rings.readings
    findings = {
        "left out": "Readings left out, as each looks like a slipped decimal point",
        "pulled in": "Readings far from the rest of their ring, which were pulled in towards it",
    }
    for status, finding in findings.items():
        wild = readings[readings["status"] == status]
        if len(wild):
            examples = "; ".join(
                f"{line['thickness_mm']:g} mm on pile {line['pile']} at {line['level_m']:g} m "
                f"({records.place_of(line['index'])})"
                for line in wild.head(_MOST_NAMED).to_dict("records")
            )
            yield f"{finding} (outliers: {wild['copies'].sum()}): {examples}. Check them, or measure again."
    if len(holes := readings[readings["hole"]]):
        first = holes.iloc[0]
        yield (
            f"{holes['copies'].sum()} readings are holes, such as on pile {first['pile']} at {first['level_m']:g} m. "
            "A hole counts towards its ring's mean loss; the stress round it is not checked."
        )
    if len(aside := readings[readings["status"] == "thicker level"]):
        piles = aside["pile"].unique()
        yield (
            f"On {len(piles)} piles (such as {piles[0]}) one level is clearly thinner than the rest of its zone. "
            f"It stands for the zone, and {aside['copies'].sum()} readings at the other levels are set aside."
        )
    for index in np.flatnonzero(np.isfinite(variables.frame.thinnest_wall_mm).any(axis=0)):
        if (zone := ZONES[index]) != "buried" and not (readings["zone"] == index).any():
            yield f"No reading lies in the {zone} zone: its loss comes from the prior and the other zones."


def _boring_warnings(berth: Berth, records: Records) -> Iterator[str]:
    layers = layer_of_tests(berth, records.boring)
    if outside := int((layers < 0).sum()):
        yield f"{outside} boring tests lie above the ground or below the last layer, and are not used."
    for index, layer in enumerate(berth.layers):
        blows = records.boring.loc[layers == index, "n"]
        if len(blows) and layer.spt_n is None:
            yield f"{len(blows)} boring tests in layer {layer.name!r} are not used, as it is given by kh_kn_m3."
        elif len(blows) and (blows == 0).mean() >= 0.5:
            yield f"Half or more of the tests in layer {layer.name!r} have N = 0. kh = 1500·N is a rule for sand."
