"""From the files that `[seismic]` names to the family of motions."""

import numpy as np

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.seismic import MotionFile, Seismic
from pierrel_bayes.components.piles.motions.family import Family, Pair, family_about_mean, site_ratios
from pierrel_bayes.components.piles.motions.spectra import Array, Motion
from pierrel_bayes.records.kinds.motion import read_motion
from pierrel_bayes.records.kinds.motion_record import MotionRecord, require_a_pair
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.reading import read_table
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message

# Assumed: events that differ by less than this, in the logarithm, are copies of one another.
_LEAST_SCATTER = 1e-3


def read_family(berth: Wharf, table: Seismic) -> Family:
    """The design motion under each pair's site amplification."""
    pairs = [_pair(berth, table, index) for index in range(len(table.pairs))]
    frequency_hz, ratios = site_ratios(pairs, (table.lowest_hz, table.highest_hz), table.smoothing_hz)
    if not np.log(ratios).std(axis=0).mean() > _LEAST_SCATTER:
        cause = Message("every pair gives the same amplification, so they show no scatter")
        raise InputError(
            cause, file=berth.path, place="seismic.pairs", remedy=Message("Give records of different events.")
        )
    design = _motion(berth, table, table.motion)[0]
    if table.reference_amplification is None or table.design_amplification is None:
        return family_about_mean(design, frequency_hz, ratios, table.smoothing_hz)
    reference, in_design = (
        _amplification(berth, name, frequency_hz)
        for name in (table.reference_amplification, table.design_amplification)
    )
    return Family(
        design=design,
        frequency_hz=frequency_hz,
        amplification=reference * ratios,
        design_amplification=in_design,
        smoothing_hz=table.smoothing_hz,
    )


def _motion(berth: Wharf, table: Seismic, settings: MotionFile) -> tuple[Motion, MotionRecord]:
    path = berth.locate(settings.file)
    record = read_motion(path, settings, Notes())
    if not np.ptp(record.acceleration_m_s2):
        raise InputError(Message("holds no motion: every sample is the same"), file=path)
    if 2 * record.step_s * table.highest_hz > 1:
        cause = Message(
            "has a step of {step:g} s, too long to show {highest:g} Hz", step=record.step_s, highest=table.highest_hz
        )
        raise InputError(cause, file=path, remedy=Message("Lower highest_hz under [seismic]."))
    return Motion(record.acceleration_m_s2, record.step_s), record


def _pair(berth: Wharf, table: Seismic, index: int) -> Pair:
    entry = table.pairs[index]
    motions = []
    records = []
    distances_km = []
    for site in ("target", "reference"):
        motion, record = _motion(berth, table, getattr(entry, site))
        distance_km = getattr(entry, f"{site}_distance_km") or record.distance_km
        if not distance_km:
            place = f"seismic.pairs[{index + 1}].{site}_distance_km"
            raise InputError(
                Message("is missing, and the record does not give it"),
                file=berth.path,
                place=place,
                remedy=Message("Give the distance to the hypocentre."),
            )
        motions.append(motion)
        records.append(record)
        distances_km.append(distance_km)
    require_a_pair(records[0], records[1], berth.path, f"seismic.pairs[{index + 1}]")
    return Pair(target=motions[0], reference=motions[1], target_km=distances_km[0], reference_km=distances_km[1])


def _amplification(berth: Wharf, name: str, frequency_hz: Array) -> Array:
    table = read_table("amplification", berth.locate(name))
    listed_hz = table["frequency_hz"].to_numpy()
    if listed_hz[0] > 1.01 * frequency_hz[0] or listed_hz[-1] < 0.99 * frequency_hz[-1]:
        cause = Message("does not reach from {low:g} to {high:g} Hz", low=frequency_hz[0], high=frequency_hz[-1])
        raise InputError(
            cause,
            file=berth.locate(name),
            remedy=Message("Extend it, or set lowest_hz and highest_hz under [seismic]."),
        )
    return np.exp(np.interp(frequency_hz, listed_hz, np.log(table["amplification"].to_numpy())))
