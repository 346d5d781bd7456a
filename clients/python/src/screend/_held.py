"""Variables in memory for an X in files. They travel as a table, which is matched to X as a file would be."""

from collections.abc import Iterator, Set, Sized
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import chain, compress, count
from typing import Any

import numpy as np

from screend._alignment import aligned
from screend._errors import option_error
from screend._features import names_of
from screend._forms import as_table
from screend._matrix import Matrix, is_a, is_missing, text_of
from screend._samples import is_labelled, same_labels
from screend._variables import Model, Role, Variable, gather
from screend._warnings import Note
from screend.local.v1 import local_pb2 as local


def ids_of(cells: Any) -> list[str]:
    """As a file would have them: 7.0 is "7"."""
    listed = np.asarray(cells).tolist()
    whole = (int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in listed)
    return ["" if is_missing(cell) else text_of(cell) for cell in whole]


def samples_message(samples: int, index: Any) -> local.Table:
    """0, 1, 2, ... are ids only under a name."""
    named = index is not None and index.name not in (None, "index", "dim_0")
    return local.Table(samples=samples, ids=ids_of(index) if named or is_labelled(index) else ())


def without_names(model: Model, files: local.Files) -> Model:
    """Moves the names of columns into files, and leaves the values."""
    if isinstance(model.y, str):
        if files.response:
            raise option_error(f"y is {model.y!r}, which is no file, so it has no response to name; check its path")
        files.response, model = model.y, model._replace(y=None)
    if isinstance(model.weights, str):
        files.weights, model = model.weights, model._replace(weights=None)
    if isinstance(model.event, str):
        files.event, model = model.event, model._replace(event=None)
    given = [model.covariates] if isinstance(model.covariates, str) else model.covariates
    if not (isinstance(given, list | tuple | Set | np.ndarray) or is_a(given, "pandas", "Index")):
        return model
    names, rest = [each for each in given if isinstance(each, str)], [c for c in given if not isinstance(c, str)]
    if len(set(names)) < len(names) or (len(given) and not names):  # values, such as each sample's site
        return model
    files.covariates.extend(names)
    return model._replace(covariates=rest or None)


def hold(model: Model, files: local.Files, classes: bool, notes: list[Note]) -> None:
    """Completes files with the model's names, and with a table of its values."""
    model = without_names(model, files)
    if (table := as_table(model.y)) and (table.columns > 1 or files.response):
        spare, model = list(_named_columns(table, files, classes)), model._replace(y=None)
    elif model.y is not None and files.response:
        raise option_error("response names a column of y, but y is not a table; leave it out")
    else:
        spare = []
    if model.y is None:  # gather wants one
        stand_in = np.zeros(
            len(model.covariates) if isinstance(model.covariates, Sized) and len(model.covariates) else 1
        )
        variables = gather(model._replace(y=stand_in), None, classes)[1:]
    else:
        variables = gather(model, None, classes)
    if not spare and not variables:
        return
    if files.y and files.covariates_from:
        raise option_error("y and the covariates are in files, so the other variables must be too; give their names")
    variables = list(_named_apart(variables, {files.response, files.weights, files.event, *files.covariates}))
    files.covariates.extend(each.name for each in variables if each.role is Role.COVARIATE)
    for role, field in ((Role.RESPONSE, "response"), (Role.WEIGHTS, "weights"), (Role.EVENT, "event")):
        if names := [each.name for each in variables if each.role is role]:
            setattr(files, field, names[0])
    for table_message, group in _tables([*spare, *variables], files):
        if in_order := group and aligned(group, None, notes):
            table_message.CopyFrom(samples_message(len(in_order[0].values), in_order[0].index))
            table_message.variables.extend(map(_message, in_order))


def _named_apart(variables: list[Variable], taken: set[str]) -> Iterator[Variable]:
    """The server knows a variable by its name alone, and age ** 2 has the name of age."""
    for variable in variables:
        names = chain([variable.name], (f"{variable.name} ({number})" for number in count(2)))
        taken.add(name := next(each for each in names if each not in taken))
        yield replace(variable, name=name)


def _tables(variables: list[Variable], files: local.Files) -> list[tuple[local.Table, list[Variable]]]:
    """Those with other ids than the response make a second table, unless a file has taken its place."""
    first, *others = variables
    if files.covariates_from:
        return [(files.held_y, variables)]
    if files.y or (first.role is not Role.RESPONSE and not files.response):  # which may be in a .fam
        return [(files.held_covariates, variables)]
    if first.role is not Role.RESPONSE or not all(is_labelled(each.index) for each in variables):
        return [(files.held_y, variables)]
    apart = [not same_labels(each.index, first.index) for each in others]
    alike = [each for each, differs in zip(others, apart, strict=True) if not differs]
    return [(files.held_y, [first, *alike]), (files.held_covariates, list(compress(others, apart)))]


def _named_columns(table: Matrix, files: local.Files, classes: bool) -> Iterator[Variable]:
    """Those of the table y that the model may use."""
    wanted = [files.response or "*", files.id, files.weights, files.event, *files.covariates]
    for position, name in enumerate(names_of(table)):
        if name in wanted or any(fnmatchcase(name, pattern) for pattern in wanted):
            cells = table.column(position)
            if name == files.id:
                yield Variable(name, Role.RESPONSE, np.array(ids_of(cells), object), table.index)
            else:
                variable = gather(Model(cells), None, classes and name == files.response)[0]
                yield replace(variable, name=name, index=table.index)


def _message(variable: Variable) -> local.Variable:
    if not variable.is_text:
        return local.Variable(name=variable.name, numbers=variable.values.tolist())
    return local.Variable(name=variable.name, text=variable.values.tolist(), levels=variable.levels(variable.present()))
