"""Each stored stage is keyed by the code and the bundled files that it really depends on, and by no others."""

from enum import Enum
from functools import cache
from importlib.metadata import version
from pathlib import Path

from pierrel_bayes.support.files import bundled
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.support.registry import COMPONENTS
from pierrel_bayes.version import LIBRARIES

_PACKAGE = Path(__file__).parent.parent
_SOURCE_ENDINGS = (".py", ".toml", ".html")
# A component keeps its pages and its Japanese in the first of these folders, and what the planner needs in the second.
_CHAPTER, _UPKEEP = "chapter", "upkeep"

_RESULT = (
    *("support", "core", "berth", "records", "inference", "loads", "reliability", "store", "assessment"),
    *("steelwork", "components"),
    *("version.py", "models/priors/default.toml", "models/costs/methods.toml"),
)
_ADVICE = (*_RESULT, "planning", "portfolio")
_PAGE = (*_RESULT, "report", "locale")


class Stage(Enum):
    """A step whose outcome is kept. Its value lists the folders and the files that it depends on."""

    RESULT = _RESULT
    ADVICE = _ADVICE
    PAGE = _PAGE


def sources(stage: Stage) -> list[Path]:
    """The files that a stage depends on."""
    left_out = {Stage.PAGE: {_UPKEEP}, Stage.ADVICE: {_CHAPTER}}.get(stage, {_CHAPTER, _UPKEEP})
    found = set()
    for name in stage.value:
        place = bundled(name) if name.startswith("models/") else _PACKAGE / name
        files = [place] if place.is_file() else [x for x in place.rglob("*") if x.suffix in _SOURCE_ENDINGS]
        found |= {file for file in files if not left_out & set(file.relative_to(place).parts)}
    return sorted(found)


def code_key(stage: Stage) -> str:
    """A hash of those files, of the libraries that make the numbers, and of the components that are registered."""
    return key_of(_source_key(stage), COMPONENTS)


@cache
def _source_key(stage: Stage) -> str:
    # They are read as text, so that line ends do not tell a Windows checkout from its Linux workers.
    texts = sorted(file.read_text(encoding="utf-8") for file in sources(stage))
    return key_of(texts, [version(name) for name in LIBRARIES])
