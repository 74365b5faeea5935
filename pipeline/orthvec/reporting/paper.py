"""The published scores that the presets `w3` and `w5` set out to repeat."""

from collections.abc import Mapping
from typing import Any

CITATION = "Sharan and Valiant, “Orthogonalized ALS” (ICML 2017)"
CORPUS = "1.5 billion words of English Wikipedia"

_BENCHMARKS = ("wordsim", "men", "google", "msr")
_SETTINGS = {"count.vocabulary": 10_000, "scale.function": "log1p", "factor.rank": 100}
_SCORES = {
    ("als", 3): (0.47, 0.51, 0.302, 0.320),
    ("als", 5): (0.44, 0.51, 0.375, 0.373),
    ("orth-als", 3): (0.57, 0.59, 0.384, 0.424),
    ("orth-als", 5): (0.56, 0.60, 0.459, 0.471),
    ("svd", 3): (0.61, 0.69, 0.478, 0.618),
    ("svd", 5): (0.59, 0.68, 0.543, 0.622),
}


def published(method: str, settings: Mapping[str, Any]) -> dict[str, float]:
    """Return the paper's score on each benchmark, or nothing if it did not run these settings."""
    if any(settings.get(key, value) != value for key, value in _SETTINGS.items()):
        return {}
    scores = _SCORES.get((method, settings.get("count.window", 0)))
    return dict(zip(_BENCHMARKS, scores, strict=True)) if scores else {}
