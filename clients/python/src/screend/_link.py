"""A gRPC channel that is closed before this process forks, and opens again when it is next used.

A fork inherits the socket, and gRPC's threads there read and write it as if it were their own.
"""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from functools import cache, partialmethod
from typing import Any

import grpc

from screend._access import Access

# How long a fork waits for another thread's call. After that it goes ahead.
_PATIENCE_SECONDS = 2.0


class Link:
    """Hold `lock` while calling gRPC. A call that stays open without it must set `end_call`."""

    def __init__(self, access: Access) -> None:
        self.lock = threading.RLock()
        self.end_call: Callable[[], None] | None = None
        self._access = access
        self._channel: grpc.Channel | None = None

    def channel(self) -> grpc.Channel:
        if self._channel is None:
            _prepare_for_forks()
            _open.add(self)
            self._channel = self._access.channel()
        return self._channel

    def close(self) -> None:
        with self.lock:
            if self.end_call is not None:
                self.end_call()
            if self._channel is not None:
                self._channel.close()
                self._channel = None
            _open.discard(self)

    def _method(self, kind: str, *description: Any, **codecs: Any) -> Callable[..., Any]:
        """Lets a generated stub outlive the channel."""
        return lambda *request, **keywords: getattr(self.channel(), kind)(*description, **codecs)(*request, **keywords)

    unary_unary = partialmethod(_method, "unary_unary")
    unary_stream = partialmethod(_method, "unary_stream")
    stream_unary = partialmethod(_method, "stream_unary")
    stream_stream = partialmethod(_method, "stream_stream")


_open: set[Link] = set()
_forking = threading.local()


def _before_fork() -> None:
    _forking.held = []
    for link in _open.copy():
        if link.lock.acquire(timeout=_PATIENCE_SECONDS):
            _forking.held.append(link)
            link.close()


def _after_fork() -> None:
    while _forking.held:
        _forking.held.pop().lock.release()


def _in_child() -> None:
    _open.clear()
    _after_fork()


@cache
def _prepare_for_forks() -> None:
    # With its last channel gRPC shuts down in the background, and a fork meanwhile deadlocks. This one never connects.
    atexit.register(grpc.insecure_channel("unix:unused").close)
    if sys.platform != "win32":
        # After any hook of gRPC's, so as to run before it has paused the threads that end a call.
        os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_child)
