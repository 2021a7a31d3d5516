"""The one place where a port's ranking or plan of an earlier format is brought up to date, as it is loaded.

Each step only adds keys. An earlier verdict stays as it was given, and is not judged again.
"""

from typing import Any

import numpy as np

from pierrel_bayes.support.messages import Message

PORT_FORMAT = 4
Stored = dict[str, Any]
_RETIRED = ("worst_first",)


def up_to_date(stored: Stored) -> Stored:
    """The keys of `port.json` in the present format."""
    if stored["format_version"] == PORT_FORMAT:
        return stored
    rule = stored.get("rule", "design_life")
    return stored | {
        "rule": rule,
        "programme_years": stored.get("horizon_years"),
        "berths": [_berth(berth, rule, stored["year"]) for berth in stored["berths"]],
        "restrictions": [_restriction(line) for line in stored.get("restrictions", ())],
        "retired": {key: stored[key] for key in _RETIRED if key in stored},
    }


def _berth(berth: Stored, rule: str, year: int) -> Stored:
    rests_on = berth.get("rests_on", "measured" if berth["evidence"]["corrosion"] == "records" else "assumed")
    standing = berth.get("standing", {})
    cause = standing.get("cause", "rust")
    titles = {"fender": Message("fenders"), "graded": Message("steel graded a"), "motions": Message("recorded motions")}
    words = {
        "cause": cause,
        "title": titles.get(cause) or standing.get("case_title", Message("berthing")),
        "sets_margin": cause not in titles,
        "grounds": Message("measured") if rests_on == "measured" else Message("assumed"),
        "reason": Message("An earlier version ranked this berth. Its own chapter gives the reason."),
    }
    margin_curve = _margin_curve(berth, rule)
    if cause in titles and berth["years_left"] is not None:
        due_age = year + berth["years_left"] - berth["built"]
        margin_curve[due_age:] = np.minimum(margin_curve[due_age:], -1)
    added = {
        "last_year": berth["built"] + len(berth["curve"]) - 1,
        "margin": berth["beta"] - berth["threshold_beta"],
        "margin_curve": margin_curve.tolist(),
        "rests_on": rests_on,
        "code_title": standing.get("code_case_title", ""),
        "code_rests_on": rests_on,
    }
    return added | berth | {"standing": words | standing}


def _margin_curve(berth: Stored, rule: str) -> np.ndarray:
    if rule == "code_check":
        return 1 - np.array(berth["code_curve"])
    if rule == "limit":
        return np.min([np.subtract(case["curve"], case["limit_beta"]) for case in berth["cases"].values()], axis=0)
    return np.subtract(berth["curve"], berth["threshold_beta"])


def _restriction(line: Stored) -> Stored:
    """Format 2 gave the loads that would each do alone, and no notice."""
    if "notice" in line:
        return line
    if line["surcharge_kpa"] is not None:
        notice = {"surcharge_kpa": line["surcharge_kpa"]}
    elif line["dwt"] is not None:
        notice = {"dwt": line["dwt"]}
    elif line["dwt_without_surcharge"] is not None:
        notice = {"surcharge_kpa": 0.0, "dwt": line["dwt_without_surcharge"]}
    else:
        notice = {}
    return line | {"notice": notice, "unmet_cases": [] if notice else [line["case"]]}
