"""`forces`: a berth's structure at characteristic values."""

from os import PathLike
from typing import Any

from pierrel_bayes.assessment.component import components_of
from pierrel_bayes.berth import Berth, load_berth
from pierrel_bayes.berth.base import LAST_YEAR
from pierrel_bayes.support.errors import InputError, suggest
from pierrel_bayes.support.messages import Message


def forces(
    berth: Berth | str | PathLike[str], *, age: int = 0, case: str | None = None, block: str | None = None
) -> Any:
    """Solve the frame or the wall at characteristic values, and make the code check. No record is read.

    Args:
        berth: A berth, or the path of its file.
        age: Years since it was built. The wall loss is at the fixed rates, or else at the prior's mean rates.
        case: The name of a case under `[loads]`; by default berthing, or a quay's permanent case.
        block: For a berth with blocks, the one to solve; by default, the one whose check is worst.

    Returns:
        A wharf's `Forces`, with each row's check; or a quay's `WallForces`.

    Raises:
        InputError: The berth file is at fault, the age is out of range, or the berth has no such case or block.

    Example:
        >>> import pierrel_bayes as pb
        >>> shaken = pb.study_section(1).replace(loads={"earthquake": {"coefficient": 0.1}})
        >>> [row.passes for row in pb.forces(shaken, case="earthquake").rows]
        [True, True, True]
    """
    berth = berth if isinstance(berth, Berth) else load_berth(berth)
    if not 0 <= age <= LAST_YEAR - berth.built:
        remedy = Message("Give 0 to {last} years.", last=LAST_YEAR - berth.built)
        raise InputError(Message("{value} is out of range", value=age), place="age", remedy=remedy)
    names = [each.name for each in berth.all_blocks]
    if block is not None and block not in names:
        cause = Message("there is no block named {name!r}", name=block)
        raise InputError(cause, place="block", remedy=suggest(block, names) if berth.blocks else "")
    structure, *_ = components_of(berth)
    return structure.forces(berth, age=age, case=case or berth.main_case, block=block)
