"""Every phrase and stored message in the source has its Japanese."""

import ast
import re
from string import Formatter

from pierrel_bayes.report.words import Words, amount_text, japanese
from pierrel_bayes.support import messages
from tests.builders import ROOT

PACKAGE = ROOT / "pierrel_bayes"


def nodes(*patterns):
    for file in (file for pattern in patterns for file in PACKAGE.glob(pattern)):
        yield from ast.walk(ast.parse(file.read_text(encoding="utf-8")))


def text_of(node):
    """A string as written, with 7 for each value put into it; None for anything else."""
    parts = node.values if isinstance(node, ast.JoinedStr) else [node] if isinstance(node, ast.Constant) else []
    return "".join(str(part.value) if isinstance(part, ast.Constant) else "7" for part in parts) or None


def calls(names, *patterns):
    found = [node for node in nodes(*patterns) if isinstance(node, ast.Call) and node.args]
    return {text_of(call.args[0]) for call in found if ast.unparse(call.func).rpartition(".")[2] in names} - {None}


def test_every_phrase_is_translated_with_the_same_fields():
    used = calls({"_"}, "report/**/*.py")
    for template in PACKAGE.glob("report/templates/*.html"):
        used |= set(re.findall(r'\b_\("([^"]+)"', template.read_text(encoding="utf-8")))
    assert len(used) > 150
    assert used - set(messages.japanese()) == set()
    for english, translated in japanese()["messages"].items():
        fields = [{name for _, name, *_ in Formatter().parse(text) if name} for text in (english, translated)]
        assert fields[0] == fields[1], english


def test_every_stored_warning_and_note_is_translated():
    texts = calls({"assume", "warn", "skip"}, "records/*.py")
    yielded = [
        node
        for node in nodes("assessment/*cautions.py", "assessment/plausibility.py", "motions/study.py")
        if isinstance(node, ast.Yield)
    ]
    texts |= {text_of(node.value) for node in yielded} - {None}
    assert texts
    # These are put together from parts, hold a quoted name, or are shown only by `pierrel read`.
    aside = "(outliers", "in layer 7", "level_m is left blank", "L.W.L. is shown"
    left = [text for text in texts if Words("ja").message(text) == text and not any(part in text for part in aside)]
    assert left == []


def test_an_unknown_message_is_kept_and_a_least_budget_is_never_rounded_down():
    assert Words("ja").message("Something new.") == "Something new."
    assert (amount_text(123_440_001), amount_text(123_440_001, at_least=True)) == ("123,400,000", "123,500,000")
