"""Outcomes kept under their inputs, so that a rerun repeats only the steps whose inputs have changed."""

import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pierrel_bayes.support.keys import key_of

Outcome = TypeVar("Outcome")


@dataclass
class Memo:
    """One berth's outcomes, as pickles. `earlier` has those of the run before, and `used` those that this run took."""

    earlier: dict[str, bytes] = field(default_factory=dict)
    used: dict[str, bytes] = field(default_factory=dict)

    def get(self, make: Callable[[], Outcome], *inputs: Any) -> Outcome:
        """What `make` gives, which must follow from `inputs` alone. The caller gets a copy of its own."""
        key = key_of(*inputs)
        kept = self.used.get(key) or self.earlier.get(key)
        if kept is None:
            outcome = make()
            self.used[key] = pickle.dumps(outcome)
            return outcome
        self.used[key] = kept
        return pickle.loads(kept)

    def forget(self, *inputs: Any) -> None:
        """Drop the outcome of these inputs."""
        self.used.pop(key_of(*inputs), None)

    @property
    def changed(self) -> bool:
        """Whether this run made anything that was not already kept."""
        return bool(self.used.keys() - self.earlier.keys())


@dataclass
class Recent(Generic[Outcome]):
    """The last few outcomes of this process by key, which threads may share."""

    most: int
    _kept: OrderedDict[Hashable, Outcome] = field(default_factory=OrderedDict)
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def get(self, make: Callable[[], Outcome], key: Hashable) -> Outcome:
        """The outcome under a key, which `make` gives if it is not among them."""
        with self._lock:
            outcome = self._kept.get(key)
        outcome = make() if outcome is None else outcome
        with self._lock:
            self._kept[key] = outcome
            self._kept.move_to_end(key)
            while len(self._kept) > self.most:
                self._kept.popitem(last=False)
        return outcome
