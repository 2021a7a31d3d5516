"""A result of format 1 holds plain English, which patterns put into Japanese. Later results hold messages."""

from string import Formatter

import pierrel_bayes as pb
from pierrel_bayes.report.words import Words, amount_text, japanese
from tests.builders import ROOT


def test_every_pattern_keeps_its_fields():
    for english, translated in japanese()["messages"].items():
        fields = [{name for _, name, *_ in Formatter().parse(text) if name} for text in (english, translated)]
        assert fields[0] == fields[1], english


def test_the_warnings_and_notes_of_a_format_1_result_are_translated():
    result = pb.load_result(next(ROOT.glob("tests/release/format-1/out/results/*.nc")))
    texts = [*result.fact("warnings"), *(text for file in result.fact("files") for text in file["assumptions"])]
    assert texts
    assert [text for text in texts if Words("ja").message(text) == text] == []


def test_an_unknown_message_is_kept_and_a_least_budget_is_never_rounded_down():
    assert Words("ja").message("Something new.") == "Something new."
    assert (amount_text(123_440_001), amount_text(123_440_001, at_least=True)) == ("123,400,000", "123,500,000")
