"""The ways in which X can reach a pass: as one matrix, or as blocks that follow one another."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from screend._errors import InputError, option_error
from screend._features import Features, names_of, require_columns
from screend._forms import as_matrix
from screend._matrix import Matrix
from screend._samples import SampleOrder
from screend._sender import Sender
from screend._wire import DTYPES, Block, Encoding
from screend.v1 import screend_pb2 as pb


class Source(ABC):
    widest_encoding: Encoding = pb.ENCODING_FLOAT64
    columns: int | None = None  # unknown until a stream has been read

    @abstractmethod
    def send(self, sender: Sender, order: SampleOrder) -> None:
        """Delivers every feature to the sender's pass."""


class MatrixSource(Source):
    def __init__(self, matrix: Matrix, first_index: int, exclude: set[str]) -> None:
        if exclude:
            require_columns(exclude, names_of(matrix, first_index))
        self.features = Features(matrix, first_index, exclude)
        self.columns = len(self.features.span)
        if not self.columns:
            raise InputError("X has no columns to select from; check its shape, covariates and exclude")
        if self.features.encoding in DTYPES:
            self.widest_encoding = self.features.encoding

    def send(self, sender: Sender, order: SampleOrder) -> None:
        self.features.align(order)
        sender.send_features(self.features)


class StreamSource(Source):
    def __init__(self, X: Any, first_index: int, names: Sequence[str] | None, exclude: set[str]) -> None:
        self._open: Callable[[], Iterable[Any]] = (lambda: X) if isinstance(X, Iterator) else X
        self._first_index, self._names, self._exclude = first_index, names, exclude

    def send(self, sender: Sender, order: SampleOrder) -> None:
        self.columns = sender.send_stream(self._blocks(order))

    def _blocks(self, order: SampleOrder) -> Iterator[Block]:
        next_index, unseen = self._first_index, set(self._exclude)
        for matrix in self._matrices():
            unseen.difference_update(matrix.names or ())
            features = Features(matrix, next_index, self._exclude)
            features.align(order)
            yield from features.blocks(features.span)
            next_index = features.span.stop
        require_columns(unseen, ())
        if next_index == self._first_index:
            raise InputError("X gave no columns; an iterator can be read only once, so a function must make a new one")

    def _matrices(self) -> Iterator[Matrix]:
        parts, position = self._open(), 0
        if hasattr(parts, "shape") or not isinstance(parts, Iterable):
            raise InputError(f"the function X returned a {type(parts).__name__}; it must yield blocks of columns")
        for part in parts:
            matrix = part if isinstance(part, Matrix) else as_matrix(part)
            if self._names is not None:
                matrix.names = self._names[position : position + matrix.columns]
                if len(matrix.names) < matrix.columns:
                    raise option_error(f"X has more columns than the {len(self._names):,} in names; give one for each")
            if self._exclude:
                names_of(matrix, self._first_index + position)
            yield matrix
            position += matrix.columns
        if self._names is not None and position < len(self._names):
            raise option_error(f"names has {len(self._names):,} entries for {position:,} columns; give one for each")


def is_stream(X: Any) -> bool:
    return isinstance(X, Iterator) or callable(X)
