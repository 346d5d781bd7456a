"""Pairs samples by their pandas index, as "Matching samples" in docs/cli.md says."""

import hashlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._warnings import Note

_CURE = "give them the same index, or pair them by position with .to_numpy()"
_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}")
# xarray makes up the last two.
_NO_NAMES = (None, "index", "dim_0")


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
        ours, theirs = _comparable(self.index, index)
        if ours.equals(theirs):
            return None
        rows = _locate(ours, "the job", theirs, "a block of X")
        if len(index) != len(rows) or (rows < 0).any():
            raise InputError(
                f"a block of X has {len(index):,} samples, {(rows >= 0).sum():,} of them among the job's "
                f"{len(rows):,}; every block needs the same samples, as from block.reindex(y.index)"
            )
        self.notes.update(_doubts(theirs, ours, "y"))
        return rows


def is_labelled(index: Any) -> bool:
    return index is not None and not _counts_rows(_as_numbers(index))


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


def same_labels(first: Any, second: Any) -> bool:
    if first.equals(second):
        return True
    ours, theirs = _comparable(first, second)
    return bool(ours.equals(theirs))


def by_position(first: Any, second: Any) -> bool:
    """Whether one of two indexes that differ is row numbers, which say nothing of the other's samples."""
    if _both_text(first, second) and first.isin(second).any():
        return False
    first, second = _comparable(first, second)
    for numbers, labels in ((first, second), (second, first)):
        if _is_default(numbers) and len(numbers) == len(labels):
            fitting = 0 if labels.nlevels > 1 else int(labels.isin(numbers).sum())
            return 2 * fitting < len(labels) or (fitting < len(labels) and labels.is_monotonic_increasing)
    return False


def position_note(what: str) -> Note:
    return Note(
        "matched-by-position",
        f"X and {what} were paired by position, because one has just row numbers for an index; "
        "check that the orders agree, or give both the same index.",
    )


def match_rows(samples: Any, index: Any, what: str, notes: list[Note]) -> NDArray[np.intp]:
    """For each sample of X, its row in a variable with another index, or -1."""
    meant = _both_text(samples, index)
    samples, index = _comparable(samples, index)
    rows = _locate(samples, "X", index, what)
    matched = int((rows >= 0).sum())
    only_x, only_here = len(samples) - matched, len(index) - matched
    if only_x and only_here and not meant and (_is_default(samples) or _is_default(index)):
        raise InputError(
            f"the indexes of X and {what} only partly agree, and one is just row numbers, as after reset_index; {_CURE}"
        )
    notes.extend(_doubts(samples, index, what))
    if only_x or only_here:
        note = f"Matched {matched:,} samples of X and {what} by index, not by position."
        note += f" {only_x:,} are only in X." if only_x else ""
        note += f" {only_here:,} are only in {what}." if only_here else ""
        notes.append(Note("unmatched-samples", note))
    return rows


def _doubts(samples: Any, index: Any, what: str) -> list[Note]:
    """Row numbers from before a sort are ids, those from after it are not, and they look the same."""
    if not _may_be_row_numbers(samples, len(index)) and not _may_be_row_numbers(index, len(samples)):
        return []
    text = (
        f"X and {what} were matched by index, not by position, though one index may be just row numbers. "
        f"If their rows were in the same order already, the result is wrong: give {what} the index of X, as with "
        "set_axis. If the numbers do identify the samples, name both indexes, as with rename_axis('id')."
    )
    return [Note("id-column", text)]


def _may_be_row_numbers(index: Any, other_rows: int) -> bool:
    """Dropping missing values leaves gaps in them."""
    rising = index.name in _NO_NAMES and index.dtype.kind in "iu" and index.is_monotonic_increasing
    return bool(rising and index[0] >= 0 and index[-1] <= max(len(index), other_rows))


def _as_numbers(index: Any) -> Any:
    """AnnData keeps row numbers as text."""
    whole = index.dtype.kind in "OU" and all(isinstance(label, str) and _WHOLE.fullmatch(label) for label in index)
    return index.astype(object).astype(np.int64) if whole else index


def _comparable(first: Any, second: Any) -> tuple[Any, Any]:
    ours, theirs = _as_numbers(first), _as_numbers(second)
    return (ours, theirs) if {ours.dtype.kind, theirs.dtype.kind} <= {"i", "u"} else (first, second)


def _both_text(first: Any, second: Any) -> bool:
    """Text that counts the rows could have been meant as ids."""
    return bool(first.inferred_type == second.inferred_type == "string")


def _is_default(index: Any) -> bool:
    return index.name in _NO_NAMES and not is_labelled(index)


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
