"""Print the seconds of some work inside a running process. The release runs this file too, for its fits."""

import sys
import time

import pierrel_bayes as pb

_YEAR = 2026


def what_ifs(file: str) -> list[float]:
    """A change of load, and one of future works, after a first assessment."""
    berth = pb.load_berth(file)
    pb.assess(berth, year=_YEAR)
    lighter = berth.replace(deck={"surcharge_kpa": berth.deck.surcharge_kpa / 2})
    lined = berth.replace(repairs=[{"year": _YEAR + 4, "kind": "lining", "zones": ["splash", "tidal"]}])
    seconds = []
    for changed in (lighter, lined):
        start = time.perf_counter()
        pb.assess(changed, year=_YEAR)
        seconds.append(time.perf_counter() - start)
    return seconds


def fits(*files: str) -> list[float]:
    """The fit of each berth's corrosion. The first is only there to load the code, and is left out."""
    from pierrel_bayes.inference.corrosion.readings import reduce_readings
    from pierrel_bayes.inference.corrosion.update import CorrosionModel

    seconds = []
    for berth in map(pb.load_berth, files):
        model = CorrosionModel(berth, reduce_readings(berth, pb.read_records(berth).thickness).table)
        start = time.perf_counter()
        model.update(1)
        seconds.append(time.perf_counter() - start)
    return seconds[1:]


if __name__ == "__main__":
    print(*{"what-ifs": what_ifs, "fits": fits}[sys.argv[1]](*sys.argv[2:]))
