import numpy as np
import pytest

import pierrel_bayes as pb
from benchmarks import opensees
from pierrel_bayes.mechanics.frame import buckling_length_m, build_frame, characteristic_kh_kn_m3, line_load_kn_m, solve
from pierrel_bayes.support.threads import limit_threads
from tests.builders import section_1


def random_berth(rng):
    n_rows, depth_m = int(rng.integers(1, 7)), rng.uniform(3, 18)
    x_m = rng.uniform(0, 3) + np.r_[0, np.cumsum(rng.uniform(3, 7, n_rows - 1))]
    rows = []
    for x in x_m:
        ground_m = -depth_m * rng.uniform(0.02, 1)
        row = {"x_m": x, "diameter_mm": rng.uniform(400, 1400), "thickness_mm": rng.uniform(9, 22)}
        row |= {"steel": rng.choice(["SKK400", "SKK490"]).item(), "ground_level_m": ground_m}
        row["tip_level_m"] = ground_m - rng.uniform(6, 35)
        if rng.random() < 0.5:
            row["sections"] = [{"top_level_m": ground_m + rng.uniform(-4, 0.3), "thickness_mm": 8, "steel": "SKK400"}]
        rows.append(row)
    bottoms_m = [*-np.sort(rng.uniform(1, 30, rng.integers(0, 5))), -60]
    layers = [{"name": str(b), "bottom_level_m": b, "kh_kn_m3": np.exp(rng.uniform(7, 11))} for b in bottoms_m]
    deck = {
        "width_m": x_m[-1] + rng.uniform(1, 3),
        "soffit_level_m": rng.uniform(0.5, 3),
        "beam_ei_knm2": 10 ** rng.uniform(6, 8),
    }
    return section_1(rows=rows, layers=layers, deck=deck)


def by_row(berth, kh, loss_mm, force_kn):
    frame = build_frame(berth)
    found = solve(frame, kh, loss_mm, line_load_kn_m(berth, berth.deck.surcharge_kpa), force_kn)
    first = np.searchsorted(frame.member_rows, range(frame.n_rows))
    stress_mpa = np.maximum.reduceat(found.stress_mpa[0, 0, :, 0], first)
    return np.c_[found.head_moment_knm[0, 0, first], found.axial_kn[0, 0, first], stress_mpa], found


def test_agrees_with_opensees_on_random_berths():
    pytest.importorskip("openseespy", reason="OpenSeesPy has no build for this machine")
    governing_zones = set()
    for seed in range(30):
        rng = np.random.default_rng(seed)
        berth = random_berth(rng)
        kh, loss_mm, force_kn = (
            characteristic_kh_kn_m3(berth),
            rng.uniform(0, 6, (len(berth.rows), 5)),
            rng.uniform(100, 900),
        )
        ours, found = by_row(berth, kh, loss_mm, force_kn)
        np.testing.assert_allclose(
            ours, opensees.solve(berth, kh, loss_mm, force_kn, 0.025), rtol=0.005, err_msg=str(seed)
        )
        governing_zones |= set(build_frame(berth).indices[found.segment.astype(int), 0].ravel())
    assert governing_zones == set(range(5))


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
