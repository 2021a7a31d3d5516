"""What changed for each berth of a port since the run that is stored in its output folder."""

from collections.abc import Mapping, Sequence
from typing import Any

from pierrel_bayes.assessment.changes import changes


def port_changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[dict[str, Any]]:
    """One entry for each berth of either run, by name. Each run is a ranking or a plan, as its dict."""
    earlier, found = {berth["name"]: berth | {"year": before["year"]} for berth in before["berths"]}, []
    for berth in now["berths"]:
        name = berth["name"]
        change: dict[str, Any] = (
            changes(earlier.pop(name), berth | {"year": now["year"]}) if name in earlier else {"berth": "new"}
        )
        if "works" in before and "works" in now:
            change["plan"] = [_plan_of(name, run["works"]) for run in (before, now)]
        found.append({"name": name} | change)
    return found + [{"name": name, "berth": "gone"} for name in earlier]


def _plan_of(name: str, works: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    own = [work for work in works if work["name"] == name and work["year"] is not None]
    first_year = min((work["year"] for work in own), default=None)
    return {"works": len(own), "first_year": first_year, "cost": round(sum(work["cost"] for work in own))}
