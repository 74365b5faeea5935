"""Damaged or foreign files are named, never built on, and can be made again."""

import json
import re
import shutil

import pytest

from faults.bench import assert_same_results, finished_work, snapshot, write_corpus

# A file, the stage that makes it, and the stage that reads it.
FILES = [
    ("tokens/ids/000001.npy", "tokenize", "count"),
    ("tokens/vocab.parquet", "tokenize", "factor"),
    ("tiny/counts/triples/0000000.parquet", "count", "scale"),
    ("tiny/scaled/triples/0000000-0.block", "scale", "factor"),
    ("tiny/models/orth-als/vectors.bin", "factor", "evaluate"),
]


def truncate(path):
    path.write_bytes(path.read_bytes()[:-10])


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def remove(path):
    path.unlink()


@pytest.fixture(scope="module")
def foreign(orthvec, tmp_path_factory):
    """The counts of another corpus, under the same settings."""
    folder = tmp_path_factory.mktemp("foreign")
    corpus = write_corpus(folder / "corpus", seed=1)
    for stage in ("tokenize", "count"):
        orthvec(stage, folder / "out", corpus=corpus).succeeded()
    return folder / "out"


@pytest.mark.parametrize(
    ("name", "maker", "reader", "damage"),
    [*((*file, flip_a_bit) for file in FILES), (*FILES[0], remove), (*FILES[3], truncate)],
)
def test_a_damaged_file_is_named_and_not_built_on(orthvec, finished, name, maker, reader, damage):
    damage(finished / name)
    before = finished_work(finished)
    message = orthvec(reader, finished).error(1)
    assert str(finished / name) in message
    assert f"orthvec {maker}" in message
    assert finished_work(finished) == before


def test_run_notices_a_truncated_shard_and_the_remedy_works(orthvec, finished, unbroken):
    shard = finished / "tiny/counts/triples/0000000.parquet"
    truncate(shard)
    assert str(shard) in orthvec("run", finished).error(1)
    orthvec("count", finished).succeeded()
    orthvec("run", finished).succeeded()
    assert_same_results(finished, unbroken)


@pytest.mark.parametrize("name", ["0000000.parquet", "9999999.parquet"])
def test_a_shard_from_another_run_is_named(orthvec, finished, foreign, name):
    shard = finished / "tiny/counts/triples" / name
    shutil.copy(foreign / "tiny/counts/triples/0000000.parquet", shard)
    assert str(shard) in orthvec("scale", finished).error(1)


@pytest.mark.parametrize("stage", ["scale", "factor"])
def test_counts_beside_another_vocabulary_file_are_refused(orthvec, finished, foreign, stage):
    shutil.copy(foreign / "tokens/vocab.parquet", finished / "tokens")
    assert str(finished / "tokens/vocab.parquet") in orthvec(stage, finished).error(1)


def test_the_counts_of_another_corpus_are_refused_and_then_replaced(
    orthvec, finished, foreign, unbroken
):
    counts = finished / "tiny/counts"
    shutil.rmtree(counts)
    shutil.copytree(foreign / "tiny/counts", counts)
    for stage in ("scale", "factor"):
        assert str(counts) in orthvec(stage, finished).error(2)
    orthvec("run", finished).succeeded()
    assert_same_results(finished, unbroken)


def test_a_manifest_cannot_claim_a_file_outside_its_folder(orthvec, finished):
    (finished / "notes.txt").write_text("mine")
    path = finished / "tiny/counts/manifest.json"
    manifest = json.loads(path.read_text())
    manifest["files"]["../../notes.txt"] = {"size": 4, "xxh3": ""}
    path.write_text(json.dumps(manifest))
    orthvec("count", finished).succeeded()
    assert (finished / "notes.txt").read_text() == "mine"


def test_an_unfinished_count_is_never_factored(orthvec, out):
    orthvec("run", out, fault="kill", at="link .*/counts/triples/", nth=3)
    assert len(list(out.glob("tiny/counts/triples/*.parquet"))) == 2
    for stage in ("scale", "factor"):
        assert "count stage has not finished" in orthvec(stage, out).error(2)


@pytest.mark.parametrize(
    ("stage", "pattern"),
    [
        ("tokenize", "_provisional/0*"),
        ("tokenize", "ids/*"),
        ("count", "triples/0*"),
        ("scale", "triples/0*"),
        ("factor", "_checkpoint.npz"),
    ],
)
def test_a_file_cut_between_a_kill_and_the_next_command_is_not_built_on(
    orthvec, finished, unbroken, stage, pattern
):
    orthvec(stage, finished, fault="kill", at=f"rename .*/draft/{pattern.rstrip('*')}", nth=4)
    truncate(min(finished.glob(f".orthvec/**/draft/{pattern}")))
    orthvec(stage, finished).succeeded()
    expected = snapshot(unbroken)
    for name, content in finished_work(finished).items():
        if name.endswith((".npy", ".parquet", ".block", ".bin")):
            assert content == expected[name], name


@pytest.mark.parametrize("name", ["tiny/counts/manifest.json", ".orthvec/tokens/files.json"])
def test_a_damaged_record_is_named_and_the_remedy_works(orthvec, finished, name):
    truncate(finished / name)
    stage = "count" if "counts" in name else "tokenize"
    message = orthvec("run" if stage == "count" else stage, finished).error(1)
    assert re.search(f"{re.escape(str(finished / name))} is damaged.*Delete it", message)
    (finished / name).unlink()
    orthvec(stage, finished).succeeded()
