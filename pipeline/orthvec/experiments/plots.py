"""An experiment's rows as a picture, and as a table for the terminal."""

from dataclasses import dataclass
from pathlib import Path
from string import Formatter

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from orthvec.runtime.files import atomic_path

# A fit is a difference of squares, so an error below this is rounding.
_ERROR_FLOOR = 1e-8
_TABLE_COLUMNS = 6
_STYLES = {
    "als": ("#d62728", "o"),
    "als-svd": ("#ff7f0e", "s"),
    "orth-als": ("#1f77b4", "^"),
    "orth-als-parallel": ("#17becf", "v"),
    "hybrid-als": ("#2ca02c", "D"),
    "tpm": ("#9467bd", "<"),
    "tpm-svd": ("#e377c2", ">"),
    "sim-diag": ("#8c564b", "x"),
    "auto": ("#000000", "."),
}
# A variant is named "method, variant", and has its method's colour and a broken line.
_DASHES = {"": "-", "deflated": ":"}


@dataclass(frozen=True)
class Plot:
    """Column `y` against column `x`, a line for each method and a panel for each `title`.

    Counts are shown by mean and standard deviation. `errors` span many orders of magnitude, so they
    are shown by median and quartiles, on a logarithmic scale.
    """

    x: str
    x_label: str
    y: str
    y_label: str
    title: str
    errors: bool = False
    logarithmic_x: bool = False

    def panels(self, rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
        """Return each panel's title, and its `middle`, `low` and `high` by method and x."""
        keys = [name for _, name, _, _ in Formatter().parse(self.title) if name]
        return [
            (self.title.format(**dict(zip(keys, values, strict=True))), self._summarize(panel))
            for values, panel in rows.groupby(keys)
        ]

    @property
    def caption(self) -> str:
        return f"{self.y_label} ({'median' if self.errors else 'mean'})"

    def _summarize(self, rows: pd.DataFrame) -> pd.DataFrame:
        values = rows[self.y].clip(lower=_ERROR_FLOOR if self.errors else 0)
        groups = values.groupby([rows["method"], rows[self.x]], sort=False)
        if self.errors:
            middle, low, high = (groups.quantile(share) for share in (0.5, 0.25, 0.75))
        else:
            middle, spread = groups.mean(), groups.std()
            low, high = middle - spread, middle + spread
        return pd.DataFrame({"middle": middle, "low": low, "high": high})


def tabulate(plot: Plot, rows: pd.DataFrame) -> str:
    """Return the plotted values as text. Of a long curve, every fifth part is shown."""
    tables = []
    for title, summary in plot.panels(rows):
        table = summary["middle"].unstack(sort=False)
        if (count := len(table.columns)) > _TABLE_COLUMNS:
            table = table.iloc[:, count // 5 - 1 :: count // 5]
        text = table.to_string(float_format=("{:.1e}" if plot.errors else "{:.1f}").format)
        tables.append(f"{title}. {plot.caption}:\n{text}")
    return "\n\n".join(tables)


def draw(plot: Plot, rows: pd.DataFrame, path: Path) -> None:
    """Write the plot as a PNG."""
    panels = plot.panels(rows)
    across = min(2, len(panels))
    down = -(-len(panels) // across)
    figure = Figure(figsize=(2.4 + 4.4 * across, 0.6 + 3.2 * down), layout="constrained")
    grid = figure.subplots(down, across, sharey=True, squeeze=False)
    for axes, (title, summary) in zip(grid.flat, panels, strict=False):
        _draw_lines(axes, summary)
        axes.set(xscale="log" if plot.logarithmic_x else "linear", xlabel=plot.x_label)
        axes.set(yscale="log" if plot.errors else "linear", ylabel=plot.caption)
        axes.set_title(title, fontsize="medium")
        axes.label_outer()
        axes.grid(alpha=0.25)
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    with atomic_path(path) as temporary:
        figure.savefig(temporary, format="png", dpi=90)


def _draw_lines(axes: Axes, summary: pd.DataFrame) -> None:
    for label, line in summary.groupby(level="method", sort=False):
        method, _, variant = label.partition(", ")
        color, marker = _STYLES[method]
        x = line.index.get_level_values(1)
        style = {"color": color, "linestyle": _DASHES.get(variant, "--"), "linewidth": 1.4}
        every = max(1, len(x) // 10)
        axes.plot(x, line["middle"], label=label, marker=marker, ms=5, markevery=every, **style)
        axes.fill_between(x, line["low"], line["high"], color=color, alpha=0.13, linewidth=0)
