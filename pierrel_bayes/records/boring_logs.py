"""Boring logs in exchange formats: Japan's electronic-delivery XML, and AGS4."""

import csv
import io
import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records import limits, units, values
from pierrel_bayes.records.boring import DRIVE_MM, drive_columns
from pierrel_bayes.records.notes import Notes
from pierrel_bayes.records.table import PLACE
from pierrel_bayes.records.text import decode, plain
from pierrel_bayes.support.errors import InputError

_TEST = "標準貫入試験"
_VERSIONS, _IN_MM_FROM = (1.10, 4.00), 4.00
_SHORT_DRIVE = re.compile(r"(\d+) for (\d+) ?mm\)?\s*$|^(?:N ?= ?)?(\d+)/(\d+) ?mm", re.IGNORECASE)


@dataclass(frozen=True)
class _Test:
    place: str
    hole: str
    collar_m: float
    depth_m: float
    blows: float
    penetration_mm: float


def read_log(data: bytes, file: str, source: Source, notes: Notes) -> pd.DataFrame | None:
    """The tests of a log, or None if the file is in neither format. Without an offset, `level_m` is NaN."""
    head = data[:4000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"<"):
        tests = list(_xml_tests(data, file, source, notes))
    elif re.search(rb'^"?GROUP"?,', head, re.MULTILINE):
        tests = list(_ags_tests(decode(data, file, source.encoding, notes), file))
    elif head.startswith(b'"**'):
        raise InputError("is AGS3, which is not read", file=file, remedy="Convert it to AGS4.")
    else:
        return None
    notes.skip("tests with no blow count", [test.place for test in tests if np.isnan(test.blows)])
    log = pd.DataFrame([vars(test) for test in tests if not np.isnan(test.blows)], columns=list(_Test.__annotations__))
    for test in log.to_dict("records"):
        if np.isnan(test["depth_m"]) or min(test["depth_m"], test["blows"], test["penetration_mm"]) < 0:
            raise InputError(
                "has no depth, or a negative number", file=file, place=test["place"], remedy="Correct the log."
            )
        if np.isnan(test["collar_m"]) and source.datum_offset_m is not None:
            raise InputError(
                f"hole {test['hole']} has no collar level", file=file, place=test["place"], remedy="Add it to the log."
            )
    log = log.assign(**drive_columns(log["blows"], log["penetration_mm"]))
    if source.datum_offset_m is not None:
        log["collar_m"] = (log["collar_m"] + source.datum_offset_m).round(9)
    level_m = np.nan if source.datum_offset_m is None else (log["collar_m"] - log["depth_m"]).round(9)
    return log.assign(level_m=level_m, **dict(zip(PLACE, (log["place"], 0, -1), strict=True)))


def _number(text: str | None, file: str, place: str) -> float:
    cell = plain(text or "")
    try:
        return np.nan if values.is_missing(cell) else values.number(values.split_datum(cell)[1])[0]
    except values.BadValue as error:
        raise InputError(error.cause, file=file, place=place, remedy="Correct the log.") from None


