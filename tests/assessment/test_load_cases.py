"""`raked-wharf.csv` is from an independent fine-mesh solution, whose forces agree with OpenSees to 0.05 %."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pierrel_bayes as pb
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.components.piles.plausibility import thin_wall_warnings, unit_warnings
from pierrel_bayes.components.piles.reliability import monte_carlo
from pierrel_bayes.reliability.estimate import pf_of
from tests.builders import ROOT, on_priors, pierrel, rusting, section_1, simulated, strict_json

RAKED_FILE = ROOT / "models" / "raked-wharf.toml"
RAKED = pb.load_berth(RAKED_FILE)
REFERENCE = pd.read_csv(Path(__file__).with_name("raked-wharf.csv"))
AGES = np.array([0, 50, 65])


@pytest.fixture(scope="module")
def result():
    return pb.assess(RAKED, year=2000)


def with_rows(berth, **keys):
    return berth.replace(rows=[row | keys for row in berth.to_dict()["rows"]])


def every_case(berth):
    variables = on_priors(berth)
    return simulated(variables).limit_state(tuple(variables.cases.values()))


def mean_pf(berth):
    """The weakest pile's, as age × case."""
    variables = on_priors(berth)
    return pf_of(simulated(variables).beta(AGES, list(variables.cases.values()))[..., 0].T)


def test_every_line_of_the_reference_holds(result):
    for line in REFERENCE.itertuples():
        row = pb.forces(RAKED, case=line.case).rows[line.row - 1]
        ours = row.moment_knm, row.axial_kn, row.stress_mpa
        assert ours == pytest.approx((line.moment_knm, line.axial_kn, line.stress_mpa), rel=0.005), line
        for age, beta in ((0, line.beta), (50, line.beta_age50)):
            found = result.cases[line.case].curves["rows"].sel(age=age, row=line.row).item()
            assert found > 4.97 if np.isnan(beta) else found == pytest.approx(beta, abs=0.03), line


def test_plain_monte_carlo_agrees_with_the_direct_one_and_that_with_the_curves_of_each_case(result):
    state = every_case(RAKED.replace(analysis={"plain_draws": 400_000}))
    plain, direct = monte_carlo.plain(state, 1, AGES[1:]), monte_carlo.run(state, 1, AGES[1:])
    assert (np.abs(direct.beta - plain.beta) < 4 * np.hypot(direct.se, plain.se))[direct.beta < 3.5].all()
    for case, beta in zip(result.cases.values(), direct.beta.reshape(2, 4, 5)[..., :4].swapaxes(0, 1), strict=True):
        assert (counted := beta < 3.5).sum() >= 2
        assert case.curves["rows"].to_numpy()[AGES[1:]][counted] == pytest.approx(beta[counted], abs=0.015), case.name


def test_a_greater_load_never_raises_beta():
    rng, base = np.random.default_rng(0), mean_pf(RAKED)
    for more in 1 + rng.uniform(0.01, 0.6, 4):
        loads = {
            "earthquake": {"coefficient": 0.2 * more},
            "mooring": {"traction_kn": 1000 * more},
            "crane": {"horizontal_kn": 120 * more},
        }
        fender = {"reaction_kn": 636.1 * more}
        greater = mean_pf(RAKED.replace(loads=loads, fender=fender))
        assert (greater >= base * (1 - 1e-5)).all()
        assert (greater[1] > base[1]).all()


def test_limits_and_repairs_act_on_every_case():
    base = mean_pf(RAKED)
    jacket = {"year": 2020, "kind": "jacket", "added_mm": 6, "zones": ["splash", "tidal", "low_water", "submerged"]}
    for works in ({"limits": [{"year": 2020, "surcharge_kpa": 5}]}, {"repairs": [jacket]}):
        after = mean_pf(RAKED.replace(**works))
        np.testing.assert_allclose(after[0], base[0], rtol=1e-4)
        assert (after[1:] < 0.8 * base[1:]).all()


