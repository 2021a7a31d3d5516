"""Boring logs in Japan's electronic-delivery XML."""

import io
import math
import re
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.kinds.drives import Drive, drop_per_metre
from pierrel_bayes.records.kinds.logs import EXPORT_AGAIN, LoggedTest, log_number, with_remark
from pierrel_bayes.records.opening import units
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.text import decode, plain
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message
from pierrel_bayes.support.sheets import limits

_TEST = "標準貫入試験"
_VERSIONS, _IN_MM_FROM = (1.10, 4.00), 4.00
_INCREMENT = re.compile(rf"({_TEST}_\d+_\d+)打撃回数")
# The angle from the vertical, which DTD 4.00 renamed.
_ANGLES = (".//掘進角度", ".//ボーリング基本情報/角度")


def xml_tests(data: bytes, file: str, source: Source, notes: Notes) -> list[LoggedTest]:
    """The tests of one hole."""
    root = _root(data, file, source, notes)
    if root.tag != "ボーリング情報":
        raise InputError(
            Message("is XML with the root <{tag}>, not a boring log (<ボーリング情報>)", tag=root.tag), file=file
        )
    elements = list(root.iter(_TEST))
    if not elements:
        return []
    unit_mm = units.MILLIMETRES[_unit_of_penetration(root, file, source)]
    hole = plain(root.findtext(".//ボーリング名") or "")
    collar_m = log_number(root.findtext(".//孔口標高"), file, "孔口標高")
    angle = next(filter(None, map(root.findtext, _ANGLES)), "")
    drop = drop_per_metre(log_number(re.sub("[°度]", "", angle), file, "掘進角度"), hole, notes)
    tests = []
    for count, element in enumerate(elements, 1):
        place = f"{_TEST} {count}"
        with notes.faults.caught():
            depth_m = log_number(element.findtext(f"{_TEST}_開始深度"), file, place)
            drive, reported = _drive(element, unit_mm, file, place)
            tests.append(LoggedTest(place, hole, collar_m, depth_m, depth_m * drop, drive, reported))
    return tests


def _drive(test: Any, unit_mm: float, file: str, place: str) -> tuple[Drive, float]:
    """The drive from its increments if they are all there, and else from its totals; and the total of blows."""

    def part(start: str) -> Drive:
        blows, length = (log_number(test.findtext(start + end), file, place) for end in ("打撃回数", "貫入量"))
        return Drive(blows, length * unit_mm)

    total = part(f"{_TEST}_合計")
    steps = [part(found[1]) for child in test if (found := _INCREMENT.fullmatch(child.tag))]
    steps = [step for step in steps if not math.isnan(step.blows)]
    summed = Drive(
        sum(step.blows for step in steps), sum(step.penetration_mm for step in steps if step.penetration_mm > 0)
    )
    if summed.penetration_mm > 0 and not summed.penetration_mm < total.penetration_mm:
        drive = summed
    elif math.isnan(total.blows) and summed.blows > 0:
        drive = Drive(summed.blows, total.penetration_mm)
    else:
        drive = total
    return with_remark(drive, plain(test.findtext(f"{_TEST}_備考") or "")), total.blows


def _unit_of_penetration(root: Any, file: str, source: Source) -> str:
    if (unit := units.unit_name(source.units.get("penetration_mm", ""))) and unit in units.MILLIMETRES:
        return unit
    version = log_number(root.get("DTD_version"), file, "DTD_version")
    if not _VERSIONS[0] <= version <= _VERSIONS[1]:
        raise InputError(
            Message("is not between 1.10 and 4.00, so the unit of penetration is not known"),
            file=file,
            place="DTD_version",
            remedy=Message('Set units = {{ penetration_mm = "mm" }} or "cm".'),
        )
    return "mm" if version >= _IN_MM_FROM else "cm"


def _root(data: bytes, file: str, source: Source, notes: Notes) -> Any:
    limits.check_xml(data, file)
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
                raise InputError(Message("is nested deeper than the limit of {most}", most=limits.XML_DEPTH), file=file)
    except DefusedXmlException:
        cause = Message("declares XML entities, which are never expanded")
        raise InputError(cause, file=file, remedy=Message("Remove them.")) from None
    except ElementTree.ParseError as error:
        cause = Message("is not well-formed XML ({reason})", reason=error)
        raise InputError(cause, file=file, remedy=EXPORT_AGAIN) from None
    return events.root
