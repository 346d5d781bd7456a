"""Blocks as they travel. Values are copied once, straight into the message; protobuf would copy them twice more."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from screend.v1 import screend_pb2 as pb

Encoding: TypeAlias = pb.Encoding.ValueType

PIECE_BYTES = 1 << 20
BLOCK_BYTES = 1 << 20
# Keeps the names of very short columns from outweighing their values.
BLOCK_COLUMNS = 1 << 14
# The most that is gathered at once from a matrix that does not store its columns whole.
SLAB_BYTES = 64 << 20

# From narrow to wide.
DTYPES: dict[Encoding, np.dtype[Any]] = {
    pb.ENCODING_INT8: np.dtype("i1"),
    pb.ENCODING_FLOAT32: np.dtype("<f4"),
    pb.ENCODING_FLOAT64: np.dtype("<f8"),
}


class Values(NamedTuple):
    """Consecutive columns, as contiguous arrays laid out for pb.Block."""

    columns: int
    data: NDArray[Any]
    sparse_rows: NDArray[np.uint32] | None = None
    sparse_counts: NDArray[np.uint32] | None = None


class Block(NamedTuple):
    """`message` is both a PushRequest and a ScanRequest, which give their block the same field number."""

    span: range
    message: bytes
    sample_key: str


def encoding_of(dtype: np.dtype[Any], nullable: bool = False) -> Encoding | None:
    """The narrowest encoding that holds a type's values, or None if they are not real numbers."""
    if dtype.kind not in "biuf":
        return None
    if np.can_cast(dtype, np.int8) and not nullable:
        return pb.ENCODING_INT8
    return pb.ENCODING_FLOAT32 if np.can_cast(dtype, np.float32) else pb.ENCODING_FLOAT64


def reordered(values: Values, rows: NDArray[np.intp]) -> Values:
    """With the samples in the order of these rows, which name each once."""
    if values.sparse_rows is None or values.sparse_counts is None:
        return values._replace(data=values.data.take(rows, axis=1))
    places = np.empty(len(rows), "<u4")
    places[rows] = np.arange(len(rows))
    moved = places[values.sparse_rows]
    order = np.lexsort((moved, np.repeat(np.arange(values.columns), values.sparse_counts)))
    return values._replace(data=values.data[order], sparse_rows=moved[order])


def serialize(values: Values, encoding: Encoding, samples: int, first_index: int, names: Sequence[str]) -> bytes:
    header = pb.Block(first_index=first_index, columns=values.columns, encoding=encoding, samples=samples, names=names)
    parts: list[bytes | memoryview] = [header.SerializeToString()]
    for field, array in (
        (pb.Block.DATA_FIELD_NUMBER, values.data),
        (pb.Block.SPARSE_ROWS_FIELD_NUMBER, values.sparse_rows),
        (pb.Block.SPARSE_COUNTS_FIELD_NUMBER, values.sparse_counts),
    ):
        if array is not None and array.size:
            parts += _field_start(field, array.nbytes), array.data.cast("B")
    return b"".join([_field_start(pb.PushRequest.BLOCK_FIELD_NUMBER, sum(map(len, parts))), *parts])


def pieces(field: int, data: bytes) -> Iterator[bytes]:
    """Messages that carry a query or a summary in their only field."""
    for start in range(0, len(data), PIECE_BYTES):
        piece = memoryview(data)[start : start + PIECE_BYTES]
        yield b"".join([_field_start(field, len(piece)), piece])


def _field_start(field: int, length: int) -> bytes:
    """The tag of a length-delimited field, and its length as a varint."""
    start = bytearray([field << 3 | 2])
    while length >= 0x80:
        start.append(length & 0x7F | 0x80)
        length >>= 7
    start.append(length)
    return bytes(start)
