import pytest

import pierrel_bayes as pb
from pierrel_bayes.components.piles.plausibility import unit_warnings
from tests.builders import section_1, write_berth


@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        ({"deck": {"self_weight_kpa": 2.1}}, "t/m²"),
        ({"fender": {"reaction_kn": 64.9, "energy_knm": 314.9}}, "t"),
        ({"fender": {"energy_knm": 6.96}}, "t·m"),
    ],
)
def test_tonnes_typed_for_kilonewtons_are_pointed_out(tmp_path, changes, unit):
    berth = section_1(**changes, loads={"earthquake": {"coefficient": 0.1}})
    (warning,) = pb.check(write_berth(tmp_path / "b.toml", berth))["berths"][0]["warnings"]
    assert warning.endswith(f"not in {unit}.")


def test_no_study_section_is_suspected():
    assert [warning for number in range(1, 17) for warning in unit_warnings(pb.study_section(number))] == []
