"""A work folder that another run holds, or in which the user keeps files."""

import subprocess
import sys
import time

import pytest

from faults.bench import finished_work, snapshot, write_corpus

BYSTANDERS = [
    "notes.txt",
    "draft/chapter.tex",
    "tokens/mine.txt",
    "tokens/ids/notes.md",
    "tiny/counts/mine.parquet",
    "tiny/models/svd/plot.png",
    "tiny/models/mine/vectors.bin",
]


def place(out, names):
    for name in names:
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text(f"the user's {name}")
    return {name: (out / name).read_bytes() for name in names}


def test_a_second_run_is_told_who_holds_the_folder(orthvec, out):
    # The first command holds the folder for as long as its standard input stays open.
    command = [sys.executable, "-m", "orthvec", *orthvec.arguments("tokenize", out, corpus="-")]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as first:
        try:
            while not (out / ".orthvec/holder").exists():
                assert first.poll() is None
                time.sleep(0.05)
            for name, *options in (["run"], ["run", "--force"], ["count"]):
                second = orthvec(name, out, *options)
                message = second.error(2)
                assert f"process {first.pid}" in message and "orthvec tokenize" in message
                assert all(step.endswith("/lock") for step in second.steps)
        finally:
            first.kill()
    orthvec("tokenize", out).succeeded()


def test_the_users_files_survive_a_run_and_a_forced_change_of_corpus(orthvec, out, tmp_path):
    theirs = place(out, BYSTANDERS)
    orthvec("run", out).succeeded()
    other = write_corpus(tmp_path / "other", files=2, seed=1)
    before = finished_work(out)
    assert "--force" in orthvec("run", out, corpus=other).error(2)
    assert finished_work(out) == before
    orthvec("run", out, "--force", corpus=other).succeeded()
    assert theirs.items() <= snapshot(out).items()
    assert len(list(out.glob("tokens/ids/*.npy"))) < len([n for n in before if n.endswith(".npy")])


@pytest.mark.parametrize(
    "name",
    [
        "results.csv",
        "report.html",
        "tokens",
        "tokens/manifest.json",
        "tokens/vocab.parquet",
        "tiny",
        "tiny/counts/triples/0000000.parquet",
        "tiny/models/orth-als/vectors.bin",
    ],
)
def test_a_file_of_the_users_in_the_way_is_named_and_kept_even_with_force(orthvec, out, name):
    theirs = place(out, [name])
    ended = orthvec("run", out, "--force")
    assert str(out / name) in ended.error(2)
    assert "Delete" not in ended.output
    assert theirs.items() <= snapshot(out).items()


def test_a_link_in_the_way_does_not_lead_to_the_users_file(orthvec, out, tmp_path):
    theirs = place(tmp_path / "elsewhere", ["table.csv"])
    out.mkdir()
    (out / "results.csv").symlink_to(tmp_path / "elsewhere/table.csv")
    assert "results.csv" in orthvec("run", out, "--force").error(2)
    assert snapshot(tmp_path / "elsewhere") == theirs


def test_a_run_writes_only_in_its_work_folder(orthvec, out):
    steps = orthvec("run", out).succeeded().steps
    absolute = [step for step in steps if " /" in step]  # a tree is removed by relative names
    assert len(absolute) > 100
    assert [step for step in absolute if f" {out}" not in step] == []
