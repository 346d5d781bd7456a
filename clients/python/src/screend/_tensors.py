"""Tensors, from PyTorch or anything else that speaks DLPack, as NumPy arrays that share their memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._matrix import is_a


def is_tensor(value: Any) -> bool:
    return hasattr(value, "__dlpack__") and hasattr(value, "ndim") and not isinstance(value.dtype, np.dtype)


def array_of(tensor: Any, name: str) -> Any:
    if is_a(tensor, "torch", "Tensor"):
        tensor = tensor.detach().resolve_neg()
        if tensor.is_floating_point() and tensor.element_size() < 4:  # NumPy lacks bfloat16 and float8
            return _Widened(tensor, name)
    try:
        return np.from_dlpack(tensor)
    except (BufferError, RuntimeError, TypeError, ValueError) as error:
        cure = "give a dense one in the CPU's memory, as from .cpu(), or a SciPy sparse matrix"
        raise InputError(f"{name} is a tensor that NumPy cannot read ({error}); {cure}") from None


class _Widened:
    """A PyTorch tensor that becomes float32 a slice at a time."""

    dtype = np.dtype(np.float32)

    def __init__(self, tensor: Any, name: str) -> None:
        self._tensor, self._name, self.shape = tensor, name, tuple(tensor.shape)

    def __getitem__(self, key: Any) -> Any:
        return array_of(self._tensor[key].float(), self._name)

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        return np.asarray(self[...], dtype)
