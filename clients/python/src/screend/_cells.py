"""Reads one vector, from any library, as numbers or as text."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._matrix import floats_of, is_a, is_missing, is_number, text_of


def categories_of(given: Any) -> Iterable[Any]:
    """Those of a pandas categorical, a Polars Enum or an Arrow dictionary. A Polars Categorical declares none."""
    dtype = getattr(given, "dtype", None)
    if is_a(dtype, "pandas", "CategoricalDtype") or is_a(dtype, "polars", "Enum"):
        return list(given.dtype.categories)
    if is_a(dtype, "pandas", "ArrowDtype"):
        given = given.array.__arrow_array__()
    chunks = given.chunks if is_a(given, "pyarrow", "ChunkedArray") else [given]
    dictionaries = [chunk.dictionary for chunk in chunks if is_a(chunk, "pyarrow", "DictionaryArray")]
    return dict.fromkeys(category for dictionary in dictionaries for category in dictionary.to_pylist())


def vector_of(given: Any, name: str, classes: bool) -> NDArray[Any]:
    """Numbers with NaN where missing, or else text with "". The labels of classes may be any text."""
    if isinstance(given, np.ndarray) and given.dtype.kind in "biuf":
        return np.asarray(np.ma.filled(given.astype(np.float64), np.nan))
    if isinstance(given, np.ndarray) and given.dtype.kind in "mM":
        raise InputError(f"{name!r} holds {given.dtype} values; convert it to numbers")
    kind = str(getattr(given, "dtype", None) or getattr(given, "type", ""))
    categorical = kind.lower().startswith(("categor", "enum", "dictionary"))
    as_list = next(getattr(given, method) for method in ("to_pylist", "tolist", "to_list") if hasattr(given, method))
    cells = np.fromiter(as_list(), object, len(given))
    present = [cell for cell in cells if not is_missing(cell)]
    if not categorical and all(map(is_number, present)):
        return floats_of(cells)
    if classes and not categorical and all(isinstance(cell, str | bytes) for cell in present):
        if all(map(_reads_as_number, present)):  # so that "10" is higher than "9"
            return np.array([np.nan if is_missing(cell) else float(cell) for cell in cells])
    elif not categorical:
        _check_text(present, name)
    return np.array(["" if is_missing(cell) else text_of(cell) for cell in cells], object)


def _check_text(cells: Sequence[Any], name: str) -> None:
    """Mostly numbers with some text is a typo, not a category."""
    for cell in cells:
        if not isinstance(cell, str | bytes) and not is_number(cell):
            raise InputError(f"{name!r} holds {cell!r:.60}, which is neither a number nor text; convert it to numbers")
    filled = [cell for cell in cells if cell != ""]
    words = [cell for cell in filled if not _reads_as_number(cell)]
    if filled and 2 * len(words) <= len(filled):
        found = f"{words[0]!r:.60} among numbers" if words else "numbers as text"
        raise InputError(
            f"{name!r} has {found}; convert it to numbers, with NaN where missing, or if they are "
            "categories give it a categorical type or start every value with a letter"
        )


def _reads_as_number(cell: Any) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True
