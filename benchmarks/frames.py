"""One frame against OpenSeesPy, and one curve of β against the papers' method and against OpenTURNS."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.special import ndtri

import pierrel_bayes as pb
from benchmarks import opensees
from benchmarks.measure import Finding, faster, require_agreement, timed
from pierrel_bayes.components.piles.mechanics.frame import build_frame, characteristic_kh_kn_m3, line_load_kn_m, solve
from pierrel_bayes.components.piles.mechanics.surface import published_surface
from pierrel_bayes.components.piles.reliability.variables import Variables
from pierrel_bayes.components.piles.simulation import Simulation
from pierrel_bayes.inference.posteriors import Posteriors
from pierrel_bayes.inference.ships import ship_laws
from pierrel_bayes.loads.fender import force_curve
from pierrel_bayes.reliability.estimate import Estimate, density, pf_of
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.threads import limit_threads

_PAPERS_DRAWS, _TARGET_SE = 200_000, 0.01
AGES, _RATE_MM_PER_YEAR = np.arange(101), 0.03
_TIMED_AGES = (0, 50, 100)


def _section_1() -> pb.Berth:
    return pb.load_berth(bundled("models/section-01.toml"))


def our_curve(berth: pb.Berth) -> Estimate:
    """From the berth to each row's β at 101 ages."""
    variables = Variables(berth, Posteriors.prior(berth), force_curve(berth.fender))
    [found], _ = Simulation.of(variables, 1, AGES[-1]).follow([variables.cases["berthing"]])
    rows = found.rows
    require_agreement("our standard error", rows.se.max(), _TARGET_SE)
    return rows


