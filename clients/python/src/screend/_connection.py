"""Calls to a server: their errors, their retries, and streams fed from the calling thread."""

import random
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Self, TypeVar, cast

import grpc

from screend._access import Access
from screend._errors import InputError, ScreendError
from screend._feed import Feed
from screend._link import Link
from screend._spelling import respelled
from screend.local.v1.local_pb2_grpc import LocalServiceStub
from screend.v1 import screend_pb2 as pb
from screend.v1.screend_pb2_grpc import ScreenServiceStub

T = TypeVar("T")

_SERVICE = f"/{pb.DESCRIPTOR.services_by_name['ScreenService'].full_name}/"
_PASSING_REASONS = {"OVERLAP", "SERVER_BUSY", "STORAGE_FAILED"}
_INPUT_REASONS = {"INVALID_OPTION", "INVALID_DATA", "INVALID_BLOCK", "NO_ANSWER"}
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 5.0
_HEARTBEAT_SECONDS = 10.0


class CallError(Exception):
    """Marks a failure of our own call, so that one raised by the user's iterator is never retried."""

    def __init__(self, call: grpc.RpcError) -> None:
        self.code, self.details = call.code(), call.details() or ""
        trailers: Any = call.trailing_metadata() or ()
        self.reason: str | None = dict(trailers).get("screend-reason")


@contextmanager
def _our_call() -> Iterator[None]:
    try:
        yield
    except grpc.RpcError as error:
        raise CallError(error) from None


class _Push:
    """Blocks sent in one call, or in several where a fork ends the one that is open."""

    def __init__(self, start: Callable[[], Feed], header: bytes) -> None:
        self._start, self._header = start, header
        self._feed: Feed | None = None
        self._added = 0
        self._failure: BaseException | None = None

    def open(self) -> Feed:
        if self._feed is None:
            self._feed = self._start()
            self._feed.put(self._header)
        return self._feed

    def put(self, message: bytes) -> bool:
        return self._failure is None and self.open().put(message)

    def end_call(self) -> None:
        if self._feed is not None:
            try:
                self._added += self._feed.end().result().columns_added
            except grpc.RpcError as error:
                self._failure = CallError(error)
            except BaseException as interruption:  # such as Ctrl-C, which a fork's hook would swallow
                self._feed.cancel()
                self._failure = interruption
            self._feed = None

    def finish(self) -> int:
        self.end_call()
        if self._failure is not None:
            raise self._failure
        return self._added

    def cancel(self) -> None:
        if self._feed is not None:
            self._feed.cancel()


class Connection:
    """Open for the length of one public call.

    A server that has never answered is not waited for: its address is more likely wrong.
    """

    def __init__(self, access: Access, reached: bool = True) -> None:
        self._access, self._reached = access, reached
        self._metadata = access.metadata()
        self._link = Link(access)
        self.stub = ScreenServiceStub(cast(grpc.Channel, self._link))
        self.local = LocalServiceStub(cast(grpc.Channel, self._link))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._link.close()

    def call(self, method: Callable[..., T], request: Any) -> T:
        """A unary call, with retries."""
        return self.retry(lambda _: self.call_once(method, request))

    def call_once(self, method: Callable[..., T], request: Any, timeout: float | None = None) -> T:
        with self._link.lock, _our_call():
            return method(request, metadata=self._metadata, timeout=timeout)

    def query(self, request: pb.GetQueryRequest) -> bytes:
        def attempt(_: bool) -> bytes:
            with self._link.lock, _our_call():
                return b"".join(reply.piece for reply in self.stub.GetQuery(request, metadata=self._metadata))

        return self.retry(attempt)

    def follow(self, method: Callable[..., Any], request: Any, hear: Callable[[Any], None]) -> None:
        """A call with a stream of replies, which is not retried."""
        try:
            with self._link.lock, _our_call():
                call = method(request, metadata=self._metadata)
                try:
                    for reply in call:
                        hear(reply)
                finally:
                    call.cancel()
        except CallError as failure:
            error, _ = self._explain(failure)
        else:
            return
        raise error  # with no call as its context, which could not be pickled

    def push_once(self, messages: Iterator[bytes]) -> int:
        """The first message names the job, and the rest are blocks. Returns the columns added."""
        push, link = _Push(partial(self._feed, "Push"), next(messages)), self._link
        try:
            link.end_call = push.end_call
            with link.lock:
                push.open()
            for message in messages:  # runs the user's code, which may fork
                with link.lock:
                    if not push.put(message):
                        break
            with link.lock:
                return push.finish()
        finally:
            with link.lock:
                link.end_call = None
                push.cancel()

    def push_summary_once(self, messages: Iterable[bytes]) -> int:
        with self._fed(partial(self._feed, "PushSummary"), messages) as call, _our_call():
            return int(call.result().columns_added)

    def scan_once(self, messages: Iterable[bytes]) -> bytes:
        start = self._link.stream_stream(_SERVICE + "Scan", None, pb.ScanResponse.FromString)
        with self._fed(lambda: Feed(partial(start, metadata=self._metadata), None), messages) as call, _our_call():
            return b"".join(reply.piece for reply in call)

    def _feed(self, method: str) -> Feed:
        """Push or PushSummary, whose replies are alike."""
        start: Any = self._link.channel().stream_unary(_SERVICE + method, None, pb.PushResponse.FromString).future
        return Feed(partial(start, metadata=self._metadata), _HEARTBEAT_SECONDS)

    @contextmanager
    def _fed(self, start: Callable[[], Feed], messages: Iterable[bytes]) -> Iterator[Any]:
        with self._link.lock:
            feed = start()
            try:
                all(map(feed.put, messages))
                yield feed.end()
            finally:
                feed.cancel()

    def retry(self, attempt: Callable[[bool], T]) -> T:
        """Repeats an attempt while its failure may pass, telling it whether it is a repeat."""
        deadline: float | None = None
        pause = _FIRST_PAUSE
        while True:
            try:
                return attempt(deadline is not None)
            except CallError as failure:
                error, passing = self._explain(failure)
            if not passing:
                raise error
            deadline = deadline or time.monotonic() + self._access.retry_for
            if (left := deadline - time.monotonic()) <= 0:
                hint = f"gave up after {self._access.retry_for:g} s; retry_for waits longer"
                raise ScreendError(f"{error} ({hint})", error.reason)
            time.sleep(min(random.uniform(pause / 2, pause), left))
            pause = min(2 * pause, _LONGEST_PAUSE)

    def _explain(self, failure: CallError) -> tuple[ScreendError, bool]:
        """The error for the user, and whether it may pass."""
        server, details = self._access.server, failure.details
        if reason := failure.reason:
            self._reached = True
            kind = InputError if reason in _INPUT_REASONS else ScreendError
            return kind(respelled(details), reason), reason in _PASSING_REASONS
        details = " ".join(details.rpartition("last error: ")[2].split())
        if failure.code not in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
            return ScreendError(f"the server at {server} failed: {details}", failure.code.name), False
        if self._access.private:
            message = "the private server has stopped and its jobs are lost; the next call starts another"
        elif self._reached:
            return ScreendError(f"lost the server at {server}: {details}", "UNAVAILABLE"), True
        else:
            advice = "that tls_ca signed its certificate" if self._access.encrypted else "whether it needs tls_ca"
            message = f"cannot reach a server at {server}; check that screend is running there, and {advice}: {details}"
        return ScreendError(message, "UNAVAILABLE"), False
