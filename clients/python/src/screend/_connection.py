"""Calls to a server: their errors, their retries, and streams fed from the calling thread."""

import queue
import random
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self, TypeVar

import grpc

from screend._access import Access
from screend._errors import InputError, ScreendError
from screend._spelling import respelled
from screend.v1 import screend_pb2 as pb
from screend.v1.screend_pb2_grpc import ScreenServiceStub

T = TypeVar("T")

_SERVICE = f"/{pb.DESCRIPTOR.services_by_name['ScreenService'].full_name}/"
_PASSING_REASONS = {"OVERLAP", "SERVER_BUSY", "STORAGE_FAILED"}
_INPUT_REASONS = {"INVALID_OPTION", "INVALID_DATA", "INVALID_BLOCK", "NO_ANSWER"}
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 5.0
_MESSAGES_AHEAD = 2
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


class Connection:
    """Open only for the length of one public call, since gRPC's channels do not survive a fork.

    A server that has never answered is not waited for: its address is more likely wrong.
    """

    def __init__(self, access: Access, reached: bool = True) -> None:
        self._access, self._reached = access, reached
        self._metadata = access.metadata()
        self._channel = access.channel()
        self.stub = ScreenServiceStub(self._channel)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._channel.close()

    def call(self, method: Callable[..., T], request: Any) -> T:
        """A unary call, with retries."""
        return self.retry(lambda _: self.call_once(method, request))

    def call_once(self, method: Callable[..., T], request: Any, timeout: float | None = None) -> T:
        with _our_call():
            return method(request, metadata=self._metadata, timeout=timeout)

    def query(self, request: pb.GetQueryRequest) -> bytes:
        def attempt(_: bool) -> bytes:
            with _our_call():
                return b"".join(reply.piece for reply in self.stub.GetQuery(request, metadata=self._metadata))

        return self.retry(attempt)

    def send_once(self, method: str, messages: Iterable[bytes]) -> int:
        """Push or PushSummary, whose replies are alike. Returns the columns added."""
        start: Any = self._channel.stream_unary(_SERVICE + method, None, pb.PushResponse.FromString).future
        with self._fed(start, messages, _HEARTBEAT_SECONDS) as call, _our_call():
            return int(call.result().columns_added)

    def scan_once(self, messages: Iterable[bytes]) -> bytes:
        start: Any = self._channel.stream_stream(_SERVICE + "Scan", None, pb.ScanResponse.FromString)
        with self._fed(start, messages, None) as call, _our_call():
            return b"".join(reply.piece for reply in call)

    @contextmanager
    def _fed(self, start: Callable[..., Any], messages: Iterable[bytes], heartbeat: float | None) -> Iterator[Any]:
        """Makes messages on this thread while gRPC's sends them.

        On gRPC's thread, the user's code would lose its exceptions, Ctrl-C and anything bound to a thread.
        """
        outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        room = threading.Semaphore(_MESSAGES_AHEAD)

        def requests() -> Iterator[bytes]:
            while True:
                try:
                    message = outbox.get(timeout=heartbeat)
                except queue.Empty:
                    yield b""  # tells the server that a slow producer is still alive
                    continue
                if message is None:
                    return
                room.release()
                yield message

        call = start(requests(), metadata=self._metadata)
        try:
            call.add_done_callback(lambda _: room.release(_MESSAGES_AHEAD + 1))
            for message in messages:
                room.acquire()
                if call.done():
                    break
                outbox.put(message)
            outbox.put(None)
            yield call
        finally:
            call.cancel()  # before the stream can end, so that a broken call counts for nothing
            outbox.put(None)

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
