"""Sparing a process of our own the garbage collector's walks over the libraries, a tenth of a short run."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_seldom() -> None:
    """For the command and its workers; a user's own Python is left as it is."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
