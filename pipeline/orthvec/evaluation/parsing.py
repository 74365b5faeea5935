"""Reading a benchmark in any of the layouts that people pass around."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from orthvec.errors import UsageError
from orthvec.evaluation.benchmark import WORD_COLUMNS, Benchmark, Kind
from orthvec.evaluation.columns import Layout, columns_of, infer_layout, names_words
from orthvec.evaluation.protocol import NEITHER
from orthvec.evaluation.table import SAMPLE, Row, number, split_table
from orthvec.formats.text import read_text
from orthvec.runtime.progress import note

_MOST_TITLE_LINES = 20
_TAGGED = re.compile(r"(.+)-[nvjar]", re.IGNORECASE)


def read_benchmark(path: Path, name: str, columns: Sequence[int] = ()) -> Benchmark:
    """Read every item of a file, or refuse it. No item has a split yet.

    `columns` counts from 1, and gives two words and their rating, or the four words of an analogy.
    Without it they are inferred.
    """
    table = split_table(path, read_text(path))
    start = _first_item(table.rows)
    above, rows = table.rows[:start], table.rows[start:]
    header = above[-1].cells if above else table.comment
    rows = [row for row in rows if row.cells != header or not above]
    if not rows:
        raise UsageError(f"{path} has a header but no items. Check that it is the whole file.")
    for title in above[:-1] if _fits(header, rows) else above:
        note(f"{path}, line {title.line}: skipped as a title")

    if not _fits(header, rows):
        header = []
    layout = _given_layout(columns) if columns else infer_layout(rows[:SAMPLE], header)
    if layout is None:
        raise UsageError(
            f"Cannot tell which columns of {path} hold the words and the rating; line "
            f"{rows[0].line} has {rows[0].cells[:12]}. Give their numbers after the file's name, "
            f"in --benchmark or evaluate.benchmarks: '{path}::1,2,3' for two words and a rating, "
            "or four numbers for an analogy."
        )
    if table.spaced:
        _check_no_phrases(path, rows)
    kind: Kind = "analogy" if layout.rating is None else "similarity"
    return Benchmark(name, kind, _items(path, rows, layout, kind))


def _first_item(rows: list[Row]) -> int:
    """Return how many rows at the top are titles or the header."""
    top = rows[:_MOST_TITLE_LINES]
    sample = [row for row in rows[:SAMPLE] if not row.is_short]
    texts, numeric = columns_of(sample[1:] or sample)
    width = max(len(row.cells) for row in sample[1:] or sample)

    def is_item(row: Row) -> bool:
        words = [row.cell(column.position) for column in texts]
        numbers = [row.cell(column.position) for column in numeric]
        return (
            not row.is_short
            and len(row.cells) <= width + bool(numeric)
            and all(words)
            and any(number(word) is None for word in words)
            and all(number(cell) is not None for cell in numbers if cell)
        )

    # A header of analogies, or one below a title, looks like an item but for its names.
    headers = [n for n, row in enumerate(top) if _is_header(row, sample)]
    start = headers[0] + 1 if headers else 0
    return start or next((n for n, row in enumerate(top) if is_item(row)), 0)


def _is_header(row: Row, rows: list[Row]) -> bool:
    """Know a header by names such as `word1` or `a`, unless the words are of that form too."""
    names = [cell.lower() for cell in row.cells]
    if not (names_words(names) or names == list("abcd")):
        return False
    others = {_form(cell) for other in rows if other.cells != row.cells for cell in other.cells[:2]}
    return _form(names[1]) not in others


def _form(cell: str) -> str:
    """Return what `w1` has in common with `w25`, or `a` with `b`."""
    return "a" if len(cell) == 1 and cell.isalpha() else re.sub(r"\d+", "0", cell.lower())


def _fits(header: list[str], rows: list[Row]) -> bool:
    """Tell whether `header` has a name for each column, as a title or a comment seldom has."""
    widths = {len(row.cells) for row in rows[:SAMPLE]}
    return len(header) >= 3 and min(widths) <= len(header) <= max(widths)


def _given_layout(columns: Sequence[int]) -> Layout:
    positions = tuple(column - 1 for column in columns)
    return Layout(positions) if len(positions) == 4 else Layout(positions[:2], positions[2])


def _check_no_phrases(path: Path, rows: list[Row]) -> None:
    """Where spaces part the cells, a phrase would shift the later ones without a sign."""
    texts, _ = columns_of(rows[:SAMPLE])
    width = max((column.position + 1 for column in texts), default=0)
    for row in rows:
        if any(cell.isalpha() and len(cell) > 2 for cell in row.cells[width:]):
            raise UsageError(
                f"{path}, line {row.line}: {' '.join(row.cells)[:80]!r} has more words than the "
                "other lines. Join a phrase's words with _, or part the columns with tabs."
            )


def _items(path: Path, rows: list[Row], layout: Layout, kind: Kind) -> pd.DataFrame:
    used = layout.words if layout.rating is None else (*layout.words, layout.rating)
    rows = [row for row in rows if any(map(row.cell, used)) or not row.is_short]
    if not rows:
        raise UsageError(f"{path} has nothing in the columns given. They count from 1.")
    for row in rows:
        rated = layout.rating is None or number(row.cell(layout.rating)) is not None
        if not (rated and all(map(row.cell, layout.words))):
            expected = "four words" if layout.rating is None else "two words and a rating"
            raise UsageError(
                f"{path}, line {row.line}: expected {expected} in columns "
                f"{', '.join(str(column + 1) for column in used)}, but found {row.cells[:12]}. "
                "Mend that line, or put # before it."
            )
    words = _without_tags([[row.cell(column) for row in rows] for column in layout.words])
    items = pd.DataFrame(dict(zip(WORD_COLUMNS[kind], words, strict=True)))
    label = layout.section
    items["section"] = [row.section if label is None else row.cell(label) for row in rows]
    items["split"] = NEITHER
    if layout.rating is not None:
        items["rating"] = [number(row.cell(layout.rating)) for row in rows]
    return items


def _without_tags(columns: list[list[str]]) -> list[list[str]]:
    """Turn `sun-n` into `sun`, but only in a set where that is the rule: `vitamin-a` is a word."""
    words = [word for column in columns for word in column]
    if 2 * sum(bool(_TAGGED.fullmatch(word)) for word in words) <= len(words):
        return columns
    return [[word[:-2] if _TAGGED.fullmatch(word) else word for word in c] for c in columns]