def test_the_case_that_is_first_under_its_limit_governs(result, tmp_path):
    stored = pb.load_result(result.save(tmp_path / "raked.nc"))
    facts = stored.to_dict()
    assert {name: case["limit_beta"] for name, case in facts["cases"].items()} == {
        "berthing": 2.3,
        "earthquake": 1.0,
        "mooring": 3.4,
        "crane": 3.4,
    }
    for case in facts["cases"].values():
        assert case["limit_year"] == 1980 + int(np.argmax(np.array(case["curve"]["beta"]) < case["limit_beta"]))
    assert (facts["governing_case"], facts["limit_year"]) == (
        "crane",
        min(c["limit_year"] for c in facts["cases"].values()),
    )
    assert facts["cases"]["berthing"]["curve"]["beta"] == facts["curve"]["beta"]
    assert [case["governing"]["row"] for case in facts["cases"].values()] == [4, 4, 3, 1]
    assert stored.in_year(2040).limit_year == 2040
    assert not any("Earthquakes" in warning for warning in facts["warnings"])


def test_a_berth_that_never_reaches_a_limit_is_governed_by_the_nearest_and_says_what_it_left_out():
    found = pb.assess(rusting("New", 0.0, loads={"mooring": {"traction_kn": 700}}, threshold={"beta": 0.5}), year=2010)
    margins = {name: case.margin for name, case in found.cases.items()}
    assert (found.limit_beta, found.limit_year, found.governing_case) == (0.5, None, min(margins, key=margins.get))
    assert any("Earthquakes were not checked" in warning for warning in found.warnings)
    assert "push and pull was not checked" in found.unchecked[0]


def test_the_loads_follow_from_the_file():
    loads = {
        "earthquake": {"limit_beta": 1.5},
        "mooring": {"traction_kn": None, "frames_sharing": None},
        "crane": {"weight_kn": 800},
    }
    berth = RAKED.replace(loads=loads, ship={"gt": 10_001}, threshold={"limits": {"earthquake": 2, "crane": 3}})
    cases = load_cases(berth)
    assert cases["mooring"].force_kn(berth, 0, 0) == 700 / 5
    assert cases["earthquake"].force_kn(berth, 0, 0) == pytest.approx(0.2 * (40 * 5 * 15 + 800))
    assert [case.limit_beta for case in cases.values()] == [2.3, 1.5, 3.4, 3]


def test_the_natural_period_is_that_of_fixed_headed_piles_on_changs_springs():
    row = section_1().to_dict()["rows"][0] | {"tip_level_m": -40}
    berth = section_1(
        rows=[row | {"x_m": x_m} for x_m in (0, 150)],
        layers=[{"name": "sand", "bottom_level_m": -40, "kh_kn_m3": 7500}],
        deck={"beam_ei_knm2": 1e11, "width_m": 150},
    )
    ei = 200e6 * np.pi / 64 * (0.6**4 - (0.6 - 0.0212) ** 4)
    beta = (7500 * 0.6 / (4 * ei)) ** 0.25
    stiffness_kn_m = 2 * 12 * ei * beta**3 / ((1 + beta * 8.5) ** 3 + 2)
    assert pb.forces(berth).period_s == pytest.approx(
        2 * np.pi * np.sqrt(31 * 5 * 150 / 9.80665 / stiffness_kn_m), rel=0.002
    )


def test_push_and_pull_are_checked_where_a_row_gives_its_capacity(result):
    berth = with_rows(RAKED, push_capacity_kn=2000, pull_capacity_kn=150)
    rows = pb.forces(berth, case="earthquake").rows
    assert (rows[3].push_kn, rows[0].pull_kn) == (pytest.approx(1474.1, rel=0.005), 0)
    assert rows[3].capacity_ratio == rows[3].pull_kn / 150 > 1
    assert [row.passes for row in rows] == [True, True, True, False]
    assert [(row["push_case"], row["pull_case"]) for row in result.axial[::3]] == [
        ("crane", None),
        ("earthquake", "earthquake"),
    ]
    assert any("Row 4 is pulled" in warning for warning in pb.assess(berth, year=2000).warnings)


def test_a_thin_wall_buckles_locally_and_is_warned_of():
    found = pb.forces(RAKED, age=65, case="crane")
    row, thinness = found.rows[0], (600 - 2 * 4.55) / (9 - 4.55)
    assert row.at.chi == pytest.approx(1.047 - 0.274 * 235 * thinness / 120_000)
    assert row.ratio == pytest.approx(1.67 * row.at.stress_mpa / (row.at.chi * 235))
    assert "D/t reaches 133" in found.warnings[0]
    assert not pb.forces(RAKED, age=50).warnings
    readings = pd.DataFrame({"row": 2, "pile": "B-1", "date": 2020, "level_m": 0.0, "thickness_mm": [3.0, 5.0]})
    assert [text[:22] for text in thin_wall_warnings(RAKED, readings)] == ["Row 2: D/t reaches 150"]


