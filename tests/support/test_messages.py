"""A message keeps its key and values; whatever is said to a user is a message; and each has its Japanese."""

import ast
import json
import pickle
import re
import tomllib
from collections import defaultdict
from string import Formatter

import numpy as np
import pytest

from pierrel_bayes.cli.console import PLAIN_SIGNS
from pierrel_bayes.support import catalogue, messages
from pierrel_bayes.support.messages import Message, show
from tests.builders import ROOT

PACKAGE = ROOT / "pierrel_bayes"
SOURCES = {file: ast.parse(file.read_text(encoding="utf-8")) for file in sorted(PACKAGE.rglob("*.py"))}
# The calls whose arguments a user reads.
SPOKEN = {
    *("InputError", "KeyFault", "ConvergenceError", "ClusterError", "BadValue", "error", "refuse"),
    *("progress", "say", "complain", "warn", "show_error", "print_table", "assume", "skip", "Check"),
    *("Message", "_", "labelled", "sentences", "listed", "clauses", "lines"),
}
# Their text is a key, a name or a path.
NOT_WORDS = {"KeyFault": (0,), "Message": (0,), "_": (0,), "Check": (1,)}
TWO_WORDS = re.compile(r"\b[A-Za-z]{2,}[,:]? (7 )?[a-z]{2,}\b")
ONE_WORD = re.compile(r"(?<![\w.\[-])[A-Za-z][a-z]{3,}(?![\w\[\]]|\.\w)")


def name_of(call):
    return ast.unparse(call.func).rpartition(".")[2]


def literals(node, assigned):
    """The plain strings that an expression may give, with 7 for each value put into one."""
    match node:
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=parts):
            yield "".join(part.value if isinstance(part, ast.Constant) else "7" for part in parts)
        case ast.Name(id=name):
            for value in assigned.get(name, ()):
                yield from literals(value, {key: each for key, each in assigned.items() if key != name})
        case ast.Call(func=ast.Attribute(value=inner, attr="format")) | ast.Starred(value=inner):
            yield from literals(inner, assigned)
        case ast.GeneratorExp(elt=inner) | ast.ListComp(elt=inner):
            yield from literals(inner, assigned)
        case ast.IfExp(body=a, orelse=b) | ast.BinOp(left=a, right=b):
            yield from literals(ast.List([a, b]), assigned)
        case ast.List(elts=parts) | ast.Tuple(elts=parts) | ast.BoolOp(values=parts):
            for part in parts:
                yield from literals(part, assigned)


def assignments(nodes):
    found = defaultdict(list)
    for node in nodes:
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
            found[node.targets[0].id].append(node.value)
    return found


def spoken(node, function):
    """Each expression of a node that a user reads, with what would show it to be English."""
    if isinstance(node, ast.Yield) and node.value and re.search("caution|warning", function.name):
        yield node.value, TWO_WORDS
    if not isinstance(node, ast.Call):
        return
    name = name_of(node)
    in_validator = name == "ValueError" and re.search("validator|_refuse", ast.unparse(function).partition("(self")[0])
    if name in SPOKEN or in_validator or re.fullmatch(r"(warnings|cautions)\.(append|extend)", ast.unparse(node.func)):
        for index, argument in enumerate(node.args):
            if index not in NOT_WORDS.get(name, ()):
                yield argument, TWO_WORDS if name in ("error", "refuse", "Message", "_") else ONE_WORD
        yield from ((keyword.value, TWO_WORDS) for keyword in node.keywords)


def plain_english(tree):
    """Where a module gives a user words that are not a Message."""
    constants = assignments(tree.body)
    for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
        assigned = constants | assignments(ast.walk(function))
        for node in ast.walk(function):
            for expression, english in spoken(node, function):
                yield from ((node.lineno, text) for text in literals(expression, assigned) if english.search(text))


def test_a_message_survives_json_and_pickling():
    message = Message("{first} {rest}", first=Message("{first} {rest}", first="{a}", rest=np.int64(2)), rest=["x", "y"])
    assert message == "{a} 2 x, y"
    through_json = json.loads(json.dumps(messages.stored([message])), object_hook=messages.restored)[0]
    for copy in (through_json, pickle.loads(pickle.dumps(message))):
        assert show(copy, "ja") == "{a}2x、y"


@pytest.mark.parametrize("is_of_format_3", [False, True])
def test_a_stored_message_comes_back_in_the_wording_of_the_day(monkeypatch, is_of_format_3):
    message = Message("No pile has been read in row {rows}.", rows=[2])
    stored = {"message": message.key, "values": message.values} if is_of_format_3 else messages.stored(message)
    reworded = catalogue.by_code()[message.code]._replace(en="Row {rows} is unread.", severity="note")
    monkeypatch.setitem(catalogue.by_code(), message.code, reworded)
    monkeypatch.setitem(catalogue.by_english(), reworded.en, reworded)
    again = json.loads(json.dumps(stored), object_hook=messages.restored)
    assert (again, again.code, again.severity) == ("Row 2 is unread.", message.code, "note")
    assert show(again, "ja") == show(message, "ja")


def test_a_stored_message_whose_code_is_gone_keeps_its_text():
    stored = {"code": "gone", "severity": "warning", "values": {}, "text": "As it was."}
    assert json.loads(json.dumps(stored), object_hook=messages.restored) == "As it was."


def test_every_key_is_written_out_and_has_its_japanese():
    keys = set()
    for file, tree in SOURCES.items():
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call) and node.args):
            if ast.unparse(call.func) == "Message" and file.name != "messages.py":
                assert isinstance(call.args[0], ast.Constant), f"{file}:{call.lineno}"
            if name_of(call) in ("Message", "_", "words", "_words") and isinstance(call.args[0], ast.Constant):
                keys.add(call.args[0].value)
    for template in PACKAGE.glob("**/templates/*.html"):
        keys |= {key for _, key in re.findall(r"""\b_\((["'])(.+?)\1""", template.read_text(encoding="utf-8"))}
    assert len(keys) > 500
    assert keys - set(catalogue.by_english()) == set()


def test_a_key_has_one_japanese_with_the_same_fields_that_a_cp932_console_can_show():
    tables = [tomllib.loads(file.read_text(encoding="utf-8")) for file in catalogue.catalogue_files()]
    assert sum(map(len, tables)) == len(catalogue.by_code()) == len(catalogue.by_english())
    for _code, key, wording, _severity in catalogue.by_code().values():
        fields = [{name for _, name, *_ in Formatter().parse(text) if name} for text in (key, wording)]
        assert fields[0] == fields[1], key
        assert {sign for sign in wording if not sign.encode("cp932", "ignore")} <= set(PLAIN_SIGNS), key


def test_whatever_is_said_to_a_user_is_a_message():
    found = {
        f"{file.relative_to(PACKAGE)}:{line}: {text}"
        for file, tree in SOURCES.items()
        for line, text in plain_english(tree)
    }
    assert not found, "\n".join(sorted(found))


@pytest.mark.parametrize(
    "body",
    [
        'raise InputError("is wrong")',
        'raise InputError(Message("x"), remedy=f"Give {n} more.")',
        'cause = "wrong " + name; raise KeyFault("key", cause)',
        'raise ConvergenceError(Message("{a}", a="did not settle"))',
        'progress(f"Analysing {name}", 0, 1)',
        'console.print_table(["berth"], [])',
        'console.say("Done" if ok else Message("x"))',
    ],
)
def test_plain_english_is_caught(body):
    assert list(plain_english(ast.parse(f"def step():\n    {body}")))
