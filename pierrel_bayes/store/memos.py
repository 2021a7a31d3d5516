"""A berth's memo on disk: the sheets that were read, the fits, and the design case.

A pickle can run code as it is opened, and an output folder may come from someone else. So each memo is signed with a
secret of this user's, and one that is not so signed is never opened.
"""

import hmac
import os
import pickle
import secrets
from contextlib import suppress
from functools import cache
from pathlib import Path

from pierrel_bayes.store.cache import Cached, cached
from pierrel_bayes.store.keys import Stage
from pierrel_bayes.support.files import cache_folder, read_cached
from pierrel_bayes.support.memo import Memo

_SECRET_BYTES = _SIGNATURE_BYTES = 32


def read_memo(out: Path, berth_name: str, *, pooled: bool = False) -> Memo:
    """What the last run over a berth kept in an output folder; nothing if that is missing, damaged or another's."""
    stored = _place(out, berth_name, pooled).read()
    signature, data = stored[:_SIGNATURE_BYTES], stored[_SIGNATURE_BYTES:]
    return Memo(pickle.loads(data)) if hmac.compare_digest(signature, _signature(data)) else Memo()


def write_memo(memo: Memo, out: Path, berth_name: str, *, pooled: bool = False) -> None:
    """Keep what this run used, if any of it is new."""
    if memo.changed:
        data = pickle.dumps(memo.used)
        _place(out, berth_name, pooled).write(_signature(data) + data)


def _place(out: Path, berth_name: str, pooled: bool) -> Cached:
    return cached(out, Stage.RESULT, "memo", berth_name, pooled)


def _signature(data: bytes) -> bytes:
    return hmac.digest(_secret(), data, "sha256")


@cache
def _secret() -> bytes:
    """It is made once, in the user's cache folder. Where that cannot be written, it lasts only for this process."""
    file, new = cache_folder() / "secret", secrets.token_bytes(_SECRET_BYTES)
    with suppress(OSError):
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with open(file, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as stream:
            stream.write(new)
    kept = read_cached(file)
    return kept if len(kept) == _SECRET_BYTES else new
