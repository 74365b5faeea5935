"""Which row won, and whether its lead could be chance."""

from dataclasses import dataclass

from orthvec.evaluation.bootstrap import Estimate
from orthvec.reporting import wording
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.ranking import Standing


@dataclass(frozen=True)
class Verdict:
    headline: str
    evidence: str


def judge(comparison: Comparison) -> Verdict:
    """Compare the two best rows on the items that all cover."""
    ranking = comparison.fair
    if not ranking.ranked:
        return Verdict(
            "No row has a score.",
            "The benchmarks are unavailable, or too few of their words are in the vocabulary.",
        )
    best, *rest = ranking.ranked
    sets = wording.listing(map(wording.title, ranking.averaged))
    scored = f"scores {wording.score(best.mean)} over {sets}"
    if not rest:
        return Verdict(f"{best.row.label} {scored}.", "No other row has these scores to compare.")
    second = rest[0]
    gap = ranking.gap(best, second)
    if gap is None:
        return Verdict(f"{best.row.label} {scored}.", "It shares too few items with the next row.")
    sentences = [f"It {scored}. Its lead over {second.row.label} is {_with_interval(gap)}."]
    if held_out := _held_out_gap(comparison, best, second):
        sentences.append(f"On held-out items it is {_with_interval(held_out)}.")
    spread = max((s.mean.spread or 0.0) for s in (best, second) if s.mean)
    if gap.low <= 0:
        finding = "is ahead, but the gap may be chance"
    elif gap.value <= spread:
        finding = "is ahead, but by less than the spread between seeds"
    else:
        finding = "won, by a gap that chance in the test items does not explain"
    return Verdict(f"{best.row.label} {finding}.", " ".join(sentences))


def _held_out_gap(comparison: Comparison, best: Standing, second: Standing) -> Estimate | None:
    ranking = comparison.held_out
    by_row = {standing.row: standing for standing in ranking.ranked}
    if ranking.averaged != comparison.fair.averaged or not {best.row, second.row} <= set(by_row):
        return None
    return ranking.gap(by_row[best.row], by_row[second.row])


def _with_interval(gap: Estimate) -> str:
    return f"{gap.value:+.3f} (95% interval {wording.gap_interval(gap)})"
