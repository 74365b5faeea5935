"""Runs a SPLATT binary that the user has built, as a peer in the benchmarks."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from measure import measure

CHOICES = [
    ["--csf", copies, *tiling] for copies in ("one", "two", "all") for tiling in ([], ["--tile"])
]


@dataclass(frozen=True)
class SplattRun:
    seconds_per_sweep: float
    peak_memory: int
    options: Sequence[str]


def run_splatt(
    binary: Path, tns: Path, rank: int, threads: int, sweeps: int, options: Sequence[str]
) -> SplattRun:
    """Return the quickest sweep by SPLATT's own clock, so reading the file is not counted."""
    fixed = ["-r", rank, "-t", threads, "-i", sweeps, "--tol", 0, "--seed", 1, "--nowrite"]
    run = measure([binary, "cpd", tns, *fixed, *options], interval=1.0)
    seconds = re.findall(r"its =\s*\d+ \(([\d.]+)s\)", run.output)
    return SplattRun(min(map(float, seconds)), run.peak_memory, options)


def fastest(binary: Path, tns: Path, rank: int, threads: int, sweeps: int = 3) -> SplattRun:
    """Try every choice of storage and tiling, and return the fastest."""
    runs = []
    for options in CHOICES:
        runs.append(run := run_splatt(binary, tns, rank, threads, sweeps, options))
        figures = f"{run.seconds_per_sweep:.3f} s a sweep, {run.peak_memory / 1e6:,.0f} MB"
        print(f"  SPLATT {' '.join(options)}: {figures}", file=sys.stderr)
    return min(runs, key=lambda run: run.seconds_per_sweep)
