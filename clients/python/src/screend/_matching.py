"""The response or covariates as paths, for an X in memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import screend
from screend._errors import option_error
from screend._held import ids_of, samples_message, without_names
from screend._inputs import Input
from screend._local import ask
from screend._matrix import Matrix, is_a, text_of
from screend._paths import is_path, reading_files, without_paths
from screend._samples import by_position, is_labelled
from screend._spelling import respelled
from screend._variables import Model
from screend._warnings import Note
from screend.local.v1 import local_pb2 as local


def read_variables(model: Model, given: Input, files: local.Files) -> tuple[Model, list[Note]]:
    """The files' variables join the matrix's annotations, and the model that is returned names them."""
    matrix = given.matrix
    if is_path(model.y) or is_path(model.covariates):
        model = without_paths(model, files, [*(matrix.names or ()), *matrix.annotations] if matrix else ())
    if model.y is None and files.response and not files.y:
        model, files.response = model._replace(y=files.response), ""
    _refuse_unused(files)
    if not files.y and not files.covariates_from:
        return model, []
    if matrix is None:
        raise option_error("files can be matched only to an X that is one matrix or table; give their values instead")
    values = without_names(model, files).covariates
    if not files.y:  # the response is no covariate, though their file may have it
        files.response = files.response or text_of(getattr(model.y, "name", None) or "")
    request = local.MatchRequest(release=screend.__version__, files=files, samples=_samples(matrix, model.y, files.id))
    with reading_files():
        reply: local.MatchResponse = ask(lambda server: server.call(server.local.Match, request))
    if values is not None and reply.covariates:
        raise option_error("covariates has values beside names or a file; give them all in one way")
    if files.id in (matrix.names or ()):
        given.exclude.add(files.id)
    matrix.annotations = {**matrix.annotations, **{each.name: _vector(each) for each in reply.variables}}
    model = model._replace(
        y=reply.response if files.y else model.y, covariates=list(reply.covariates) if reply.covariates else values
    )
    return model, [Note(*note) for note in zip(reply.note_codes, map(respelled, reply.notes), strict=True)]


def _refuse_unused(files: local.Files) -> None:
    for field, _ in files.ListFields():
        needs = {"features_in_rows": "", "feature_names": "", "response": files.y}
        if not needs.get(field.name, files.y or files.covariates_from):
            raise option_error(f"{field.name} is for reading a file, and applies to no path here; leave it out")


def _samples(matrix: Matrix, y: Any, id_column: str) -> local.Table:
    """Without ids of its own, X is in the order of y."""
    if id_column and id_column in (names := matrix.names or ()):
        return local.Table(samples=matrix.samples, ids=ids_of(matrix.column(names.index(id_column))))
    if id_column in matrix.annotations:
        return local.Table(samples=matrix.samples, ids=ids_of(matrix.annotations[id_column]))
    fits = is_a(y, "pandas", "Series") and len(y) == matrix.samples
    borrowed = fits and (matrix.index is None or (not is_labelled(matrix.index) and by_position(matrix.index, y.index)))
    return samples_message(matrix.samples, y.index if borrowed else matrix.index)


def _vector(variable: local.Variable) -> NDArray[Any]:
    return np.array(variable.text, object) if variable.text else np.array(variable.numbers)
