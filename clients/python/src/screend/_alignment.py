"""Puts the response and the other variables in the order of X's samples."""

from dataclasses import replace

import numpy as np

from screend._errors import InputError
from screend._matrix import Matrix
from screend._samples import is_labelled, match_rows, unused_index_note
from screend._variables import Role, Variable
from screend._warnings import Note


def aligned(variables: list[Variable], matrix: Matrix | None, notes: list[Note]) -> list[Variable]:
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
        bare = next(variable.role for variable in variables if variable.index is None)
        notes.append(unused_index_note("a covariate" if bare is Role.COVARIATE else bare.value))
    ordered = []
    for variable in variables:
        values = variable.values
        if any(variable is each for each in astray):
            rows = match_rows(index, variable.index, variable.role.value, notes)
            values = np.append(values, "" if variable.is_text else np.nan)[rows]
        if len(values) != samples:
            turned = matrix is not None and len(values) == matrix.columns
            cure = "samples must be in rows, so pass X.T" if turned else "give one for each"
            raise InputError(
                f"{variable.name!r} has {len(values):,} values but {owner} has {samples:,} samples; {cure}"
            )
        ordered.append(replace(variable, values=values, index=index))
    return ordered
