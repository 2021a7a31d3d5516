"""Each row's greatest push and pull over all the load cases, against the ground's hold on the pile."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pierrel_bayes.berth import Wharf
from pierrel_bayes.berth.cases import load_cases
from pierrel_bayes.support.messages import Message


def greatest_axial(berth: Wharf, cases: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each row's greatest push and pull in kN, their cases (None for no force), and the ratio to its capacity."""
    rows = []
    for index, row in enumerate(berth.rows):
        entry: dict[str, Any] = {"row": index + 1}
        for way in ("push", "pull"):
            by_case = {name: float(found[f"{way}_kn"][index]) for name, found in cases.items()}
            worst = max(by_case, key=by_case.__getitem__)
            entry |= {f"{way}_kn": by_case[worst], f"{way}_case": worst if by_case[worst] else None}
        rows.append(entry | {"capacity_ratio": row.capacity_ratio(entry["push_kn"], entry["pull_kn"])})
    return rows


def capacity_warnings(berth: Wharf, axial: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    """A warning for each row that is pushed or pulled beyond its capacity. `axial` is from `greatest_axial`."""
    cases = load_cases(berth)
    for row, found in zip(berth.rows, axial, strict=True):
        for way, verb in (("push", Message("pushed")), ("pull", Message("pulled"))):
            capacity_kn = getattr(row, f"{way}_capacity_kn")
            if capacity_kn is not None and found[f"{way}_kn"] > capacity_kn:
                yield Message(
                    "Row {row} is {verb} with {force:,.0f} kN ({case}), over its capacity of {capacity:,.0f} kN. "
                    "β covers the steel only.",
                    row=found["row"],
                    verb=verb,
                    force=found[f"{way}_kn"],
                    case=cases[found[f"{way}_case"]].title,
                    capacity=capacity_kn,
                )
