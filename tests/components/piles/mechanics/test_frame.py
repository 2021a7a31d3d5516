from dataclasses import replace

import numpy as np
import pytest

import pierrel_bayes as pb
from benchmarks import opensees
from pierrel_bayes.berth.cases import PointLoad
from pierrel_bayes.components.piles.mechanics.frame import (
    Loading,
    build_frame,
    characteristic_kh_kn_m3,
    line_load_kn_m,
    solve,
    solve_together,
)
from pierrel_bayes.components.piles.mechanics.geometry import buckling_length_m
from pierrel_bayes.components.piles.mechanics.plain import solve_plainly
from pierrel_bayes.components.piles.mechanics.section import local_buckling
from pierrel_bayes.support.threads import limit_threads
from tests.builders import section_1


def random_row(rng, x_m, depth_m):
    ground_m = -depth_m * rng.uniform(0.02, 1)
    row = {"x_m": x_m, "diameter_mm": rng.uniform(400, 1400), "thickness_mm": rng.uniform(9, 22)}
    row |= {"steel": rng.choice(["SKK400", "SKK490"]).item(), "ground_level_m": ground_m}
    row["tip_level_m"] = ground_m - rng.uniform(6, 35)
    if rng.random() < 0.5:
        row["sections"] = [{"top_level_m": ground_m + rng.uniform(-4, 0.3), "thickness_mm": 8, "steel": "SKK400"}]
    if rng.random() < 0.2:
        row["encased_to_level_m"] = max(ground_m, rng.uniform(-1.5, 0.4))
    return row


def random_berth(rng):
    depth_m, rows = rng.uniform(3, 18), []
    for x_m in rng.uniform(0, 3) + np.r_[0, np.cumsum(rng.uniform(3, 7, rng.integers(0, 6)))]:
        rakes_deg = [[0], [0], [0], [rng.uniform(-40, 40)], [-rng.uniform(5, 30), rng.uniform(0, 30)]][rng.integers(5)]
        rows += [random_row(rng, x_m, depth_m) | {"rake_deg": rake, "kh_factor": 1 + rake / 100} for rake in rakes_deg]
    bottoms_m = [*-np.sort(rng.uniform(1, 30, rng.integers(0, 5))), -60]
    layers = [{"name": str(b), "bottom_level_m": b, "kh_kn_m3": np.exp(rng.uniform(7, 11))} for b in bottoms_m]
    deck = {
        "width_m": x_m + rng.uniform(1, 3),
        "soffit_level_m": rng.uniform(0.5, 3),
        "beam_ei_knm2": 10 ** rng.uniform(6, 8),
    }
    return section_1(rows=rows, layers=layers, deck=deck)


def random_problem(seed):
    """A berth, its kh and loss, a force either way, and point loads."""
    rng = np.random.default_rng(seed)
    berth = random_berth(rng)
    loss_mm, force_kn = rng.uniform(0, 6, (len(berth.rows), 5)), rng.choice([-1, 1]) * rng.uniform(100, 900)
    points = tuple(PointLoad(rng.uniform(0, berth.deck.width_m), rng.uniform(100, 1500)) for _ in range(seed % 3))
    return berth, characteristic_kh_kn_m3(berth), loss_mm, force_kn, points


def by_row(berth, kh, loss_mm, force_kn, point_loads=()):
    frame, load_kn_m = build_frame(berth), line_load_kn_m(berth, berth.deck.surcharge_kpa)
    [found] = solve_together(frame, kh, loss_mm, [Loading(load_kn_m, force_kn, point_loads=point_loads)])
    first = frame.head_members
    stress_mpa = np.maximum.reduceat(found.stress_mpa[0, 0, :, 0], first)
    return np.c_[found.head_moment_knm[0, 0, first], found.axial_kn[0, 0, first], stress_mpa], found


