"""Pairs samples by their pandas index, or refuses to; an index never goes unused without a warning."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._warnings import GENERAL, Note

_CURE = "give them the same index, or pair them by position with .to_numpy()"


class SampleOrder:
    """The order in which a job has its samples. Without an index from y, it takes that of the first table."""

    def __init__(self, samples: int = 0, index: Any = None) -> None:
        self.samples = samples
        self.index, self.key = index, _key(index)
        self._bare_y = samples > 0 and index is None
        self.notes: set[Note] = set()

    def rows_of(self, index: Any) -> NDArray[np.intp] | None:
        """The rows of a table that hold the job's samples, or None if they are in order."""
        if index is None and is_labelled(self.index):
            self.notes.add(unused_index_note("X"))
        if self._bare_y and is_labelled(index):
            self.notes.add(unused_index_note("y"))
        if self.index is None:
            self.index, self.key = index, _key(index)
        if index is None or index.equals(self.index):
            return None
        rows = _locate(self.index, "the job", index, "a block of X")
        if len(index) != len(rows) or (rows < 0).any():
            raise InputError(
                f"a block of X has {len(index):,} samples, {(rows >= 0).sum():,} of them among the job's "
                f"{len(rows):,}; every block needs the same samples, as from block.reindex(y.index)"
            )
        return rows


def is_labelled(index: Any) -> bool:
    """AnnData's default labels are the row numbers as text."""
    return index is not None and not _counts_rows(index) and any(label != str(row) for row, label in enumerate(index))


def unused_index_note(bare: str) -> Note:
    return Note(
        "matched-by-position",
        f"Rows were paired by position, because {bare} came without an index to match the other input's; "
        "check that the orders agree, or give both a pandas index.",
    )


def _key(index: Any) -> str:
    """The command line makes the same key from a file's ids."""
    if index is None:
        return ""
    return hashlib.sha256("\0".join(map(str, index)).encode(errors="backslashreplace")).hexdigest()[:32]


def match_rows(samples: Any, index: Any, what: str, notes: list[Note]) -> NDArray[np.intp]:
    """For each sample of X, its row in a variable with another index, or -1."""
    rows = _locate(samples, "X", index, what)
    matched = int((rows >= 0).sum())
    only_x, only_here = len(samples) - matched, len(index) - matched
    if only_x and only_here and (_counts_rows(samples) or _counts_rows(index)):
        raise InputError(
            f"the indexes of X and {what} only partly agree, and one is just row numbers, as after reset_index; {_CURE}"
        )
    note = f"Matched {matched:,} samples of X and {what} by index, not by position."
    note += f" {only_x:,} are only in X." if only_x else ""
    note += f" {only_here:,} are only in {what}." if only_here else ""
    notes.append(Note("unmatched-samples" if only_x or only_here else GENERAL, note))
    return rows


def _locate(wanted: Any, wanted_by: str, index: Any, owner: str) -> NDArray[np.intp]:
    for labels, name in ((wanted, wanted_by), (index, owner)):
        if not labels.is_unique:
            raise InputError(
                f"the indexes of {wanted_by} and {owner} differ, and cannot be matched because that of {name} "
                f"repeats {labels[labels.duplicated()].tolist()[0]!r}; {_CURE}"
            )
    if wanted.nlevels == index.nlevels and list(wanted.names) != list(index.names) and wanted.nlevels > 1:
        raise InputError(f"the index of {wanted_by} has levels {wanted.names} but {owner} has {index.names}; {_CURE}")
    rows = np.asarray(index.get_indexer(wanted) if wanted.nlevels == index.nlevels else [-1], np.intp)
    if (rows < 0).all():
        raise InputError(
            f"the indexes of {wanted_by} ({_examples(wanted)}) and {owner} ({_examples(index)}) "
            f"have no label in common; {_CURE}"
        )
    return rows


def _counts_rows(index: Any) -> bool:
    return index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index)))


def _examples(index: Any) -> str:
    return ", ".join([*map(repr, index[:3].tolist()), "..."])
