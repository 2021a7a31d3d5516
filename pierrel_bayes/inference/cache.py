"""A cache of the functions that are generated from the PyMC models, in memory and in the user's cache folder.

They are pickles, which can run code when they are opened. So they never lie beside results, which others may send.
"""

import logging
import os
import pickle
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from pierrel_bayes.support.errors import InputError
from pierrel_bayes.support.files import cache_folder, read_sealed, write_sealed
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.version import LIBRARIES

# PyTensor's settings, its functions' storage and Python's warning filters all belong to the whole process.
_one_at_a_time = threading.RLock()
_loaded: dict[str, Any] = {}


@contextmanager
def using_pymc() -> Iterator[None]:
    """Work with PyMC in double precision and with no C compiler, whatever the user has set for other work.

    The libraries' notices are hidden, as users cannot act on them.
    """
    with _one_at_a_time, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before = logging.root.manager.disable
        logging.disable(logging.WARNING)
        try:
            with _pytensor().config.change_flags(cxx="", mode="FAST_COMPILE", floatX="float64"):
                yield
        finally:
            logging.disable(before)


def _pytensor() -> Any:
    """Import PyTensor. It and ArviZ must write to their own folders, and get temporary ones if they cannot."""
    if "pytensor" not in sys.modules:
        flags = os.environ.get("PYTENSOR_FLAGS", "")
        if "compiledir" not in flags and os.name != "nt" and not _can_write(Path("~/.pytensor")):
            os.environ["PYTENSOR_FLAGS"] = f"base_compiledir={tempfile.mkdtemp(prefix='pierrel-')},{flags}"
        if not _can_write(user_cache_path()):
            os.environ["XDG_CACHE_HOME"] = tempfile.mkdtemp(prefix="pierrel-")
    import pytensor

    return pytensor


def _can_write(folder: Path) -> bool:
    try:
        folder.expanduser().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder.expanduser()).close()
    except (OSError, RuntimeError):
        return False
    return True


@cache
def _code_key() -> str:
    """A hash of this package's source, and of the versions of Python and of the libraries."""
    texts = sorted(file.read_text(encoding="utf-8") for file in Path(__file__).parent.rglob("*.py"))
    return key_of(texts, sys.version, [version(name) for name in LIBRARIES])


def _file(key: Any) -> Path:
    return cache_folder() / _code_key() / f"{key_of(key)}.pickle"


def is_kept(key: Any) -> bool:
    """Whether a function has been generated before, by this process or by another."""
    return key_of(key) in _loaded or os.access(_file(key), os.R_OK)


def kept(key: Any, generate: Callable[[], Any]) -> Any:
    """The cached function under a key, which is made by `generate` if there is none. A key of None is not cached.

    While one process generates it, any other that needs it waits.
    """
    import cloudpickle

    if key is None:
        return generate()
    if (name := key_of(key)) not in _loaded:
        if (function := _opened(file := _file(key))) is None:
            with _alone(file):
                if (function := _opened(file)) is None:
                    function = generate()
                    with suppress(InputError):  # it cannot be written
                        write_sealed(file, cloudpickle.dumps(function))
        _loaded[name] = function
    return _loaded[name]


def _opened(file: Path) -> Any:
    try:
        return pickle.loads(read_sealed(file))
    except Exception:  # a pickle that names code which has since changed can raise anything
        return None


@contextmanager
def _alone(file: Path) -> Iterator[None]:
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError):  # with no lock, each process generates it for itself
            file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(FileLock(file.with_suffix(".lock")))
        yield
