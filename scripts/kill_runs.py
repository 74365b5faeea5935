"""Kill `orthvec run` at seeded moments in every stage, and compare the end with an unbroken run.

    python scripts/kill_runs.py --tokens 10000000 --trials 5

Each trial repeats one command in a fresh folder until it succeeds, ending it once in each stage by
kill -9 or Ctrl-C. The exit code is 1 if a count or vector differs, or finished work was redone.
"""

import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import click

from invented_text import write_corpus
from orthvec.runtime.files import digest

METHODS = ("orth-als", "als", "svd")
# Where each stage, in order, drafts its output, below the work folder's private one.
DRAFTS = {
    "tokenize": "tokens/draft",
    "count": "configs/w5/counts/draft",
    "scale": "configs/w5/scaled/draft",
    **{f"factor {method}": f"configs/w5/models/{method}/draft" for method in METHODS},
    "evaluate": f"configs/w5/scores/{METHODS[0]}/draft",
}
SHARDS = ("[0-9]*.npz", "[0-9]*.npy", "[0-9]*.parquet", "[0-9]*.block")
RESULTS = ("*.parquet", "*.npy", "*.block", "*.npz", "vectors.bin", "results.csv")
POLL_SECONDS = 0.002


@dataclass
class Trial:
    """The attempts at one command in the folder `out`, and the work that they were seen to do."""

    command: list[str]
    out: Path
    breaks: Counter[str] = field(default_factory=Counter)
    shards: set[tuple[Path, int]] = field(default_factory=set)

    @property
    def log(self) -> Path:
        return self.out.with_suffix(".log")

    def start(self) -> subprocess.Popen[bytes]:
        with self.log.open("ab") as log:
            command = [*self.command, "--out", str(self.out)]
            return subprocess.Popen(command, stdout=log, stderr=log, start_new_session=True)

    def stage(self) -> str | None:
        """Name the stage under way. Once the last scores are in place, that is the report."""
        for stage, draft in DRAFTS.items():
            if (self.out / ".orthvec" / draft).exists():
                return stage
        scored = (self.out / f"w5/scores/{METHODS[-1]}/manifest.json").exists()
        return "report" if scored else None

    def time_stages(self) -> dict[str, float]:
        """Run without a break, and return the seconds that each stage was seen to take."""
        seconds: dict[str, float] = {}
        process, last = self.start(), time.monotonic()
        while process.poll() is None:
            time.sleep(POLL_SECONDS)
            now = time.monotonic()
            if stage := self.stage():
                seconds[stage] = seconds.get(stage, 0) + now - last
            last = now
        self.expect(process, 0)
        return seconds

    def interrupt(self, stage: str, delay: float, how: signal.Signals) -> None:
        """Start the command, and signal it `delay` seconds into `stage`, or at that stage's end."""
        order = [*DRAFTS, "report"]
        process = self.start()
        while process.poll() is None and self.stage() not in order[order.index(stage) :]:
            time.sleep(POLL_SECONDS)
        end = time.monotonic() + delay
        while process.poll() is None and self.stage() == stage and time.monotonic() < end:
            time.sleep(POLL_SECONDS)
        if process.poll() is None:
            # A terminal sends Ctrl-C to the workers too, whereas kill -9 names one process.
            (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        if self.expect(process, 0, 130, -how):
            self.breaks[self.stage() or "between stages"] += 1

    def expect(self, process: subprocess.Popen[bytes], *codes: int) -> int:
        """Wait for one of these exit codes, and note when each shard on disk was written."""
        if process.wait() not in codes:
            raise click.ClickException(f"Exit code {process.returncode}:\n{self.log.read_text()}")
        for pattern in SHARDS:
            for path in self.out.rglob(pattern):
                self.shards.add((Path(*path.parts[-2:]), path.stat().st_mtime_ns))
        return process.returncode

    def shards_redone(self) -> int:
        return len(self.shards) - len({name for name, _ in self.shards})

    def sweeps(self) -> int:
        return len(re.findall(r"sweep \d+:", self.log.read_text()))

    def results(self) -> dict[Path, str]:
        paths = (path for pattern in RESULTS for path in self.out.rglob(pattern))
        return {path.relative_to(self.out): digest(path) for path in paths}


@click.command(help=__doc__)
@click.option("--corpus", help="A corpus to use in place of a generated one.")
@click.option("--tokens", default=10_000_000, show_default=True, help="Of the generated corpus.")
@click.option("--vocabulary", default=1000, show_default=True)
@click.option("--rank", default=16, show_default=True)
@click.option("--threads", default=2, show_default=True)
@click.option("--trials", default=5, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(
    corpus: str | None,
    tokens: int,
    vocabulary: int,
    rank: int,
    threads: int,
    trials: int,
    seed: int,
) -> None:
    rng = random.Random(seed)
    with tempfile.TemporaryDirectory() as scratch:
        if corpus is None:
            corpus = f"{scratch}/corpus.txt"
            write_corpus(Path(corpus), tokens, words=30_000, seed=seed)
        command = [sys.executable, "-m", "orthvec", "run", "w5", f"--corpus={corpus}"]
        command += [f"--threads={threads}", '--set=evaluate.benchmarks=["wordsim"]']
        command += [f"--set=count.vocabulary={vocabulary}", f"--set=factor.rank={rank}"]
        unbroken = Trial(command, Path(scratch, "unbroken"))
        seconds = unbroken.time_stages()
        click.echo(f"unbroken: {len(unbroken.shards)} shards, {unbroken.sweeps()} sweeps")
        passed = [
            run_trial(Trial(command, Path(scratch, f"trial-{n}")), unbroken, seconds, rng)
            for n in range(1, trials + 1)
        ]
    sys.exit(0 if all(passed) else 1)


def run_trial(trial: Trial, unbroken: Trial, seconds: dict[str, float], rng: random.Random) -> bool:
    """Break the command once in each stage, let it finish, and print how it compares."""
    for stage in (*DRAFTS, "report"):
        how = rng.choice([signal.SIGKILL, signal.SIGINT])
        trial.interrupt(stage, rng.random() * seconds.get(stage, 0), how)
    trial.expect(trial.start(), 0)
    differing = sorted({str(p) for p, _ in trial.results().items() ^ unbroken.results().items()})
    shards, sweeps = trial.shards_redone(), max(0, trial.sweeps() - unbroken.sweeps())
    places = ", ".join(f"{stage} {count}" for stage, count in trial.breaks.items())
    click.echo(
        f"{trial.out.name}: {trial.breaks.total()} breaks ({places}); finished work redone: "
        f"{shards} shards, {sweeps} sweeps; files that differ: {', '.join(differing) or 'none'}"
    )
    return not (differing or shards or sweeps)


if __name__ == "__main__":
    main()
