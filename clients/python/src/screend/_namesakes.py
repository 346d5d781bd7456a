"""Finds columns of X that are a variable which was given apart, as in screen(table, table["y"])."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from screend._matrix import Matrix
from screend._variables import Role, Variable, column_variable
from screend._warnings import Note

# Of the variance: one of the two may have been rounded.
_MOST_DISTANCE = 1e-3


def copies(matrix: Matrix, variables: Sequence[Variable], exclude: Collection[str], notes: list[Note]) -> Iterator[str]:
    """The variables must be in X's order. A covariate's copy can stay: it is constant once adjusted, and is skipped."""
    for variable in variables:
        name, role = variable.name, variable.role.value
        if variable.is_column or variable.role is Role.COVARIATE or name in exclude:
            continue
        if (matrix.names or ()).count(name) != 1:
            continue
        if _same(column_variable(name, matrix), variable):
            notes.append(
                Note("namesake", f"The column {name!r:.60} of X is {role}, so it was left out of the features.")
            )
            yield name
        elif not name.isdigit():  # pandas' default labels say nothing
            text = f"The column {name!r:.60} of X has other values than {role}, so it was kept as a feature."
            notes.append(Note("namesake", f"{text} If it is the same variable, exclude it."))


def _same(column: Variable, variable: Variable) -> bool:
    if column.is_text:  # which is never a feature
        return True
    both = column.present() & variable.present()
    ours, theirs = column.values[both], variable.values[both]
    if not both.any():
        return False
    if variable.is_text:
        return len(set(zip(ours, theirs, strict=True))) == len(set(theirs))
    with np.errstate(all="ignore"):
        return bool(np.mean((ours - theirs) ** 2) <= _MOST_DISTANCE * theirs.var())
