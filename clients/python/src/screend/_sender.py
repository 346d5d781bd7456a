"""Sends columns to one pass of a job, in pushes of bounded size, repeating only what did not arrive."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any

from screend._connection import Connection
from screend._features import Features
from screend._wire import Block, pieces
from screend.v1 import screend_pb2 as pb

# The most that a failure can cost, for a matrix that can be read again.
PUSH_BYTES = 512 << 20
# Blocks that cannot be read again are held until the server has acknowledged them.
HELD_BYTES = 64 << 20


def with_pass(message: type[Any], pass_: int, **fields: Any) -> Any:
    """Builds a request, one of whose fields is a Python keyword."""
    return message(**fields, **{"pass": pass_})


def ranges_of(ranges: Iterable[pb.Range]) -> tuple[range, ...]:
    return tuple(range(each.start, each.end) for each in ranges)


def lacking(span: range, received: Sequence[range]) -> Iterator[range]:
    start = span.start
    for each in received:
        if start < (stop := min(each.start, span.stop)):
            yield range(start, stop)
        start = max(start, each.stop)
    if start < span.stop:
        yield range(start, span.stop)


class Sender:
    """`advance` hears how many columns have been dealt with so far; the count falls back after a failure."""

    def __init__(self, connection: Connection, job: pb.Job, pass_: int, advance: Callable[[int], None]) -> None:
        self._connection, self._job_id, self._pass, self.advance = connection, job.id, pass_, advance
        self.received = self._received_by(job)
        self._done = 0
        self.added = 0

    def send_features(self, features: Features) -> None:
        def missing_blocks(span: range, again: bool) -> Iterator[Block]:
            for part in lacking(span, self.received):
                yield from features.blocks(part)

        width = max(PUSH_BYTES // features.matrix.column_bytes(features.encoding), 1)
        for start in range(0, len(features.span), width):
            span = features.span[start : start + width]
            self._push(partial(missing_blocks, span))
            self._done += len(span)

    def send_stream(self, blocks: Iterator[Block]) -> int:
        """Returns the number of columns in the stream."""
        held: list[Block] = []

        def missing_blocks(again: bool) -> Iterator[Block]:
            # A repeat takes no new blocks, so a slow iterator cannot use up the time for retries.
            return filter(self._lacks, held if again else chain(held.copy(), more_blocks()))

        def more_blocks() -> Iterator[Block]:
            size = len(held[0].message)
            while size < HELD_BYTES and (block := next(blocks, None)):
                held.append(block)
                size += len(block.message)
                yield block

        for first in blocks:
            held[:] = [first]
            self._push(missing_blocks)
            self._done += sum(len(block.span) for block in held)
        return self._done

    def query(self) -> bytes:
        return self._connection.query(with_pass(pb.GetQueryRequest, self._pass, job_id=self._job_id))

    def send_summary(self, summary: bytes, sample_key: str) -> None:
        def attempt(_: bool) -> int:
            first = with_pass(pb.PushSummaryRequest, self._pass, job_id=self._job_id, sample_key=sample_key)
            rest = pieces(pb.PushSummaryRequest.PIECE_FIELD_NUMBER, summary)
            return self._connection.push_summary_once(chain([first.SerializeToString()], rest))

        self.added += self._connection.retry(attempt)

    def _lacks(self, block: Block) -> bool:
        return any(lacking(block.span, self.received))

    def _received_by(self, job: pb.Job) -> tuple[range, ...]:
        # For any other pass, everything is sent so that the server can refuse it.
        return ranges_of(job.received) if getattr(job, "pass") == self._pass and not job.done else ()

    def _push(self, missing_blocks: Callable[[bool], Iterator[Block]]) -> None:
        connection = self._connection

        def attempt(again: bool) -> int:
            if again:
                reply = connection.call_once(connection.stub.GetJob, pb.GetJobRequest(job_id=self._job_id))
                self.received = self._received_by(reply.job)
            return connection.push_once(self._messages(missing_blocks(again)))

        self.added += connection.retry(attempt)

    def _messages(self, blocks: Iterator[Block]) -> Iterator[bytes]:
        first = next(blocks, None)
        key = first.sample_key if first else ""
        yield with_pass(pb.PushRequest, self._pass, job_id=self._job_id, sample_key=key).SerializeToString()
        done = self._done
        for block in chain([first] if first else [], blocks):
            yield block.message
            done += len(block.span)
            self.advance(done)
