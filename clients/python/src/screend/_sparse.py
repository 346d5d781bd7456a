"""SciPy's sparse matrices, read at a cost that follows their non-zeros."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._matrix import Matrix
from screend._wire import BLOCK_BYTES, BLOCK_COLUMNS, SLAB_BYTES, Encoding, Values, encoding_of
from screend.v1 import screend_pb2 as pb

ENTRY_BYTES = 12
SLAB_ENTRIES = SLAB_BYTES // 32  # gathering holds a few copies of each


class Sparse(Matrix):
    def __init__(self, matrix: Any) -> None:
        if len(matrix.shape) != 2:
            raise InputError(f"X has the shape {matrix.shape}; give a matrix with a row for each sample")
        # The other formats are for building a matrix, and have no quick way to a column.
        self._matrix = matrix if matrix.format in ("csc", "csr", "coo") else matrix.tocsc()
        self.samples, self.columns = matrix.shape
        self._cursor: tuple[int, Any] = (-1, None)  # for CSR: where the last slab ended, and each row's entry there

    def column(self, position: int) -> Any:
        return self._slab(position, position + 1).toarray()

    def encoding(self, runs: Sequence[range]) -> Encoding:
        if encoding_of(self._matrix.dtype) is None:
            raise InputError(f"X holds {self._matrix.dtype} values, but features must be real numbers")
        return pb.ENCODING_SPARSE

    def column_bytes(self, encoding: Encoding) -> int:
        return ENTRY_BYTES * int(self._offsets[-1]) // self.columns + 1

    def read(self, run: range, encoding: Encoding) -> Iterator[Values]:
        for part in cut(self._offsets, run, SLAB_ENTRIES, SLAB_ENTRIES):
            slab = self._slab(part.start, part.stop)
            slab.sum_duplicates()  # also sorts the rows
            for block in cut(slab.indptr, range(len(part)), BLOCK_BYTES // ENTRY_BYTES, BLOCK_COLUMNS):
                offsets = slab.indptr[block.start : block.stop + 1]
                entries = slice(offsets[0], offsets[-1])
                data = np.ascontiguousarray(slab.data[entries], "<f8")
                yield Values(len(block), data, slab.indices[entries].astype("<u4"), np.diff(offsets).astype("<u4"))

    @cached_property
    def _offsets(self) -> NDArray[np.int64]:
        """The number of entries before each column."""
        matrix = self._matrix
        if matrix.format == "csc":
            return np.asarray(matrix.indptr, np.int64)
        columns = matrix.indices[: matrix.nnz] if matrix.format == "csr" else matrix.col
        offsets = np.zeros(self.columns + 1, np.int64)
        for start in range(0, len(columns), SLAB_ENTRIES):
            offsets[1:] += np.bincount(columns[start : start + SLAB_ENTRIES], minlength=self.columns)
        return offsets.cumsum()

    def _slab(self, start: int, stop: int) -> Any:
        """A copy of some columns, in CSC form."""
        from scipy import sparse

        matrix, shape = self._matrix, (self.samples, stop - start)
        if matrix.format == "coo":
            entries = _within(matrix.col, start, stop)
            return sparse.csc_array((matrix.data[entries], (matrix.row[entries], matrix.col[entries] - start)), shape)
        if matrix.format == "csc" or not matrix.has_sorted_indices:
            return matrix[:, start:stop].tocsc(copy=True)
        # SciPy's own slicing would walk every entry of the matrix for each slab.
        column, first = self._cursor
        if column != start:
            first = _bisect_rows(matrix, start, matrix.indptr[:-1])
        self._cursor = stop, _bisect_rows(matrix, stop, first)
        counts = self._cursor[1] - first
        offsets = np.concatenate([[0], counts.cumsum()])
        entries = np.repeat(first - offsets[:-1], counts) + np.arange(offsets[-1])
        return sparse.csr_array((matrix.data[entries], matrix.indices[entries] - start, offsets), shape).tocsc()


def cut(offsets: NDArray[Any], run: range, most_entries: int, most_columns: int) -> Iterator[range]:
    start = run.start
    while start < run.stop:
        fitting = int(np.searchsorted(offsets, int(offsets[start]) + most_entries, side="right")) - 1
        stop = min(max(fitting, start + 1), start + most_columns, run.stop)
        yield range(start, stop)
        start = stop


def _within(columns: NDArray[Any], start: int, stop: int) -> NDArray[np.intp]:
    found = []
    for first in range(0, max(len(columns), 1), SLAB_ENTRIES):
        part = columns[first : first + SLAB_ENTRIES]
        found.append(first + np.flatnonzero((part >= start) & (part < stop)))
    return np.concatenate(found)


def _bisect_rows(matrix: Any, column: int, earliest: NDArray[Any]) -> NDArray[np.int64]:
    """For every row of a sorted CSR matrix at once, its first entry at or after a column."""
    low, high = earliest.astype(np.int64), matrix.indptr[1:].astype(np.int64)
    while len(rows := np.flatnonzero(low < high)):
        middle = (low[rows] + high[rows]) // 2
        before = matrix.indices[middle] < column
        low[rows[before]] = middle[before] + 1
        high[rows[~before]] = middle[~before]
    return low
