"""What changed for a berth since an earlier run: which inputs are new, and how its verdict moved."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

from pierrel_bayes.core.lines import Line
from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.keys import key_of

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment


def inputs_of(result: "Assessment") -> dict[str, str]:
    """A hash of each file of records, of each table of the berth file and of the seed, by name.

    Prices are left out, as they do not bear on β. So are the lists of files, which the files themselves stand for.
    """
    tables = result.berth.model_dump(mode="json", exclude_defaults=True, exclude={"economics", "note"})
    listed = {x["file"]: x for each in tables.get("inspections", {}).values() if isinstance(each, list) for x in each}
    tables["inspections"] = {key: x for key, x in tables.get("inspections", {}).items() if not isinstance(x, list)}
    tables |= {"frames": result.berth.frames, "seed": int(result.tree.attrs["seed"])}
    found = {key: key_of(value) for key, value in tables.items() if value not in ({}, None)}
    for file in result.fact("files"):
        found[file["file"]] = key_of(found.get(file["file"]), file["sha256"], listed.get(file["file"]))
    return found


class BerthState(Line):
    """The little of a run that the next one is compared with. `inputs` is None if it was of an earlier measure of β."""

    year: int
    beta: float
    limit_year: int | None
    survey_year: int | None
    blocks: dict[str, float]
    inputs: dict[str, str] | None


class PlanState(Line):
    """The number of a berth's works, the year of the first, and what they all cost."""

    works: int
    first_year: int | None
    cost: float


class Change(Line):
    """What changed for one berth. Each pair is its figure before, and now.

    Attributes:
        name: The berth's name.
        berth: `new` or `gone`, for a berth that is in only one of two runs of a port. It then has no figures.
        comparable: False where the earlier run did not keep its inputs, or defined β otherwise.
        new: The files and tables that are new.
        changed: Those that have changed.
        removed: Those that are no longer used.
        blocks: Each block's β.
        plan: The berth's works, if both runs were plans.
    """

    name: str
    berth: Literal["new", "gone"] | None = None
    comparable: bool = True
    new: list[str] = []
    changed: list[str] = []
    removed: list[str] = []
    blocks: dict[str, list[float | None]] = {}
    year: list[int] = []
    beta: list[float] = []
    limit_year: list[int | None] = []
    survey_year: list[int | None] = []
    plan: list[PlanState] = []


def changes_since(file: Path, result: "Assessment") -> Change | None:
    """The change from the result that is stored in a file; None if there is none that can be read."""
    from pierrel_bayes.assessment.result import load_result

    try:
        return change_between(result.name, _state_of(load_result(file)), _state_of(result))
    except InputError:
        return None


def _state_of(result: "Assessment") -> BerthState:
    return BerthState(
        year=result.year,
        beta=float(result.now["beta"]),
        limit_year=result.limit_year,
        survey_year=result.survey_year,
        blocks={block.name: block.beta for block in result.blocks},
        inputs=inputs_of(result) if result.by_weakest_pile else None,
    )


def change_between(name: str, before: BerthState, now: BerthState) -> Change:
    """The change from one state of a berth to another."""
    inputs = now.inputs or {}
    earlier = inputs if before.inputs is None else before.inputs
    return Change(
        name=name,
        comparable=before.inputs is not None,
        new=[key for key in inputs if key not in earlier],
        changed=[key for key in inputs if key in earlier and earlier[key] != inputs[key]],
        removed=[key for key in earlier if key not in inputs],
        blocks={block: [before.blocks.get(block), beta] for block, beta in now.blocks.items()},
        year=[before.year, now.year],
        beta=[before.beta, now.beta],
        limit_year=[before.limit_year, now.limit_year],
        survey_year=[before.survey_year, now.survey_year],
    )
