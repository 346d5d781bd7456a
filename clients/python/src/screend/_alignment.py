"""Puts the response and the other variables in the order of X's samples."""

from dataclasses import replace

import numpy as np

from screend._errors import InputError
from screend._matrix import Matrix
from screend._samples import by_position, is_labelled, match_rows, position_note, same_labels, unused_index_note
from screend._variables import Role, Variable
from screend._warnings import Note


def aligned(variables: list[Variable], matrix: Matrix | None, notes: list[Note]) -> list[Variable]:
    """In the order of X's samples, or without a matrix in y's."""
    indexed = [variable for variable in variables if variable.index is not None]
    owner, samples = ("y", len(variables[0].values)) if matrix is None else ("X", matrix.samples)
    x_index = None if matrix is None else matrix.index
    index = x_index if x_index is not None or not indexed else indexed[0].index
    differing = [variable for variable in indexed if not same_labels(variable.index, index)]
    positional = [variable for variable in differing if by_position(index, variable.index)]
    astray = [variable for variable in differing if not any(variable is each for each in positional)]
    if astray and (x_index is None or positional or len(indexed) < len(variables)):
        raise _unclear("X" if x_index is not None else repr(indexed[0].name), astray[0])
    for variable in positional:
        if not same_labels(variable.index, positional[0].index):
            raise _unclear(repr(positional[0].name), variable)
    notes.extend(position_note(variable.role.value) for variable in positional[:1])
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


def _unclear(first: str, other: Variable) -> InputError:
    return InputError(
        f"the indexes of {first} and {other.name!r} differ, so there is no telling which order the "
        "inputs without ids are in; give them the same index"
    )
