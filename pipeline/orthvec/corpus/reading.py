"""The long part of `tokenize`: files through workers into provisional shards, within the budget."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from orthvec.corpus.assembly import Assembly
from orthvec.corpus.batches import BATCH_BYTES, Batch
from orthvec.corpus.feed import Feed
from orthvec.corpus.layout import Layout
from orthvec.corpus.pieces import tokenize_batch
from orthvec.corpus.survey import Survey
from orthvec.corpus.words import WordTable
from orthvec.errors import UsageError
from orthvec.runtime.engine import Engine, LocalEngine
from orthvec.runtime.memory import MB, format_size
from orthvec.runtime.progress import note, progress
from orthvec.runtime.resources import Resources
from orthvec.settings.tokenize import TokenizeSettings

_ASSEMBLY_BYTES = 70 * MB  # a shard, and the copies made to count and write it
_THREAD_BYTES = 40 * MB  # two batches, and a table of words
_PROCESS_BYTES = 200 * MB  # the same, with Python and numba
_LANE_BYTES = 20 * MB  # a decompressor's window, and the batch being filled
_DEEPEST_LANE = 16
_WORTH_PROCESSES = 4 * MB
# Ranking holds a second table, the words as Arrow arrays, and several integers for each.
_RANKING_COPIES = 4


@dataclass(frozen=True)
class _Plan:
    engine: Engine
    processes: bool
    lanes: int
    depth: int


def read_corpus(
    corpus: Survey, folder: Path, settings: TokenizeSettings, resources: Resources
) -> Assembly:
    """Write the provisional shards that `folder` still lacks."""
    WordTable().split(b"", settings)  # compile once here, and not in every worker
    assembly = Assembly(folder, [file.name for file in corpus.files], settings)
    if assembly.writer.shards:
        note(f"tokenize: going on after {assembly.writer.tokens:,} tokens")
    if not assembly.finished:
        _read_rest(corpus, assembly, settings, resources)
    return assembly


def _read_rest(
    corpus: Survey, assembly: Assembly, settings: TokenizeSettings, resources: Resources
) -> None:
    resources.require("Tokenizing", _ASSEMBLY_BYTES + _THREAD_BYTES + _LANE_BYTES)
    spare = resources.spare() + assembly.writer.table.nbytes
    plan = _plan(corpus, resources, spare - _ASSEMBLY_BYTES)
    sizes = [file.size or 0 for file in corpus.files[assembly.file :]]
    total = settings.max_tokens or (sum(sizes) if all(sizes) else None)
    under_way: deque[tuple[int, Layout]] = deque()

    def tasks(feed: Feed) -> Iterator[Batch]:
        for number, batch in feed.batches(assembly.file, assembly.batch):
            under_way.append((number, batch.layout))
            yield batch

    function = partial(tokenize_batch, settings)
    with (
        Feed(corpus.files, settings, plan.lanes, plan.depth) as feed,
        progress("tokenize", total, "tokens" if settings.max_tokens else "B") as advance,
    ):
        pieces: Any = plan.engine.map(function, tasks(feed), processes=plan.processes)
        shown = finished_bytes = 0
        with closing(pieces):
            for piece in pieces:
                number, layout = under_way.popleft()
                if number == assembly.file:  # or else it lies past a cut
                    assembly.add(piece, layout)
                _check_room(assembly.writer.table, spare, resources.budget)
                done = (
                    assembly.writer.tokens if settings.max_tokens else finished_bytes + piece.read
                )
                advance(done - shown)
                shown = done
                finished_bytes += piece.read if piece.last else 0
                if assembly.finished:
                    break


def _plan(corpus: Survey, resources: Resources, room: int) -> _Plan:
    """Choose workers and read-ahead that fit `room` bytes, leaving a fifth for the vocabulary."""
    room -= room // 5
    engine = resources.engine
    # Markup is parsed under the GIL, so that only processes speed it up.
    processes = corpus.markup_bytes > _WORTH_PROCESSES and room > 2 * _PROCESS_BYTES + _LANE_BYTES
    each = _PROCESS_BYTES if processes else _THREAD_BYTES + _LANE_BYTES
    workers = max(1, min(resources.threads, room // each))
    if not engine.remote and workers < engine.workers:
        engine = LocalEngine(workers)
    lanes = 1 if processes else workers
    depth = (room - workers * each) // (lanes * BATCH_BYTES)
    return _Plan(engine, processes, lanes, max(1, min(depth, _DEEPEST_LANE)))


def _check_room(table: WordTable, spare: int, budget: int) -> None:
    if _RANKING_COPIES * table.nbytes > spare:
        raise UsageError(
            f"The corpus has over {len(table):,} distinct words, more than fit the memory budget "
            f"of {format_size(budget)}. Raise --memory and repeat the command; finished work is kept."
        )
