"""Waits on a server for a pass to end."""

import time
from collections.abc import Callable

from screend._connection import Connection
from screend._errors import ScreendError
from screend._sender import with_pass
from screend.v1 import screend_pb2 as pb

# A long wait is many calls, so that each outage gets all of retry_for.
_CALL_SECONDS = 60.0


def awaited(connect: Callable[[], Connection], state: pb.Job, pass_: int, timeout: float | None) -> pb.Job:
    """The job once that pass has ended, or for 0 once it is done."""
    if state.done or 0 < pass_ < getattr(state, "pass"):
        return state
    if not state.release:
        raise ScreendError("the server is of release 0.1.0, which cannot wait for a job; upgrade it", "UNIMPLEMENTED")
    request = with_pass(pb.WaitJobRequest, pass_, job_id=state.id)
    deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
    while (now := time.monotonic()) < deadline:
        with connect() as connection:
            if reply := _wait_until(connection, request, min(deadline, now + _CALL_SECONDS)):
                return reply.job
    raise ScreendError(f"the wait ran out after {timeout:g} s, and the job goes on", "DEADLINE_EXCEEDED")


def _wait_until(connection: Connection, request: pb.WaitJobRequest, until: float) -> pb.WaitJobResponse | None:
    def left() -> float:
        return max(until - time.monotonic(), 0)

    try:
        reply: pb.WaitJobResponse = connection.retry(
            lambda _: connection.call_once(connection.stub.WaitJob, request, left())
        )
    except ScreendError as error:
        if error.reason not in ("DEADLINE_EXCEEDED", "SERVER_BUSY"):
            raise
        time.sleep(min(left(), 1))
        return None
    return reply
