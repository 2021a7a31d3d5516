"""A message keeps its key and values, and every key in the source has its Japanese."""

import ast
import json
import pickle
from string import Formatter

import numpy as np

from pierrel_bayes.support import messages
from pierrel_bayes.support.messages import Message, japanese, show
from tests.builders import ROOT


def test_a_message_survives_json_and_pickling():
    message = Message("{first} {rest}", first=Message("{first} {rest}", first="{a}", rest=np.int64(2)), rest=["x", "y"])
    assert message == "{a} 2 x, y"
    through_json = json.loads(json.dumps(messages.stored([message])), object_hook=messages.restored)[0]
    for copy in (through_json, pickle.loads(pickle.dumps(message))):
        assert show(copy, "ja") == "{a}2x、y"


def test_every_key_is_written_out_and_has_its_japanese_with_the_same_fields():
    keys = set()
    for file in (ROOT / "pierrel_bayes").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Message" and file.name != "messages.py":
                assert isinstance(node.args[0], ast.Constant), f"{file}:{node.lineno}"
                keys.add(node.args[0].value)
    assert keys - set(japanese()) == set()
    for key, translated in japanese().items():
        fields = [{name for _, name, *_ in Formatter().parse(text) if name} for text in (key, translated)]
        assert fields[0] == fields[1], key
