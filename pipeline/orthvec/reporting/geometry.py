"""What the page shows of a set of vectors: each word's neighbours, and a flat map."""

import numpy as np
from numpy.typing import NDArray

_BLOCK = 512
_STRIDE = 16
_PERPLEXITY = 12
_STEPS = 250


def unit_rows(matrix: NDArray[np.floating]) -> NDArray[np.float32]:
    """Scale the rows to length 1, leaving rows of zeros as they are."""
    lengths = np.linalg.norm(matrix, axis=1, keepdims=True)
    return (matrix / np.where(lengths > 0, lengths, 1)).astype(np.float32)


def nearest(unit: NDArray[np.float32], count: int) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """Return the ids and cosines, both (words, count), of each row's nearest others, best first.

    `count` must be below the number of rows.
    """
    size = len(unit)
    ids = np.empty((size, count), np.intp)
    cosines = np.empty((size, count), np.float32)
    if not count:
        return ids, cosines
    groups = max(-(-size // _STRIDE), count)
    padded = np.full((min(_BLOCK, size), _STRIDE * groups), -np.inf, np.float32)
    for start in range(0, size, _BLOCK):
        rows = np.arange(start, min(start + _BLOCK, size))
        block = padded[: len(rows)]
        np.matmul(unit[rows], unit.T, out=block[:, :size])
        block[rows - start, rows] = -np.inf
        ids[rows] = _largest(block, count)
        cosines[rows] = np.take_along_axis(block, ids[rows], axis=1)
    return ids, cosines


def _largest(block: NDArray[np.float32], count: int) -> NDArray[np.intp]:
    """Return the columns of each row's `count` largest values, largest first.

    They lie in the `count` groups of columns with the largest maxima. Taking those maxima is
    several times faster than partitioning whole rows.
    """
    maxima = block.reshape(len(block), _STRIDE, -1).max(axis=1)
    best = np.argpartition(maxima, -count, axis=1)[:, -count:]
    columns = (best[:, :, None] + maxima.shape[1] * np.arange(_STRIDE)).reshape(len(block), -1)
    order = np.argsort(-np.take_along_axis(block, columns, axis=1), axis=1)[:, :count]
    return np.take_along_axis(columns, order, axis=1)


def flatten(unit: NDArray[np.float32]) -> NDArray[np.float32]:
    """Lay a few hundred rows out in the unit square, (words, 2), by exact t-SNE.

    See van der Maaten and Hinton (2008). It starts from the first two principal components, so
    the same vectors always give the same map.
    """
    size = len(unit)
    if size < 3:
        return np.linspace((0, 0), (1, 1), size, dtype=np.float32)
    affinity = _affinities(unit)
    components = np.linalg.svd(unit - unit.mean(axis=0), full_matrices=False)[0]
    points = np.zeros((size, 2), np.float32)
    points[:, : components.shape[1]] = 1e-2 * components[:, :2]
    velocity = np.zeros_like(points)
    for step in range(_STEPS):
        squares = (points**2).sum(axis=1)
        kernel = 1 / (1 + squares[:, None] + squares - 2 * points @ points.T)
        np.fill_diagonal(kernel, 0)
        exaggeration = 4 if step < _STEPS // 5 else 1
        # gradient[i] = 4 sum over j of (p[i,j] - q[i,j]) kernel[i,j] (y[i] - y[j])
        pull = (exaggeration * affinity - kernel / kernel.sum()) * kernel
        gradient = 4 * (pull.sum(axis=1, keepdims=True) * points - pull @ points)
        velocity = 0.8 * velocity - size / 8 * gradient
        points += velocity
    points -= points.min(axis=0)
    return points / np.maximum(points.max(axis=0), 1e-12)


def _affinities(unit: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return t-SNE's symmetric p[i,j], with each row's width found by bisection."""
    size = len(unit)
    distances = 1 - unit @ unit.T
    np.fill_diagonal(distances, 1e6)
    distances -= distances.min(axis=1, keepdims=True)
    target = np.log(min(_PERPLEXITY, size / 3))
    log_precision = np.full((size, 1), 4, np.float32)
    for step in 4 * 0.5 ** np.arange(12, dtype=np.float32):
        scaled = np.minimum(np.exp(log_precision) * distances, 50)
        weights = np.exp(-scaled)
        total = weights.sum(axis=1, keepdims=True)
        entropy = np.log(total) + (weights * scaled).sum(axis=1, keepdims=True) / total
        log_precision += step * np.sign(entropy - target)
    conditional = weights / total
    return (conditional + conditional.T) / (2 * size)