def test_a_head_in_concrete_does_not_rust():
    rates = {"splash": 0.3, "tidal": 0.3, "low_water": 0.3, "submerged": 0.0, "buried": 0.0}
    berth = with_rows(rusting("Encased", rates), encased_to_level_m=-1.0)
    assert pb.forces(berth, age=60).rows == pb.forces(berth).rows
    assert pb.forces(with_rows(berth, encased_to_level_m=-0.5), age=60).rows[0].rusted_through


def test_what_old_drawings_show():
    for old, grade in {"STK41": "SKK400", "STK400": "SKK400", "STK50": "SKK490", "STK490": "SKK490"}.items():
        assert with_rows(section_1(), steel=old).grades == (grade,)
    layers = [{"name": "mud", "bottom_level_m": -9, "spt_n": 0}, {"name": "clay", "bottom_level_m": -25, "qu_kpa": 100}]
    berth = section_1(layers=layers)
    assert [layer.characteristic_kh_kn_m3 for layer in berth.layers] == pytest.approx([100, 1500 * 6])
    assert "'mud' has N = 0" in next(unit_warnings(berth))
    assert pb.assess(berth).beta[0] < pb.assess(berth.replace(layers=[layers[0] | {"spt_n": 2}, layers[1]])).beta[0]


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        (
            {"rows": [*RAKED.to_dict()["rows"][:3], RAKED.to_dict()["rows"][3] | {"rake_deg": 46}]},
            "rows[4].rake_deg",
            "45",
        ),
        ({"rows": [*RAKED.rows[:3], RAKED.rows[2]]}, "rows[4].x_m", "its own rake_deg"),
        (
            {"loads": {"crane": {"rails": [{"x_m": 16, "vertical_kn": 1}]}}},
            "loads.crane.rails[1].x_m",
            "beyond the deck",
        ),
        ({"loads": {"earthquake": {"coefficient": 15}}}, "loads.earthquake.coefficient", "write 0.15"),
        ({"loads": {"mooring": {"traction_kn": None}}, "ship": {"gt": 120_000}}, "ship.gt", "beyond the table"),
        ({"loads": {"mooring": {"traction_kn": None}}}, "loads.mooring.traction_kn", "gross tonnage"),
        ({"analysis": {"structure": "response_surface"}}, "analysis.structure", "berthing alone"),
    ],
)
def test_impossible_input_gets_one_clear_error(changes, place, words):
    with pytest.raises(pb.InputError) as caught:
        RAKED.replace(**changes)
    assert [error.place for error in caught.value.errors] == [place]
    assert words in str(caught.value)


def test_the_command_takes_a_case_and_refuses_one_that_the_berth_lacks():
    printed = strict_json(pierrel("forces", RAKED_FILE, "--case", "mooring", "--json").stdout)
    assert (printed["force_kn"], printed["rows"][2]["axial_kn"]) == pytest.approx((500, 1467.5), rel=0.005)
    with pytest.raises(pb.InputError, match=r"Add \[loads.crane\]"):
        pb.forces(section_1(), case="crane")


def test_a_row_whose_piles_all_have_their_own_beta_stands_for_no_other_pile():
    sheets = pd.DataFrame({"yield_mpa": [330.0, 325.0, 335.0], "pile": ["A-1", "B-1", "C-1"], "row": [1, 2, 3]})
    berth = section_1(loads={"earthquake": {"coefficient": 0.15}}, analysis={"target_se": 0.03})
    whole, part = (pb.assess(berth.replace(economics={"frames": frames}), mill_sheets=sheets) for frames in (1, 2))
    for name, case in whole.cases.items():
        curves, with_others = case.curves.sel(age=50), part.cases[name].curves.sel(age=50)
        assert curves["beta"] == curves["piles"].min() == curves["rows"].min() > with_others["beta"] + 0.1
        assert curves["governing_pile"].item() in sheets["pile"].tolist()
        assert curves["beta_low"] > with_others["beta_low"]
        assert (with_others["beta"], with_others["governing_pile"]) == (with_others["rows"].min(), "")
