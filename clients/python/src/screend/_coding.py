"""Codes the response and the covariates as numbers, by the same rules as the command line."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from screend._errors import InputError
from screend._spelling import escaped
from screend._variables import Role, Variable
from screend._warnings import Note
from screend.v1 import screend_pb2 as pb

_MOST_LEVELS = 256
_MOST_DUMMY_CELLS = 1 << 27
_MOST_NOTES = 30


def job_request(variables: Sequence[Variable], options: pb.Options, notes: list[Note]) -> pb.CreateJobRequest:
    keep = _usable(variables)
    response, *others = variables
    request = pb.CreateJobRequest(y=np.where(keep, _response(response, keep, notes), np.nan).tolist(), options=options)
    intercept = not options.no_intercept
    for variable in others:
        if variable.role is Role.WEIGHTS:
            request.weights.extend(variable.values.tolist())
        elif variable.role is Role.EVENT:
            request.event.extend(variable.values.tolist())
        elif variable.is_text:
            request.covariates.extend(_dummies(variable, keep, intercept, notes))
            intercept = True  # all of one factor's levels together span it
        else:
            request.covariates.add(name=variable.name, values=variable.values.tolist())
    for note in list(dict.fromkeys(notes))[:_MOST_NOTES]:
        request.notes.append(escaped(note.text))
        request.note_codes.append(note.code)
    return request


def _usable(variables: Sequence[Variable]) -> NDArray[np.bool_]:
    keep = np.ones(len(variables[0].values), bool)
    for variable in variables:
        keep &= variable.present()
        if not keep.any():
            raise InputError(f"no sample is left once those lacking {variable.name!r} are dropped; check it for NaN")
        if variable.role is Role.WEIGHTS:
            keep &= variable.values != 0
            if not keep.any():
                raise InputError("the weights of the usable samples are all zero, which drops them; give positive ones")
    return keep


def _response(response: Variable, keep: NDArray[np.bool_], notes: list[Note]) -> NDArray[np.float64]:
    if not response.is_text:
        return response.values
    levels = response.levels(keep)
    if len(levels) != 2:
        raise InputError(
            f"the response {response.name!r} is text, so it must have exactly two values, but it has "
            f"{len(levels):,} ({_listed(levels)}); recode it as numbers or as two groups"
        )
    coding = f"coded 0 for {levels[0]!r:.60} and 1 for {levels[1]!r:.60}"
    notes.append(Note("response-coded", f"The response {response.name!r:.60} was {coding}."))
    return np.asarray(response.values == levels[1], np.float64)


def _dummies(
    covariate: Variable, keep: NDArray[np.bool_], intercept: bool, notes: list[Note]
) -> Iterator[pb.Covariate]:
    """Leaves out the first level where the model has an intercept."""
    levels = covariate.levels(keep)
    most = min(_MOST_LEVELS, max(len(keep) // 2, 2), _MOST_DUMMY_CELLS // len(keep))
    if len(levels) > most:
        raise InputError(
            f"the covariate {covariate.name!r} is text with {len(levels):,} different values ({_listed(levels)}), "
            f"and at most {most} can be dummy-coded here; merge its rare values, or leave it out"
        )
    coding = f"text, and was dummy-coded with {len(levels)} levels: {_listed(levels)}"
    constant = f"{_listed(levels)} for every sample used"
    text = f"The covariate {covariate.name!r:.60} is {coding if len(levels) > 1 else constant}."
    notes.append(Note("covariate-coded", text))
    for level in levels[intercept:]:
        yield pb.Covariate(name=f"{covariate.name}={level}", values=(covariate.values == level).astype(float).tolist())


def _listed(levels: Sequence[str], most: int = 6) -> str:
    return ", ".join([f"{level!r:.60}" for level in levels[:most]] + ["..."] * (len(levels) > most))
