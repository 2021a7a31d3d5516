import shutil
from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.special import ndtr

import pierrel_bayes as pb
from pierrel_bayes.inference.corrosion import law
from pierrel_bayes.inference.corrosion.pooling import pooled_priors
from tests.builders import ROOT, rusting, survey, uncertain, write_berth

ROUGH = {"target_se": 0.03, "posterior_draws": 2000}
OPTIONS = {"year": 2026, "jobs": 1}
PORT = """
[limits]
berthing = 1.92
[ranking]
worst = 1
[planning]
life_cycle_years = 12
[defaults.economics]
frames = 10
lining_per_m2 = 2
"""


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    folder = tmp_path_factory.mktemp("port")
    (folder / "port.toml").write_text(PORT)
    for name, rate, consequence in (("Fast", 0.07, 10), ("Near", 0.05, 1e6), ("Slow", 0.01, 100)):
        write_berth(folder / f"{name}.toml", rusting(name, rate, economics={"consequence": consequence}))
    return folder


def test_each_order(port):
    by_beta = pb.rank(port, out=port / "out", **OPTIONS).set_index("name")
    assert by_beta.index.tolist() == ["Fast", "Near", "Slow"]
    # The threshold is the β after 1.5 mm of loss.
    assert by_beta["threshold_year"].tolist()[:2] == pytest.approx([2000 + 1.5 / 0.07, 2000 + 1.5 / 0.05], abs=1.01)
    assert by_beta["limit_beta"].tolist() == [1.92] * 3
    assert by_beta["priority"].tolist() == ["A", "A", "D"]
    assert by_beta["prior_only"].all()
    assert by_beta["chance_worst"].sum() == pytest.approx(1)
    assert by_beta["risk"].isna().all()


def test_risk_is_yearly_and_a_berth_whose_traffic_is_not_given_is_not_ranked_by_it(tmp_path):
    for name, rate, consequence, traffic in (("Fast", 0.07, 10, 1), ("Near", 0.05, 1e6, 1), ("Busy", 0.01, 100, 300)):
        keys = {"economics": {"consequence": consequence}, "ship": {"berthings_per_year": traffic}}
        write_berth(tmp_path / f"{name}.toml", rusting(name, rate, **keys))
    write_berth(tmp_path / "Unknown.toml", rusting("Unknown", 0.07, economics={"consequence": 1e9}))
    ranking = pb.assess_port(tmp_path, out=tmp_path / "out", by="risk", **OPTIONS)
    near, busy, _ = ranking.berths
    assert [berth.name for berth in ranking.berths] == ["Near", "Busy", "Fast"]
    assert near.risk == pytest.approx(1e6 * ndtr(-near.beta), rel=0.05)
    assert busy.risk > 5 * 100 * ndtr(-busy.beta)
    assert "ship.berthings_per_year: is missing" in ranking.failed[0].error


def test_the_design_life_rule_ranks_as_the_threshold_does(tmp_path):
    shutil.copytree(ROOT / "tests" / "planning" / "wharves" / "two-berths", tmp_path / "port")
    options = {"by": "priority", "out": tmp_path / "out", **OPTIONS}
    assert pb.rank(tmp_path / "port", **options)["name"].tolist() == ["slight", "stout"]
    (tmp_path / "port" / "port.toml").write_text('[ranking]\nrule = "design_life"')
    by_design_life = pb.rank(tmp_path / "port", **options)
    assert by_design_life[["name", "priority"]].to_numpy().tolist() == [["stout", "A"], ["slight", "D"]]


