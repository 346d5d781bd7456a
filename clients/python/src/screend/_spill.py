"""A scratch file for turning a matrix that is stored by rows."""

import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import ScreendError


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ScreendError(
            f"X is stored by rows, and cannot be turned into columns in {tempfile.gettempdir()}: {error}; "
            "set TMPDIR to a folder with room for X uncompressed, or store X by columns",
            "STORAGE_FAILED",
        ) from None


class Spill:
    """It has no name, so it is gone when this process is, however that ends."""

    def __init__(self) -> None:
        with _explained():
            self._file = tempfile.TemporaryFile(prefix="screend-", buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, values: NDArray[Any]) -> int:
        """Returns where they start."""
        start = self._file.seek(0, 2)
        rest = np.ascontiguousarray(values).reshape(-1).view(np.uint8).data
        with _explained():
            while rest:
                rest = rest[self._file.write(rest) :]
        return start

    def read(self, start: int, dtype: np.dtype[Any], first: int, stop: int) -> NDArray[Any]:
        """Some of the values that were appended from start on."""
        self._file.seek(start + first * dtype.itemsize)
        return np.fromfile(self._file, dtype, stop - first)
