"""Telling the exchange formats of boring logs from a table."""

import re

import pandas as pd

from pierrel_bayes.berth.sources import Source
from pierrel_bayes.records.kinds.log_ags import ags_tests
from pierrel_bayes.records.kinds.log_xml import xml_tests
from pierrel_bayes.records.kinds.logs import log_table
from pierrel_bayes.records.opening.notes import Notes
from pierrel_bayes.records.opening.text import decode
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.messages import Message


def read_log(data: bytes, file: str, source: Source, notes: Notes) -> pd.DataFrame | None:
    """The tests of a log, or None if the file is in no exchange format."""
    head = data[:4000].replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if head.startswith(b"<"):
        return log_table(xml_tests(data, file, source, notes), file, source, notes)
    # Before AGS4, as a line of AGS3's DICT group starts with "GROUP" too.
    if re.search(rb'^"\*\*\??[A-Z]{4}"', head, re.MULTILINE):
        raise InputError(Message("is AGS3, which is not read"), file=file, remedy=Message("Convert it to AGS4."))
    if re.search(rb'^"?GROUP"?,', head, re.MULTILINE):
        return log_table(ags_tests(decode(data, file, source.encoding, notes), file, notes), file, source, notes)
    return None
