"""A job on a server, for producers that each hold some of the columns."""

from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from typing import Any, Self, Unpack, cast
from uuid import uuid4

from screend._access import Access, AccessKeywords
from screend._alignment import aligned
from screend._coding import job_request
from screend._connection import CallError, Connection
from screend._errors import ScreendError, option_error
from screend._inputs import Input
from screend._options import Options, options_message, whole_number
from screend._private import private_access
from screend._progress import progress_bar
from screend._release import outdated
from screend._result import Result, result_of
from screend._samples import SampleOrder
from screend._sender import Sender, ranges_of, with_pass
from screend._sources import Source
from screend._variables import Model, gather
from screend._wait import awaited
from screend._warnings import GENERAL, Note, warn
from screend.v1 import screend_pb2 as pb

_CLEANUP_SECONDS = 5


class JobKeywords(Options, AccessKeywords, total=False):
    pass


@dataclass(frozen=True)
class JobStatus:
    """A job as it stands."""

    pass_: int  # from 1
    done: bool
    columns_received: int  # in this pass
    received: tuple[range, ...]
    missing: tuple[range, ...]  # columns of the first pass that a later one still lacks
    result: Result | None


class Job:
    """A selection whose columns arrive from any number of producers, in any order.

    `Job.create` makes one, and `Job(id, server=...)` names one that exists. A job can be pickled,
    with its token and y's index, and shared by threads. Leaving a `with` block deletes it.
    """

    def __init__(self, id: str, **access: Unpack[AccessKeywords]) -> None:  # noqa: A002
        if access.get("server") is None:
            raise option_error("a job that exists needs the server that holds it; give server=")
        self.id = id
        self._access = access_of(access)
        self._order = SampleOrder()
        self._reached = False

    @classmethod
    def create(
        cls,
        y: Any,
        *,
        covariates: Any = None,
        weights: Any = None,
        event: Any = None,
        request_id: str | None = None,
        **keywords: Unpack[JobKeywords],
    ) -> Self:
        """Starts a job, with `screen`'s keywords. If y is a pandas Series, tables are matched to its index.

        Repeating the call with the same request_id, any text, gives the same job for as long as that exists.
        """
        if not isinstance(request_id, str | None):
            raise option_error(f"request_id is {request_id!r}; give a string")
        options = cast(Options, {key: value for key, value in keywords.items() if key in Options.__optional_keys__})
        access = cast(AccessKeywords, {key: value for key, value in keywords.items() if key not in options})
        notes: list[Note] = []
        variables = gather(Model(y, covariates, weights, event), None, classes=options.get("family") == "binomial")
        variables = aligned(variables, None, notes)
        request = job_request(variables, options_message(options), notes)
        request.request_id = request_id or ""
        return cls._start(request, variables[0].index, access)

    @classmethod
    def _start(cls, request: pb.CreateJobRequest, index: Any, keywords: AccessKeywords) -> Self:
        def create(access: Access) -> Any:
            with Connection(access, reached=False) as connection:
                state = connection.call(connection.stub.CreateJob, request).job
            job = cls(state.id, server=access.server)
            job._access, job._order, job._reached = access, order, True
            if refusal := outdated(access.server, state, request, own_id=own_id):
                with job:  # deletes it
                    raise refusal
            return job

        order, access = SampleOrder(len(request.y), index), access_of(keywords)
        own_id = bool(request.request_id)
        request.sample_key, request.request_id = order.key, request.request_id or uuid4().hex  # for our retries
        try:
            job: Self = create(access)
        except ScreendError as error:
            if not access.private or error.reason != "UNAVAILABLE":
                raise
            job = create(private_access(unreachable=access))
        return job

    @property
    def server(self) -> str:
        """The address of the server that holds the job."""
        return self._access.server

    def push(
        self,
        X: Any,
        first_index: int,
        *,
        names: Iterable[Any] | None = None,
        exclude: Any = None,
        layer: str | None = None,
        pass_: int | None = None,
        progress: bool | None = False,
    ) -> int:
        """Sends X, in any form that `screen` takes, as the columns from first_index on.

        Each producer needs indices of its own; they may leave gaps. Columns that the pass (by
        default the current one) already has are skipped, so it is safe to repeat. Returns the
        number of columns given, new or not: their sum over the producers is what `finish_pass` needs.
        Warns if only some were new, or if an index went unused.
        """
        source = Input(X, names, exclude, layer).source(whole_number("first_index", first_index, bits=53))
        noted = self._order.notes.copy()
        with self._connect() as connection:
            added = self._send(connection, self._get(connection), source, pass_, progress)
        given = source.columns or 0
        if 0 < added < given:
            text = (
                f"the job already had {given - added:,} of the {given:,} columns from index {first_index} on, and "
                "skipped them; unless this repeats a push that was cut short, give each producer indices of its own"
            )
            warn([Note(GENERAL, text)])
        warn(self._order.notes - noted)
        return given

    def finish_pass(self, columns: int, *, pass_: int | None = None) -> Result | None:
        """Ends a pass, given the number of columns that all producers sent.

        Returns the result and raises its warnings, or returns None if every column must be pushed again.
        With pass_, it is safe to repeat.
        """
        columns = whole_number("columns", columns, bits=53)
        with self._connect() as connection:
            state = self._finish(connection, _chosen_pass(self._get(connection), pass_), columns)
        return self._announce(state) if state.done else None

    def wait(self, *, pass_: int | None = None, timeout: float | None = None) -> Result | None:
        """Waits for the result or, with pass_, until another producer has ended that pass.

        Returns what `finish_pass` does. After timeout seconds, raises with the reason "DEADLINE_EXCEEDED".
        """
        if pass_ is not None and (pass_ := whole_number("pass_", pass_, bits=31)) < 1:
            raise option_error("pass_ counts from 1; leave it out to wait for the result")
        with self._connect() as connection:
            state = self._get(connection)
        state = awaited(self._connect, state, pass_ or 0, timeout)
        return self._announce(state) if state.done else None

    def status(self) -> JobStatus:
        """The pass, the columns that it has received, and the result once there is one."""
        with self._connect() as connection:
            return _status_of(self._get(connection), self._order.notes)

    def delete(self) -> None:
        """Makes the server forget the job, if it has not already."""
        with self._connect() as connection:
            try:
                connection.call(connection.stub.DeleteJob, pb.DeleteJobRequest(job_id=self.id))
            except ScreendError as error:
                if error.reason != "JOB_NOT_FOUND":
                    raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        """One short try, which must not hide a result or an error; the server expires what is left."""
        with suppress(CallError, ScreendError), self._connect() as connection:
            connection.call_once(connection.stub.DeleteJob, pb.DeleteJobRequest(job_id=self.id), _CLEANUP_SECONDS)

    def __repr__(self) -> str:
        return f"Job({self.id!r}, server={self.server!r})"

    def _run(self, source: Source, progress: bool | None) -> Result:
        """Makes every pass, as the only producer."""
        with self._connect() as connection:
            state = self._get(connection)
            while not state.done:
                self._send(connection, state, source, None, progress)
                state = self._finish(connection, _chosen_pass(state, None), source.columns or 0)
        return self._announce(state)

    def _announce(self, state: pb.Job) -> Result:
        result = result_of(state.result, self._order.notes)
        warn(zip(result.warning_codes, result.warnings, strict=True))
        return result

    def _connect(self) -> Connection:
        return Connection(self._access, self._reached)

    def _get(self, connection: Connection) -> pb.Job:
        reply: pb.GetJobResponse = connection.call(connection.stub.GetJob, pb.GetJobRequest(job_id=self.id))
        self._reached = True
        return reply.job

    def _send(
        self, connection: Connection, state: pb.Job, source: Source, pass_: int | None, progress: bool | None
    ) -> int:
        pass_, order = _chosen_pass(state, pass_), copy(self._order)
        order.samples = order.samples or state.samples
        with progress_bar(progress, pass_, source.columns) as advance:
            sender = Sender(connection, state, pass_, advance)
            source.send(sender, order)
        if sender.added:  # so the server has accepted this order
            self._order = order
        return sender.added

    def _finish(self, connection: Connection, pass_: int, columns: int) -> pb.Job:
        request = with_pass(pb.FinishPassRequest, pass_, job_id=self.id, columns=columns)
        reply: pb.FinishPassResponse = connection.call(connection.stub.FinishPass, request)
        return reply.job


def access_of(keywords: AccessKeywords) -> Access:
    if unknown := keywords.keys() - AccessKeywords.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given: dict[str, Any] = {key: value for key, value in keywords.items() if value is not None}
    if "server" in given:
        return Access(**given)
    if needless := [key for key, value in given.items() if value and key != "retry_for"]:
        raise option_error(f"{needless[0]} is for reaching a server, but none is named; give server=")
    return private_access()


def _chosen_pass(state: pb.Job, pass_: int | None) -> int:
    return int(getattr(state, "pass")) if pass_ is None else whole_number("pass_", pass_, bits=31)


def _status_of(state: pb.Job, notes: set[Note]) -> JobStatus:
    result = result_of(state.result, notes) if state.done else None
    received, missing = ranges_of(state.received), ranges_of(state.missing)
    return JobStatus(getattr(state, "pass"), state.done, state.columns_received, received, missing, result)
