"""report.html: one file that holds its styles, scripts, charts and data."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from orthvec.reporting import canvas, components, interactive
from orthvec.reporting.charts import Charts
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.escape import printable
from orthvec.reporting.records import STAGES

_COMPONENTS_IN_ALL_ROWS = 3600


def html(comparison: Comparison, content: dict[str, Any], latex: str) -> str:
    """Return the page, given `documents.content` and the table as LaTeX."""
    charts = Charts(comparison)
    rows = list(charts.numbers)
    described = {
        row: components.describe(factors, _COMPONENTS_IN_ALL_ROWS // len(rows))
        for row in rows
        if (factors := row.first.load_factors())
    }
    data = {
        "rows": [
            {"label": printable(row.label), "words": row.first.words, "colour": n % canvas.COLOURS}
            for n, row in enumerate(rows)
        ],
        "duplicate": components.DUPLICATE,
        "models": interactive.component_lists(rows, described),
        "similarities": interactive.similarities(comparison.fair),
        **interactive.neighbourhoods(rows),
    }
    return (
        _environment()
        .get_template("report.html.jinja")
        .render(
            content,
            numbers=charts.numbers,
            colours=canvas.COLOURS,
            stages=STAGES,
            score_charts=charts.scores(),
            cost_rows=[row for row in rows if not row.first.outside],
            cost_charts=charts.costs(),
            model_rows=[row for row in rows if row in described or row.first.fits],
            common_words=components.COMMON,
            model_charts=charts.decompositions(described),
            latex_lines=latex.splitlines(),
            data=data,
        )
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("orthvec.reporting"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(str(value)),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment
