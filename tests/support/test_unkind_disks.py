"""Shares with no locks, files that another program holds for a moment, and caches that hold something else."""

import errno
import os
from collections import Counter
from pathlib import Path

import pytest

from pierrel_bayes.store.cache import Cached
from pierrel_bayes.support import files, outputs
from pierrel_bayes.support.errors import InputError


def put(folder, data, progress=lambda *_: None):
    own = outputs.berth_outputs(folder, "Quay")
    with own.reserved(["Quay.nc", "Quay.html"], progress), own.replacing() as draft:
        files.write_bytes(draft / "Quay.nc", data)
        files.write_bytes(draft / "Quay.html", data)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_share_with_no_locks_is_written_to_and_the_user_is_told_once(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    said = []
    put(tmp_path, b"new", lambda step, *_: said.append(step))
    assert (tmp_path / "Quay.nc").read_bytes() == b"new"
    assert ["cannot be locked" in step for step in said] == [True]


def hold_files(monkeypatch, refusals):
    """Refuse each move and removal of a file so many times before allowing it."""
    tries = Counter()

    def held(step):
        def refusing(file, *others, **options):
            tries[step, file] += 1
            if file.exists() and tries[step, file] % (refusals + 1):
                raise PermissionError(errno.EACCES, "in use by another process")
            return step(file, *others, **options)

        return refusing

    monkeypatch.setattr(Path, "replace", held(Path.replace))
    monkeypatch.setattr(Path, "unlink", held(Path.unlink))
    monkeypatch.setattr(files, "_PAUSES_S", (0, 0, 0))


def test_files_that_are_held_for_a_moment_are_still_replaced(tmp_path, monkeypatch):
    put(tmp_path, b"old")
    hold_files(monkeypatch, refusals=3)
    put(tmp_path, b"new")
    assert [file.read_bytes() for file in tmp_path.glob("Quay.*")] == [b"new", b"new"]


def test_a_file_that_stays_held_is_named_and_left_whole(tmp_path, monkeypatch):
    file = files.write_bytes(tmp_path / "a.csv", b"old")
    hold_files(monkeypatch, refusals=4)
    with pytest.raises(InputError, match=r"a\.csv: cannot be written"):
        files.write_bytes(file, b"new")
    assert file.read_bytes() == b"old"


def test_a_cache_file_is_missing_unless_it_holds_what_was_written_there(tmp_path):
    own, other = Cached(tmp_path / "own"), Cached(tmp_path / "other")
    own.write_data(["page", 3.5])
    other.write_data(["page", 2.5])
    assert own.read_data() == ["page", 3.5]
    for foreign in (b"{}", own.file.read_bytes().replace(b"3.5", b"3.6"), other.file.read_bytes()):
        own.file.write_bytes(foreign)
        assert own.read_data() is None


@pytest.mark.parametrize("text", ["{}", "[]", '{"quay.nc": 1}'])
def test_a_ledger_of_another_shape_vouches_for_no_file(tmp_path, text):
    put(tmp_path, b"old")
    (tmp_path / ".names" / "quay.json").write_text(text)
    with pytest.raises(InputError, match="is not known to be an output"):
        put(tmp_path, b"new")
