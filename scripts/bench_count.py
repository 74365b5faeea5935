"""The count stage beside numpy, which sorts all packed events and counts the runs.

    python scripts/bench_count.py --out DIR [--memory 1GB]      (DIR has tokens already)

Both count triples and pairs from the stored ids. numpy makes and sorts its events on the same
number of threads, takes all the memory it likes, and writes nothing. orthvec also checks its input
and writes Parquet. The totals must agree.

On AMD's Zen 4, numpy's AVX-512 sort is slow. Give numpy its best there by setting
NPY_DISABLE_CPU_FEATURES="X86_V4 AVX512_ICL AVX512_SPR".
"""

import argparse
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from measure import orthvec
from orthvec.formats.tokens import END, Tokens
from orthvec.runtime.memory import PeakMemory, format_size
from orthvec.workspace.folder import Workspace

WINDOW, VOCABULARY, BITS = 5, 10_000, 14


def events_of(order: int, block: NDArray[np.uint32]) -> NDArray[np.unsignedinteger]:
    """Return the packed events that start inside a block."""
    margin = WINDOW - 1
    ids = np.minimum(block, VOCABULARY).astype(np.uint16)
    document = np.cumsum(block == END, dtype=np.int32)
    places = [slice(margin + step, len(block) - margin + step) for step in range(WINDOW)]
    keys = []
    for steps in combinations(range(1, WINDOW), order - 1):
        first, last = ids[places[0]], ids[places[steps[-1]]]
        columns = [np.minimum(first, last), np.maximum(first, last)]
        if order == 3:
            (low, high), third = columns, ids[places[steps[0]]]
            middle = np.maximum(low, np.minimum(high, third))
            columns = [np.minimum(low, third), middle, np.maximum(high, third)]
        key: np.ndarray = columns[0].astype(np.uint64 if order == 3 else np.uint32)
        for column in columns[1:]:
            key <<= BITS
            key |= column
        together = document[places[0]] == document[places[steps[-1]]]
        keys.append(key[(columns[-1] < VOCABULARY) & together])
    return np.concatenate(keys)


def run_lengths(keys: NDArray[np.unsignedinteger]) -> tuple[NDArray, NDArray]:
    starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
    return keys[starts], np.diff(starts, append=len(keys))


def numpy_distinct(tokens: Tokens, order: int, threads: int) -> int:
    with ThreadPoolExecutor(threads) as pool:
        blocks = tokens.overlapping_blocks(WINDOW - 1, 1 << 16)
        keys = np.concatenate(list(pool.map(partial(events_of, order), blocks)))
        if threads > 1:
            keys.partition([len(keys) * n // threads for n in range(1, threads)])
        parts = [
            keys[len(keys) * n // threads : len(keys) * (n + 1) // threads] for n in range(threads)
        ]
        list(pool.map(np.ndarray.sort, parts))
    return len(run_lengths(keys)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--memory", default="1GB")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    workspace = Workspace(arguments.out)

    seconds = {}
    for threads in (1, arguments.threads):
        options = ["--name", "bench-count", "--threads", threads, "--memory", arguments.memory]
        run = orthvec("count", "w5", "--out", arguments.out, *options)
        manifest = workspace.counts("bench-count").manifest()
        seconds[threads] = manifest.seconds
        print(
            f"orthvec, {threads} threads: {manifest.seconds:.1f} s, {format_size(run.peak_memory)}"
        )

    start = time.perf_counter()
    with PeakMemory() as monitor:
        tokens = Tokens(workspace.tokens().path)
        distinct = [numpy_distinct(tokens, order, arguments.threads) for order in (3, 2)]
    peer = time.perf_counter() - start
    print(f"numpy, {arguments.threads} threads: {peer:.1f} s, {format_size(monitor.peak)}")
    if distinct != [manifest.details["triples"], manifest.details["pairs"]]:
        raise SystemExit(f"numpy found {distinct} distinct triples and pairs, unlike orthvec")
    print(f"orthvec is {peer / manifest.seconds:.2f} times as fast as numpy")
    print(
        f"{arguments.threads} threads are {seconds[1] / manifest.seconds:.2f} times as fast as one"
    )


if __name__ == "__main__":
    main()
