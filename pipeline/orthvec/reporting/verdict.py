"""Which row won, and whether its lead could be chance."""

from dataclasses import dataclass

from orthvec.evaluation.bootstrap import Estimate
from orthvec.reporting import wording
from orthvec.reporting.comparison import Comparison
from orthvec.reporting.rows import Row


@dataclass(frozen=True)
class Verdict:
    headline: str
    evidence: str


def judge(comparison: Comparison) -> Verdict:
    """Compare the two best rows on the items that all cover."""
    means = comparison.fair.means
    if not means:
        return Verdict(
            "No row has a score.",
            "The benchmarks are unavailable, or too few of their words are in the vocabulary.",
        )
    best, *rest = means
    sets = wording.listing(map(wording.title, comparison.fair.averaged))
    scored = f"scores {wording.score(means[best])} over {sets}"
    if not rest:
        return Verdict(f"{best.label} {scored}.", "No other row has these scores to compare.")
    second = rest[0]
    gap = means[best].lead_over(means[second])
    sentences = [f"It {scored}. Its lead over {second.label} is {_with_interval(gap)}."]
    if held_out := _held_out_gap(comparison, best, second):
        sentences.append(f"On held-out items it is {_with_interval(held_out)}.")
    if gap.low <= 0:
        finding = "comes first, but the gap may be chance"
    elif gap.value <= max(means[row].spread or 0.0 for row in (best, second)):
        finding = "comes first, but by less than the spread between seeds"
    else:
        finding = "won, by a gap that chance in the test items does not explain"
    return Verdict(f"{best.label} {finding}.", " ".join(sentences))


def _held_out_gap(comparison: Comparison, best: Row, second: Row) -> Estimate | None:
    means = comparison.held_out.means
    if comparison.held_out.averaged != comparison.fair.averaged or {best, second} - means.keys():
        return None
    return means[best].lead_over(means[second])


def _with_interval(gap: Estimate) -> str:
    return f"{gap.value:+.3f} (95% interval {wording.gap_interval(gap)})"
