"""The bundled study sections, a user's folder of sections, and a berth as a designer takes it."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from pierrel_bayes.berth import Berth, Wharf
from pierrel_bayes.berth.ground_tests import GROUND_TESTS
from pierrel_bayes.berth.toml import berth_files, wharf_from
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.messages import Message

STUDY_FOLDER = "models/sections"
STUDY_SECTIONS = range(1, 17)
BerthOrFile = Berth | str | PathLike[str]


def study_section(number: int) -> Wharf:
    """One of the 16 sections of NILIM Technical Note 931, with a fender overload ratio of 1.32.

    Args:
        number: The section's number, from 1 to 16.

    Returns:
        The berth. It has no records and a fixed rate of corrosion, so it is quick to assess.

    Raises:
        InputError: There is no such section.

    Example:
        >>> import pierrel_bayes as pb
        >>> [row.thickness_mm for row in pb.study_section(1).rows]
        [10.6, 12.6, 18.8]
    """
    if number not in STUDY_SECTIONS:
        raise InputError(
            Message("there is no study section {number!r}", number=number),
            remedy=Message("Give a number from 1 to 16."),
        )
    return wharf_from(bundled(f"{STUDY_FOLDER}/section-{int(number):02}.toml"))


def load_sections(source: BerthOrFile | Iterable[BerthOrFile]) -> list[Wharf]:
    """Every berth file of a folder in order of name, or the berths given."""
    if isinstance(source, str | PathLike) and Path(source).is_dir():
        files = berth_files(Path(source))
        if not files:
            raise InputError(
                Message("holds no berth file"), file=source, remedy=Message("Give a folder of .toml berth files.")
            )
        return [wharf_from(file) for file in files]
    berths = [wharf_from(each) for each in ([source] if isinstance(source, Berth | str | PathLike) else source)]
    if not berths:
        raise InputError(Message("no section was given"), remedy=Message("Give a folder, or a list of berths."))
    return berths


def new_build(berth: Wharf) -> tuple[Wharf, list[str]]:
    """The berth before it is built, with a warning that names whatever was set aside.

    Its priors, ship laws and protection stay. Records, known yield stresses, repairs and limits belong to
    the piles that stand there now. The published response surface holds for one set of walls only.
    """
    keys = berth.to_dict()
    aside = [table for table in (*GROUND_TESTS, "repairs", "limits", "blocks") if keys.pop(table)]
    if keys.pop("inspections") != type(berth.inspections)().model_dump(mode="json", exclude_none=True):
        aside.append("inspections")
    if any([row.pop("yield_mpa", None) for row in keys["rows"]]):  # noqa: C419  (every row must be popped)
        aside.append("yield_mpa")
    if berth.analysis.structure != "frame":
        aside.append("analysis.structure")
    keys["analysis"] |= {"structure": "frame", "survived_until": None}
    warning = Message(
        "{name} is solved as a new frame on its design statistics, without its {tables}.", name=berth.name, tables=aside
    )
    return Wharf.from_dict(keys, berth.path), [warning] * bool(aside)
