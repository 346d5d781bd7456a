"""Matrices on disk, read in the shape that they are stored in, so that no chunk is decoded for each block."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from screend._matrix import Array, transposed
from screend._sparse import SLAB_ENTRIES, Sparse, cut
from screend._spill import Spill
from screend._wire import SLAB_BYTES

# HDF5 reads this much of a row, however little is asked for.
_SIEVE_BYTES = 64 << 10


class Stored(Array):
    """Read in strips of whole chunks, or where those would be too large, turned once through a scratch file."""

    def __init__(self, array: Any, chunks: tuple[int, int] | None) -> None:
        """Without chunks, the array is stored row after row."""
        super().__init__(array)
        self.nullable = False
        self._dtype = np.dtype(array.dtype)
        height, width = chunks or (1, _SIEVE_BYTES // self._dtype.itemsize)
        height, width = max(min(height, self.samples), 1), max(min(width, self.columns), 1)
        cells = SLAB_BYTES // self._dtype.itemsize
        self._height = height * max(cells // (height * width), 1)
        self._width = width * max(cells // 4 // (max(self.samples, 1) * width), 1)
        self._last_strip: tuple[int, Any] = (-1, None)

    def part(self, start: int, stop: int) -> Any:
        if self._height < self.samples:
            return self._turned_part(start, stop)
        firsts = range(start - start % self._width, stop, self._width)
        parts = [self._strip(first)[:, max(start - first, 0) : stop - first] for first in firsts]
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def _strip(self, first: int) -> Any:
        if self._last_strip[0] != first:
            self._last_strip = -1, None  # frees it first
            self._last_strip = first, np.asarray(self.array[:, first : first + self._width])
        return self._last_strip[1]

    def _turned_part(self, start: int, stop: int) -> NDArray[Any]:
        spill, columns = self._turned, np.empty((stop - start, self.samples), self._dtype)
        for row in range(0, self.samples, self._height):
            band = columns[:, row : row + self._height]
            at, height = row * self.columns * self._dtype.itemsize, band.shape[1]
            band[:] = spill.read(at, self._dtype, start * height, stop * height).reshape(band.shape)
        return columns.T

    @cached_property
    def _turned(self) -> Spill:
        """Bands of rows, each column after column."""
        spill = Spill()
        for row in range(0, self.samples, self._height):
            for first in range(0, self.columns, self._width):
                tile = np.asarray(self.array[row : row + self._height, first : first + self._width])
                step = max(SLAB_BYTES // 64 // (len(tile) * tile.itemsize), 1)  # stays in the cache
                for start in range(0, tile.shape[1], step):
                    spill.append(transposed(tile[:, start : start + step], self._dtype))
                del tile  # before the next is read
        return spill


class StoredCsc(Sparse):
    """AnnData's sparse matrix on disk, by columns."""

    @cached_property
    def _offsets(self) -> NDArray[np.int64]:
        return np.asarray(self._matrix.group["indptr"][:], np.int64)

    def _slab(self, start: int, stop: int) -> Any:
        return self._matrix[:, start:stop]


class _Band(NamedTuple):
    """Where a band of rows lies in a scratch file, in CSC form."""

    offsets: int
    rows: int
    data: int


class StoredCsr(Sparse):
    """AnnData's sparse matrix on disk, by rows. It is turned once through a scratch file."""

    _OFFSET, _ROW = np.dtype(np.int64), np.dtype(np.int32)

    @cached_property
    def _offsets(self) -> NDArray[np.int64]:
        return self._turned[2]

    @cached_property
    def _turned(self) -> tuple[Spill, list[_Band], NDArray[np.int64]]:
        spill, bands, offsets = Spill(), [], np.zeros(self.columns + 1, np.int64)
        row_offsets = np.asarray(self._matrix.group["indptr"][:], np.int64)
        for rows in cut(row_offsets, range(self.samples), SLAB_ENTRIES, self.samples):
            band = self._matrix[rows.start : rows.stop].tocsc()
            offsets += band.indptr
            parts = band.indptr.astype(self._OFFSET), band.indices.astype(self._ROW) + rows.start
            bands.append(_Band(*map(spill.append, (*parts, band.data.astype(self._matrix.dtype, copy=False)))))
        return spill, bands, offsets

    def _slab(self, start: int, stop: int) -> Any:
        from scipy import sparse

        (spill, bands, offsets), dtype = self._turned, np.dtype(self._matrix.dtype)
        offsets = offsets[start : stop + 1] - offsets[start]
        data, rows = np.empty(offsets[-1], dtype.newbyteorder("=")), np.empty(offsets[-1], self._ROW)
        filled = offsets[:-1].copy()  # each column's next entry
        for band in bands:
            edges = spill.read(band.offsets, self._OFFSET, start, stop + 1)
            counts, first, last = np.diff(edges), int(edges[0]), int(edges[-1])
            places = np.repeat(filled - edges[:-1], counts) + np.arange(first, last)
            data[places] = spill.read(band.data, dtype, first, last)
            rows[places] = spill.read(band.rows, self._ROW, first, last)
            filled += counts
        return sparse.csc_array((data, rows, offsets), (self.samples, stop - start))
