import shutil

import numpy as np
import pytest
from scipy import signal
from scipy.special import ndtr, ndtri

import pierrel_bayes as pb
from pierrel_bayes.components.piles.along_weakest import shaken_frame
from pierrel_bayes.components.piles.motions.curve import seismic_curve
from pierrel_bayes.components.piles.motions.demand import MomentLaw, SeismicDemand
from pierrel_bayes.components.piles.motions.family import Pair, family_about_mean, site_ratios
from pierrel_bayes.components.piles.motions.law import Lognormal, three_point_law
from pierrel_bayes.components.piles.motions.response import sway_history_m
from pierrel_bayes.components.piles.motions.spectra import Motion
from pierrel_bayes.studies.seismic import synthetic
from tests.builders import ROOT, on_priors, rusting, section_1, simulated, write_berth

pytestmark = pytest.mark.slow
EXAMPLE = ROOT / "models" / "seismic" / "wharf.toml"
MOTION = synthetic.motion(np.random.default_rng(0), 2.0)


@pytest.fixture(scope="module")
def screening():
    return pb.assess_seismic(EXAMPLE, year=2030)


def test_the_time_history_is_the_closed_form_and_scipys():
    omega, damping, time_s = 2 * np.pi / 0.8, 0.05, MOTION.time_s
    damped = omega * np.sqrt(1 - damping**2)
    ringing = np.cos(damped * time_s) + damping * omega / damped * np.sin(damped * time_s)
    exact = (np.exp(-damping * omega * time_s) * ringing - 1) / omega**2
    assert sway_history_m(Motion(np.ones_like(time_s), MOTION.step_s), 0.8, damping) == pytest.approx(exact, abs=1e-10)
    by_scipy = signal.lsim(([-1], [1, 2 * damping * omega, omega**2]), MOTION.acceleration_m_s2, time_s)[1]
    assert sway_history_m(MOTION, 0.8, damping) == pytest.approx(by_scipy, abs=1e-9)


def test_pairs_with_known_gains_scale_the_motion_and_its_size():
    gains = np.array([0.5, 0.8, 1.0, 1.25, 2.0])
    pairs = [Pair(Motion(3 * gain * MOTION.acceleration_m_s2, MOTION.step_s), MOTION, 50, 100) for gain in gains]
    frequency_hz, ratios = site_ratios(pairs, (0.2, 10), 0.05)
    assert ratios / gains[:, None] == pytest.approx(1.5)
    family = family_about_mean(MOTION, frequency_hz, ratios, 0.05)
    assert [motion.peak_m_s2 for motion in family.motions()] == pytest.approx(2 * gains)
    assert family.ssfa_m2_s3 / family.ssfa_m2_s3[2] == pytest.approx(gains**2)
    # By Parseval, the band holds 88 % of half of the motion's energy.
    energy = (MOTION.acceleration_m_s2**2).sum() * MOTION.step_s
    assert family.ssfa_m2_s3[2] == pytest.approx(0.88 * energy / 2, rel=0.01)
    assert family.three_motions["high"].peak_m_s2 == pytest.approx(2 * np.exp(np.log(gains).std(ddof=1)))


def test_the_three_point_law():
    law = three_point_law([-0.7, -0.2, 0.9], [430, 480, 590])
    assert (law.mean, law.sd) == pytest.approx((500, 100))
    assert three_point_law([-1, 0, 1], [600, 500, 400]) is None


def test_beta_against_a_count_of_hinges():
    law, axial_kn, count = Lognormal.from_moments(450, 130), 900, 2_000_000
    demand = SeismicDemand((MomentLaw(law, row=1, axial_kn=axial_kn),), threshold_beta=2)
    frame = shaken_frame(simulated(on_priors(section_1())))
    ours, rng = seismic_curve(frame, demand, 1, frame).beta, np.random.default_rng(0)
    yield_mpa, moment_knm = rng.normal(282, 25.38, count), rng.lognormal(law.log_mean, law.log_sd, count)
    for age in (0, 60):
        outer, inner = 600 - 2 * 0.03 * age, 600 - 2 * 10.6
        squash_kn, plastic_knm = np.pi / 4 * (outer**2 - inner**2) / 1e3, (outer**3 - inner**3) / 6e6
        holds_knm = yield_mpa * plastic_knm * np.cos(np.pi / 2 * axial_kn / (yield_mpa * squash_kn))
        assert ours.beta[age] == pytest.approx(-ndtri((moment_knm > holds_knm).mean()), abs=0.015 + 3 * ours.se[age])


def test_the_screening_is_labelled_and_never_gains_from_rust(screening):
    facts = screening.to_dict()
    assert facts["screening"]
    assert "liquefaction" in facts["basis"]
    assert np.diff(facts["curve"]["beta"][::10]).max() < 0
    assert ndtr(-facts["beta"]) < 0.5
    berthing = pb.assess(pb.load_berth(EXAMPLE).replace(seismic=None), year=2030)
    assert screening.assessment.beta.equals(berthing.beta)


def test_the_three_motions_are_written_as_they_are(screening, tmp_path):
    for case, file in screening.write_motions(tmp_path).items():
        written = pb.read_table("motion", file)["acceleration_m_s2"].to_numpy()
        assert written == pytest.approx(screening.motions.family.three_motions[case].acceleration_m_s2, abs=1e-6)


def test_the_earlier_threshold_year_sets_the_priority(tmp_path):
    shutil.copytree(EXAMPLE.parent / "records", tmp_path / "records")
    own = {"moments": [{"peak_knm": [520, 690, 910]}], "threshold_beta": 5.5}
    write_berth(tmp_path / "own.toml", pb.load_berth(EXAMPLE).replace(seismic=own))
    write_berth(tmp_path / "other.toml", rusting("Due sooner by berthing", 0.06))
    (tmp_path / "port.toml").write_text('[ranking]\nrule = "design_life"\nby = "threshold_year"\nworst = 1')
    ranking = pb.assess_port(tmp_path, year=2010, out=tmp_path / "out", jobs=1)
    berth = ranking.berths[0]
    assert berth["chance_worst"] > 0.5
    assert not berth["seismic"]["screening"]
    assert (berth["due_year"], berth["seismic"]["due_year"], berth["priority"]) == (2051, 2010, "A")
    page = pb.write_report(ranking, tmp_path / "out", lang="ja", jobs=1).read_text(encoding="utf-8")
    assert "地震時" in page
    assert "pairs of records" not in page
