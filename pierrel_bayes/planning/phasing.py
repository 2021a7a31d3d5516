"""The same works in other years, so that the berths of a port can share a budget. No budget is known here."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pierrel_bayes.planning.bill import Estimator
from pierrel_bayes.planning.programme import EVERY_ROW, STEEL, Place, Programme, Step

_MOST_PHASES, _MOST_FINE_PHASES = 8, 16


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


def finer_phase_counts(estimator: Estimator) -> list[int]:
    """The numbers of years that would do half a block in a year, or one row of it; none for a berth of one block."""
    n_blocks, n_rows = len(estimator.berth.all_blocks), len(estimator.berth.rows)
    counts = {min(n_blocks * each, _MOST_FINE_PHASES) for each in (min(2, n_rows), n_rows)}
    return sorted(count for count in counts if count > n_blocks > 1)


def phased(programme: Programme, estimator: Estimator, count: int, earliest: dict[str, int]) -> Programme:
    """Spread each campaign over `count` years, by block or else by row, first where the most steel goes.

    With more years than blocks, each block goes row by row. A campaign ends in its own year if it can start early
    enough. Named piles come first.
    """
    parts = _parts(estimator, [step for step in programme.steps if step.work in STEEL and not step.place.piles])
    if count > len(parts):
        parts = [replace(block, row=row) for block in parts for row in range(1, len(estimator.berth.rows) + 1)]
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
    """The pieces of a place that lie in `parts`, which are all blocks, all rows, or all rows of blocks."""
    pieces = []
    for row in dict.fromkeys(part.row for part in parts):
        blocks = sorted(block for part in parts if part.row == row for block in part.blocks)
        shared = tuple(block for block in blocks if block in (place.blocks or blocks))
        if (EVERY_ROW in (row, place.row) or row == place.row) and (shared or not blocks):
            pieces.append(replace(place, row=row or place.row, blocks=shared or place.blocks))
    return pieces


def _split(step: Step, first: int, shares: Sequence[Sequence[Place]]) -> Iterator[Step]:
    """Split a step over the years from `first`, one share a year. Anodes count only from their last instalment."""
    pieces = [(first + turn, place) for turn, parts in enumerate(shares) for place in _within(step.place, parts)]
    for index, (year, place) in enumerate(pieces, 1):
        is_instalment = step.work == "cathodic_protection" and step.role == "listed" and index < len(pieces)
        yield replace(step, year=year, place=place, role="instalment" if is_instalment else step.role)
