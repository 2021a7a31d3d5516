"""A load case as a value. Everything downstream loops over `load_cases(berth)`, and names none of them."""

from dataclasses import dataclass
from functools import singledispatch
from typing import NamedTuple

from pierrel_bayes.berth.history import use_at
from pierrel_bayes.berth.loads import Crane, Earthquake, Loads, Mooring, bollard_pull_kn
from pierrel_bayes.berth.model import Berth
from pierrel_bayes.berth.wharf import BERTHING, Wharf
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message

LANDWARD, SEAWARD = 1, -1
# The least β at age 50 of study sections that only just pass the case's code check: see studies/calibration/limits.py.
# A crane is assumed to take mooring's.
DEFAULT_LIMITS = {BERTHING: 2.3, "earthquake": 1.0, "mooring": 3.4, "crane": 3.4}


class Scatter(NamedTuple):
    """A lognormal force: its mean over its characteristic value, and its coefficient of variation."""

    bias: float
    cov: float


class Factors(NamedTuple):
    """The code check is gamma_s·S ≤ gamma_r·χ·σyk."""

    gamma_s: float
    gamma_r: float = 1.0


class PointLoad(NamedTuple):
    """A downward load on the deck's beam."""

    x_m: float
    vertical_kn: float


# NILIM Technical Note 931, Tables 22 and 19.
EARTHQUAKE_COV, MOORING_SCATTER = 0.20, Scatter(bias=0.87, cov=0.25)
# Assumed, from the safety factors of the older standard that the same note quotes.
EARTHQUAKE_FACTORS, WORKING_FACTORS = Factors(1.12), Factors(1.67)
EARTHQUAKE_SURCHARGE_SHARE = 0.5  # assumed


@dataclass(frozen=True)
class LoadCase:
    """One way of loading the frame, with what it is judged by.

    Attributes:
        name: Its key in results, such as `earthquake`.
        title: Its name in a sentence.
        basis: What its β means.
        limit_beta: The β to keep it above.
        factors: Those of its code check.
        scatter: The law of the horizontal force; None where the ship and the fender give the force.
        directions: The ways in which that force may act. The worse counts.
        horizontal_kn: A fixed part of the characteristic force on one frame.
        coefficient: A further part, as a share of all the weight on the frame.
        surcharge_share: How much of the deck's surcharge is there.
        own_surcharge_kpa: A surcharge in place of that share.
        point_loads: Further weights on the beam.
        berthings: Where the ship gives the force, it is that of the hardest of so many berthings.
        frames_sharing: Where `horizontal_kn` is a share of a bollard's pull, the frames among which it was divided.
        loads_the_members: False where it adds only to something else, as a bollard's pull does to a quay's tie.
    """

    name: str
    title: str
    basis: str
    limit_beta: float
    factors: Factors
    scatter: Scatter | None = None
    directions: tuple[int, ...] = (LANDWARD,)
    horizontal_kn: float = 0.0
    coefficient: float = 0.0
    surcharge_share: float = 1.0
    own_surcharge_kpa: float | None = None
    point_loads: tuple[PointLoad, ...] = ()
    berthings: float = 1.0
    frames_sharing: int | None = None
    loads_the_members: bool = True

    def surcharge_kpa(self, berth: Berth, age: int) -> float:
        """The surcharge at an age. A limit on the berth's use also caps the case's own surcharge."""
        allowed_kpa = use_at(berth, age)[1]
        if self.own_surcharge_kpa is None:
            return self.surcharge_share * allowed_kpa
        limited = allowed_kpa < berth.design_use.surcharge_kpa
        return min(self.own_surcharge_kpa, allowed_kpa) if limited else self.own_surcharge_kpa

    def line_load_kn_m(self, berth: Wharf, age: int) -> float:
        """The even load on the beam of one frame."""
        return (berth.deck.self_weight_kpa + self.surcharge_kpa(berth, age)) * berth.deck.frame_spacing_m

    def weight_kn(self, berth: Wharf, age: int) -> float:
        """All the vertical load on one frame."""
        return self.line_load_kn_m(berth, age) * berth.deck.width_m + sum(p.vertical_kn for p in self.point_loads)

    def force_kn(self, berth: Wharf, age: int, fender_kn: float) -> float:
        """The characteristic horizontal force on one frame. `fender_kn` is what the fenders put on it.

        `berth` may be one block, in which fewer frames share a bollard's pull.
        """
        if self.scatter is None:
            return fender_kn
        if self.frames_sharing:
            return self.horizontal_kn * (self.frames_sharing / berth.frames_sharing_pull())
        return self.horizontal_kn + self.coefficient * self.weight_kn(berth, age)


