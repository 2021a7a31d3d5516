"""Seeds. Each random step has a stream of its own, so that adding one step never changes another."""

import zlib

import numpy as np


def stream(seed: int, purpose: str) -> np.random.Generator:
    """The generator for one named purpose."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
