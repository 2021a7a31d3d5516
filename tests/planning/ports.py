"""Small ports that need no sampling, for the tests of plans."""

import pierrel_bayes as pb
from tests.builders import section_1, write_berth

OPTIONS = {"year": 2026, "jobs": 1}
BAND = ["splash", "tidal", "low_water"]
RATES = {"splash": 0.15, "tidal": 0.1, "low_water": 0.15, "submerged": 0.05, "buried": 0.01}
RELINE = {"name": "reline", "repairs": [{"year": 2027, "kind": "lining", "zones": BAND, "life_years": 60}]}


def wharf(name="Wharf", more_mm=4.0, built=2010, **changes):
    rows = [row | {"thickness_mm": row["thickness_mm"] + more_mm} for row in section_1().to_dict()["rows"]]
    keys = {"corrosion": {"fixed_rate_mm_per_year": RATES}, "economics": {"frames": 10}}
    return section_1(name=name, built=built, rows=rows, analysis={"target_se": 0.03}, **keys).replace(**changes)


def lined(name="Lined", **changes):
    coating, anodes = {"year": 2010, "zones": BAND, "life_years": 20}, {"year": 2010, "anode_life_years": 25}
    return wharf(name, coatings=[coating], cathodic_protection=[anodes], **changes)


def planned(folder, berths, settings="", budget=1e9, call=pb.plan):
    for berth in berths:
        write_berth(folder / f"{berth.name}.toml", berth)
    (folder / "port.toml").write_text(settings, encoding="utf-8")
    return call(folder, budget=budget, out=folder / "out", **OPTIONS)


def by_name(plan):
    return {policy["name"]: policy for policy in plan.policies}


def dated(policy, name, kind):
    return sorted({x.year for x in policy.works if (x.name, x.work) == (name, kind)})
