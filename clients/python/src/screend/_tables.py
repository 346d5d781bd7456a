"""pandas, Polars and Arrow tables as matrices. Each library is imported only once a table of its own is seen."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._matrix import Dense, floats_of, text_of
from screend._wire import DTYPES, Encoding, encoding_of
from screend.v1 import screend_pb2 as pb


class Table(Dense):
    """A matrix whose columns have names, and types of their own."""

    @abstractmethod
    def column_encoding(self, position: int) -> Encoding:
        """The narrowest encoding for one column; an error if it does not hold numbers."""

    def encoding(self, runs: Sequence[range]) -> Encoding:
        needed = {self.column_encoding(position) for run in runs for position in run}
        return max(needed, key=list(DTYPES).index, default=pb.ENCODING_FLOAT64)


class PandasTable(Table):
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        # Neighbours share one object, since pandas' own types are slow to hash and to compare.
        self._dtypes: list[Any] = []
        self._encodings: list[Encoding | None] = []
        for (_, dtype), alike in groupby((type(dtype), dtype) for dtype in frame.dtypes):
            count = len(list(alike))
            self._dtypes += [dtype] * count
            self._encodings += [self._encoding_of(dtype)] * count
        self.samples, self.columns = frame.shape
        self.names = [text_of(label) for label in frame.columns]
        self.index = frame.index

    @staticmethod
    def _encoding_of(dtype: Any) -> Encoding | None:
        if isinstance(dtype, np.dtype):
            return encoding_of(dtype)
        if str(dtype).startswith(("decimal", "null")):
            return pb.ENCODING_FLOAT64
        stored = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", object))
        return None if dtype.kind == "O" else encoding_of(np.dtype(stored), nullable=True)

    def column(self, position: int) -> Any:
        return self._frame.iloc[:, position]

    def in_place(self) -> NDArray[Any] | None:
        one_block = getattr(getattr(self._frame, "_mgr", None), "nblocks", 0) == 1
        return self._frame.to_numpy() if one_block and isinstance(self._dtypes[0], np.dtype) else None

    def column_encoding(self, position: int) -> Encoding:
        dtype = self._dtypes[position]
        if encoding := self._encodings[position]:
            return encoding
        if dtype != np.dtype(object):
            raise self.not_numeric(position, f"values of type {dtype}")
        self.check_objects(position, self.column(position).to_numpy())
        return pb.ENCODING_FLOAT64

    def slab(self, start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        if all(isinstance(each, np.dtype) and each.kind != "O" for each in self._dtypes[start:stop]):
            return np.asarray(self._frame.iloc[:, start:stop].to_numpy(dtype))
        alike = groupby(range(start, stop), lambda position: id(self._dtypes[position]))
        parts = [self._joined(list(positions), dtype) for _, positions in alike]
        return (parts[0] if len(parts) == 1 else np.concatenate(parts)).reshape(stop - start, self.samples).T

    def _joined(self, positions: list[int], dtype: np.dtype[Any]) -> NDArray[Any]:
        """Columns of one type, end to end. Making a Series of each, or converting each, costs more than its values."""
        array_at = getattr(self._frame, "_get_column_array", lambda position: self.column(position).values)
        arrays, stored = [array_at(position) for position in positions], self._dtypes[positions[0]]
        plain = isinstance(stored, np.dtype)
        joined: Any = np.concatenate(arrays) if plain else type(arrays[0])._concat_same_type(arrays)
        if stored.kind == "O":
            return floats_of(np.asarray(joined, object)).astype(dtype, copy=False)
        return np.asarray(joined if plain else joined.to_numpy(dtype, na_value=np.nan), dtype)


class PolarsTable(Table):
    def __init__(self, frame: Any) -> None:
        self._series = frame.get_columns()
        self.samples, self.columns = frame.shape
        self.names = frame.columns

    def column(self, position: int) -> Any:
        return self._series[position]

    def column_encoding(self, position: int) -> Encoding:
        import polars as pl

        series = self._series[position]
        dtype = series.dtype
        if dtype in (pl.Boolean, pl.Int8) and not series.null_count():
            return pb.ENCODING_INT8
        if dtype in (pl.Float32, pl.Boolean, pl.Int8, pl.UInt8, pl.Int16, pl.UInt16):
            return pb.ENCODING_FLOAT32
        if dtype.is_numeric() or dtype == pl.Null:
            return pb.ENCODING_FLOAT64
        raise self.not_numeric(position, f"values of type {dtype}")

    def slab(self, start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        import polars as pl

        target = {1: pl.Int8, 4: pl.Float32, 8: pl.Float64}[dtype.itemsize]
        return np.asarray(pl.DataFrame(self._series[start:stop]).cast(target).to_numpy(order="fortran"))


class ArrowTable(Table):
    def __init__(self, table: Any) -> None:
        # pandas stores its index as columns, which are not features.
        stored = (table.schema.pandas_metadata or {}).get("index_columns", [])
        if index := [name for name in stored if name in table.column_names]:
            self.index = table.select(index).to_pandas().index
            table = table.drop_columns(index)
        self._arrays = table.columns
        self.samples, self.columns = table.num_rows, table.num_columns
        self.names = table.column_names

    def column(self, position: int) -> Any:
        return self._arrays[position]

    def column_encoding(self, position: int) -> Encoding:
        from pyarrow import types

        array = self._arrays[position]
        kind = array.type
        if (types.is_boolean(kind) or types.is_int8(kind)) and not array.null_count:
            return pb.ENCODING_INT8
        if types.is_boolean(kind) or types.is_integer(kind) or types.is_floating(kind):
            return pb.ENCODING_FLOAT32 if kind.bit_width <= 16 or types.is_float32(kind) else pb.ENCODING_FLOAT64
        if types.is_decimal(kind) or types.is_null(kind):
            return pb.ENCODING_FLOAT64
        raise self.not_numeric(position, f"values of type {kind}")

    def slab(self, start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        import pyarrow as pa

        target = pa.from_numpy_dtype(dtype)
        slab = np.empty((self.samples, stop - start), dtype, order="F")
        for offset, array in enumerate(self._arrays[start:stop]):
            cast = array if array.type == target else array.cast(target, safe=False)
            slab[:, offset] = cast.to_numpy(zero_copy_only=False)
        return slab
