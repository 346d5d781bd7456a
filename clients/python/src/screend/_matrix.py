"""What every kind of X offers, and its form for NumPy arrays."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._wire import BLOCK_BYTES, BLOCK_COLUMNS, DTYPES, SLAB_BYTES, Encoding, Values, encoding_of
from screend.v1 import screend_pb2 as pb

PAGE_BYTES = 4096
TILE_ROWS = 256


def is_a(value: Any, module: str, *classes: str) -> bool:
    """isinstance for an optional library, without importing it."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, name) for name in classes))


def is_number(cell: Any) -> bool:
    return isinstance(cell, Real | Decimal | np.bool_)


def is_missing(cell: Any) -> bool:
    if is_number(cell):
        return bool(cell != cell)
    pandas = sys.modules.get("pandas")
    return cell is None or cell is np.ma.masked or (pandas is not None and (cell is pandas.NA or cell is pandas.NaT))


def text_of(label: Any) -> str:
    """HDF5 gives its text as bytes."""
    return label.decode(errors="backslashreplace") if isinstance(label, bytes) else str(label)


def floats_of(cells: NDArray[np.object_]) -> NDArray[np.float64]:
    """Converts Python objects that are all numbers or missing."""
    return np.array([cell if is_number(cell) else np.nan for cell in cells.flat], np.float64).reshape(cells.shape)


class Matrix(ABC):
    """Columns that can be read any number of times, a few at a time."""

    samples: int
    columns: int
    names: Sequence[str] | None = None
    index: Any = None  # a pandas index of the samples
    annotations: Mapping[str, Any] = MappingProxyType({})  # variables that come with the samples, and are not features

    @abstractmethod
    def column(self, position: int) -> Any:
        """One column in its own type, to serve as the response or a covariate."""

    @abstractmethod
    def encoding(self, runs: Sequence[range]) -> Encoding:
        """The narrowest encoding for these columns; an error if one does not hold numbers."""

    @abstractmethod
    def read(self, run: range, encoding: Encoding) -> Iterator[Values]:
        """These columns in order, cut to the size of a block."""

    def in_place(self) -> NDArray[Any] | None:
        """All the values as one array, if that takes no copy."""
        return None

    def column_bytes(self, encoding: Encoding) -> int:
        """The mean size of a column as it travels; at least 1."""
        return max(self.samples, 1) * DTYPES[encoding].itemsize

    def not_numeric(self, position: int, holds: str) -> InputError:
        name = self.names[position] if self.names else f"x{position}"
        return InputError(
            f"column {name!r} of X holds {holds}, but features must be numbers; "
            f"if it holds sample ids, match by them with pandas' set_index({name!r}) on both X and y's table, or "
            "join the two, since rows without an index are paired by position; "
            f"otherwise convert it, list it in covariates, or leave it out with exclude=[{name!r}]"
        )

    def check_objects(self, position: int, cells: NDArray[np.object_]) -> None:
        strays = [(row, cell) for row, cell in enumerate(cells) if not is_number(cell) and not is_missing(cell)]
        if strays:
            row, cell = strays[0]
            raise self.not_numeric(position, f"{cell!r:.60} in row {row}")


class Dense(Matrix):
    """A matrix that stores every value."""

    @abstractmethod
    def slab(self, start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        """Samples by columns in any layout, with NaN where missing. Its type is dtype, or casts to it."""

    def read(self, run: range, encoding: Encoding) -> Iterator[Values]:
        dtype, column_bytes = DTYPES[encoding], self.column_bytes(encoding)
        block_width = min(max(BLOCK_BYTES // column_bytes, 1), BLOCK_COLUMNS)
        # A row-major matrix is read a page of each row at a time, however tall it is.
        slab_width = block_width * max(min(PAGE_BYTES // dtype.itemsize, SLAB_BYTES // column_bytes) // block_width, 1)
        for start in run[::slab_width]:
            columns = transposed(self.slab(start, min(start + slab_width, run.stop), dtype), dtype)
            for first in range(0, len(columns), block_width):
                block = columns[first : first + block_width]
                yield Values(len(block), block)


def transposed(slab: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    if abs(slab.strides[0]) <= abs(slab.strides[1]):
        return np.ascontiguousarray(slab.T, dtype)
    columns = np.empty(slab.shape[::-1], dtype)
    for row in range(0, len(slab), TILE_ROWS):  # tiles stay in the cache
        columns[:, row : row + TILE_ROWS] = slab[row : row + TILE_ROWS].T
    return columns


class Array(Dense):
    """A NumPy array, or anything that slices like one."""

    def __init__(self, array: Any) -> None:
        if len(array.shape) != 2:
            raise InputError(f"X has the shape {array.shape}; give a matrix with a row for each sample")
        self.array = np.asarray(array) if isinstance(array, np.matrix) else array
        self.samples, self.columns = array.shape
        # Only a plain array is sure to hide no mask.
        self.nullable = np.ma.isMaskedArray(array) or not isinstance(array, np.ndarray)

    def in_place(self) -> NDArray[Any] | None:
        return None if self.nullable else self.array

    def part(self, start: int, stop: int) -> Any:
        """Some columns, in their own type."""
        return np.asanyarray(self.array[:, start:stop])

    def column(self, position: int) -> Any:
        return self.part(position, position + 1)[:, 0]

    def encoding(self, runs: Sequence[range]) -> Encoding:
        dtype = np.dtype(self.array.dtype)
        if dtype.kind == "O":
            for run in runs:
                for position in run:
                    self.check_objects(position, self.column(position))
            return pb.ENCODING_FLOAT64
        if (encoding := encoding_of(dtype, self.nullable)) is None:
            raise InputError(f"X holds {dtype} values, but features must be real numbers; convert it with astype")
        return encoding

    def slab(self, start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        slab = self.part(start, stop)
        values = floats_of(np.asarray(slab)) if slab.dtype.kind == "O" else np.asarray(slab)
        if np.ma.is_masked(slab):
            values = values.astype(dtype)
            values[np.ma.getmaskarray(slab)] = np.nan
        return values
