"""Corrosion fits kept from one run to the next, so that a change of loads or of future works needs no sampling."""

import hashlib
import io
import json
import zipfile
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from pierrel_bayes.inference.belief import Draws, Health, Sample
from pierrel_bayes.inference.corrosion.forecast import CorrosionBelief
from pierrel_bayes.inference.corrosion.update import CorrosionModel
from pierrel_bayes.store.keys import Stage, code_key
from pierrel_bayes.support import messages
from pierrel_bayes.support.defaults import Progress, no_progress
from pierrel_bayes.support.keys import key_of
from pierrel_bayes.support.messages import Message


@dataclass
class Fits:
    """A cache of one berth's corrosion fits, each under a hash of its inputs. `used` has those that this run needed."""

    earlier: dict[str, Sample] = field(default_factory=dict)
    used: dict[str, Sample] = field(default_factory=dict)

    def update(
        self, model: CorrosionModel, seed: int, *, rough: bool = False, progress: Progress = no_progress
    ) -> CorrosionBelief:
        """The model's posterior, from an earlier fit if there is one."""
        if not model.observed:
            return model.update(seed)
        contents = [(each.shape, hashlib.sha256(each.tobytes()).hexdigest()) for each in model.arrays.values()]
        count = model.berth.analysis.posterior_draws
        key = key_of(contents, model.priors, model.coords, count, seed, rough, code_key(Stage.FIT))
        if key not in self.earlier and model.priors and model.lacking_operation():
            progress(Message("Fitting the corrosion with an unusual prior, which takes minutes"), 0, 1)
        self.used[key] = self.earlier.get(key) or model.sample(seed, count, rough=rough)
        return model.fitted(self.used[key], seed)

    @property
    def changed(self) -> bool:
        """Whether this run sampled a fit that was not already kept."""
        return bool(self.used.keys() - self.earlier.keys())

    def to_bytes(self) -> bytes:
        """The fits that were used, as an archive of plain arrays."""
        arrays: dict[str, Any] = {}
        stream = io.BytesIO()
        for key, sample in self.used.items():
            arrays[key] = np.array(json.dumps(messages.stored(asdict(sample.health) | {"name": sample.health.name})))
            arrays[f"{key}/lacking"] = np.array(sample.lacking_operation)
            arrays |= {f"{key}/draws/{name}": values for name, values in sample.draws.items()}
            arrays |= {f"{key}/statistics/{name}": values for name, values in sample.statistics.items()}
        np.savez(stream, **arrays)
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        """Read an archive that `to_bytes` wrote. Fits that are missing or damaged are simply sampled again."""
        earlier = {}
        with suppress(OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
            arrays = dict(np.load(io.BytesIO(stored), allow_pickle=False))

            def under(prefix: str) -> Draws:
                return {name.removeprefix(prefix): values for name, values in arrays.items() if name.startswith(prefix)}

            for key in (name for name in arrays if "/" not in name):
                health = Health(**json.loads(arrays[key].item(), object_hook=messages.restored))
                earlier[key] = Sample(
                    draws=under(f"{key}/draws/"),
                    health=health,
                    statistics=under(f"{key}/statistics/"),
                    lacking_operation=arrays[f"{key}/lacking"].item(),
                )
        return cls(earlier)