def test_a_berth_whose_beta_is_higher_in_every_year_and_case_is_never_more_urgent(tmp_path):
    rng = np.random.default_rng(15)
    for number in range(6):
        berth = rusting(
            f"{number}", rng.uniform(0.04, 0.07), loads={"earthquake": {"coefficient": rng.uniform(0.05, 0.12)}}
        )
        more_mm = rng.uniform(1.5, 4.5)
        rows = [row | {"thickness_mm": row["thickness_mm"] + more_mm} for row in berth.to_dict()["rows"]]
        write_berth(tmp_path / f"{number}.toml", berth.replace(rows=rows, analysis={"target_se": 0.05}))
    berths = pb.assess_port(tmp_path, by="priority", out=tmp_path / "out", **OPTIONS).berths
    curves = [np.array([case["curve"] for case in berth["cases"].values()]) for berth in berths]
    pairs = [(berths[a], berths[b]) for a, b in permutations(range(6), 2) if (curves[a] >= curves[b]).all()]
    assert len({(higher["priority"], lower["priority"]) for higher, lower in pairs}) > 2
    assert all(higher["priority"] >= lower["priority"] and higher["rank"] > lower["rank"] for higher, lower in pairs)


def test_recorded_motions_that_put_a_berth_under_its_seismic_threshold_set_its_priority(tmp_path):
    berth = pb.load_berth(ROOT / "models" / "seismic" / "wharf.toml").replace(threshold={"beta": -1.0})
    results = [
        pb.assess(berth.replace(name=name, seismic={"threshold_beta": beta}), year=2026)
        for name, beta in (("Calm", 0.0), ("Shaken", 3.0))
    ]
    shaken, calm = pb.assess_port(results, out=tmp_path, **OPTIONS).berths
    assert (shaken.name, shaken.priority, shaken.standing.cause, calm.priority) == ("Shaken", "A", "motions", "D")


def test_the_chance_of_being_worst_is_that_of_every_pairing(port):
    ranking = pb.assess_port(port, out=port / "out", **OPTIONS)
    fast, near, slow = (ranking.result(name).now["beta_given"].values for name in ("Fast", "Near", "Slow"))
    exact = ((fast[:, None] < near).mean(axis=1) * (fast[:, None] < slow).mean(axis=1)).mean()
    assert ranking.berths[0]["chance_worst"] == pytest.approx(exact, abs=0.03)


def test_a_plan_says_which_costs_are_examples_and_opens_again(port):
    plan = pb.plan(port, budget=1e9, out=port / "out", **OPTIONS)
    assert {work["work"] for work in plan.works if work["name"] == "Near"} == {"lining"}
    assert (plan.short, plan.beyond_repair) == ([], [])
    assert "lining_per_m2" not in plan.example_costs
    assert "jacket_per_m2" in plan.example_costs
    assert pb.load_port_result(port / "out").to_dict() == plan.to_dict()


def test_more_budget_never_gives_a_worse_plan_and_the_least_budget_is_just_enough(port):
    least = pb.plan(port, budget=0, out=port / "out", **OPTIONS).least_budget
    plans = [pb.plan(port, budget=share * least, out=port / "out", **OPTIONS) for share in (0, 0.5, 0.999, 1, 5)]
    assert [bool(plan.short) for plan in plans] == [True, True, True, False, False]
    merits = [(plan.totals["years_short"], plan.totals["present_total"]) for plan in plans]
    assert merits == sorted(merits, reverse=True)
    assert all(line["amount"] <= plan.budget for plan in plans for line in plan.spending)


def test_carrying_over_saves_up_for_a_work_that_no_one_year_pays_for(tmp_path):
    write_berth(tmp_path / "a.toml", rusting("Slight", 0.03))
    settings = "[planning]\nlife_cycle_years = 12\ncarry_over = {}"
    (tmp_path / "port.toml").write_text(settings.format("false"))
    assert pb.plan(tmp_path, budget=3e6, out=tmp_path / "out", **OPTIONS).totals["years_short"] == 12
    (tmp_path / "port.toml").write_text(settings.format("true"))
    saved = pb.plan(tmp_path, budget=3e6, out=tmp_path / "out", **OPTIONS)
    assert saved.totals["years_short"] < 12
    assert (np.cumsum([line["amount"] for line in saved.spending]) <= 3e6 * np.arange(1, 13)).all()


