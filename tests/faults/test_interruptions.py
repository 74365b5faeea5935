"""After kill -9, Ctrl-C or a full disk, the same command ends as an unbroken run does."""

import json
import random
import re
import signal
from collections import Counter

import pytest

from faults.bench import SWEEPS, THREADS, assert_same_results, finished_work

FAULTS = ["kill", "ctrl-c", "full disk"]
# In the order in which a run reaches them: (step, which of its kind).
MOMENTS = [
    (r"rename .*tokens/draft/_provisional/\d", 3),
    (r"rename .*tokens/draft/ids/", 2),
    (r"link .*/tokens/", 2),
    (r"rename .*counts/draft/triples/", 3),
    (r"rename .*/counts/manifest.json", 1),
    (r"rename .*scaled/draft/triples/", 3),
    (r"rename .*orth-als/draft/_checkpoint", 3),
    (r"rename .*orth-als/draft/vectors.bin", 1),
    (r"rename .*svd/draft/vectors.bin", 1),
    (r"rename .*scores/svd/draft/[a-z]", 1),
    (r"rename .*/report.md", 1),
]
SHARD = re.compile(r"rename .*/draft/(_provisional/\d.*|ids/.*|.*\d\.parquet|.*\.block)")


def assert_stopped_by(fault, ended, out):
    if fault == "kill":
        assert ended.code == -signal.SIGKILL, ended.output
    elif fault == "ctrl-c":
        assert "Interrupted" in ended.error(130)
    else:
        message = ended.error(1)
        assert str(out) in message and "disk is full" in message, message


def assert_little_was_redone(attempts):
    """Each break may cost one shard a worker, or one sweep."""
    written = Counter()
    for ended in attempts:
        shards = list(filter(SHARD.fullmatch, ended.steps))
        assert sum(shard in written for shard in shards) <= THREADS
        written.update(shards)
    assert written
    sweeps = [re.findall(r"sweep (\d+):", ended.output) for ended in attempts]
    sweeps = [int(number) for numbers in sweeps for number in numbers]
    assert sweeps == sorted(set(sweeps)) and sweeps, "a saved sweep was made again"


def assert_tidy(out):
    assert [*out.rglob("*.orthvec-tmp"), *out.rglob("draft")] == []


@pytest.mark.parametrize("fault", FAULTS)
def test_a_break_in_every_stage_changes_nothing(orthvec, unbroken, out, fault):
    attempts = []
    for step, nth in MOMENTS:
        if fault == "full disk":  # a rename takes no room, so fail to create the file instead
            step = re.sub(r"rename (.*)/([^/]*)$", r"open \1/\\.\2", step)
        attempts.append(orthvec("run", out, fault=fault, at=step, nth=nth))
        assert_stopped_by(fault, attempts[-1], out)
    attempts.append(orthvec("run", out).succeeded())
    assert_same_results(out, unbroken)
    assert_little_was_redone(attempts)
    assert_tidy(out)


def test_breaks_at_seeded_steps_change_nothing(orthvec, unbroken, out):
    rng = random.Random(0)
    attempts = []
    for fault in FAULTS * 15:
        attempts.append(orthvec("run", out, fault=fault, nth=rng.randint(1, 120)))
        if attempts[-1].code == 0:
            break
        assert_stopped_by(fault, attempts[-1], out)
    assert len(attempts) > len(FAULTS)
    attempts[-1].succeeded()
    assert_same_results(out, unbroken)
    assert_little_was_redone(attempts)
    assert_tidy(out)


def test_a_resumed_model_records_every_sweep(orthvec, finished):
    manifest = finished / "tiny/models/orth-als/manifest.json"
    fits = [sweep["fit"] for sweep in json.loads(manifest.read_text())["sweeps"]]
    orthvec("factor", finished, fault="kill", at="rename .*_checkpoint", nth=3)
    resumed = orthvec("factor", finished).succeeded()
    assert re.findall(r"sweep (\d+):", resumed.output) == ["3", "4"]
    assert [sweep["fit"] for sweep in json.loads(manifest.read_text())["sweeps"]] == fits
    assert len(fits) == SWEEPS


def test_a_stage_command_does_not_repeat_the_methods_it_had_finished(orthvec, finished):
    killed = orthvec("factor", finished, fault="kill", at="svd/draft/vectors.bin")
    assert "sweep 1:" in killed.output
    resumed = orthvec("factor", finished).succeeded()
    assert "sweep 1:" not in resumed.output
    assert "factor svd: done" in resumed.output
    assert "sweep 1:" in orthvec("factor", finished).succeeded().output


def test_a_kill_just_after_publishing_leaves_no_draft_behind(orthvec, out):
    orthvec("run", out, fault="kill", at="remove .*counts/draft/_recipe.json", nth=2)
    assert (out / "tiny/counts/manifest.json").exists()
    orthvec("run", out, fault="kill", at="scaled")
    assert not (out / ".orthvec/configs/tiny/counts/draft").exists()


def test_shards_of_an_interrupted_count_are_not_used_with_other_settings(
    orthvec, finished, unbroken
):
    other = ("--set", "count.window=4")
    killed = orthvec("count", finished, *other, fault="kill", at="rename .*/triples/", nth=2)
    assert killed.code == -signal.SIGKILL
    orthvec("count", finished).succeeded()
    for shard in (unbroken / "tiny/counts").glob("*/*.parquet"):
        assert (finished / shard.relative_to(unbroken)).read_bytes() == shard.read_bytes()


@pytest.mark.parametrize("stage", ["tokenize", "count", "scale", "factor", "evaluate"])
def test_a_write_that_the_system_cuts_short_leaves_finished_work_intact(orthvec, finished, stage):
    before = finished_work(finished)
    ended = orthvec(stage, finished, limits={"FSIZE": 1000})
    assert_stopped_by("full disk", ended, finished)
    assert finished_work(finished) == before
