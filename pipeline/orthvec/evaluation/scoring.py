"""Word vectors put to benchmarks, item by item."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthvec.evaluation.analogies import answer
from orthvec.evaluation.benchmark import Benchmark
from orthvec.evaluation.outcome import RULES, Outcome
from orthvec.evaluation.space import Rows, Space
from orthvec.formats.vectors import WordVectors

_PAIRS = 4096


def evaluate(vectors: WordVectors, benchmarks: Sequence[Benchmark]) -> list[Outcome]:
    """Try every item whose words are all in `vectors`. The others are marked as not covered."""
    space = Space(vectors)
    return [_outcome(space, benchmark) for benchmark in benchmarks]


def _outcome(space: Space, benchmark: Benchmark) -> Outcome:
    rows = np.column_stack([space.rows(column) for column in benchmark.words()])
    covered = (rows >= 0).all(axis=1)
    respond = _cosines if benchmark.kind == "similarity" else _answers
    items = benchmark.items.assign(covered=covered, **respond(space, rows, covered))
    return Outcome(benchmark.name, benchmark.kind, items, benchmark.unavailable, benchmark.absent)


def _cosines(space: Space, rows: Rows, covered: NDArray[np.bool_]) -> dict[str, Any]:
    cosines = np.full(len(rows), np.nan)
    for block in np.split(np.flatnonzero(covered), range(_PAIRS, covered.sum(), _PAIRS)):
        cosines[block] = np.vecdot(space.unit(rows[block, 0]), space.unit(rows[block, 1]))
    return {"cosine": cosines}


def _answers(space: Space, rows: Rows, covered: NDArray[np.bool_]) -> dict[str, Any]:
    chosen = np.full((len(RULES), len(rows)), -1)
    if covered.any():
        chosen[:, covered] = answer(space, rows[covered, :3])
    right = (chosen >= 0) & (space.first[chosen] == rows[:, 3])
    answers = [space.words[row] if row >= 0 else "" for row in chosen[0]]
    return {**dict(zip(RULES, right, strict=True)), "answer": answers}
