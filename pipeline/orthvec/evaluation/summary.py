"""The scores of some files of vectors, as `orthvec score` prints them."""

from collections.abc import Sequence
from typing import Any

from orthvec.evaluation.bootstrap import Estimate, difference, interval
from orthvec.evaluation.outcome import HEADLINE, Outcome, headline
from orthvec.evaluation.scoring import Scored

Line = list[str]

_NO_SCORE = "-"


def result_rows(files: Sequence[Scored]) -> list[dict[str, Any]]:
    """Return a row for each file and benchmark, with the columns of `results.csv`."""
    return [
        {
            "config": None,
            "method": file.label,
            "dimensions": file.dimensions,
            "benchmark": outcome.name,
            "score": outcome.score(),
            "covered": outcome.covered,
            "total": outcome.total,
        }
        for file in files
        for outcome in file.outcomes
    ]


def describe(files: Sequence[Scored], *, sections: bool) -> str:
    """Return a table for each file, then one of each later file's differences from the first."""
    first, *others = files
    blocks = [_scores(file, sections) for file in files]
    blocks += [_differences(file, first) for file in others]
    if headline(first.outcomes):
        blocks.append(f"The mean is of {', '.join(HEADLINE)}.")
    if others:
        blocks.append("Every file is scored on the items that all of them cover.")
    return "\n\n".join(blocks)


def _scores(file: Scored, sections: bool) -> str:
    lines = [["benchmark", "score", "95% interval", "3CosMul", "covered", "total"]]
    for outcome in file.outcomes:
        lines.append(_score_line(outcome.name, outcome))
        if sections:
            for name, members in outcome.parts.items():
                lines.append(_score_line(f"  {name}", outcome.only(section=members)))
    if four := headline(file.outcomes):
        lines.append(["mean", *_figures(interval(four)), "", "", ""])
    return f"{file.label}: {file.words:,} words, {file.dimensions} dimensions\n{_aligned(lines)}"


def _score_line(name: str, outcome: Outcome) -> Line:
    figures = [_NO_SCORE, "unavailable"] if outcome.unavailable else _figures(interval([outcome]))
    product = outcome.score("3cosmul") if outcome.kind == "analogy" else None
    shown = "" if product is None else f"{product:.3f}"
    return [name, *figures, shown, str(outcome.covered), str(outcome.total)]


def _differences(file: Scored, base: Scored) -> str:
    lines = [["benchmark", "difference", "paired 95% interval"]]
    for ours, theirs in zip(file.outcomes, base.outcomes, strict=True):
        lines.append([ours.name, *_figures(difference([ours], [theirs]), sign="+")])
    if mean := difference(headline(file.outcomes), headline(base.outcomes)):
        lines.append(["mean", *_figures(mean, sign="+")])
    return f"{file.label} minus {base.label}\n{_aligned(lines)}"


def _figures(estimate: Estimate | None, sign: str = "") -> Line:
    if estimate is None:
        return [_NO_SCORE, ""]
    return [f"{estimate.value:{sign}.3f}", f"{estimate.low:{sign}.3f} to {estimate.high:{sign}.3f}"]


def _aligned(lines: list[Line]) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in lines
    )
