"""Sorts X into the kind of source that it is."""

from collections.abc import Iterable, Iterator
from typing import Any

from screend._features import name_list, rename
from screend._forms import as_matrix
from screend._matrix import Array, Matrix, is_a
from screend._sources import MatrixSource, Source, StreamSource, is_stream


class Input:
    """X before it is known which of its columns are the response and the covariates."""

    def __init__(self, X: Any, names: Iterable[Any] | None, exclude: Any, layer: str | None = None) -> None:
        self._X, self.exclude = X, set(name_list(exclude))
        self.one_shot = isinstance(X, Iterator)
        self._names = None if names is None else name_list(names)
        self.matrix: Matrix | None = None if is_stream(X) and layer is None else as_matrix(X, layer)
        if self.matrix is not None:
            rename(self.matrix, self._names)

    def source(self, first_index: int = 0) -> Source:
        if self.matrix is None:
            return StreamSource(self._X, first_index, self._names, self.exclude)
        if isinstance(self.matrix, Array) and is_a(self.matrix.array, "dask.array", "Array"):
            from screend._dask import dask_source

            return dask_source(self.matrix.array, self.matrix, first_index, self.exclude)
        return MatrixSource(self.matrix, first_index, self.exclude)
