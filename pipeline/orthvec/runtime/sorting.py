"""A radix sort for integers that are packed from word ids.

One pass for each id is enough, and since a few words make up most of a text, the places written to
stay in cache. On 64-bit keys that matches numpy's AVX2 sort. It is five times as fast as the
AVX-512 sort that numpy picks on AMD's Zen 4, where one of its instructions is very slow.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from orthvec.runtime.jit import kernel


def sort_by_fields(
    keys: NDArray[np.unsignedinteger], shifts: Sequence[int], bits: int, spare: NDArray
) -> None:
    """Sort `keys` in place by their fields of `bits` bits at `shifts`, the last field foremost.

    Keys with equal fields keep their order. `spare` is overwritten, and has at least as many bytes.
    """
    source, target = keys, spare.view(keys.dtype)[: len(keys)]
    for shift in shifts:
        _distribute(source, np.uint64(shift), np.zeros(1 << bits, np.uint32), target)
        source, target = target, source
    if source is not keys:
        keys[:] = source


@kernel
def _distribute(
    source: NDArray[np.unsignedinteger],
    shift: np.uint64,
    places: NDArray[np.uint32],
    target: NDArray[np.unsignedinteger],
) -> None:
    mask = np.uint64(len(places) - 1)
    for key in source:
        places[(key >> shift) & mask] += 1
    total = 0
    for field in range(len(places)):
        places[field], total = total, total + places[field]
    for key in source:
        place = places[(key >> shift) & mask]
        places[(key >> shift) & mask] = place + 1
        target[place] = key