@singledispatch
def load_cases(berth: Berth) -> dict[str, LoadCase]:
    """The load cases that a berth is judged for.

    Args:
        berth: The berth.

    Returns:
        Berthing, or a quay's permanent case, and then each case under `[loads]`, by name.

    Raises:
        NotImplementedError: The berth is of a kind that has registered no cases.

    Example:
        >>> import pierrel_bayes as pb
        >>> berth = pb.study_section(1).replace(loads={"earthquake": {"coefficient": 0.15}})
        >>> {name: case.limit_beta for name, case in pb.load_cases(berth).items()}
        {'berthing': 2.3, 'earthquake': 1.0}
    """
    raise NotImplementedError(f"{type(berth).__name__} registers no load cases")


@load_cases.register
def _wharf_cases(berth: Wharf) -> dict[str, LoadCase]:
    loads = berth.loads
    cases = [
        _berthing(berth),
        loads.earthquake and _earthquake(berth, loads.earthquake),
        loads.mooring and _mooring(berth, loads.mooring),
        loads.crane and _crane(berth, loads.crane),
    ]
    return {case.name: case for case in cases if case}


def case_named(berth: Berth, name: str) -> LoadCase:
    """One of the berth's cases, or an InputError that says which it has."""
    cases = load_cases(berth)
    if name in cases:
        return cases[name]
    known = name in Loads.model_fields and f"loads.{name}" not in berth.unused_keys
    remedy = Message("Add [loads.{name}] to the berth file.", name=name) if known else suggest(name, cases)
    raise InputError(Message("there is no load case {name!r}", name=name), file=berth.path, place="case", remedy=remedy)


def shaken_weight_kn(berth: Wharf, age: int) -> float:
    """The weight on one frame that an earthquake moves, whether or not the berth has that case."""
    return _earthquake(berth, berth.loads.earthquake or Earthquake(coefficient=1)).weight_kn(berth, age)


def published_factors(design_depth_m: float) -> Factors:
    """Those of berthing; NILIM Technical Note 1216, Table 2.1."""
    return Factors(1.34, 0.97) if design_depth_m < 12 else Factors(1.29, 1.01)


def limit_of(berth: Berth, name: str, own: float | None, usual: float) -> float:
    """The case's own limit, or else the one that the port or `[threshold]` sets, or else the `usual` one."""
    set_limits = {str(case): beta for case, beta in berth.threshold.limits.items()}
    return set_limits.get(name, usual) if own is None else own


def _berthing(berth: Wharf) -> LoadCase:
    return LoadCase(
        BERTHING,
        Message("berthing"),
        Message("first yield of a pile in one berthing of the design ship; not an annual figure"),
        limit_beta=limit_of(berth, BERTHING, berth.threshold.beta, DEFAULT_LIMITS[BERTHING]),
        factors=published_factors(berth.site.design_depth_m),
    )


def _earthquake(berth: Wharf, table: Earthquake) -> LoadCase:
    return LoadCase(
        "earthquake",
        Message("earthquake"),
        Message("first yield of a pile, given that the design earthquake occurs; not an annual figure"),
        limit_beta=limit_of(berth, "earthquake", table.limit_beta, DEFAULT_LIMITS["earthquake"]),
        factors=EARTHQUAKE_FACTORS,
        scatter=Scatter(table.bias, EARTHQUAKE_COV),
        directions=(LANDWARD, SEAWARD),
        coefficient=table.coefficient,
        surcharge_share=EARTHQUAKE_SURCHARGE_SHARE,
        own_surcharge_kpa=table.surcharge_kpa,
        point_loads=_standing_crane(berth.loads.crane),
    )


def _standing_crane(crane: Crane | None) -> tuple[PointLoad, ...]:
    """Its own weight, assumed to be shared equally by its rails."""
    if crane is None or not crane.weight_kn:
        return ()
    return tuple(PointLoad(rail.x_m, crane.weight_kn / len(crane.rails)) for rail in crane.rails)


def _mooring(berth: Wharf, table: Mooring) -> LoadCase:
    pull_kn = table.traction_kn or bollard_pull_kn(berth.ship.gt or 0.0)
    assert pull_kn is not None  # the berth's own checks see to it
    return LoadCase(
        "mooring",
        Message("mooring"),
        Message("first yield of a pile in one design pull on a bollard; not an annual figure"),
        limit_beta=limit_of(berth, "mooring", table.limit_beta, DEFAULT_LIMITS["mooring"]),
        factors=WORKING_FACTORS,
        scatter=MOORING_SCATTER,
        directions=(SEAWARD,),
        horizontal_kn=pull_kn / berth.frames_sharing_pull(),
        frames_sharing=berth.frames_sharing_pull(),
    )


def _crane(berth: Wharf, table: Crane) -> LoadCase:
    return LoadCase(
        "crane",
        Message("crane work"),
        Message("first yield of a pile under one design load of the crane; not an annual figure"),
        limit_beta=limit_of(berth, "crane", table.limit_beta, DEFAULT_LIMITS["crane"]),
        factors=WORKING_FACTORS,
        scatter=MOORING_SCATTER,
        directions=(LANDWARD, SEAWARD),
        horizontal_kn=table.horizontal_kn,
        point_loads=tuple(PointLoad(rail.x_m, rail.vertical_kn) for rail in table.rails),
    )
