"""Notices sample ids that were left in a column, where no index would match them."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from screend._errors import InputError
from screend._matrix import Array, Matrix, is_missing, is_number
from screend._samples import is_labelled
from screend._tables import Table
from screend._variables import Role, Variable
from screend._warnings import Note

_MOST_EXCLUDED = 100
_OUTER_COLUMNS = 100
_FEWEST_COUNTING = 12
_ID_NAME = re.compile(r"(?i:[ie]?id|name|index|idx|(sample|subject|patient)(id)?|.*[_. ]id)|.*[a-z]I[dD]")


class _Key(NamedTuple):
    """A column or an index that could hold ids."""

    name: str | None
    ids: list[str]
    index: Any  # of its table
    is_index: bool = False

    def place(self, owner: str) -> str:
        return f"the index of {owner}" if self.is_index else f"column {self.name!r:.60} of {owner}"


def check_ids(matrix: Matrix, variables: Sequence[Variable], exclude: Collection[str], notes: list[Note]) -> None:
    """Refuses ids that contradict the way rows would be paired, and notes those that cannot be checked."""
    apart = [variable for variable in variables if not variable.from_x]
    theirs = list(_variable_keys(apart, matrix))
    if not apart or not (theirs or exclude):
        return
    for ours in _matrix_keys(matrix, exclude, {key.name for _, key in theirs}):
        shared = [(owner, key) for owner, key in theirs if _same_samples(ours, key)]
        for owner, key in shared:
            if _contradict(ours, key):
                raise InputError(
                    f"{ours.place('X')} and {key.place(owner)} look like the same sample ids in different orders; "
                    "to match by them, make them the index of every input with pandas' set_index, or join the tables"
                )
        if ours.name in exclude and not shared and not is_labelled(matrix.index):
            text = f"Rows were paired by position, not by {ours.place('X')}; to match by id, use set_index."
            notes.append(Note("matched-by-position", text))


def note_id_features(matrix: Matrix, exclude: Collection[str], notes: list[Note]) -> None:
    """X may be very wide, so only its ends are looked at, and without an id's name only what is cheap to read."""
    positions = range(matrix.columns)
    at_hand = isinstance(matrix.array, np.ndarray) if isinstance(matrix, Array) else isinstance(matrix, Table)
    ends = {*positions[:2], *positions[-1:]} if at_hand else set()
    for at in sorted({*positions[:_OUTER_COLUMNS], *positions[-_OUTER_COLUMNS:]}):
        name = f"x{at}" if matrix.names is None else matrix.names[at]
        named = _ID_NAME.fullmatch(name) is not None
        if (named or at in ends) and name not in exclude and _looks_like_ids(matrix.column(at), named):
            text = (
                f"The column {name!r:.60} of X looks like an id or a row counter, but was used as a feature and not to "
                "match samples. Leave it out with exclude, or make it the index of X and y with set_index."
            )
            notes.append(Note("id-column", text))


def _looks_like_ids(cells: Any, named: bool) -> bool:
    """Distinct whole numbers that are named as ids are, or rise, or leave no gap."""
    values = np.asarray(cells).ravel()
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all() or (values % 1).any():
        return False
    distinct, rows = np.unique(values), len(values)
    if named:
        return len(distinct) > min(3, rows - 1)
    if len(distinct) < max(rows, _FEWEST_COUNTING):
        return False
    return bool(int(distinct[-1]) - int(distinct[0]) == rows - 1 or np.array_equal(distinct, values))


def _variable_keys(apart: Sequence[Variable], matrix: Matrix) -> Iterator[tuple[str, _Key]]:
    last = None
    for variable in apart:
        owner, index = variable.role.value, variable.index
        if (
            index is not last
            and _names_samples(index)
            and not (matrix.index is not None and index.equals(matrix.index))
        ):
            yield owner, _Key(index.name, _ids_in(index), index, is_index=True)
        last = index
        if variable.role is Role.COVARIATE and (ids := _ids_in(variable.values)):
            yield owner, _Key(variable.name, ids, index)


def _matrix_keys(matrix: Matrix, exclude: Collection[str], names: Collection[str | None]) -> Iterator[_Key]:
    """X may be very wide, so only the columns where ids tend to be are read."""
    if _names_samples(matrix.index):
        yield _Key(matrix.index.name, _ids_in(matrix.index), matrix.index, is_index=True)
    if matrix.names is None:
        return
    excluded = [at for at, name in enumerate(matrix.names) if name in exclude][:_MOST_EXCLUDED]
    namesakes = [at for at, name in enumerate(matrix.names) if name in names]
    for at in sorted({0, 1, matrix.columns - 1, *excluded, *namesakes}):
        if 0 <= at < matrix.columns and (ids := _ids_in(matrix.column(at))):
            yield _Key(matrix.names[at], ids, matrix.index)


def _names_samples(index: Any) -> bool:
    """An unnamed index of integers may be only what sorting or filtering left of the row numbers."""
    return index is not None and (index.name is not None or index.dtype.kind not in "iu")


def _ids_in(values: Any) -> list[str]:
    """The values as text, if they are text or whole numbers and nearly all distinct; otherwise none."""
    ids = []
    for cell in values.to_pylist() if hasattr(values, "to_pylist") else values:
        if is_missing(cell):
            ids.append("")
        elif isinstance(cell, str):
            ids.append(cell)
        elif is_number(cell) and 0 <= cell < np.inf and cell == int(cell):
            ids.append(str(int(cell)))
        else:
            return []
    return ids if len(set(ids)) > max(0.9 * len(ids), 2) else []


def _same_samples(ours: _Key, theirs: _Key) -> bool:
    if ours.is_index and theirs.is_index:
        return False
    # Any two rankings hold the same numbers.
    ranks = {str(rank) for rank in range(len(theirs.ids) + 1)}
    if not theirs.is_index and ours.name != theirs.name and ranks.issuperset(theirs.ids):
        return False
    return 2 * len(set(ours.ids) & set(theirs.ids)) > min(len(ours.ids), len(theirs.ids))


def _contradict(ours: _Key, theirs: _Key) -> bool:
    if ours.index is None or theirs.index is None or ours.index.equals(theirs.index):
        return ours.ids != theirs.ids
    by_label = dict(zip(theirs.index, theirs.ids, strict=True))
    agreed = [by_label[label] == each for label, each in zip(ours.index, ours.ids, strict=True) if label in by_label]
    return not (agreed and all(agreed))
