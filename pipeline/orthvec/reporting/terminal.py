"""The table that a run prints when it ends."""

import textwrap
import unicodedata
from collections.abc import Sequence

from orthvec.reporting import plain
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.escape import printable
from orthvec.reporting.ranking import Ranking

_WIDTH = 100
# Not every terminal's encoding has these marks.
_ASCII = str.maketrans({"–": "-", "’": "'", "“": '"', "”": '"', "±": "+-"})


def format_table(comparison: Comparison) -> str:
    """Return the scores as aligned text, followed by what the reader should know of them."""
    corpus = comparison.results.corpus
    blocks = [_wrap(f"Corpus: {corpus.name}, {corpus.tokens:,} words")]
    rankings = [comparison.own, comparison.fair] if comparison.mixed else [comparison.own]
    notes: list[str] = []
    for ranking in rankings:
        blocks.append(_ranking(comparison, ranking))
        if new := [note for note in comparison.notes(ranking) if note not in notes]:
            blocks.append(_wrap(" ".join(new)))
            notes += new
    blocks += map(_wrap, (*comparison.merged(), *comparison.warnings()))
    return "\n\n".join(blocks)


def _ranking(comparison: Comparison, ranking: Ranking) -> str:
    grid = plain.grid(comparison, ranking)
    lines = _align([grid.header, *grid.body, *grid.footer])
    lines.insert(1, "-" * _width(lines[0]))
    heading = [_wrap(f"{ranking.title}:")] if comparison.mixed else []
    return "\n".join([*heading, *lines])


def _align(lines: Sequence[Sequence[str]]) -> list[str]:
    cells = [[_plain(cell) for cell in line] for line in lines]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(_pad, line, widths, range(len(widths)))).rstrip() for line in cells]


def _pad(cell: str, width: int, column: int) -> str:
    blank = " " * (width - _width(cell))
    return cell + blank if column < plain.NAME_COLUMNS else blank + cell


def _width(text: str) -> int:
    """Count a terminal's columns: none for a combining mark, and two for a wide character."""
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if unicodedata.category(character) not in ("Mn", "Me", "Cf")
    )


def _wrap(text: str) -> str:
    return textwrap.fill(_plain(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _plain(text: str) -> str:
    return printable(text).translate(_ASCII)
