"""A corpus of invented words, for scripts that need no real data."""

from itertools import islice, product
from pathlib import Path
from string import ascii_lowercase

import numpy as np

_WORDS_PER_LINE = 200


def write_corpus(path: Path, tokens: int, *, words: int, seed: int) -> Path:
    """Write lines of tokens drawn from `words` words, whose frequencies follow Zipf's law."""
    spellings = np.array(["".join(w) for w in islice(product(ascii_lowercase, repeat=4), words)])
    weights = 1 / np.arange(1, words + 1)
    shape = (tokens // _WORDS_PER_LINE, _WORDS_PER_LINE)
    lines = np.random.default_rng(seed).choice(words, shape, p=weights / weights.sum())
    with path.open("w") as file:
        file.writelines(" ".join(spellings[line].tolist()) + "\n" for line in lines)
    return path
