import numpy as np
import pytest

import pierrel_bayes as pb
from tests.builders import average_loss_mm, on_priors, section_1, simulated, uncertain, weakest


def loss_mm(rate=0.1, **history):
    simulation = simulated(on_priors(section_1(corrosion={"fixed_rate_mm_per_year": rate}, **history)))
    return simulation.rows_mm(simulation.ages)[..., 0]


def test_a_lining_stops_the_loss_where_and_when_it_is_put():
    lined = loss_mm(repairs=[{"year": 2030, "kind": "lining", "zones": ["tidal"], "rows": [2], "life_years": 200}])
    expected = loss_mm()
    expected[30:, 1, 1] = 3.0
    np.testing.assert_allclose(lined[:70], expected[:70], atol=1e-3)


def test_a_lining_of_no_stated_life_saves_twenty_years_of_loss():
    lined = loss_mm(repairs=[{"year": 2030, "kind": "lining", "zones": ["tidal"]}])
    assert lined[100, 1, 1] == pytest.approx(8.0, abs=0.01)


def test_a_coating_delays_the_loss_by_its_life():
    coated = loss_mm(coatings=[{"year": 2000, "zones": ["splash"], "life_years": 20}])
    np.testing.assert_allclose(coated[[5, 60], 0, 0], [0, 4.0], atol=0.005)


def test_anodes_cut_the_rate_below_low_water_while_they_last():
    protected = loss_mm(cathodic_protection=[{"year": 2010, "anode_life_years": 30}])
    np.testing.assert_allclose(protected[20, 0], [2, 2, 1.1, 1.1, 1.1], atol=0.002)
    assert protected[90, 0, 3] == pytest.approx(9 - 0.9 * 30 * 0.1, abs=0.005)


def test_anodes_renewed_early_protect_no_better_than_one_set():
    renewed = loss_mm(cathodic_protection=[{"year": year, "anode_life_years": 60} for year in (2010, 2000)])
    assert renewed[20, 0, 3] == pytest.approx(0.1 * 0.1 * 20, abs=0.002)


def test_a_jacket_on_a_rusted_pile_starts_whole_and_then_corrodes():
    jacketed = loss_mm(0.5, repairs=[{"year": 2040, "kind": "jacket", "zones": ["tidal"], "added_mm": 9}])
    np.testing.assert_allclose(10.6 - jacketed[[39, 40, 44], 0, 1], [10.6 - 19.5, 9, 7], atol=1e-4)


@pytest.mark.parametrize(("given", "splash_rate"), [({}, 0.2), ({"splash_rate_mm_per_year": 0.1}, 0.1)])
def test_the_prior_has_the_stated_mean_rates_where_rows_and_years_are_alike(given, splash_rate):
    alike = dict.fromkeys(("row_log_sd", "row_zone_log_sd", "drift_log_sd", "drift_zone_log_sd"), 0)
    berth = uncertain("none", priors={"corrosion": alike | {"bad_pile_share": 1e-9} | given})
    mean_mm = average_loss_mm(
        on_priors(berth.replace(analysis={"wall_draws": 2**15, "posterior_draws": 2**15})), 25
    ).mean(axis=0)
    np.testing.assert_allclose(mean_mm / 25, [splash_rate, 0.07, 0.18, 0.066, 0.026], rtol=0.01)


def test_the_years_in_which_a_wall_grows_slender_and_is_gone():
    said = " ".join(pb.assess(section_1(corrosion={"fixed_rate_mm_per_year": 0.2}), year=2060).warnings)
    # (600 - 0.4·t) / (10.6 - 0.2·t) passes 120 at t = 28.5.
    assert "pass 120 in 2029" in said
    assert "rusted through by 2053" in said


@pytest.mark.parametrize(
    "work",
    [
        {"repairs": [{"year": 2030, "kind": "lining", "zones": ["splash", "tidal"], "life_years": 20}]},
        {"repairs": [{"year": 2030, "kind": "jacket", "zones": ["splash"], "rows": [1], "added_mm": 9}]},
        {"cathodic_protection": [{"year": 2030, "anode_life_years": 30}]},
        {"limits": [{"year": 2030, "dwt": 2000, "surcharge_kpa": 5}]},
    ],
    ids=["lining", "jacket", "anodes", "limit"],
)
def test_a_work_changes_no_draw_of_beta_before_its_year(work):
    berth = uncertain("none", economics={"frames": 10}, analysis={"wall_draws": 128})
    before, after = (weakest(on_priors(each)).draws for each in (berth, berth.replace(**work)))
    np.testing.assert_allclose(after[:30], before[:30], atol=1e-4)
    assert np.abs(after[40] - before[40]).max() > 0.1
