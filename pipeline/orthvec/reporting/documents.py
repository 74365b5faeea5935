"""report.md and results.tex, and the parts that they share with the page."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from orthvec.reporting import escape, plain, provenance, tables
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.verdict import judge


def content(comparison: Comparison) -> dict[str, Any]:
    """Gather the sentences and tables that both the page and the Markdown show."""
    runs, corpus = comparison.results.runs, comparison.results.corpus
    rankings = [
        {
            "title": ranking.title,
            "about": ranking.about,
            "scores": tables.scores(comparison, ranking),
            "notes": comparison.notes(ranking),
            "gaps": None
            if comparison.mixed and ranking is comparison.own
            else tables.gaps(ranking),
        }
        for ranking in comparison.rankings
    ]
    return {
        "corpus": corpus,
        "finished": provenance.finished(runs),
        "verdict": judge(comparison),
        "warnings": comparison.warnings(),
        "merged": comparison.merged(),
        "rankings": rankings,
        "analogies": tables.analogies(comparison.fair),
        "costs": provenance.costs(runs),
        "corpus_facts": provenance.corpus(corpus),
        "files": provenance.files(corpus),
        "settings": provenance.settings(runs),
        "versions": provenance.versions(runs),
        "commands": provenance.commands(runs),
    }


def markdown(shared: dict[str, Any]) -> str:
    """Return report.md, given `content`."""
    commands = "\n".join(map(escape.printable, shared["commands"]))
    fence = "`" * max(3, *(len(ticks) + 1 for ticks in re.findall("`*", commands)))
    template = _environment(escape.markdown).get_template("report.md.jinja")
    return template.render(shared, command_block=_Verbatim(f"{fence}text\n{commands}\n{fence}"))


def latex(comparison: Comparison) -> str:
    """Return results.tex: a table for each ranking, to be `\\input` with booktabs and graphicx."""
    corpus = comparison.results.corpus
    sample = ["The corpus is a small sample."] if corpus.sample else []
    floats = [
        {
            "grid": plain.grid(comparison, ranking),
            "caption": " ".join(
                [f"{ranking.title}, on {corpus.name}.", *sample, *comparison.notes(ranking)]
            ),
        }
        for ranking in comparison.rankings
    ]
    template = _environment(escape.latex).get_template("results.tex.jinja")
    return template.render(floats=floats, names=plain.NAME_COLUMNS)


class _Verbatim(str):
    """Text that is already in the document's own language."""


@cache
def _environment(escaped: Callable[[str], str]) -> Environment:
    """Return an environment that escapes every value, as Jinja does by itself only for HTML."""
    return Environment(
        loader=PackageLoader("orthvec.reporting"),
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, _Verbatim) else escaped(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
