"""Finds the response and the covariates, wherever they were given, and puts them in the order of X's samples."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError, option_error, unknown_column
from screend._features import as_table, names_of
from screend._matrix import Matrix, floats_of, is_a, is_missing, is_number
from screend._samples import is_labelled, match_rows, unused_index_note


@dataclass(frozen=True)
class Variable:
    name: str
    # Numbers with NaN where missing, or else objects: text, with "" where missing.
    values: NDArray[Any]
    index: Any = None
    from_x: bool = False
    categories: Sequence[str] = ()  # in their declared order

    @property
    def is_text(self) -> bool:
        return self.values.dtype.kind == "O"

    def present(self) -> NDArray[np.bool_]:
        return np.asarray(self.values != "" if self.is_text else ~np.isnan(self.values))

    def levels(self, keep: NDArray[np.bool_]) -> list[Any]:
        """The values in use, in their declared order or else sorted."""
        rank = {category: position for position, category in enumerate(self.categories)}
        return sorted(np.unique(self.values[keep]).tolist(), key=lambda level: rank.get(level, 0))


def gather(y: Any, covariates: Any, matrix: Matrix | None) -> list[Variable]:
    """The response, then the covariates, each in the order in which it was given."""
    if y is None:
        raise option_error("y is None; give the response's values, or the name of its column in X")
    found = [_named(y, matrix)] if _is_name(y) else list(_columns(y, "y"))
    if len(found) != 1:
        raise InputError(f"y has {len(found):,} columns; give one, after set_index if another holds sample ids")
    found += _covariates(covariates, matrix)
    names = [variable.name for variable in found if variable.from_x]
    if found[0].from_x and found[0].name in names[1:]:
        raise option_error(f"{found[0].name!r} is both the response and a covariate; take it out of covariates")
    return found


def _is_name(value: Any) -> bool:
    return isinstance(value, str | int | np.integer)


def _covariates(given: Any, matrix: Matrix | None) -> Iterator[Variable]:
    if given is None:
        return
    if is_a(given, "pandas", "Index"):
        given = list(given)
    if isinstance(given, Mapping):
        for name, values in given.items():
            yield from (replace(variable, name=str(name)) for variable in _columns(values, str(name)))
    elif _is_name(given):
        yield _named(given, matrix)
    elif isinstance(given, list | tuple | set) and all(
        isinstance(c, str) or (np.ndim(c) and hasattr(c, "shape")) for c in given
    ):
        for position, each in enumerate(given):
            yield from [_named(each, matrix)] if isinstance(each, str) else _columns(each, f"covariate {position}")
    else:
        yield from _columns(given, "covariate")


def _named(label: Any, matrix: Matrix | None) -> Variable:
    name = str(label)
    if matrix is None:
        raise option_error(f"{name!r} can name a column only where X is one matrix or table; give its values instead")
    names = names_of(matrix)
    if name not in names:
        raise unknown_column(name, names)
    if (uses := names.count(name)) > 1:
        raise InputError(f"X has {uses} columns named {name!r}; rename all but one")
    (variable,) = _columns(matrix.column(names.index(name)), name)
    return replace(variable, name=name, index=matrix.index, from_x=True)


def _columns(given: Any, name: str) -> Iterator[Variable]:
    """The variables in a vector, a matrix or a table."""
    if table := as_table(given):
        for position, label in enumerate(names_of(table)):
            yield _variable(table.column(position), label, table.index)
    elif is_a(given, "pandas", "Series"):
        name = name if given.name is None else str(given.name)
        yield _variable(given, name, given.index)
    elif (
        is_a(given, "polars", "Series")
        or is_a(given, "pyarrow", "Array", "ChunkedArray")
        or is_a(given, "pandas", "Categorical")
    ):
        name = getattr(given, "name", None) or name
        yield _variable(given, name)
    else:
        array = np.array(given, dtype=object) if isinstance(given, list | tuple) else np.asanyarray(given)
        if array.ndim not in (1, 2) or not len(array):
            raise InputError(f"{name} has the shape {array.shape}; give a value for each sample")
        vectors = (np.asarray(array) if isinstance(array, np.matrix) else array).reshape(len(array), -1).T
        for position, vector in enumerate(vectors):
            label = name if len(vectors) == 1 else f"{name} {position}"
            yield _variable(vector, label)


def _variable(given: Any, name: str, index: Any = None) -> Variable:
    return Variable(name, _vector(given, name), index, categories=[_text(each) for each in _categories(given)])


def _categories(given: Any) -> Iterable[Any]:
    """Those of a pandas categorical, a Polars Enum or an Arrow dictionary. A Polars Categorical declares none."""
    dtype = getattr(given, "dtype", None)
    if is_a(dtype, "pandas", "CategoricalDtype") or is_a(dtype, "polars", "Enum"):
        return list(given.dtype.categories)
    if is_a(dtype, "pandas", "ArrowDtype"):
        given = given.array.__arrow_array__()
    chunks = given.chunks if is_a(given, "pyarrow", "ChunkedArray") else [given]
    dictionaries = [chunk.dictionary for chunk in chunks if is_a(chunk, "pyarrow", "DictionaryArray")]
    return dict.fromkeys(category for dictionary in dictionaries for category in dictionary.to_pylist())


def _vector(given: Any, name: str) -> NDArray[Any]:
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
    if not categorical:
        _check_text(present, name)
    return np.array(["" if is_missing(cell) else _text(cell) for cell in cells], object)


def _text(cell: Any) -> str:
    return cell.decode(errors="backslashreplace") if isinstance(cell, bytes) else str(cell)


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


def aligned(variables: list[Variable], matrix: Matrix | None, notes: list[str]) -> list[Variable]:
    """In the order of X's samples, or without a matrix in y's."""
    indexed = [variable for variable in variables if variable.index is not None]
    owner, samples = ("y", len(variables[0].values)) if matrix is None else ("X", matrix.samples)
    x_index = None if matrix is None else matrix.index
    index = x_index if x_index is not None or not indexed else indexed[0].index
    astray = [variable for variable in indexed if not variable.index.equals(index)]
    if astray and (x_index is None or len(indexed) < len(variables)):
        first = "X" if x_index is not None else repr(indexed[0].name)
        raise InputError(
            f"the indexes of {first} and {astray[0].name!r} differ, so there is no telling which order the "
            "inputs without an index are in; give them the same index"
        )
    if is_labelled(index) and len(indexed) < len(variables):
        notes.append(unused_index_note("y" if variables[0].index is None else "a covariate"))
    ordered = []
    for variable in variables:
        values = variable.values
        if any(variable is each for each in astray):
            what = "y" if variable is variables[0] else "the covariates"
            values = np.append(values, "" if variable.is_text else np.nan)[
                match_rows(index, variable.index, what, notes)
            ]
        if len(values) != samples:
            turned = matrix is not None and len(values) == matrix.columns
            cure = "samples must be in rows, so pass X.T" if turned else "give one for each"
            raise InputError(
                f"{variable.name!r} has {len(values):,} values but {owner} has {samples:,} samples; {cure}"
            )
        ordered.append(replace(variable, values=values, index=index))
    return ordered