def _design_draws(berth: pb.Berth, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The force, the yield stress and each layer's kh on design statistics, from columns of standard normals."""
    laws, ground, steel = ship_laws(berth.ship, berth.ship.dwt), berth.prior("ground"), berth.prior("steel")
    mass, cm, ce = (mean * (1 + cov * normals[:, i]) for i, (mean, cov) in enumerate((laws.mass_t, laws.cm, laws.ce)))
    speed = laws.speed_median_m_s * np.exp(laws.speed_log_sd * normals[:, 3])
    variance = np.log1p(ground["cov"] ** 2)
    kh = ground["mean_ratio"] * characteristic_kh_kn_m3(berth) * np.exp(variance**0.5 * normals[:, 5:] - variance / 2)
    yield_mpa = steel["mean_ratio"] * 235 * (1 + steel["cov"] * normals[:, 4])
    return force_curve(berth.fender)(0.5 * mass * speed**2 * cm * ce), yield_mpa, kh


def papers_curve() -> np.ndarray:
    """The papers' way for section 1, as age × row: the surface once for each draw, then each year's section."""
    berth = _section_1()
    force_kn, yield_mpa, kh = _design_draws(berth, np.random.default_rng(1).standard_normal((_PAPERS_DRAWS, 7)))
    x1, x2, x3, x4 = published_surface(berth).terms(kh).T
    moment_knm = x1 + x2 * force_kn
    axial, moment = (
        np.ascontiguousarray((x3 + x4 * moment_knm) / yield_mpa),
        np.ascontiguousarray(np.abs(moment_knm) / yield_mpa),
    )
    failures = np.empty((len(AGES), len(berth.rows)))
    for index, row in enumerate(berth.rows):
        inner, outer = row.diameter_mm / 2 - row.thickness_mm, row.diameter_mm / 2 - _RATE_MM_PER_YEAR * AGES
        area, gyration = np.pi * (outer**2 - inner**2), np.hypot(outer, inner) / 2
        red = 1 - 0.82 / 140 * (1000 * (berth.deck.soffit_level_m - row.ground_level_m) / gyration - 18)
        per_kn, per_knm = 1e3 / (area * red), 1e6 * outer / (area * gyration**2)
        for age in AGES:
            failures[age, index] = np.count_nonzero(axial[index] * per_kn[age] + moment[index] * per_knm[age] > 1)
    return -ndtri(failures / _PAPERS_DRAWS)


def _frame() -> Finding:
    berth, rng, count = _section_1(), np.random.default_rng(1), 100_000
    kh, loss_mm = (
        characteristic_kh_kn_m3(berth) * rng.lognormal(0, 0.6, (count, 2)),
        rng.uniform(0, 4, (count, 1, 3, 5)),
    )
    frame, load = build_frame(berth), line_load_kn_m(berth, berth.deck.surcharge_kpa)
    with limit_threads(1):  # as OpenSees has
        ours_s, ours = timed(lambda: solve(frame, kh, loss_mm, load, 268.0, detailed=False).stress_mpa[:, 0, :, 0], 5)
    for mesh_m in (2.0, 1.0, 0.7, 0.5, 0.35, 0.25):  # the coarsest that agrees
        peer_s, peer = timed(
            lambda mesh_m=mesh_m: [opensees.solve(berth, kh[i], loss_mm[i, 0], 268.0, mesh_m)[:, 2] for i in range(30)],
            3,
        )
        if (difference := np.abs(peer / ours[:30] - 1).max()) <= 0.005:
            break
    require_agreement("the frame's stress", difference, 0.005)
    return faster(
        "one frame, in a batch, on one core", ours_s / count, peer_s / 30, f"OpenSeesPy ({mesh_m} m mesh)", 500
    )


def _against_the_papers() -> Finding:
    berth = _section_1()
    peer_s, peer = timed(papers_curve, 5)
    same_model = our_curve(berth.replace(analysis={"structure": "response_surface"}))
    se = np.hypot(same_model.se, np.sqrt(pf_of(peer) / _PAPERS_DRAWS) / density(peer))
    require_agreement("β on the surface, in standard errors", (np.abs(same_model.beta - peer) / se).max(), 4)
    return faster(
        "section 1, 101 years, on the frame", timed(lambda: our_curve(berth), 9)[0], peer_s, "the papers' way", 5
    )


def _openturns_samplers(berth: pb.Berth, age: int, row: int) -> dict[str, Callable[[int], tuple[float, float]]]:
    """Each takes a sample size, and gives Pf and its CoV."""
    import openturns as ot

    frame, load, size = (build_frame(berth), line_load_kn_m(berth, berth.deck.surcharge_kpa), 5 + len(berth.layers))

    def margin(sample: object) -> np.ndarray:
        force_kn, yield_mpa, kh = _design_draws(berth, np.asarray(sample))
        solved = solve(frame, kh, _RATE_MM_PER_YEAR * age, load, force_kn[:, None, None], only_row=row, detailed=False)
        return (yield_mpa - solved.stress_mpa[:, 0, row, 0])[:, None]

    inputs = ot.RandomVector(ot.Normal(size))
    event = ot.ThresholdEvent(
        ot.CompositeRandomVector(ot.PythonFunction(size, 1, func_sample=margin), inputs), ot.Less(), 0
    )

    def with_size(make: Callable[[], object]) -> Callable[[int], tuple[float, float]]:
        def sample(count: int) -> tuple[float, float]:
            algorithm = make()
            algorithm.setBlockSize(min(count, 50_000))
            algorithm.setMaximumOuterSampling(-(-count // 50_000))
            algorithm.setMaximumCoefficientOfVariation(-1.0)
            algorithm.run()
            result = algorithm.getResult()
            return result.getProbabilityEstimate(), result.getCoefficientOfVariation()

        return sample

    return {
        "Monte Carlo": with_size(lambda: ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())),
        "subset sampling": with_size(lambda: ot.SubsetSampling(event)),
        "cross-entropy": with_size(lambda: ot.StandardSpaceCrossEntropyImportanceSampling(event, 0.1)),
    }


def _against_openturns(berth: pb.Berth) -> Finding:
    """Row 1 is timed at three ages. Of a sampler's doubling runs, only the one that meets the target counts."""
    import openturns as ot

    ot.RandomGenerator.SetSeed(1)
    ot.Log.Show(ot.Log.NONE)
    ours_s, ours = timed(lambda: our_curve(berth), 9)
    seconds: dict[str, float] = {}
    for age in _TIMED_AGES:
        for name, sampler in _openturns_samplers(berth, age, 0).items():
            count, se = 2000, np.inf
            while se > _TARGET_SE:
                took_s, (pf, cov) = timed(lambda sampler=sampler, count=count: sampler(count))
                se = cov * pf / density(ndtri(pf)) if pf > 0 and cov > 0 else np.inf
                count *= 2
            right = abs(-ndtri(pf) - ours.beta[age, 0]) <= 4 * np.hypot(se, ours.se[age, 0])
            seconds[name] = seconds.get(name, 0.0) + (took_s * (se / _TARGET_SE) ** 2 if right else np.inf)
    best = min(seconds, key=seconds.__getitem__)
    require_agreement("every sampler of OpenTURNS", seconds[best], 1e9)
    peer_s = seconds[best] / len(_TIMED_AGES) * ours.beta.size
    return faster(
        f"{berth.name.lower()}, 101 years", ours_s, peer_s, f"OpenTURNS ({best}, scaled from 3 ages of a row)", 50
    )


def run(out: Path) -> Iterator[Finding]:
    """Each side has had a first call, so no compiling is timed."""
    yield _frame()
    yield _against_the_papers()
    yield _against_openturns(_section_1())
    yield _against_openturns(pb.study_section(8))