def test_example_costs_in_yen_do_not_stand_in_for_another_currency(tmp_path):
    write_berth(tmp_path / "a.toml", rusting("A", 0.01, analysis={"target_se": 0.05}))
    (tmp_path / "port.toml").write_text('currency = "USD"')
    with pytest.raises(pb.InputError, match=r"lacks consequence.*yen, not USD"):
        pb.plan(tmp_path, budget=1, out=tmp_path / "out", **OPTIONS)


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ("6万円", 6e4),
        ("１．５百万円", 1.5e6),
        ("1億2,000万円", 1.2e8),
        ("60 千円", 6e4),
        ("￥1,500", 1500),
        ("4e8", 4e8),
    ],
)
def test_money_is_read_as_it_is_written(text, amount):
    assert rusting("A", 0, economics={"survey_cost": text}).economics.survey_cost == amount


@pytest.mark.parametrize("text", ["1,5", "万円", "1万2億", "3 000", "$5", "-5万円", "nan"])
def test_doubtful_money_is_refused(text):
    with pytest.raises(pb.InputError, match=r"economics\.survey_cost"):
        rusting("A", 0, economics={"survey_cost": text})


def test_pooling_equals_the_joint_gaussian_model():
    berth, zones, rng = uncertain("none"), [0, 1, 3], np.random.default_rng(0)
    prior, shared, seen = law.rate_prior(berth), law.port_covariance(berth), np.eye(5)[zones]
    looks, noise = prior.mean[zones] + rng.normal(-1, 0.3, (2, 3)), 0.04 * np.eye(3)
    alone = prior.covariance[np.ix_(zones, zones)]
    gain = alone @ np.linalg.inv(alone + noise)
    summaries = [
        {"surveys": [name], "zones": zones, "mean": prior.mean[zones] + gain @ (look - prior.mean[zones])}
        | {"covariance": alone - gain @ alone}
        for name, look in zip("ab", looks, strict=True)
    ]
    joint = np.kron(np.ones((3, 3)), shared) + np.kron(np.eye(3), prior.covariance - shared)
    observe = np.hstack([block_diag(seen, seen), np.zeros((6, 5))])
    gain = joint @ observe.T @ np.linalg.inv(observe @ joint @ observe.T + block_diag(noise, noise))
    unsurveyed = pooled_priors([berth] * 3, [*summaries, None])[2]
    assert unsurveyed.mean == pytest.approx(prior.mean + (gain @ (looks - prior.mean[zones]).ravel())[10:])
    assert unsurveyed.covariance == pytest.approx((joint - gain @ observe @ joint)[10:, 10:])
    # A what-if copy of a berth brings the same survey, which must count once and never feed itself.
    with_copy = pooled_priors([berth] * 4, [*summaries, summaries[0], None])
    assert with_copy[3].covariance == pytest.approx(unsurveyed.covariance)
    assert pooled_priors([berth] * 2, [summaries[0]] * 2) == [None, None]


def test_an_unsurveyed_berth_learns_from_its_neighbour(tmp_path):
    berth = uncertain("none", analysis=ROUGH, built=2018)
    survey(berth, rates=(0.08, 0.05, 0.05, 0.04, 0.02), piles_per_row=3)[0].to_csv(tmp_path / "s.csv", index=False)
    write_berth(tmp_path / "a.toml", berth.replace(name="Surveyed", inspections={"thickness": ["s.csv"]}))
    write_berth(tmp_path / "b.toml", berth.replace(name="Unsurveyed"))
    alone = pb.assess_port(tmp_path, out=tmp_path / "out", **OPTIONS)
    pooled = pb.assess_port(tmp_path, out=tmp_path / "out", pooling=True, **OPTIONS)
    before, after = (ranking.result("Unsurveyed").to_dict() for ranking in (alone, pooled))
    assert after["evidence"]["corrosion"] == "port"
    assert after["loss_mm"]["splash"]["mean"] < 0.8 * before["loss_mm"]["splash"]["mean"]
    assert pooled.result("Surveyed").to_dict() == alone.result("Surveyed").to_dict()
