"""The page's fixed charts. A row has the same number and colour in all of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from orthvec.reporting import canvas, wording
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.components import DUPLICATE, Components
from orthvec.reporting.escape import printable
from orthvec.reporting.ranking import Score
from orthvec.reporting.records import STAGES
from orthvec.reporting.rows import Row
from orthvec.runtime.memory import MB

_MOST_BENCHMARKS = 11
_LONGEST_LABEL = 22
_LINE_HEIGHT = 24
_DASHES = ("solid", "dashed", "dotted")


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    svg: Markup
    by_stage: bool = False


class Charts:
    """Draws the fair ranking's rows, best first."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self._standings = comparison.fair.standings
        self.numbers = {standing.row: n for n, standing in enumerate(self._standings, start=1)}

    def scores(self) -> list[Chart]:
        """The mean and each benchmark: a dot for the score, a bar for its interval."""
        ranking = self._comparison.fair
        papers = {s.row: self._comparison.published(ranking, s) for s in self._standings}
        means = {standing.row: standing.mean for standing in self._standings}
        charts = [
            self._intervals("Mean", "mean score", means, {r: p[1] for r, p in papers.items()})
        ]
        for name in ranking.benchmarks[:_MOST_BENCHMARKS]:
            scores = {standing.row: standing.scores.get(name) for standing in self._standings}
            published = {row: figures[0].get(name) for row, figures in papers.items()}
            measure = "accuracy" if ranking.example(name).kind == "analogy" else "Spearman’s rho"
            charts.append(self._intervals(wording.title(name), measure, scores, published))
        return [chart for chart in charts if chart]

    def costs(self) -> list[Chart]:
        """Quality against time, and each row's time and memory by stage."""
        rows = [row for row in self.numbers if not row.first.outside]
        if not rows:
            return []
        charts = [self._quality_against_time(), self._time_by_stage(rows), self._memory(rows)]
        return [chart for chart in charts if chart]

    def decompositions(self, components: Mapping[Row, Components]) -> list[Chart]:
        """Fit by sweep, and the components' weights and likeness."""
        fits = [(row, run.fits) for row in self.numbers for run in row.runs if run.fits]
        weights = [(row, found.weights) for row, found in components.items()]
        likeness = [(row, np.sort(found.likeness)[::-1]) for row, found in components.items()]
        charts = [
            self._curves(
                "Fit by sweep",
                "For a CP model, 1 − |T − model| / |T|. A better fit need not give better vectors.",
                ("sweep", "fit"),
                fits,
            ),
            self._curves(
                "Component weights",
                "Each component’s weight, as a share of the heaviest.",
                ("component, heaviest first", "relative weight"),
                [(row, values / max(values[0], 1e-300)) for row, values in weights],
            ),
            self._curves(
                "Duplicate components",
                "How like each component is to its nearest other: their absolute cosine, "
                f"averaged over A, B and C. Above {DUPLICATE}, one of the two is all but wasted.",
                ("component, most alike first", "likeness"),
                likeness,
            ),
        ]
        return [chart for chart in charts if chart]

    def _intervals(
        self,
        title: str,
        measure: str,
        scores: Mapping[Row, Score | None],
        published: Mapping[Row, float | None],
    ) -> Chart | None:
        if not any(scores.values()):
            return None

        def draw(axes: Axes) -> None:
            for line, (row, score) in enumerate(scores.items()):
                if score:
                    ends, colour = [score.low, score.value, score.high], self._colour(row)
                    axes.plot(ends, [line] * 3, "o-", color=colour, lw=2.5, ms=8, markevery=[1])
            papers = [np.nan if figure is None else figure for figure in published.values()]
            axes.plot(papers, range(len(papers)), "D", ms=6, mfc="none", mec=canvas.INK, mew=1)
            axes.margins(x=0.08)
            axes.set_xlabel(measure)

        return Chart(title, "", self._by_row(f"{title}, by row", list(scores), draw))

    def _quality_against_time(self) -> Chart | None:
        points = [
            (s.row, s.row.seconds, s.mean) for s in self._standings if s.mean and s.row.seconds
        ]
        if not points:
            return None
        unit, size = _time_unit(max(seconds for _, seconds, _ in points))

        def draw(axes: Axes) -> None:
            for row, seconds, mean in reversed(points):
                axes.plot([seconds / size] * 2, [mean.low, mean.high], color=self._colour(row))
                self._badge(axes, row, seconds / size, mean.value)
            axes.margins(y=0.1)
            axes.set_xlim(0, 1.1 * max(seconds for _, seconds, _ in points) / size)
            _name_axes(axes, f"{unit} from text to vectors", "mean score")

        title = "Quality against time"
        svg = canvas.render(title, draw, max(200, _LINE_HEIGHT * len(points)))
        return Chart(title, "Higher and further left is better.", svg)

    def _time_by_stage(self, rows: Sequence[Row]) -> Chart:
        unit, size = _time_unit(max(row.seconds or 0 for row in rows))
        times = np.array([[_mean_seconds(row, stage) / size for stage in STAGES] for row in rows])

        def draw(axes: Axes) -> None:
            starts = times.cumsum(axis=1) - times
            for stage, colour in enumerate(canvas.STAGE_COLOURS):
                axes.barh(range(len(rows)), times[:, stage], 0.6, starts[:, stage], color=colour)
            axes.set_xlabel(unit)

        title = "Time by stage"
        return Chart(title, "", self._by_row(title, rows, draw, least=200), by_stage=True)

    def _memory(self, rows: Sequence[Row]) -> Chart:
        def draw(axes: Axes) -> None:
            for place, (stage, colour) in enumerate(zip(STAGES, canvas.STAGE_COLOURS, strict=True)):
                lines = np.arange(len(rows)) + 0.18 * (place - 1.5)
                axes.barh(lines, [_peak(row, stage) / MB for row in rows], 0.16, color=colour)
            axes.set_xlabel("MB")

        title = "Peak memory by stage"
        return Chart(title, "", self._by_row(title, rows, draw, least=200), by_stage=True)

    def _curves(
        self,
        title: str,
        caption: str,
        labels: tuple[str, str],
        curves: Sequence[tuple[Row, ArrayLike]],
    ) -> Chart | None:
        if not curves:
            return None

        def draw(axes: Axes) -> None:
            for place, (row, values) in enumerate(curves):
                y = np.asarray(values)
                dashes = _DASHES[(self.numbers[row] - 1) // canvas.COLOURS % len(_DASHES)]
                axes.plot(np.arange(1, len(y) + 1), y, color=self._colour(row), ls=dashes, lw=2)
                # Each curve has its number at another point, so that the numbers do not collide.
                at = len(y) * (place + 1) // (len(curves) + 1)
                self._badge(axes, row, at + 1, y[at])
            axes.margins(y=0.08)
            _name_axes(axes, *labels)
            axes.xaxis.set_major_locator(
                MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
            )

        return Chart(title, caption, canvas.render(title, draw))

    def _by_row(self, title: str, rows: Sequence[Row], draw: canvas.Draw, least: int = 0) -> Markup:
        """Render a chart that has a labelled line for each row."""
        labels = [_shortened(row.label) for row in rows]

        def draw_with_labels(axes: Axes) -> None:
            draw(axes)
            axes.set_yticks(range(len(rows)), labels, color=canvas.INK)
            axes.set_ylim(len(rows) - 0.4, -0.6)
            axes.yaxis.grid(False)
            axes.locator_params(axis="x", nbins=4, steps=[1, 2, 5, 10])

        left = 12 + round(6.2 * max(map(len, labels)))
        return canvas.render(
            title, draw_with_labels, max(least, _LINE_HEIGHT * len(rows) + 6), left
        )

    def _badge(self, axes: Axes, row: Row, x: float, y: float) -> None:
        order = 3 + 1 / self.numbers[row]
        axes.plot(
            x,
            y,
            "o",
            ms=17,
            color=self._colour(row),
            mec=canvas.SURFACE,
            zorder=order,
            clip_on=False,
        )
        style = {"size": 10, "weight": "bold", "ha": "center", "va": "center_baseline"}
        axes.text(x, y, str(self.numbers[row]), style, color=canvas.SURFACE, zorder=order)

    def _colour(self, row: Row) -> str:
        return canvas.ROW_COLOURS[(self.numbers[row] - 1) % canvas.COLOURS]


def _name_axes(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    axes.locator_params(nbins=5, steps=[1, 2, 5, 10])


def _shortened(label: str) -> str:
    label = printable(label)
    if len(label) <= _LONGEST_LABEL:
        return label
    half = _LONGEST_LABEL // 2
    return f"{label[:half]}…{label[1 - half :]}"


def _time_unit(longest: float) -> tuple[str, int]:
    return ("minutes", 60) if longest >= 180 else ("seconds", 1)


def _mean_seconds(row: Row, name: str) -> float:
    return fmean(sum(s.seconds for s in run.stages if s.name == name) for run in row.runs)


def _peak(row: Row, name: str) -> int:
    return max((s.peak_memory for run in row.runs for s in run.stages if s.name == name), default=0)
