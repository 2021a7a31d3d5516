"""Print the core-seconds from a stored posterior to β for every pile, year and case. The release runs this file too."""

import sys
import time

from threadpoolctl import threadpool_limits

import pierrel_bayes as pb
from pierrel_bayes.support.threads import limit_threads


def present(result: pb.Assessment) -> None:
    from pierrel_bayes.components.piles.draws import stored_simulation

    simulation = stored_simulation(result.tree, result.berth, 100)
    simulation.follow(list(simulation.variables.cases.values()))


def release(result: pb.Assessment) -> None:
    from pierrel_bayes.assessment.stored_sample import stored_variables
    from pierrel_bayes.reliability.curves import case_curves, governing_places

    variables = stored_variables(result)
    for name, curves in case_curves(variables, 1).items():
        governing_places(variables, curves, variables.cases[name])


def core_seconds(file: str) -> float:
    """The better of two runs, on one thread."""
    result, seconds = pb.assess(file, year=2026), []
    with threadpool_limits(1), limit_threads(1):
        for _ in range(2):
            start = time.process_time()
            (present if hasattr(result, "by_weakest_pile") else release)(result)
            seconds.append(time.process_time() - start)
    return min(seconds)


if __name__ == "__main__":
    print(*map(core_seconds, sys.argv[1:]))