def _xml_root(data: bytes, file: str, source: Source, notes: Notes) -> Any:
    from defusedxml import DefusedXmlException, ElementTree

    if len(data) > limits.XML_BYTES:
        raise InputError(f"is over the limit of {limits.XML_BYTES // 10**6} MB for XML", file=file)
    declared = re.search(rb"""encoding=["'](euc-jp)""", data[:200], re.IGNORECASE)
    # A log that was opened and saved again often declares an encoding that it no longer has.
    text = decode(data, file, source.encoding or ("euc-jp" if declared else None), notes)
    depth = 0
    try:
        events = ElementTree.iterparse(io.StringIO(re.sub(r"^\s*<\?xml[^>]*>", "", text)), ("start", "end"))
        for event, element in events:
            depth += 1 if event == "start" else -1
            element.tag = element.tag.rpartition("}")[2]
            if depth > limits.XML_DEPTH:
                raise InputError(f"is nested deeper than the limit of {limits.XML_DEPTH}", file=file)
    except DefusedXmlException:
        raise InputError("declares XML entities, which are never expanded", file=file, remedy="Remove them.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"is not well-formed XML ({error})", file=file, remedy="Export the log again.") from None
    return events.root


def _xml_tests(data: bytes, file: str, source: Source, notes: Notes) -> Iterator[_Test]:
    root = _xml_root(data, file, source, notes)
    if root.tag != "ボーリング情報":
        raise InputError(f"is XML with the root <{root.tag}>, not a boring log (<ボーリング情報>)", file=file)
    version = _number(root.get("DTD_version"), file, "DTD_version")
    unit = units.unit_name(source.units.get("penetration_mm", ""))
    if unit not in units.MILLIMETRES:
        if not _VERSIONS[0] <= version <= _VERSIONS[1]:
            cause = "is not between 1.10 and 4.00, so the unit of penetration is not known"
            raise InputError(
                cause, file=file, place="DTD_version", remedy='Set units = { penetration_mm = "mm" } or "cm".'
            )
        unit = "mm" if version >= _IN_MM_FROM else "cm"
    hole = plain(root.findtext(".//ボーリング名") or "")
    collar_m = _number(root.findtext(".//孔口標高"), file, "孔口標高")
    for count, test in enumerate(root.iter(_TEST), 1):
        place = f"{_TEST} {count}"
        depth_m, blows, drive = (
            _number(test.findtext(f"{_TEST}_{part}"), file, place)
            for part in ("開始深度", "合計打撃回数", "合計貫入量")
        )
        if np.isnan(blows) and "自沈" in (test.findtext(f"{_TEST}_備考") or ""):
            blows = 0.0
        yield _Test(place, hole, collar_m, depth_m, blows, drive * units.MILLIMETRES[unit])


def _ags_groups(text: str, file: str) -> dict[str, list[dict[str, Any]]]:
    from python_ags4 import AGS4

    # It logs each fault that it also raises.
    logging.getLogger("python_ags4").addHandler(logging.NullHandler())
    try:
        groups = AGS4.AGS4_to_dict(io.StringIO(text, newline=None), get_line_numbers=True)[0]
    except (AGS4.AGS4Error, csv.Error, KeyError, IndexError) as error:
        raise InputError(f"is not valid AGS4 ({error})", file=file, remedy="Export the log again.") from None
    if "ISPT" not in groups:
        raise InputError("has no ISPT group, and so no penetration tests", file=file)
    return {name: pd.DataFrame(groups.get(name, {})).to_dict("records") for name in ("LOCA", "ISPT")}


def _ags_tests(text: str, file: str) -> Iterator[_Test]:
    groups = _ags_groups(text, file)
    stated = {
        key: unit
        for lines in groups.values()
        for line in lines
        if line["HEADING"] == "UNIT"
        for key, unit in line.items()
    }

    def value(line: dict[str, Any], heading: str, known: units.Units | None = None) -> float:
        place = f"line {line['line_number']}, {heading}"
        unit = units.unit_name(stated.get(heading) or next(iter(known))) if known else None
        if known and unit not in known:
            raise InputError(f"{stated[heading]!r} is not a unit of length", file=file, place=place)
        return _number(line.get(heading), file, place) * (known[unit or ""] if known else 1)

    holes, tests = ([line for line in lines if line["HEADING"] == "DATA"] for lines in groups.values())
    collars_m = {line.get("LOCA_ID"): value(line, "LOCA_GL", units.METRES) for line in holes}
    for line in tests:
        blows, drive_mm = value(line, "ISPT_NVAL"), DRIVE_MM
        drives_mm = [value(line, f"ISPT_PEN{part}", units.MILLIMETRES) for part in range(3, 7)]
        if short := _SHORT_DRIVE.search(line.get("ISPT_REP", "")):
            blows, drive_mm = (float(each) for each in short.groups() if each)
        elif np.nansum(drives_mm) and not np.isnan(main := value(line, "ISPT_MAIN")):
            blows, drive_mm = main, float(np.nansum(drives_mm))
        elif np.isnan(blows) and not np.isnan(blows := value(line, "ISPT_MAIN")):
            # The total takes in the seating drive of 150 mm.
            drive_mm = max(value(line, "ISPT_NPEN", units.MILLIMETRES) - 150, 0.0)
        hole = line.get("LOCA_ID", "")
        yield _Test(
            f"line {line['line_number']}",
            plain(hole),
            collars_m.get(hole, np.nan),
            value(line, "ISPT_TOP", units.METRES),
            blows,
            drive_mm,
        )
