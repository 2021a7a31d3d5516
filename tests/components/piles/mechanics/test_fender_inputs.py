"""What scales a fender's curve: the maker's tolerance, and the unit of the maker's table."""

import pytest

import pierrel_bayes as pb
from pierrel_bayes.loads.fender import force_curve
from tests.builders import section_1


def test_the_tolerance_scales_the_energy_as_well_as_the_reaction():
    curve, rated_kj = force_curve(section_1(fender={"tolerance": 1.1}).fender), 68.21
    plateau_kn = 1.1 * 406 * 3 / 5
    assert curve(1.09 * rated_kj) == pytest.approx(plateau_kn)
    assert curve(1.12 * rated_kj) > 1.05 * plateau_kn


@pytest.mark.parametrize(("unit", "kn"), [("kN", 1), ("tf", 9.80665), ("MN", 1000)])
def test_a_makers_curve_in_each_unit_of_force(tmp_path, unit, kn):
    file = tmp_path / "fender.csv"
    file.write_text(f"deflection (mm),reaction ({unit})\n100,{400 / kn}\n300,{400 / kn}\n", encoding="utf-8")
    assert pb.read_table("fender", file)["reaction_kn"].tolist() == pytest.approx([0, 400, 400])
