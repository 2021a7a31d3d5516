"""What changed for a berth since an earlier run: which inputs are new, and how its verdict moved."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.keys import key_of

if TYPE_CHECKING:
    from pierrel_bayes.assessment.result import Assessment

FIGURES = ("year", "beta", "limit_year", "survey_year")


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


def changes_since(file: Path, result: "Assessment") -> dict[str, Any] | None:
    """The `changes` from the result that is stored in a file; None if there is none that can be read."""
    from pierrel_bayes.assessment.result import load_result

    try:
        return {"name": result.name} | changes(_state_of(load_result(file)), _state_of(result))
    except InputError:
        return None


def _state_of(result: "Assessment") -> dict[str, Any]:
    figures = zip(FIGURES, (result.year, float(result.now["beta"]), result.limit_year, result.survey_year), strict=True)
    others = {"inputs": inputs_of(result), "by_weakest_pile": result.by_weakest_pile, "blocks": result.blocks}
    return dict(figures) | others


def changes(before: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    """The inputs that are `new`, `changed` and `removed`, and as [before, now] each of FIGURES and each block's β.

    `comparable` is false where the earlier run was of a version that did not keep its inputs, or defined β otherwise.
    """
    earlier, inputs = before.get("inputs", now["inputs"]), now["inputs"]
    blocks = {block["name"]: block["beta"] for block in before.get("blocks", ())}
    return {
        "comparable": "inputs" in before and bool(before.get("by_weakest_pile")),
        "new": [name for name in inputs if name not in earlier],
        "changed": [name for name in inputs if earlier.get(name, inputs[name]) != inputs[name]],
        "removed": [name for name in earlier if name not in inputs],
        "blocks": {x["name"]: [blocks.get(x["name"]), x["beta"]] for x in now["blocks"]},
        **{name: [before.get(name), now[name]] for name in FIGURES},
    }
