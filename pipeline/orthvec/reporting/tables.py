"""The tables that the page and the Markdown share, and the ones among them that hold scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from orthvec.evaluation.bootstrap import Estimate
from orthvec.evaluation.outcome import Outcome
from orthvec.reporting import wording
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.ranking import Ranking, Score, Standing
from orthvec.reporting.rows import Row

_ROWS_IN_PAIRS = 8


@dataclass(frozen=True)
class Cell:
    """Unescaped text, with smaller lines under it.

    A cell with a `value` sorts by it. `shade`, from 0 to 1, tints the cell on the page. A cell that
    names a `row` carries its colour there.
    """

    text: str
    details: Sequence[str] = ()
    value: float | None = None
    strong: bool = False
    shade: float | None = None
    row: Row | None = None
    flags: Sequence[str] = ()


@dataclass(frozen=True)
class Table:
    """The first `names` columns hold names, and the others hold figures."""

    header: Sequence[Cell]
    body: Sequence[Sequence[Cell]]
    names: int = 1


def scores(comparison: Comparison, ranking: Ranking) -> Table:
    """Every row's scores, with intervals, coverage and the paper's figures."""
    header = [Cell("Method"), Cell("Config"), Cell("Mean")]
    for name in ranking.benchmarks:
        coverage = [wording.coverage(ranking.example(name))] if ranking.alike else []
        header.append(Cell(wording.title(name), coverage))
    body = [_score_line(comparison, ranking, s) for s in ranking.standings]
    return Table([*header, Cell("Dims"), Cell("Time")], body, names=2)


def _score_line(comparison: Comparison, ranking: Ranking, standing: Standing) -> list[Cell]:
    row = standing.row
    published, published_mean = comparison.published(ranking, standing)
    means = [other.mean for other in ranking.standings]
    cells = [
        Cell(row.method, row=row, flags=_flags(comparison, row)),
        Cell(row.config),
        _score_cell(standing.mean, means, wording.published(published_mean), []),
    ]
    for name in ranking.benchmarks:
        if name not in standing.outcomes:
            cells.append(Cell(wording.NOTHING, ["not run"]))
            continue
        outcome = standing.outcomes[name][0]
        rivals = [other.scores.get(name) for other in ranking.standings]
        figure = wording.published(published.get(name), outcome)
        coverage = [] if ranking.alike else [wording.coverage(outcome)]
        cells.append(_score_cell(standing.scores.get(name), rivals, figure, coverage))
    return [
        *cells,
        Cell(str(row.first.dimensions), value=row.first.dimensions),
        Cell(wording.duration(row.seconds), value=row.seconds),
    ]


def _flags(comparison: Comparison, row: Row) -> list[str]:
    flags = {
        "sample corpus": comparison.results.corpus.sample and not row.first.outside,
        "other corpus": row.first.outside,
        "other vocabulary": comparison.mixed and row.other_vocabulary,
        f"{len(row.runs)} seeds": len(row.runs) > 1,
    }
    return [flag for flag, applies in flags.items() if applies]


def _score_cell(
    score: Score | None, rivals: Sequence[Score | None], published: str, coverage: list[str]
) -> Cell:
    paper = [f"paper {published}"] if published else []
    if score is None:
        return Cell(wording.NOTHING, [*coverage, *paper])
    values = [rival.value for rival in rivals if rival]
    best = len(values) > 1 and score.value == max(values)
    return Cell(
        wording.score(score), [wording.interval(score), *coverage, *paper], score.value, best
    )


def gaps(ranking: Ranking) -> Table | None:
    """The lead of each of the best rows over each row below it, all being on the same items."""
    means = ranking.means
    best = list(means)[:_ROWS_IN_PAIRS]
    if len(best) < 2:
        return None
    header = [Cell("Lead of"), *(Cell(f"over {row.method}", [row.config]) for row in best[1:])]
    body = []
    for place, ahead in enumerate(best[:-1]):
        cells = [_gap_cell(means[ahead].lead_over(means[behind])) for behind in best[place + 1 :]]
        body.append([Cell(ahead.label, row=ahead), *[Cell("")] * place, *cells])
    return Table(header, body)


def _gap_cell(gap: Estimate) -> Cell:
    return Cell(f"{gap.value:+.3f}", [wording.gap_interval(gap)], gap.value, strong=gap.low > 0)


def analogies(ranking: Ranking) -> Table | None:
    """Accuracy on each analogy set by both rules, and on its sections by 3CosAdd."""
    body = []
    for name in ranking.benchmarks:
        outcomes = [standing.outcomes.get(name, []) for standing in ranking.standings]
        example = ranking.example(name)
        if example.kind != "analogy" or not example.covered:
            continue
        title = wording.title(name)
        body.append(_accuracies(Cell(title, strong=True), outcomes))
        body.append(_accuracies(Cell("by 3CosMul"), outcomes, "3cosmul"))
        for part, sections in example.parts.items():
            label = Cell(f"{title}, {part}", strong=True) if sections != [part] else Cell(part)
            parts = [[outcome.only(section=sections) for outcome in seeds] for seeds in outcomes]
            body.append(_accuracies(label, parts))
    columns = [Cell(s.row.method, [s.row.config], row=s.row) for s in ranking.standings]
    return Table([Cell("Questions"), *columns, Cell("Covered")], body) if body else None


def _accuracies(
    label: Cell, outcomes: Sequence[Sequence[Outcome]], rule: str = "3cosadd"
) -> list[Cell]:
    means = []
    for seeds in outcomes:
        found = [score for outcome in seeds if (score := outcome.score(rule)) is not None]
        means.append(fmean(found) if found else None)
    widest = max((seeds[0] for seeds in outcomes if seeds), key=lambda outcome: outcome.covered)
    cells = [
        Cell(wording.NOTHING) if mean is None else Cell(f"{mean:.3f}", value=mean, shade=mean)
        for mean in means
    ]
    return [label, *cells, Cell(wording.coverage(widest), value=widest.covered)]
