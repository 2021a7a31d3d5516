"""The same works in other years, so that the berths of a port can share a budget. No budget is known here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.programme import EVERY_ROW, STEEL, Place, Programme, Step

_MOST_PHASES = 8


def brought_forward(programme: Programme, years: int, earliest: dict[str, int]) -> Programme:
    """Every step so many years sooner, but none before the `earliest` year for new works, or for renewals."""
    return Programme().adding(
        replace(step, year=min(step.year, max(step.year - years, earliest["renewal" if step.renewal else "new"])))
        for step in programme.steps
    )


def with_steel_in_one_campaign(programme: Programme, within_years: int) -> Programme:
    """Bring each new work forward to the first campaign up to `within_years` before it, to save a set-up."""
    years = sorted(
        {step.year for step in programme.steps if not step.renewal}
        | {x.year for x in programme.steps if x.work == "lining"}
    )

    def sooner(step: Step) -> Step:
        year = next(year for year in (*years, step.year) if year >= step.year - within_years)
        return step if step.renewal else replace(step, year=min(year, step.year))

    return Programme().adding(map(sooner, programme.steps))


def phase_counts(estimator: Estimator) -> list[int]:
    """The numbers of years over which a berth's campaigns may be spread."""
    most = min(len(_parts(estimator, [])), _MOST_PHASES)
    return sorted({count for count in (2, 3, most) if 1 < count <= most})


def phased(programme: Programme, estimator: Estimator, count: int, earliest: dict[str, int]) -> Programme:
    """Spread each campaign over `count` years, by block or else by row, first where the most steel goes.

    It ends in its own year if it can start early enough. Named piles come first.
    """
    parts = _parts(estimator, [step for step in programme.steps if step.work in STEEL and not step.place.piles])
    shares = [parts[len(parts) * turn // count : len(parts) * (turn + 1) // count] for turn in range(count)]
    by_year = defaultdict(list)
    found: list[Step] = []
    for step in programme.steps:
        by_year[step.year].append(step)
    for year, steps in by_year.items():
        first = min(year, max(year - count + 1, *(earliest["renewal" if x.renewal else "new"] for x in steps)))
        for step in steps:
            whole = step.place.piles or step.work == "fenders"
            found += [replace(step, year=first)] if whole else _split(step, first, shares)
    return Programme().adding(found)


def _parts(estimator: Estimator, steel: Sequence[Step]) -> list[Place]:
    """Each block, or each row if there is one block; those that get the most steel first."""
    blocks = [block.name for block in estimator.berth.all_blocks]
    rows = range(1, len(estimator.berth.rows) + 1)
    parts = [Place(blocks=(block,)) for block in blocks] if len(blocks) > 1 else [Place(row) for row in rows]
    return sorted(parts, key=lambda part: -sum(x.plate_mm * len(x.zones) for x in steel if _within(x.place, [part])))


def _within(place: Place, parts: Sequence[Place]) -> list[Place]:
    """The pieces of a place that lie in `parts`, which are all blocks or all rows."""
    if parts[0].row != EVERY_ROW:
        return [replace(place, row=part.row) for part in parts if place.row in (EVERY_ROW, part.row)]
    blocks = tuple(sorted(part.blocks[0] for part in parts if not place.blocks or part.blocks[0] in place.blocks))
    return [replace(place, blocks=blocks)] * bool(blocks)


def _split(step: Step, first: int, shares: Sequence[Sequence[Place]]) -> Iterator[Step]:
    """Split a step over the years from `first`, one share a year. Anodes count only from their last instalment."""
    pieces = [(first + turn, place) for turn, parts in enumerate(shares) for place in _within(step.place, parts)]
    for index, (year, place) in enumerate(pieces, 1):
        is_instalment = step.work == "cathodic_protection" and step.role == "listed" and index < len(pieces)
        yield replace(step, year=year, place=place, role="instalment" if is_instalment else step.role)
