"""A Dask array as X. Workers scan their own chunks through their own private servers, and send only summaries."""

import pickle
import sys
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from typing import Any
from uuid import uuid4

import numpy as np

from screend._connection import Connection
from screend._errors import InputError
from screend._features import Features, names_of, require_columns
from screend._forms import as_matrix
from screend._matrix import Matrix
from screend._private import private_access
from screend._samples import SampleOrder
from screend._sender import Sender, lacking
from screend._sources import Source, StreamSource
from screend._wire import DTYPES, pieces
from screend.v1 import screend_pb2 as pb

# The most that one task takes in at once, unless a single chunk is larger.
_FOLD_BYTES = 256 << 20
# For a worker that outlives its private server. Dask repeats the work of a dead worker by itself.
_RETRIES = 2


def dask_source(X: Any, matrix: Matrix, first_index: int, exclude: set[str]) -> Source:
    if exclude:
        require_columns(exclude, names_of(matrix, first_index))
    if X.numblocks[0] > 1:
        # A column must be whole to be scanned. Narrower chunks keep the joined ones as large as before.
        width = max(max(X.chunks[1]) * max(X.chunks[0]), _FOLD_BYTES // 8 // X.dtype.itemsize) // X.shape[0]
        X = X.rechunk({0: -1, 1: tuple(chain.from_iterable(_split(each, max(width, 1)) for each in X.chunks[1]))})
    if (client := _cluster_client()) is None:
        return StreamSource(lambda: _computed(X, matrix.index), first_index, matrix.names, exclude)
    return ClusterSource(client, X, matrix, first_index, exclude)


def _computed(X: Any, index: Any) -> Iterator[Matrix]:
    for chunk in X.blocks.ravel():
        matrix = as_matrix(chunk.compute())
        matrix.index = index
        yield matrix


def _split(columns: int, width: int) -> list[int]:
    return [min(width, columns - start) for start in range(0, columns, width)]


def _cluster_client() -> Any:
    try:
        return sys.modules["distributed"].get_client()
    except (KeyError, ValueError):
        return None


@dataclass(frozen=True)
class _Brief:
    """What a worker must know for one pass."""

    query: bytes
    first_index: int
    names: Sequence[str] | None
    left_out: Sequence[int]  # positions in X, rising
    received: Sequence[range]  # to be skipped, since the job can take no part of a summary
    rows: Any  # of X, in the job's order; None if that is X's

    def features(self, chunk: Any, position: int) -> Features:
        matrix = as_matrix(chunk)
        before, after = (bisect_left(self.left_out, edge) for edge in (position, position + matrix.columns))
        exclude = set()
        if self.names is not None:
            matrix.names = self.names[position : position + matrix.columns]
            exclude = {self.names[each] for each in self.left_out[before:after]}
        features = Features(matrix, self.first_index + position - before, exclude)
        features.rows = self.rows
        return features


class ClusterSource(Source):
    def __init__(self, client: Any, X: Any, matrix: Matrix, first_index: int, exclude: set[str]) -> None:
        self._client, self._X, self._names, self._first_index = client, X, matrix.names, first_index
        self._index = matrix.index
        self._left_out = [position for position, name in enumerate(self._names or ()) if name in exclude]
        self.columns = X.shape[1] - len(self._left_out)
        if not self.columns:
            raise InputError("X has no columns to select from; check its shape, covariates and exclude")
        if (encoding := as_matrix(X._meta).encoding([])) in DTYPES:
            self.widest_encoding = encoding

    def send(self, sender: Sender, order: SampleOrder) -> None:
        from distributed import Variable, as_completed

        rows = order.rows_of(self._index)
        key = "" if self._index is None else order.key
        # As a dependency, the query would keep Dask from fusing a chunk's scan with its making, and X would move.
        brief = Variable(f"screend-{uuid4().hex}", self._client)
        contents = _Brief(sender.query(), self._first_index, self._names, self._left_out, sender.received, rows)
        brief.set(pickle.dumps(contents))
        try:
            for summary in as_completed(self._summaries(brief.name, sender), loop=self._client.loop):
                sender.send_summary(summary.result(), key)
        finally:
            brief.delete()

    def _summaries(self, brief: str, sender: Sender) -> list[Any]:
        """One future for each worker: a chain of tasks that folds in whatever turns up there."""
        from distributed import as_completed

        widths = self._X.chunks[1]
        parts, spans = as_completed(loop=self._client.loop), {}
        for future, stop, width in zip(self._parts(brief), accumulate(widths), widths, strict=True):
            parts.add(future)
            spans[future.key] = range(stop - width, stop)

        # Near the end some workers go idle, and Dask would hand them a fold that waits behind a scan, data and all.
        last_few = 2 * sum(self._client.nthreads().values())
        folded: dict[str | None, Any] = {}
        waiting, left, done = [], len(widths), 0
        for batch in parts.batches():
            waiting += batch
            left -= len(batch)
            done += sum(len(spans[future.key]) for future in batch)
            sender.advance(min(done, self.columns or 0))
            if not 0 < left <= last_few:
                for worker, group in self._by_worker(waiting):
                    arguments = (brief, folded.get(worker), [spans[future.key].start for future in group], *group)
                    placement = {"workers": worker, "allow_other_workers": True} if worker else {}
                    folded[worker] = self._client.submit(_fold, *arguments, priority=1, retries=_RETRIES, **placement)
                waiting = []
        return list(folded.values())

    def _parts(self, brief: str) -> list[Any]:
        """A future for each chunk: the chunk itself if workers hold it already, and otherwise its summary."""
        from distributed import futures_of

        parts = self._X
        (keys,) = parts.__dask_keys__()
        if not {future.key for future in futures_of(parts)}.issuperset(keys):
            summaries = parts.map_blocks(_scan_chunk, brief=brief, chunks=(1, 1), meta=np.empty((0, 0), object))
            parts = self._client.persist(summaries, retries=_RETRIES)
            (keys,) = parts.__dask_keys__()
        futures = {future.key: future for future in futures_of(parts)}
        return [futures[key] for key in keys]

    def _by_worker(self, futures: list[Any]) -> Iterator[tuple[str | None, list[Any]]]:
        group_size = max(_FOLD_BYTES // (self._X.dtype.itemsize * self._X.shape[0] * max(self._X.chunks[1])), 1)
        holders, groups = self._client.who_has(futures), defaultdict(list)
        for future in futures:
            if future.status in ("error", "cancelled"):
                future.result()
            groups[min(holders.get(future.key, ()), default=None)].append(future)
        for worker, group in groups.items():
            for start in range(0, len(group), group_size):
                yield worker, group[start : start + group_size]


@lru_cache(maxsize=1)
def _read_brief(name: str) -> _Brief:
    from distributed import Variable, get_client

    brief: _Brief = pickle.loads(Variable(name, get_client()).get(timeout=30))
    return brief


def _scan_chunk(chunk: Any, brief: str, block_info: Any) -> bytes:
    return _fold(brief, None, [block_info[0]["array-location"][1][0]], chunk)


def _fold(brief_name: str, earlier: bytes | None, positions: list[int], *parts: Any) -> bytes:
    """Runs on a worker. Each part is a summary, or the chunk of X that starts at its position."""
    brief = _read_brief(brief_name)
    summaries = [part for part in (earlier, *parts) if isinstance(part, bytes)]
    if earlier is None and len(parts) == len(summaries) == 1:
        return summaries[0]

    def messages() -> Iterator[bytes]:
        yield from pieces(pb.ScanRequest.QUERY_PIECE_FIELD_NUMBER, brief.query)
        for summary in summaries:
            yield from pieces(pb.ScanRequest.SUMMARY_PIECE_FIELD_NUMBER, summary)
        for position, part in zip(positions, parts, strict=True):
            if not isinstance(part, bytes):
                features = brief.features(part, position)
                for span in lacking(features.span, brief.received):
                    yield from (block.message for block in features.blocks(span))

    with Connection(private_access()) as connection:
        return connection.retry(lambda _: connection.scan_once(messages()))
