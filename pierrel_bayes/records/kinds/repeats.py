"""The same records in two files are no more evidence."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pierrel_bayes.records.finding.table import PLACE
from pierrel_bayes.records.kinds.tidy import Tidy
from pierrel_bayes.support.messages import Message

# Assumed: where two files speak of the same things, this share of equal values is no coincidence;
# nor, in a log that names nothing, is a run of this many equal lines.
_COPIED_SHARE, _COPIED_RUN = 0.8, 8


class Repeats:
    """Takes the files of one kind in turn, and drops from each what an earlier one has.

    `about` are the columns that say what a record is of, and `finding` those that say what was found there.
    """

    def __init__(self, about: Sequence[str], finding: Sequence[str]) -> None:
        self._about, self._finding = list(about), list(finding)
        self._earlier: list[Tidy] = []
        self._hashes: dict[tuple[int, tuple[str, ...]], pd.Series] = {}

    def drop_from(self, tidy: Tidy) -> None:
        """Leave out, with a warning, the records that an earlier file has."""
        for other in self._earlier:
            if len(tidy.table) and (shared := self._shared(tidy, other)).any():
                whole = shared.sum() == min(len(tidy.table), len(other.table))
                tidy.notes.warn(_warning(int(shared.sum()), other.source.file, whole=whole))
                tidy.drop(Message("records that another file has"), shared)
                self._hashes = {key: hashes for key, hashes in self._hashes.items() if key[0] != id(tidy)}
        if len(tidy.table):
            self._earlier.append(tidy)

    def _hashed(self, tidy: Tidy, columns: list[str]) -> pd.Series:
        if (key := (id(tidy), tuple(columns))) not in self._hashes:
            self._hashes[key] = pd.util.hash_pandas_object(tidy.table[columns], index=False)
        return self._hashes[key]

    def _shared(self, tidy: Tidy, other: Tidy) -> np.ndarray:
        """A file within another, in any order; or else the part in which two files overlap."""
        if self._about and not self._hashed(tidy, self._about).isin(self._hashed(other, self._about)).any():
            return np.zeros(len(tidy.table), bool)
        columns = [column for column in tidy.table if column not in PLACE]
        own, others = self._hashed(tidy, columns), self._hashed(other, columns)
        equal = _matched(own, others)
        if equal.sum() == min(len(own), len(others)):
            return equal
        named = (tidy.table[self._about] != "").any(axis=1).to_numpy()
        return (self._overlap(tidy, other, equal) & named) | (_in_copied_run(own, others) & ~named)

    def _overlap(self, tidy: Tidy, other: Tidy, equal: np.ndarray) -> np.ndarray:
        if not self._about:
            return equal
        own, others = self._hashed(tidy, self._about), self._hashed(other, self._about)
        in_both = np.minimum(*own.value_counts().align(others.value_counts(), join="inner")).sum()
        columns = self._about + self._finding
        alike = _matched(self._hashed(tidy, columns), self._hashed(other, columns))
        if alike.sum() >= _COPIED_SHARE * in_both:
            return alike
        if "position" not in tidy.table:
            return np.zeros(len(own), bool)
        line = tidy.table[own.isin(others) & ~alike].iloc[0]
        tidy.notes.warn(
            Message(
                "It has other readings than {file} of the same piles, levels and date, such as pile {pile} at "
                "{level:g} m. Both are used, as of one pile. If they are different piles, add a block column.",
                file=other.source.file,
                pile=line["pile"],
                level=line["level_m"],
            )
        )
        return equal & (tidy.table["position"] != "").to_numpy()


def _warning(count: int, file: str, *, whole: bool) -> str:
    if whole:
        return Message(
            "It is listed twice: it has {count} of the same records as {file}. They count once.", count=count, file=file
        )
    return Message("It overlaps {file}: {count} records are in both. They count once.", count=count, file=file)


def _matched(own: pd.Series, others: pd.Series) -> np.ndarray:
    """Which records the others have too. Equal records within a file are matched one for one."""
    return (own.groupby(own).cumcount() < own.map(others.value_counts()).fillna(0)).to_numpy()


def _in_copied_run(own: pd.Series, others: pd.Series) -> np.ndarray:
    """Which records are in a stretch that both files have in the same order. A monotonous one shows nothing."""
    if min(len(own), len(others)) < _COPIED_RUN:
        return np.zeros(len(own), bool)
    own_runs, other_runs = (
        np.lib.stride_tricks.sliding_window_view(each.to_numpy(), _COPIED_RUN) for each in (own, others)
    )
    weights = np.uint64(1_000_003) ** np.arange(_COPIED_RUN, dtype=np.uint64)
    varied = np.count_nonzero(np.diff(np.sort(own_runs, axis=1), axis=1), axis=1) >= _COPIED_RUN / 2
    starts = np.isin(own_runs @ weights, other_runs @ weights) & varied
    return np.convolve(starts, np.ones(_COPIED_RUN)) > 0
