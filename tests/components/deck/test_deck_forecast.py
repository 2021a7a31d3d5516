"""The deck's formulas against closed forms and brute force, and its verdict against what was graded."""

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy import stats
from scipy.special import erfc

import pierrel_bayes as pb
from benchmarks.decks import cored, true_deck, wharf
from pierrel_bayes.components.deck.chloride import rusts_though_sealed, salt_ratio, surface_kg_m3, years_to_rust
from pierrel_bayes.components.deck.model import DeckModel, misgrading
from pierrel_bayes.components.deck.practice import fitted_px, markov_shares
from tests.builders import section_1
from tests.components.deck.decks import GRADED_A, graded


def test_the_methods_years_to_rust_come_back():
    ratios = salt_ratio(surface_kg_m3([0.0, 1.0]), 0.0, 2.0)
    np.testing.assert_allclose(years_to_rust(70, 0.4, ratios), [27.0, 40.3], atol=0.05)


@pytest.mark.parametrize("share_of_years", [0.1, 0.2, 0.4, 0.8])
def test_a_coating_helps_where_finite_differences_say_that_the_salt_inside_is_too_little(share_of_years):
    depths_cm = np.arange(0.1, 40, 0.2)
    salt = 15.166 * erfc(depths_cm / (2 * np.sqrt(0.4 * 27.0 * share_of_years)))
    most = 0.0
    for _ in range(8000):
        salt += 0.4 * 0.04 / 0.2**2 * np.diff(np.pad(salt, 1, mode="edge"), 2)
        most = max(most, np.interp(7.0, depths_cm, salt))
    assert rusts_though_sealed(np.array(15.166 / 2), np.array(share_of_years)) == (most >= 2)


def test_the_models_chances_of_each_grade_are_those_of_members_drawn_one_by_one():
    berth = wharf(1990)
    model = DeckModel(berth, pb.read_records(berth, grades=graded("d" * 1000)))
    for seed in range(3):
        truth, grade_ages = true_deck(berth, 100_000, np.random.default_rng(seed))
        true_shares = np.bincount((grade_ages <= 2025 - 1990).sum(axis=0), minlength=4) / 100_000
        draws = {name: np.repeat([truth[name]], 200, axis=0) for name in truth if name in model.ranges}
        draws["deck_item_effect"] = np.zeros((200, 1))
        counts = model.predict(draws, np.random.default_rng(0))["grade_counts"].mean(axis=(0, 1))
        np.testing.assert_allclose(counts / 1000, true_shares @ misgrading(0.1), atol=0.025)


def test_px_is_binomial_and_comes_back_from_its_own_shares():
    shares = markov_shares(0.06, np.array([0, 2, 30]))
    np.testing.assert_allclose(shares[:, :3], stats.binom.pmf(np.arange(3), [[0], [2], [30]], 0.06), atol=1e-12)
    assert fitted_px(np.array([30.0]), 1000 * shares[2:]) == pytest.approx(0.06, abs=1e-4)


def test_cores_find_the_true_diffusion_and_one_on_a_crack_changes_nothing():
    berth = wharf(1995)
    truth = {"diffusion_cm2_year": 0.12, "diffusion_scatter": 0.3, "usual_kg_m3": 12.0, "surface_scatter": 0.2}
    cores = cored(berth, truth | {"initial_kg_m3": 0.1, "slice_scatter": 0.1}, 6, np.random.default_rng(1))
    result = pb.assess(berth, year=2026, chloride=cores)
    found = result.to_dict()["deck"]["diffusion_cm2_year"]
    assert found["q05"] < 0.12 < found["q95"] < 0.4  # which is the prior's median
    assert "core_diffusion_cm2_year" in result.posterior
    cracked = pd.concat([cores, cores[:5].assign(core=9, chloride_kg_m3=14.0, cracked=True)])
    without, beside = (DeckModel(berth, pb.read_records(berth, chloride=each)) for each in (cores, cracked))
    np.testing.assert_array_equal(without.data["chloride_kg_m3"], beside.data["chloride_kg_m3"])


def test_a_wharf_with_nothing_on_its_deck_says_so_and_concrete_alone_is_assumed():
    bare, described = pb.assess(section_1(), year=2026), pb.assess(section_1(concrete={}), year=2026)
    assert bare.to_dict()["deck"] is None
    assert any("deck was not assessed" in text for text in bare.unchecked)
    assert described.to_dict()["deck"]["rests_on"] == "assumed"
    np.testing.assert_array_equal(bare.beta, described.beta)


def test_a_deck_that_was_graded_a_is_due_until_it_is_mended():
    def assessed(*works):
        return pb.assess(
            wharf(deck_repairs=list(works), corrosion={"fixed_rate_mm_per_year": 0}), year=2027, grades=GRADED_A
        )

    found = assessed()
    assert (found.limit_year, found.governing_check) == (2027, "deck_grade")
    assert found.to_dict()["deck"]["graded_a"] == [f"G{number}" for number in range(1, 11)]
    assert assessed({"year": 2030, "kind": "patch"}).limit_year == 2027
    assert assessed({"year": 2026, "kind": "coating"}).limit_year == 2027
    mended = assessed({"year": 2026, "kind": "patch"})
    assert mended.limit_year > 2040
    assert mended.to_dict()["deck"]["graded_a"] == []


@pytest.mark.parametrize("seed", range(3))
def test_no_forecast_is_better_than_the_last_grades_and_none_improves_without_a_work(seed):
    letters = "".join(np.random.default_rng(seed).choice(list("abcd"), 30, p=[0.1, 0.2, 0.4, 0.3]))
    shares = pb.assess(wharf(), year=2026, grades=graded(letters)).to_dict()["deck"]["grades"]
    np.testing.assert_allclose(np.sum([shares[x] for x in "abcd"], axis=0), 1)
    assert (np.diff(shares["a_or_b"]) >= 0).all()
    assert shares["a_low"][shares["year"].index(2025)] >= letters.count("a") / 30


def test_a_work_on_a_member_that_the_deck_lacks_is_refused():
    berth = wharf(deck_repairs=[{"year": 2026, "kind": "patch", "members": ["G99"]}])
    with pytest.raises(pb.InputError, match=r"deck_repairs\[1\].members.*G99"):
        pb.assess(berth, year=2026, grades=GRADED_A)


def test_a_users_own_draws_of_the_model_set_the_forecast():
    with pm.do(pb.pymc_model(wharf(), "deck"), {"wait_factor": 1.0}):
        draws = pm.sample_prior_predictive(400, random_seed=1).prior
    slow = (draws.to_dataset() if hasattr(draws, "children") else draws).assign(
        wait_factor=lambda x: 0 * x.surface_factor + 1
    )
    slow["diffusion_cm2_year"] = slow["diffusion_cm2_year"] / 10
    ours, given = (pb.assess(wharf(), year=2026, posterior=x).to_dict()["deck"] for x in (None, {"deck": slow}))
    assert given["start_year"]["median"] - 1980 == pytest.approx(10 * (ours["start_year"]["median"] - 1980), rel=0.3)
