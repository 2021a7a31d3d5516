"""Run benchmarks by name, and print their findings as a Markdown table."""

import argparse
import platform
from importlib.metadata import version
from pathlib import Path

from benchmarks import (
    app,
    coverage,
    decks,
    fragility,
    frames,
    load_cases,
    peers,
    policies,
    ports,
    quays,
    reading,
    sbc,
    sizes,
    survey,
    waits,
    weakest,
)
from pierrel_bayes.support.threads import core_count

SPEED = {
    "waits": waits.run,
    "peers": peers.run,
    "frames": frames.run,
    "readings": sizes.readings,
    "growth": sizes.growth,
    "app": app.run,
    "cases": load_cases.cost,
    "reading": reading.run,
    "quay-time": quays.cost,
    "deck-time": decks.cost,
}
BENCHMARKS = SPEED | {
    "app-200": app.many_berths,
    "port": ports.run,
    "fragility": fragility.run,
    "weakest": weakest.run,
    "seeds": weakest.seeds,
    "quays": quays.coverage,
    "decks": decks.coverage,
    "deck-sbc": decks.calibration,
    "florida": decks.florida,
    "sbc": sbc.run,
    "coverage": coverage.run,
    "survey": survey.run,
    "errors": load_cases.errors,
    "policies": policies.run,
    "planning": policies.planning_time,
    "plan-seeds": policies.over_seeds,
}
_VERDICTS = {True: "met", False: "MISSED", None: ""}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(BENCHMARKS)}; by default {', '.join(SPEED)}")
    parser.add_argument("--out", type=Path, default=Path("pierrel-out/benchmarks"), help="for plots and scores")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    options.out.mkdir(parents=True, exist_ok=True)
    print(f"{core_count()} cores, {platform.machine()}, Python {platform.python_version()}, PyMC {version('pymc')}\n")
    print("| What | Measured | Goal | |\n| --- | --- | --- | --- |")
    for name in options.names or SPEED:
        for found in BENCHMARKS[name](options.out):
            verdict = _VERDICTS[None if found.met is None else bool(found.met)]
            print(f"| {found.subject} | {found.measured} | {found.goal} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
