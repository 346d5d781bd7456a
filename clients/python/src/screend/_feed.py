"""A stream of requests, made on the calling thread while gRPC's sends them.

On gRPC's thread, the user's code would lose its exceptions, Ctrl-C and anything bound to a thread.
"""

import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any

_MESSAGES_AHEAD = 2


class Feed:
    def __init__(self, start: Callable[[Iterator[bytes]], Any], heartbeat: float | None) -> None:
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._room = room = threading.Semaphore(_MESSAGES_AHEAD)
        self._call = start(_requests(self._outbox, room, heartbeat))
        self._call.add_done_callback(lambda _: room.release(_MESSAGES_AHEAD + 1))

    def put(self, message: bytes) -> bool:
        """False once the call has failed."""
        self._room.acquire()
        if self._call.done():
            return False
        self._outbox.put(message)
        return True

    def end(self) -> Any:
        """Returns the call, for its reply."""
        self._outbox.put(None)
        return self._call

    def cancel(self) -> None:
        self._call.cancel()  # before the stream can end, so that a broken call counts for nothing
        self._outbox.put(None)


def _requests(
    outbox: queue.SimpleQueue[bytes | None], room: threading.Semaphore, heartbeat: float | None
) -> Iterator[bytes]:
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
