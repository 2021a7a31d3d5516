import pickle

import pytest

from pierrel_bayes.support.errors import MOST_ERRORS, Faults, InputError, suggest
from pierrel_bayes.support.files import claim_stem
from pierrel_bayes.support.messages import Message, show


def test_an_error_reads_in_either_language_and_survives_pickling():
    error = InputError(Message("unknown key"), file="a.toml", place="ship.dtw", remedy=suggest("dtw", ["dwt"]))
    for copy in (error, pickle.loads(pickle.dumps(error))):
        assert str(copy) == "a.toml: ship.dtw: unknown key. Did you mean dwt?"
        assert show(copy.message, "ja") == "a.toml：ship.dtw：不明な項目名です。dwt の誤りではありませんか。"
    assert str(InputError("plain {text}.")) == "plain {text}."


def test_several_errors_are_listed_up_to_the_stated_number_and_the_rest_counted():
    faults = Faults()
    for number in [0, *range(MOST_ERRORS + 3)]:
        with faults.caught():
            raise InputError("is wrong", place=f"line {number}")
    with pytest.raises(InputError) as raised:
        faults.raise_any()
    error = pickle.loads(pickle.dumps(raised.value))
    *listed, rest = str(error).splitlines()
    assert listed == [f"line {number}: is wrong." for number in range(MOST_ERRORS)]
    assert (error.place, len(error.errors), rest[:13]) == ("line 0", MOST_ERRORS + 3, "3 more errors")


def test_no_two_names_share_a_file_on_any_system_and_each_keeps_its_own(tmp_path):
    names = ["Quay A", "Quay-A", "quay a", "QUAY-A", "Quay/A", "Report", "port"]
    stems = [claim_stem(tmp_path, name) for name in names]
    assert stems[0] == "Quay-A"
    assert len({stem.casefold() for stem in (*stems, "report", "port")}) == len(names) + 2
    assert [claim_stem(tmp_path, name) for name in reversed(names)] == stems[::-1]
