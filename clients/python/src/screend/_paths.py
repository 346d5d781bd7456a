"""X as paths, which the private server reads by the command line's rules."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from screend._access import Access, AccessKeywords, File
from screend._errors import ScreendError, option_error
from screend._features import name_list
from screend._held import hold
from screend._job import access_of
from screend._local import announced, run
from screend._options import Options, options_message
from screend._result import Result
from screend._spelling import escaped
from screend._variables import Model
from screend._warnings import Note
from screend.local.v1 import local_pb2 as local
from screend.v1 import screend_pb2 as pb


def is_paths(X: Any) -> bool:
    listed = X if isinstance(X, list | tuple) else [X]
    return bool(listed) and all(isinstance(each, str | os.PathLike) for each in listed)


def is_path(value: Any) -> bool:
    """Where a string could also be a column's name, it must have a suffix or a folder, and exist."""
    if isinstance(value, str):
        return any(mark in value for mark in (".", "/", os.sep)) and os.path.exists(os.path.expanduser(value))  # noqa: PTH110, PTH111
    return isinstance(value, os.PathLike)


def absolute(path: File | None) -> str:
    """The server has a working directory of its own."""
    if not isinstance(path, str | os.PathLike | None):
        raise option_error(f"{path!r:.60} is not a path; give a string or a pathlib.Path")
    return "" if path is None else str(Path(path).expanduser().absolute())


def reading_rules(texts: Mapping[str, Any], covariates_from: File | None, in_rows: bool, missing: Any) -> local.Files:
    files = local.Files(covariates_from=absolute(covariates_from), missing=name_list(missing))
    files.features_in_rows = bool(in_rows)
    for keyword, text in texts.items():
        if not isinstance(text, str | None):
            raise option_error(f"{keyword} is {text!r:.60}; give a string")
        setattr(files, keyword, text or "")
    return files


def without_paths(model: Model, files: local.Files, columns: Iterable[str] = ()) -> Model:
    """Moves the paths into files. The name of one of X's columns is never a path."""
    y, covariates = (is_path(each) and each not in columns for each in (model.y, model.covariates))
    if y:
        files.y, model = absolute(model.y), model._replace(y=None)
    if covariates:
        if files.covariates_from:
            raise option_error("covariates and covariates_from are both paths; give one, or join the files")
        files.covariates_from, model = absolute(model.covariates), model._replace(covariates=None)
    return model


@contextmanager
def reading_files() -> Iterator[None]:
    try:
        yield
    except ScreendError as error:
        if error.reason == "UNIMPLEMENTED":
            cause = "paths need the screend of this package's release; upgrade it, or unset SCREEND_BINARY"
            raise ScreendError(cause, error.reason) from None
        raise


def solve_files(
    X: Any,
    model: Model,
    exclude: Any,
    files: local.Files,
    options: Options,
    progress: bool | None,
    keywords: AccessKeywords,
) -> Result:
    files.data.extend(map(absolute, X if isinstance(X, list | tuple) else [X]))
    files.exclude.extend(name_list(exclude))
    job = pb.CreateJobRequest(options=options_message(options))
    notes: list[Note] = []
    hold(without_paths(model, files), files, options.get("family") == "binomial", notes)
    job.notes.extend(escaped(note.text) for note in notes)
    job.note_codes.extend(note.code for note in notes)
    request = local.RunRequest(job=job.SerializeToString(), files=files, remote=_remote(access_of(keywords)))
    with reading_files():
        return announced(run(request, progress))


def _remote(access: Access) -> local.Remote | None:
    if access.private:
        return None
    remote = local.Remote(server=access.server, tls=access.encrypted, retry_for=access.retry_for)
    remote.token = dict(access.metadata()).get("authorization", "").removeprefix("Bearer ")
    remote.tls_ca, remote.tls_cert, remote.tls_key = map(absolute, (access.tls_ca, access.tls_cert, access.tls_key))
    return remote
