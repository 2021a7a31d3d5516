"""A new component is one file, and one line that registers it."""

import pytest

import pierrel_bayes as pb
from pierrel_bayes.support.registry import COMPONENTS
from tests.builders import rusting, write_berth


@pytest.fixture
def ladder():
    COMPONENTS.append("tests.assessment.toy_ladder:COMPONENT")
    yield
    COMPONENTS.pop()


@pytest.mark.usefixtures("ladder")
def test_a_toy_component_is_ranked_and_reported(tmp_path):
    write_berth(tmp_path / "port" / "a.toml", rusting("Plain", 0.01))
    built = pb.load_berth(
        write_berth(tmp_path / "port" / "b.toml", rusting("Worn", 0.0, note="It has a ladder."))
    ).built
    ranking = pb.assess_port(tmp_path / "port", year=built + 30, out=tmp_path, jobs=1)
    worn, plain = ranking.berths
    assert (worn.name, worn.years_left, worn.governing_check, worn.rests_on) == ("Worn", 0, "ladder", "measured")
    assert "ladder" not in [check.name for check in plain.checks]
    page = pb.write_report(ranking, tmp_path, jobs=1).read_text(encoding="utf-8")
    assert "Due now, for the ladder: Worn." in page
    assert "Its ladder runs out of rungs." in page
    chapters = "".join(file.read_text(encoding="utf-8") for file in tmp_path.glob("berths/*.html"))
    assert chapters.count(">Rungs</h2>") == 1
    assert "Worn,-0.5" in (tmp_path / "port-rungs.csv").read_text(encoding="utf-8-sig")
