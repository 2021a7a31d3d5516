from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from pierrel_bayes.studies.breakwater import bishop, forces, validation
from pierrel_bayes.studies.breakwater.generated import generated_study
from pierrel_bayes.studies.breakwater.section import Section

RUBBLE, SAND = bishop.Soil(20.0, 0.7, 10.0), bishop.Soil(0.0, 0.62, 9.0)
MOUND = bishop.Footing(9.0, 2200.0, 600.0, RUBBLE, SAND, 3.0, 6.0, 2.0)


def test_published_figures_come_back():
    found = [*validation.goda_example(), *validation.error_tables(), validation.strip_on_clay()]
    assert [each.agrees for each in found if each.tolerance] == [True] * 15


def plain_bishop(footing, reach, depth):
    """Textbook slices of equal width, iterated on the safety factor."""
    strip, thickness = footing.strip_m, footing.thickness_m
    radius = (((strip + reach) / 2) ** 2 + depth**2) / (2 * depth)
    width = (strip + reach) / 20_000
    x = -strip + width * (np.arange(20_000) + 0.5)
    sine = ((reach - strip) / 2 - x) / radius
    cosine = np.sqrt(1 - sine**2)
    bottom = radius - depth - radius * cosine
    top = np.interp(x, [footing.berm_m, footing.berm_m + footing.run_per_rise * thickness], [0, -thickness])
    inside, deep = np.cumprod(bottom < top), bottom < -thickness
    soil = np.where(deep, 10 * (top + thickness) + 9 * (-thickness - bottom), 10 * (top - bottom))
    weight = inside * width * (soil + (x < 0) * footing.vertical_kn_m / strip)
    cohesion, friction = inside * np.where(deep, 0, 20), np.where(deep, 0.62, 0.7)
    driving = weight @ sine + footing.horizontal_kn_m * (radius - depth) / radius
    factor = 1.5
    for _ in range(60):
        factor = ((cohesion * width + weight * friction) / (cosine + sine * friction / factor)).sum() / driving
    return factor


@pytest.mark.parametrize(("reach", "depth"), [(4, 2), (15, 2.5), (25, 6), (40, 3.2), (12, 3.5)])
def test_circles_in_a_layered_mound_match_plain_slices(reach, depth):
    factor = plain_bishop(MOUND, reach, depth)
    weak = replace(MOUND, rubble=RUBBLE.weakened(factor), seabed=SAND.weakened(factor))
    assert bishop.moment_ratio(weak, np.log([[[reach, depth]]]))[0, 0] == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_search_finds_what_a_fine_grid_does(seed):
    strip, thrust, thickness, berm = np.random.default_rng(seed).uniform([3, 0, 1, 0], [15, 900, 8, 12])
    footing = replace(MOUND, strip_m=strip, horizontal_kn_m=thrust, thickness_m=thickness, berm_m=berm)
    grid = np.stack(np.meshgrid(np.linspace(0, 4.5, 130), np.linspace(-1, 3, 130)), -1).reshape(1, -1, 2)
    assert bishop.least_ratio(footing) == pytest.approx(bishop.moment_ratio(footing, grid).min(), rel=0.01)


def test_inclined_load_on_clay_has_the_closed_form():
    def best_reach(angle):
        # A circle of radius R and half angle θ resists 2θR²c; the loads turn it about its centre.
        def factor(radius):
            return 2 * angle * radius**2 / (10 * (radius * np.sin(angle) - 5) + 2 * radius * np.cos(angle))

        return minimize_scalar(factor, bounds=(5.01 / np.sin(angle), 200)).fun

    clay = bishop.Soil(1.0, 0.0, 7.0)
    ours = bishop.safety_factor(bishop.Footing(10.0, 10.0, 2.0, clay, clay, 0.0, 0.0, 2.0))
    assert ours == pytest.approx(minimize_scalar(best_reach, bounds=(0.2, 1.5)).fun, rel=1e-3)


@pytest.mark.parametrize("kind", ["plain", "block_covered"])
def test_wall_force_is_godas_trapezoids(kind):
    for case in generated_study(kind, 10).cases:
        found = forces.wave_forces(case, kind)
        p, base, crest = found.pressures, case.site.base_depth_m, case.caisson.crest_m
        p4 = p.p1_kpa * (1 - crest / p.reach_m)
        force = (p.p1_kpa + p.p3_kpa) * base / 2 + (p.p1_kpa + p4) * crest / 2
        moment = (2 * p.p1_kpa + p.p3_kpa) * base**2 / 6 + (p.p1_kpa + p4) * base * crest / 2
        moment += (p.p1_kpa + 2 * p4) * crest**2 / 6
        assert (found.wall_kn_m, found.wall_kn_m * found.wall_height_m) == pytest.approx((force, moment))


def test_blocks_lower_the_wall_force_and_a_slope_presses_down():
    for case in generated_study("sloping_top", 10).cases:
        bare, covered = (forces.wave_forces(case, k) for k in ("sloping_top", "block_covered_sloping_top"))
        assert covered.pressures.p1_kpa < bare.pressures.p1_kpa
        assert covered.slope_downward_kn_m == pytest.approx(covered.slope_horizontal_kn_m)
        assert bare.slope_downward_kn_m > 0


def test_slope_factors_follow_the_papers_equations():
    assert [forces.covered_slope_factor(r) for r in (0.2, 0.5, 0.8)] == pytest.approx([2, 19 / 6 - 5 / 3, 1])
    assert [forces.bare_slope_factor(s, np.pi / 4) for s in (0.01, 0.04, 0.1)] == pytest.approx([2, 1.54, 1])
    assert forces.sloping_top_wall_factor(0.06, 0.01) == pytest.approx(0.91)


def test_weight_of_a_sloping_section_matches_a_count_of_cells():
    (case,) = generated_study("sloping_top", 1).cases
    loads = Section(case, forces.wave_forces(case, "sloping_top"), 16.0).loads({"design_wave": 0, "tide": 2})
    base, crest = case.site.base_depth_m, case.caisson.crest_m
    middles = (np.arange(1500) + 0.5) / 1500
    x, z = np.meshgrid(16 * middles, (base + crest) * middles - base)
    unit = (z - 0.5 < x) * (np.where(z < 0, 21.0, 22.6) - 10.1043 * (z < case.site.tide_m))
    expected = np.array([unit.mean(), (unit * (16 - x)).mean()]) * 16 * (base + crest)
    assert (loads.vertical_kn_m, loads.restoring_knm_m) == pytest.approx(expected, rel=2e-3)