def test_agrees_with_opensees_on_random_berths():
    pytest.importorskip("openseespy", reason="OpenSeesPy has no build for this machine")
    governing_zones = set()
    for seed in range(12):
        berth, kh, loss_mm, force_kn, points = random_problem(seed)
        ours, found = by_row(berth, kh, loss_mm, force_kn, points)
        theirs = opensees.solve(berth, kh, loss_mm, force_kn, 0.05, points)
        np.testing.assert_allclose(ours, theirs, rtol=0.005, err_msg=str(seed))
        governing_zones |= set(build_frame(berth).segments.zone[found.segment].ravel())
    assert governing_zones == set(range(5))


def test_agrees_with_its_plain_twin_on_random_berths():
    for seed in range(30):
        berth, kh, loss_mm, force_kn, points = random_problem(seed)
        load_kn_m = line_load_kn_m(berth, berth.deck.surcharge_kpa)
        plain = [pile[:3] for pile in solve_plainly(build_frame(berth), kh, loss_mm, load_kn_m, force_kn, points)]
        np.testing.assert_allclose(
            by_row(berth, kh, loss_mm, force_kn, points)[0], plain, rtol=0.005, err_msg=str(seed)
        )


def test_a_mirrored_frame_under_a_mirrored_load_has_the_same_forces():
    for seed in range(20):
        berth, kh, loss_mm, force_kn, points = random_problem(seed)
        width_m = berth.deck.width_m
        rows = [row | {"x_m": width_m - row["x_m"], "rake_deg": -row["rake_deg"]} for row in berth.to_dict()["rows"]]
        mirrored_points = tuple(PointLoad(width_m - x_m, load_kn) for x_m, load_kn in points)
        mirrored = by_row(berth.replace(rows=rows[::-1]), kh, loss_mm[::-1], -force_kn, mirrored_points)[0]
        np.testing.assert_allclose(mirrored[::-1], by_row(berth, kh, loss_mm, force_kn, points)[0], rtol=1e-6)


