"""pandas, Polars and Arrow tables as matrices. Each library is imported only once a table of its own is seen."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._matrix import Dense, floats_of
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
        self._dtypes = list(frame.dtypes)
        self._encodings = {dtype: self._encoding_of(dtype) for dtype in set(self._dtypes)}
        self.samples, self.columns = frame.shape
        self.names = [str(label) for label in frame.columns]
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

    def column_encoding(self, position: int) -> Encoding:
        dtype = self._dtypes[position]
        if encoding := self._encodings[dtype]:
            return encoding
        if dtype != np.dtype(object):
            raise self.not_numeric(position, f"values of type {dtype}")
        self.check_objects(position, self.column(position).to_numpy())
        return pb.ENCODING_FLOAT64

    def slab(self, start: int, stop: int, dtype: np.dtype[Any]) -> NDArray[Any]:
        dtypes = set(self._dtypes[start:stop])
        if all(isinstance(each, np.dtype) and each.kind != "O" for each in dtypes):
            return np.asarray(self._frame.iloc[:, start:stop].to_numpy(dtype))
        slab = np.empty((self.samples, stop - start), dtype, order="F")
        for offset, (_, column) in enumerate(self._frame.iloc[:, start:stop].items()):
            if column.dtype.kind == "O":
                slab[:, offset] = floats_of(column.to_numpy(object))
            else:
                slab[:, offset] = column.to_numpy(dtype, na_value=np.nan)
        return slab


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
