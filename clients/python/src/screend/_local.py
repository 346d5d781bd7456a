"""Jobs that the private server does by itself, on this process's memory or on files."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

import screend
from screend._connection import Connection
from screend._errors import ScreendError
from screend._private import private_access
from screend._progress import progress_bar
from screend._result import Result, result_of
from screend._samples import SampleOrder
from screend._sources import MatrixSource, Source
from screend._warnings import warn
from screend.local.v1 import local_pb2 as local
from screend.v1 import screend_pb2 as pb

T = TypeVar("T")


def run_in_place(source: Source, job: pb.CreateJobRequest, index: Any, progress: bool | None) -> Result | None:
    """None if the matrix must be pushed instead."""
    if not isinstance(source, MatrixSource) or (values := source.features.matrix.in_place()) is None:
        return None
    features, order = source.features, SampleOrder(len(job.y), index)
    features.align(order)
    if features.rows is not None or values.dtype.kind not in "biuf":
        return None
    names = features.matrix.names
    array = local.Array(process=os.getpid(), address=values.ctypes.data, dtype=values.dtype.str, name_prefix="x")
    array.samples, array.columns = values.shape
    array.sample_stride, array.column_stride = values.strides
    array.left_out.extend(features.left_out)
    array.names = b"" if names is None else ("\0".join(names) + "\0").encode()
    try:
        return announced(run(local.RunRequest(job=job.SerializeToString(), array=array), progress), order)
    except ScreendError as error:
        if error.reason not in ("UNIMPLEMENTED", "LIMIT_EXCEEDED"):  # the names may be too much for one message
            raise
    return None


def announced(message: pb.Result, order: SampleOrder | None = None) -> Result:
    result = result_of(message, order.notes if order else ())
    warn(zip(result.warning_codes, result.warnings, strict=True))
    return result


def run(request: local.RunRequest, progress: bool | None) -> pb.Result:
    request.release = screend.__version__
    with _Listener(progress) as listener:
        ask(lambda server: server.follow(server.local.Run, request, listener.hear), lambda: listener.pass_ is None)
    return listener.result


def ask(call: Callable[[Connection], T], repeatable: Callable[[], bool] = lambda: True) -> T:
    """Calls the private server, or a new one if that turns out to have stopped already."""
    access = private_access()
    try:
        with Connection(access) as connection:
            return call(connection)
    except ScreendError as error:
        if error.reason != "UNAVAILABLE" or not repeatable():
            raise
    with Connection(private_access(unreachable=access)) as connection:
        return call(connection)


class _Listener(ExitStack):
    """Keeps a bar open for the current pass."""

    def __init__(self, show: bool | None) -> None:
        super().__init__()
        self._show = show
        self.pass_: int | None = None
        self.result = pb.Result()

    def hear(self, reply: local.RunResponse) -> None:
        if reply.result:
            self.result.ParseFromString(reply.result)
            return
        if (pass_ := getattr(reply, "pass")) != self.pass_:
            self.close()
            self.pass_, self._advance = pass_, self.enter_context(progress_bar(self._show, pass_, reply.total or None))
        self._advance(reply.done)
