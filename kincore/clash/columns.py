"""Arithmetic on many vectors at once. The last axis counts them, and the one before is x, y, z."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..solve.system import Array

Index = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
TINY = 1e-150  # added to a divisor that may be zero


def columns(table: NDArray[Any], rows: Index) -> Array:
    """Some rows of a table, turned so that the last axis counts them."""
    taken = table.take(rows, axis=0)
    return np.ascontiguousarray(taken.transpose(*range(1, taken.ndim), 0), dtype=float)


def dot(a: Array, b: Array) -> Array:
    found: Array = np.einsum("...in,...in->...n", a, b)
    return found


def length(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    return a / (length(a)[..., None, :] + TINY)


def cross(a: Array, b: Array) -> Array:
    found = np.empty(np.broadcast_shapes(a.shape, b.shape))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        found[..., i, :] = a[..., j, :] * b[..., k, :] - a[..., k, :] * b[..., j, :]
    return found


def clamp(values: Array, low: float, high: float) -> Array:
    return np.minimum(np.maximum(values, low), high)


def turned(matrices: Array, vectors: Array) -> Array:
    """Matrices are 3 x 4 x count."""
    found: Array = np.einsum("ijn,...jn->...in", matrices[:, :3], vectors)
    return found


def placed(matrices: Array, points: Array) -> Array:
    return turned(matrices, points) + matrices[:, 3]


def unplaced(matrices: Array, points: Array) -> Array:
    """The inverse of `placed`; the origin where a matrix has none."""
    axes = matrices[:, :3].swapaxes(0, 1)
    duals = cross(axes[[1, 2, 0]], axes[[2, 0, 1]])
    volume = dot(axes[0], duals[0])
    return dot(duals, points - matrices[:, 3]) / np.where(volume == 0, np.inf, volume)


def runs(first: Index, counts: Index) -> tuple[Index, Index]:
    """Expand runs of consecutive numbers: which run each number is from, and the numbers."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (first - np.cumsum(counts) + counts)[owners]


def with_room(table: NDArray[Any], rows: int) -> NDArray[Any]:
    """The table itself if it has that many rows, or else a longer copy padded with zeros."""
    if rows <= len(table):
        return table
    longer = np.zeros((rows + rows // 4, *table.shape[1:]), table.dtype)
    longer[: len(table)] = table
    return longer


def components(count: int, first: Index, second: Index) -> Index:
    """For each of `count` things, the lowest-numbered one that these links join it to."""
    labels = np.arange(count)
    while len(first):
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(above := labels[labels], labels):
            labels = above
        first, second = labels[first], labels[second]
        first, second = first[first != second], second[first != second]
    return labels
