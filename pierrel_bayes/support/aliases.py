"""Import paths that were released and have moved. Each old path gives the very module that it names now."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_MOTIONS = "curve demand family kernel law limit_state reading response sections spectra study".split()  # noqa: SIM905
# Within the package, old to new. Whatever lies under an old name follows it.
MOVED = {
    "bearing": "studies.bearing",
    "breakwater": "studies.breakwater",
    "calibration": "studies.calibration",
    "seismic": "studies.seismic",
    "validation": "studies.validation",
    "published": "studies.published",
    "errors": "support.errors",
    "assessment.check": "report.check",
    "assessment.allowable": "planning.allowable",
    **{f"{old}.{name}": f"motions.{name}" for old in ("seismic", "studies.seismic") for name in _MOTIONS},
}
_PACKAGE = "pierrel_bayes"


def _new_name(name: str) -> str | None:
    package, *parts = name.split(".")
    for count in range(len(parts) if package == _PACKAGE else 0, 0, -1):  # the longest old name counts
        if new := MOVED.get(".".join(parts[:count])):
            return ".".join([package, new, *parts[count:]])
    return None


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        new = _new_name(name)
        return ModuleSpec(name, self, loader_state=new) if new and find_spec(new) else None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = import_module(module.__spec__.loader_state)


def install() -> None:
    """Let the old paths be imported. It goes first, or Python would load a second copy of a moved submodule."""
    sys.meta_path.insert(0, _Aliases())
