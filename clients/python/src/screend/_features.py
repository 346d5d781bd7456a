"""The columns of a matrix that are candidates for selection, as blocks ready to send."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from screend._errors import InputError, option_error, unknown_column
from screend._matrix import Matrix, text_of
from screend._samples import SampleOrder
from screend._wire import Block, Encoding, reordered, serialize


def name_list(names: Any) -> list[str]:
    """One name or several, as text."""
    if names is None:
        return []
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        return [text_of(names)]
    if isinstance(getattr(names, "dtype", None), np.dtype) and names.dtype.kind not in "mM":  # type: ignore[attr-defined]
        names = np.asarray(names)  # at once, since HDF5 and Zarr would be read for each
    return [text_of(name) for name in names]


def rename(matrix: Matrix, names: Sequence[str] | None) -> None:
    if names is not None:
        if len(names) != matrix.columns:
            raise option_error(f"names has {len(names):,} entries for {matrix.columns:,} columns; give one for each")
        matrix.names = names


def names_of(matrix: Matrix, first_position: int = 0) -> Sequence[str]:
    """The columns' names. Unnamed ones get theirs here, so that leaving one out does not rename the rest."""
    if matrix.names is None:
        matrix.names = [f"x{first_position + position}" for position in range(matrix.columns)]
    return matrix.names


def require_columns(wanted: Iterable[str], names: Collection[str]) -> None:
    if absent := set(wanted).difference(names):
        raise unknown_column(min(absent), names)


class Features:
    """A matrix without the excluded columns. Those that remain are indexed from first_index without gaps."""

    def __init__(self, matrix: Matrix, first_index: int = 0, exclude: Collection[str] = ()) -> None:
        self.matrix = matrix
        left_out = [position for position, name in enumerate(names_of(matrix)) if name in exclude] if exclude else []
        self.left_out = left_out
        starts, stops = [0] + [position + 1 for position in left_out], [*left_out, matrix.columns]
        self._runs = [range(start, stop) for start, stop in zip(starts, stops, strict=True) if start < stop]
        self.span = range(first_index, first_index + matrix.columns - len(left_out))
        self.encoding: Encoding = matrix.encoding(self._runs)
        self.rows: Any = None
        self._sample_key = ""

    def align(self, order: SampleOrder) -> None:
        """Arranges for the samples to be sent in the job's order."""
        self.rows = order.rows_of(self.matrix.index)
        self._sample_key = "" if self.matrix.index is None else order.key
        if self.matrix.samples != order.samples:
            raise InputError(
                f"the block at column {self.span.start} has {self.matrix.samples:,} rows but y has {order.samples:,} "
                "values; each block must hold all samples of some columns"
            )

    def blocks(self, wanted: range) -> Iterator[Block]:
        """The features whose indices are wanted."""
        run_index = self.span.start
        for run in self._runs:
            skipped = max(wanted.start - run_index, 0)
            yield from self._read(run[skipped : max(wanted.stop - run_index, 0)], run_index + skipped)
            run_index += len(run)

    def _read(self, run: range, index: int) -> Iterator[Block]:
        position = run.start
        for values in self.matrix.read(run, self.encoding):
            if self.rows is not None:
                values = reordered(values, self.rows)
            names = (self.matrix.names or ())[position : position + values.columns]
            message = serialize(values, self.encoding, self.matrix.samples, index, names)
            yield Block(range(index, index + values.columns), message, self._sample_key)
            position, index = position + values.columns, index + values.columns
