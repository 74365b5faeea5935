"""What the report stage reads from a work folder, and the figures in its CSV files."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

from orthvec.errors import OrthvecError, UsageError
from orthvec.evaluation.bootstrap import difference
from orthvec.evaluation.scoring import evaluate
from orthvec.stages import report
from reporting.planted import BENCHMARKS, SECONDS, WORDS, noisy, similarity, unavailable


def rho(vectors, items):
    rows = dict(zip(vectors.words, vectors.matrix, strict=True))
    cosines = [rows[a] @ rows[b] for a, b in zip(items["word1"], items["word2"], strict=True)]
    return spearmanr(cosines, items["rating"]).statistic


def accuracy(vectors, items):
    right = []
    for question in items[["word1", "word2", "word3", "word4"]].itertuples(index=False):
        a, b, c, d = map(WORDS.index, question)
        cosines = vectors.matrix @ (vectors.matrix[b] - vectors.matrix[a] + vectors.matrix[c])
        cosines[[a, b, c]] = -np.inf
        right.append(cosines.argmax() == d)
    return np.mean(right)


def test_results_have_each_whole_benchmarks_score(ordinary):
    stored = pd.read_csv(ordinary.root / "results.csv")
    assert ",".join(stored) == "config,method,dimensions,benchmark,score,covered,total"
    pd.testing.assert_frame_equal(stored, ordinary.rows)
    assert len(stored) == 4 * len(BENCHMARKS)
    scores = stored.set_index(["config", "method", "benchmark"])["score"]
    for (config, method), vectors in ordinary.vectors.items():
        men, google = BENCHMARKS[1].items, BENCHMARKS[2].items
        assert scores[config, method, "men"] == pytest.approx(rho(vectors, men), abs=1e-3)
        assert scores[config, method, "google"] == pytest.approx(accuracy(vectors, google))


def test_details_have_splits_sections_and_both_rules(ordinary):
    details = pd.read_csv(ordinary.root / "details.csv").fillna({"section": ""})
    ours = details.query("config == 'w5' and method == 'orth-als'")
    google = ours.query("benchmark == 'google'").set_index(["split", "section", "rule"])
    vectors, items = ordinary.vectors["w5", "orth-als"], BENCHMARKS[2].items
    for key, chosen in {
        ("held-out", ""): items["split"] == "held-out",
        ("development", ""): items["split"] == "development",
        ("all", "capitals"): items["section"] == "capitals",
        ("all", "syntactic"): items["section"] != "capitals",
    }.items():
        line = google.loc[(*key, "3cosadd")]
        assert line["score"] == pytest.approx(accuracy(vectors, items[chosen]))
        assert line["covered"] == google.loc[(*key, "3cosmul"), "covered"] == chosen.sum()
    whole = ours.query("split == 'all' and section == '' and rule != '3cosmul'")
    *four, mean = whole["score"]
    assert mean == pytest.approx(np.mean(four))
    assert (whole["low"] < whole["score"]).all() and (whole["score"] < whole["high"]).all()


@pytest.mark.parametrize("split", ["all", "held-out"])
def test_differences_are_paired_for_every_two_rows(ordinary, split):
    table = pd.read_csv(ordinary.root / "differences.csv").query("split == @split")
    assert len(table) == 4 * 3 * (len(BENCHMARKS) + 1)
    found = table.query("method == 'orth-als' and other_method == 'svd'").set_index("benchmark")
    sets = [benchmark.only(split) for benchmark in BENCHMARKS]
    ours, theirs = (evaluate(ordinary.vectors["w5", m], sets) for m in ("orth-als", "svd"))
    for name, part in {"men": slice(1, 2), "google": slice(2, 3), "mean": slice(4)}.items():
        expected = astuple(difference(ours[part], theirs[part]))
        assert tuple(found.loc[name, ["difference", "low", "high"]]) == pytest.approx(expected)


def test_a_method_that_reads_only_tokens_joins_the_report(folder):
    folder.add("best", "word2vec", 0.1, benchmarks=BENCHMARKS[:1])
    report.run(folder.job)
    seconds = pd.read_csv(folder.root / "details.csv")["seconds"]
    assert set(seconds) == {SECONDS["tokenize"] + SECONDS["factor"]}
    assert "word2vec (best) scores" in folder.text("report.html")


def test_time_counts_only_the_stages_that_a_method_read(ordinary):
    seconds = pd.read_csv(ordinary.root / "details.csv").groupby("method")["seconds"].first()
    assert seconds["svd"] == SECONDS["tokenize"] + SECONDS["count"] + SECONDS["factor"]
    assert seconds["als"] == seconds["svd"] + SECONDS["scale"]


def test_the_same_folder_gives_the_same_files(ordinary):
    before = {name: ordinary.text(name) for name in report.FILES}
    report.run(ordinary.job)
    assert {name: ordinary.text(name) for name in report.FILES} == before


def test_stale_and_unfinished_work_is_named_and_not_shown(folder):
    for config in ("kept", "recounted", "unscored"):
        folder.add(config, "als", 0.1)
    folder.count("recounted", window=4)
    folder.count("counted")
    (folder.workspace.scores("unscored", "als").path / "manifest.json").unlink()
    folder.workspace.model("kept", "svd").draft.mkdir(parents=True)

    results = report.read_results(folder.workspace)
    assert [(run.config, run.method) for run in results.runs] == [("kept", "als")]
    assert results.left_out == [
        "counted (no vectors yet)",
        "svd of kept (not finished)",
        "als of recounted (stale: scale is stale)",
        "als of unscored (not scored yet)",
    ]
    assert "als of recounted (stale" in " ".join(report.table(folder.workspace).split())


def test_nothing_current_is_refused_with_the_remedy(folder):
    folder.add("w5", "als", 0.1)
    folder.count("w5", window=4)
    with pytest.raises(UsageError, match=r"no current scores.*stale.*orthvec run"):
        report.run(folder.job)
    assert not any((folder.root / name).exists() for name in report.FILES)


def test_a_users_own_file_is_not_replaced(folder):
    folder.add("w5", "als", 0.1)
    (folder.root / "report.md").write_text("mine")
    with pytest.raises(UsageError, match=r"report\.md was not written by orthvec"):
        report.run(folder.job)
    assert folder.text("report.md") == "mine"
    assert not (folder.root / "results.csv").exists()


def test_damaged_vectors_are_named(folder):
    folder.add("w5", "als", 0.1)
    (folder.workspace.model("w5", "als").path / "vectors.bin").write_bytes(b"1 1\n")
    with pytest.raises(OrthvecError, match=r"vectors\.bin is damaged"):
        report.run(folder.job)


def test_a_folder_without_any_score_still_has_a_report(folder):
    folder.add("w5", "als", 0.1, words=2, benchmarks=[BENCHMARKS[0], unavailable("msr")])
    assert report.run(folder.job)["score"].isna().all()
    assert folder.text("results.csv").splitlines()[1:] == [
        "w5,als,12,wordsim,,0,80",
        "w5,als,12,msr,,0,8000",
    ]
    for name in ("report.md", "report.html"):
        assert "No row has a score." in folder.text(name)
        assert "MSR is unavailable. Set ORTHVEC_EVAL_DATA." in folder.text(name)


def test_an_outside_file_shows_once_and_outlives_its_vectors(folder, capsys):
    for config in ("w3", "w5"):
        folder.add(config, "svd", 0.1, benchmarks=BENCHMARKS[:1])
        path = folder.add_outside(config, "glove", noisy(0.2), BENCHMARKS[:1])
    path.unlink()
    assert (report.run(folder.job)["method"] == "glove").sum() == 1
    assert "has moved or changed" in capsys.readouterr().err


def test_different_sets_of_one_name_are_kept_apart(folder):
    folder.add("a", "svd", 0.1, benchmarks=[similarity("mine", 1)])
    folder.add("b", "svd", 0.1, benchmarks=[similarity("mine", 2)])
    folder.add("c", "svd", 0.1, benchmarks=[replace(BENCHMARKS[0], name="mine")])
    runs = report.read_results(folder.workspace).runs
    assert [run.outcomes[0].name for run in runs] == ["mine", "mine (2)", "mine"]


def test_a_named_set_keeps_its_name_when_one_config_lacked_its_split(folder):
    men = BENCHMARKS[1]
    folder.add("a", "svd", 0.1, benchmarks=[replace(men, items=men.items.assign(split=""))])
    folder.add("b", "svd", 0.2, window=3, benchmarks=[men])
    assert report.run(folder.job)["benchmark"].tolist() == ["men", "men"]
