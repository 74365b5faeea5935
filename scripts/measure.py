"""Runs a command and measures it from outside, for the benchmarks."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil

from orthvec.runtime.memory import memory_of


@dataclass(frozen=True)
class Measured:
    """Wall time, the peak memory of the process and its children, and its output."""

    seconds: float
    peak_memory: int
    output: str


def measure(command: Sequence[object], interval: float = 0.25) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([str(word) for word in command], stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, memory_of([process, *process.children(recursive=True)]))
            with suppress(psutil.TimeoutExpired):
                process.wait(interval)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args, text)
    return Measured(seconds, peak, text)


def orthvec(*arguments: object) -> Measured:
    """Measure an orthvec command, and stop with its message if it fails."""
    try:
        return measure([sys.executable, "-m", "orthvec", *arguments])
    except subprocess.CalledProcessError as error:
        sys.exit(error.output)
