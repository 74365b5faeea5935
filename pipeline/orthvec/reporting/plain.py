"""The main table for forms whose cells hold one line each: the terminal and LaTeX."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from orthvec.evaluation.outcome import Outcome
from orthvec.reporting import wording
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.ranking import Ranking, Standing

NAME_COLUMNS = 2


@dataclass(frozen=True)
class Grid:
    """Unescaped cells. The first `NAME_COLUMNS` of a line are names and the rest are figures."""

    header: list[str]
    body: list[list[str]]
    footer: list[list[str]]


def grid(comparison: Comparison, ranking: Ranking) -> Grid:
    """Lay out a ranking. The paper's figures go under a row, and its coverage if rows differ."""
    titles = [wording.title(name) for name in ranking.benchmarks]
    header = ["Config", "Method", "Dims", "Time", *titles, "Mean", "95% interval"]
    body = [line for s in ranking.standings for line in _lines(comparison, ranking, s)]
    examples = [ranking.example(name) for name in ranking.benchmarks]
    covered = [_aside("covered", list(map(_covered, examples)))] if ranking.alike else []
    totals = _aside("out of", [f"{outcome.total:,}" for outcome in examples])
    return Grid(header, body, [*covered, totals])


def _lines(comparison: Comparison, ranking: Ranking, standing: Standing) -> Iterator[list[str]]:
    row, names = standing.row, ranking.benchmarks
    yield [
        *(row.config, row.method, str(row.first.dimensions), wording.duration(row.seconds)),
        *(wording.score(standing.scores.get(name)) for name in names),
        *(wording.score(standing.mean), wording.interval(standing.mean)),
    ]
    published, mean = comparison.published(ranking, standing)
    figures = [wording.published(published.get(name), ranking.example(name)) for name in names]
    if any(figures):
        yield _aside("(paper)", figures, wording.published(mean))
    if not ranking.alike:
        found = [standing.outcomes.get(name) for name in names]
        yield _aside("(covered)", [_covered(seeds[0]) if seeds else "" for seeds in found])


def _aside(label: str, figures: Sequence[str], mean: str = "") -> list[str]:
    return ["", label, "", "", *figures, mean, ""]


def _covered(outcome: Outcome) -> str:
    return "unavailable" if outcome.unavailable else f"{outcome.covered:,}"
