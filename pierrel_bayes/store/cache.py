"""The part of an output folder that only saves time, and may be deleted."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pierrel_bayes.store.keys import Stage, code_key
from pierrel_bayes.support import messages
from pierrel_bayes.support.files import read_sealed, write_sealed
from pierrel_bayes.support.keys import key_of


@dataclass(frozen=True)
class Cached:
    """The outcome of one stage for one set of inputs. One that is missing or damaged is simply made again."""

    file: Path

    def read(self) -> bytes:
        """Its bytes; none if it is not there, or is not as it was written."""
        return read_sealed(self.file)

    def write(self, data: bytes) -> None:
        """Keep these bytes."""
        write_sealed(self.file, data)

    def read_data(self) -> Any:
        """What `write_data` kept, or else None."""
        try:
            return json.loads(self.read(), object_hook=messages.restored)
        except ValueError:
            return None

    def write_data(self, data: Any) -> None:
        """Keep plain data, with any messages in it."""
        self.write(json.dumps(messages.stored(data), allow_nan=False).encode())


def cached(out: Path, stage: Stage, *inputs: Any) -> Cached:
    """Where a stage's outcome for these inputs, which are any JSON values, is kept."""
    return Cached(out / "cache" / f"{stage.name.lower()}-{key_of(code_key(stage), *inputs)}")