def test_loadings_solved_together_are_those_solved_apart():
    berth, kh, loss_mm, _, points = random_problem(5)
    frame, years_mm, draws = build_frame(berth), np.linspace(0, 1, 70)[:, None, None] * loss_mm, [kh, 2 * kh, kh / 3]
    by_phase = Loading(np.linspace(200, 100, 70), [[[0, 300], [0, 150]]], np.arange(70) // 40)
    both_ways = Loading(150, [50, 400, 90], directions=(1, -1), point_loads=points, guide=1)
    together = solve_together(frame, draws, years_mm, [by_phase, both_ways, Loading(90, 10, point_loads=points[:1])])
    np.testing.assert_allclose(together[0].stress_mpa, solve_together(frame, draws, years_mm, [by_phase])[0].stress_mpa)
    land, sea = (solve_together(frame, draws, years_mm, [replace(both_ways, directions=(way,))])[0] for way in (1, -1))
    np.testing.assert_allclose(together[1].stress_mpa, np.maximum(land.stress_mpa, sea.stress_mpa))
    landward = land.stress_mpa[..., 1] >= sea.stress_mpa[..., 1]
    np.testing.assert_allclose(together[1].axial_kn, np.where(landward, land.axial_kn, sea.axial_kn))
    plain = solve_plainly(frame, draws[2], loss_mm, 90, 10, points[:1])
    assert together[2].axial_kn[2, -1, frame.head_members] == pytest.approx(
        [pile.axial_kn for pile in plain], rel=0.005
    )


def test_local_buckling_sets_in_at_a_ratio_of_87_and_is_continuous():
    assert local_buckling(np.array([50, 87, 120]), 235) == pytest.approx([1, 1, 0.9826], abs=1e-4)
    assert local_buckling(np.array([975.8, 975.9, 2000]), 235) == pytest.approx([0.5233, 0.5233, 0.2553], abs=2e-4)


@pytest.mark.parametrize("kh", [300.0, 7500.0, 2e6])
def test_a_long_free_headed_pile_follows_changs_closed_form(kh):
    row = section_1().to_dict()["rows"][0] | {"tip_level_m": -140}
    berth = section_1(rows=[row], layers=[{"name": "sand", "bottom_level_m": -140, "kh_kn_m3": kh}])
    ei, free_m = 200e6 * np.pi / 64 * (0.6**4 - (0.6 - 0.0212) ** 4), 8.5
    beta = (kh * 0.6 / (4 * ei)) ** 0.25
    found = solve(build_frame(berth), [kh], 0, 0, 10)
    arm = 1 + 2 * beta * free_m
    assert found.sway_m_per_kn.item() == pytest.approx(((1 + beta * free_m) ** 3 + 0.5) / (3 * ei * beta**3), rel=1e-5)
    assert found.moment_knm.item() == pytest.approx(
        10 / (2 * beta) * np.hypot(arm, 1) * np.exp(-np.arctan(1 / arm)), rel=1e-4
    )
    assert found.level_m.item() == pytest.approx(-7.5 - np.arctan(1 / arm) / beta, abs=1e-3)


def test_a_sliver_of_a_layer_changes_nothing():
    berth = section_1()
    sliver = berth.replace(
        layers=[*berth.layers[:1], {"name": "thin", "bottom_level_m": -7.5 - 1e-9, "spt_n": 5}, berth.layers[1]]
    )
    np.testing.assert_allclose(
        by_row(sliver, [3500, 7500, 7500], 0, 268)[0], by_row(berth, [3500, 7500], 0, 268)[0], rtol=1e-8
    )


def test_a_ring_that_is_gone_fails_its_pile_and_loads_the_others():
    loss_mm = np.zeros((3, 5))
    loss_mm[0, 2] = 11
    whole, holed = (by_row(section_1(), [3500, 7500], loss, 268)[0] for loss in (0, loss_mm))
    assert holed[0, 2] == np.inf
    assert whole[1, 2] < holed[1, 2] < np.inf


def test_threads_do_not_change_the_answer():
    kh, frame = np.random.default_rng(0).lognormal(8.5, 0.7, (5001, 2)), build_frame(section_1())
    with limit_threads(1):
        alone = solve(frame, kh, 0.5, 205, [0, 268]).stress_mpa
    with limit_threads(2):
        np.testing.assert_array_equal(solve(frame, kh, 0.5, 205, [0, 268]).stress_mpa, alone)


def test_the_depth_of_fixity_can_be_added_to_the_buckling_length():
    berth = section_1(analysis={"buckling_length": "fixity"})
    assert buckling_length_m(berth, berth.rows[0]) == pytest.approx(8.5 + 3.509, abs=0.002)


def test_the_response_surface_follows_the_frame_on_section_1_and_refuses_any_other():
    surface = section_1(analysis={"structure": "response_surface"})
    np.testing.assert_allclose(
        by_row(surface, [3500, 7500], 0, 268)[0], by_row(section_1(), [3500, 7500], 0, 268)[0], rtol=0.03
    )
    with pytest.raises(pb.InputError, match="only for section 1"):
        build_frame(surface.replace(deck={"width_m": 16}))


def test_rust_below_a_governing_head_sheds_a_little_load_to_the_other_piles():
    berth, loss_mm = section_1(), np.ones((3, 5))
    thinner_mm, kh = loss_mm.copy(), characteristic_kh_kn_m3(berth)
    thinner_mm[0, 2] = 1.7  # row 1, at low water
    frame, load = build_frame(berth), line_load_kn_m(berth, berth.deck.surcharge_kpa)
    before, after = (solve(frame, kh, each, load, 268.0).stress_mpa[0, 0, :, 0] for each in (loss_mm, thinner_mm))
    assert 0.98 * before[0] < after[0] < before[0]
    assert (after[1:] > before[1:]).all()
