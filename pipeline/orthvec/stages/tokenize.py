"""The `tokenize` stage: from the sources of a corpus to its vocabulary and word ids."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from orthvec.corpus.files import CorpusFile, is_side_file, list_files
from orthvec.corpus.sources import SAMPLE, corpus_name, redacted
from orthvec.errors import UsageError
from orthvec.formats.tokens import VOCABULARY
from orthvec.runtime.files import read_json, write_json
from orthvec.runtime.progress import note, progress, warn
from orthvec.stages.job import Job
from orthvec.workspace.manifest import Recipe

_SUMMARY = "_summary.json"
_UNSPACED_SHARE = 0.2


def run(job: Job, sources: Sequence[str], *, read_stdin: bool = False) -> None:
    """Bring the tokens up to date with normalized `sources`.

    The source `-` means the standard input that the folder has kept, unless `read_stdin` says that
    this command brings its own.
    """
    private = job.workspace.private / "corpus"
    files = list_files(sources, job.settings, private, read_stdin=read_stdin)
    identities = [_identity(file) for file in files if not is_side_file(file)]
    recipe = Recipe(settings=job.settings.tokenize.flat("tokenize"), inputs={"files": identities})
    job.produce(job.workspace.tokens(), recipe, partial(_build, job, sources, files))


def _identity(file: CorpusFile) -> dict[str, Any]:
    return {"name": file.name, "size": file.size, **file.identity}


def _build(
    job: Job, sources: Sequence[str], files: Sequence[CorpusFile], folder: Path
) -> dict[str, Any]:
    # Imported late, so that tokens that are up to date are found so without numba.
    from orthvec.corpus.shards import renumber

    if not (folder / _SUMMARY).exists():
        write_json(folder / _SUMMARY, _read_and_rank(job, files, folder))
    summary = read_json(folder / _SUMMARY)
    shards = summary.pop("shards")
    with progress("number the words", shards, "shards") as advance:
        renumber(folder, shards, advance)

    skipped = f"; skipped {_listed(summary['skipped'])}" if summary["skipped"] else ""
    note(
        f"tokenize: {summary['tokens']:,} tokens of {summary['words']:,} words in "
        f"{summary['documents']:,} documents{skipped}"
    )
    corpus = {
        "name": corpus_name(sources),
        "sample": list(sources) == [SAMPLE],
        "sources": [redacted(source) for source in sources],
        "files": [_identity(file) for file in files if file.name not in summary["skipped_files"]],
    }
    return {**summary, "corpus": corpus}


def _read_and_rank(job: Job, files: Sequence[CorpusFile], folder: Path) -> dict[str, Any]:
    """Write the provisional shards, the vocabulary and the map between them. Returns the totals."""
    from orthvec.corpus.reading import read_corpus
    from orthvec.corpus.shards import save_final_ids
    from orthvec.corpus.survey import survey
    from orthvec.corpus.vocabulary import rank_words

    settings = job.settings.tokenize
    corpus = survey(files, settings)
    assembly = read_corpus(corpus, folder, settings, job.resources)
    writer = assembly.writer
    skipped = assembly.skipped + Counter({"no words": writer.wordless})
    if not writer.tokens:
        more = f" and {len(corpus.files) - 1:,} more files" if len(corpus.files) > 1 else ""
        why = f" (skipped {_listed(skipped)})" if skipped else ""
        raise UsageError(
            f"The corpus {corpus.files[0].name}{more} has no words{why}. Name one that has prose."
        )

    vocabulary, final_ids = rank_words(writer.table, writer.counts, settings)
    vocabulary.write(folder / VOCABULARY)
    save_final_ids(folder, final_ids)
    if settings.words == "letters" and vocabulary.unspaced_share() > _UNSPACED_SHARE:
        warn(
            "Much of this corpus is in a script without spaces, such as Chinese, Japanese or Thai, "
            "so whole phrases count as words. Segment it first, and then add --set "
            "tokenize.words=whitespace."
        )
    return {
        "documents": writer.documents,
        "tokens": writer.tokens,
        "words": len(vocabulary.counts),
        "skipped": dict(skipped.most_common()),
        "skipped_files": corpus.passed_over,
        "truncated": assembly.truncated,
        "shards": writer.shards,
    }


def _listed(skipped: dict[str, int]) -> str:
    return ", ".join(f"{reason}: {count:,}" for reason, count in skipped.items())
