"""Finds the response, the covariates, the weights and the event, wherever they were given."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from screend._cells import categories_of, vector_of
from screend._errors import InputError, option_error, unknown_column
from screend._features import names_of
from screend._forms import as_table
from screend._matrix import Matrix, is_a, text_of
from screend._tensors import array_of, is_tensor


class Role(Enum):
    """The values are what messages call them."""

    RESPONSE = "y"
    COVARIATE = "the covariates"
    WEIGHTS = "the weights"
    EVENT = "the event"


class Model(NamedTuple):
    """The variables as the caller gave them."""

    y: Any
    covariates: Any = None
    weights: Any = None
    event: Any = None


@dataclass(frozen=True)
class Variable:
    name: str
    role: Role
    # Numbers with NaN where missing, or else objects: text, with "" where missing.
    values: NDArray[Any]
    index: Any = None
    from_x: bool = False  # one of its columns or annotations
    is_column: bool = False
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


class _Column(NamedTuple):
    """A variable in its library's own type."""

    name: str
    cells: Any
    index: Any = None
    from_x: bool = False
    is_column: bool = False


def gather(model: Model, matrix: Matrix | None, classes: bool) -> list[Variable]:
    """The response, then the rest, each in the order in which it was given. `classes` says that y labels them."""
    y, covariates, weights, event = _without_records(model)
    if y is None:
        raise option_error("y is None; give the response's values, or the name of its column in X")
    found = [_variable(_single(y, "y", matrix), Role.RESPONSE, classes)]
    found += [_variable(column, Role.COVARIATE) for column in _covariates(covariates, matrix, len(found[0].values))]
    for keyword, given, role in (("weights", weights, Role.WEIGHTS), ("event", event, Role.EVENT)):
        if given is not None:
            found.append(variable := _variable(_single(given, keyword, matrix), role))
            if variable.is_text:
                cure = "numbers" if role is Role.WEIGHTS else "True or 1 for an event, and False or 0 where censored"
                raise InputError(f"{role.value}, {variable.name!r:.60}, must not be text or categorical; give {cure}")
    for other in found[1:]:
        if other.from_x and found[0].from_x and other.name == found[0].name:
            use = "a covariate; take it out of covariates" if other.role is Role.COVARIATE else other.role.value
            raise option_error(f"{other.name!r} is both the response and {use}")
    return found


def column_variable(name: str, matrix: Matrix) -> Variable:
    return _variable(_column_named(name, matrix), Role.RESPONSE, classes=True)


def _without_records(model: Model) -> Model:
    """Takes apart a structured survival array, as scikit-survival makes."""
    y = model.y
    if not isinstance(y, np.ndarray) or y.dtype.names is None:
        return model
    fields = sorted(y.dtype.names, key=lambda name: y.dtype[name].kind != "b")
    if [y.dtype[name].kind == "b" for name in fields] != [True, False]:
        raise InputError(f"y has the fields {y.dtype.names}; a survival array has a boolean event and a time")
    if model.event is not None:
        raise option_error("y is a survival array, which has its own event; leave out event")
    return model._replace(event=y[fields[0]], y=y[fields[1]])


def _variable(column: _Column, role: Role, classes: bool = False) -> Variable:
    name, cells, index, from_x, is_column = column
    categories = [text_of(each) for each in categories_of(cells)]
    return Variable(name, role, vector_of(cells, name, classes), index, from_x, is_column, categories)


def _single(given: Any, keyword: str, matrix: Matrix | None) -> _Column:
    found = [_named(given, matrix)] if _is_name(given) else list(_columns(given, keyword))
    if len(found) != 1:
        raise InputError(f"{keyword} has {len(found):,} columns; give one, after set_index if another holds sample ids")
    return found[0]


def _is_name(value: Any) -> bool:
    return isinstance(value, str | bytes | int | np.integer)


def _covariates(given: Any, matrix: Matrix | None, samples: int) -> Iterator[_Column]:
    if given is None:
        return
    if _is_name(given):
        yield _named(given, matrix)
    elif isinstance(given, Mapping):
        for name, values in given.items():
            yield from (column._replace(name=text_of(name)) for column in _columns(values, text_of(name)))
    elif _lists_names(given, samples if matrix is None else matrix.samples):
        yield from (_named(each, matrix) for each in given)
    elif isinstance(given, list | tuple) and all(
        isinstance(c, str) or (hasattr(c, "shape") and len(c.shape)) for c in given
    ):
        for position, each in enumerate(given):
            yield from [_named(each, matrix)] if isinstance(each, str) else _columns(each, f"covariate {position}")
    else:
        yield from _columns(given, "covariate")


def _lists_names(given: Any, samples: int) -> bool:
    """Text or whole numbers are a covariate's values where there is one for each sample, or they repeat."""
    if is_a(given, "pandas", "Index") and (len(given) != samples or all(isinstance(each, str) for each in given)):
        return True
    if not isinstance(given, list | tuple | range | Set | np.ndarray) or getattr(given, "ndim", 1) != 1:
        return False
    return len(given) != samples and all(map(_is_name, given)) and len(set(given)) == len(given)


def _named(label: Any, matrix: Matrix | None) -> _Column:
    name = text_of(label)
    if matrix is None:
        raise option_error(f"{name!r} can name a column only where X is one matrix or table; give its values instead")
    if name in matrix.annotations:
        (column,) = _columns(matrix.annotations[name], name)
        return _Column(name, column.cells, matrix.index, from_x=True)
    return _column_named(name, matrix)


def _column_named(name: str, matrix: Matrix) -> _Column:
    names = names_of(matrix)
    if name not in names:
        raise unknown_column(name, [*names, *matrix.annotations])
    if (uses := names.count(name)) > 1:
        raise InputError(f"X has {uses} columns named {name!r}; rename all but one")
    (column,) = _columns(matrix.column(names.index(name)), name)
    return _Column(name, column.cells, matrix.index, from_x=True, is_column=True)


def _columns(given: Any, name: str) -> Iterator[_Column]:
    """The variables in a vector, a matrix or a table."""
    if table := as_table(given):
        for position, label in enumerate(names_of(table)):
            yield _Column(label, table.column(position), table.index)
    elif is_a(given, "pandas", "Series"):
        name = name if given.name is None else text_of(given.name)
        yield _Column(name, given, given.index)
    elif is_a(given, "xarray", "DataArray") and given.ndim in (1, 2):
        index = given.indexes.get(given.dims[0])
        labelled = given.to_pandas() if given.ndim == 2 else given.to_series().rename(given.name)
        yield from (column._replace(index=index) for column in _columns(labelled, name))
    elif is_tensor(given):
        yield from _columns(np.asarray(array_of(given, name)), name)
    elif (
        is_a(given, "polars", "Series")
        or is_a(given, "pyarrow", "Array", "ChunkedArray")
        or is_a(given, "pandas", "Categorical")
    ):
        name = getattr(given, "name", None) or name
        yield _Column(name, given)
    else:
        array = np.array(given, dtype=object) if isinstance(given, list | tuple) else np.asanyarray(given)
        if array.ndim not in (1, 2) or not len(array):
            raise InputError(f"{name} has the shape {array.shape}; give a value for each sample")
        vectors = (np.asarray(array) if isinstance(array, np.matrix) else array).reshape(len(array), -1).T
        for position, vector in enumerate(vectors):
            label = name if len(vectors) == 1 else f"{name} {position}"
            yield _Column(label, vector)
