"""How near two nodes can come anywhere in a cell, and what to split to know better.

Any direction gives a bound: the gap between the two along it at the cell's centre, less the most
that the cell's model lets that gap close. Sliding across the direction costs nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..solve.system import Array
from .cells import Cells, stencil, terms_at
from .columns import (
    TINY,
    Index,
    clamp,
    columns,
    cross,
    dot,
    length,
    placed,
    turned,
    unit,
    unplaced,
)
from .forest import Forest
from .polygons import nearest_points

# How much each edge of a box, the longest first, stands between it and its surface.
_LOOSENESS = np.array([0.05, 1.0, 4.0])
_EMPTY = 0.5  # the same for the width of a polygon's box
_NARROW = 1e-3  # a width, as a share of its mesh's radius, that is not worth splitting
FIRST, SECOND, CELL = 0, 1, 2  # what to split; CELL + n halves the cell along its axis n


class Bound(NamedTuple):
    lower: Array
    promise: Array  # the lower, the sooner it is worth following
    split: Index


class Witness(NamedTuple):
    """Two points that count, and are no further apart than `distance` at a place in the cell."""

    distance: Array
    points: Array  # 2 x 3 x count
    places: Array | None = None


class _Drift:
    """What the motion in some cells does to a gap along `way`, from the first mesh to the second.

    `anchor` is a point of the first mesh; its own drift is charged to the second.
    """

    def __init__(self, cells: Cells, terms: Array, misses: Array, way: Array, anchor: Array):
        self._count, self._anchor = len(cells.axes), anchor
        self._rates = np.einsum("in,stijn->stjn", way, terms)
        self._misses = np.einsum("in,sijn->sjn", abs(way), misses)
        self._shift = self._rates[0, :, 3]
        if len(terms) > 1:
            self._shift = self._shift - self._rates[1, :, 3] - dot(self._rates[1, :, :3], anchor)

    def at(self, points: Array) -> Array:
        """The gap's terms for points of the second mesh: ... x term x count."""
        return dot(self._rates[0, :, :3], points[..., None, :, :]) + self._shift

    def over(self, side: int, offsets: Array) -> Array:
        """How much each term can change over each offset within a mesh; 0 is the second."""
        return abs(dot(self._rates[side, :, :3], offsets[:, None]))

    def losses(self, terms: Array, spread: Array | float = 0.0) -> Array:
        """The most that each term can close the gap. A square cannot change its sign."""
        squares = np.s_[..., self._count : 2 * self._count, :]
        worst = abs(terms)
        worst[squares] = -terms[squares]
        return np.maximum(worst + spread, 0)

    def miss(self, side: int, extents: Array) -> Array:
        return dot(self._misses[side, :3], extents) + self._misses[side, 3]


def _axis(cells: Cells, cell: Index, losses: Array, miss: Array | float) -> Index:
    """The axis that costs the most."""
    if len(cells.axes) == 1:
        return np.zeros(len(cell), int)
    blame = columns(cells.blame, cell)
    costs = stencil(len(cells.axes)).shares @ losses + blame * miss
    axis: Index = np.where(blame < 0, -1, costs).argmax(axis=0)
    return axis


def between_boxes(forest: Forest, cells: Cells, cell: Index, nodes: Index) -> Bound:
    centres = columns(cells.centres, cell)
    own = [columns(forest.boxes, side) for side in nodes]
    first, second = (turned(matrix, box) for matrix, box in zip(centres, own, strict=True))
    offset = second[0] + centres[1, :, 3] - first[0] - centres[0, :, 3]
    halves = np.concatenate([first[1:], second[1:]])
    squares = dot(halves, halves) + TINY
    normals = cross(halves[[0, 3, 0]], halves[[1, 4, 3]])
    ways = unit(np.concatenate([_shortest(offset, halves, squares)[None], normals]))
    along = dot(ways, offset)
    gaps = abs(along) - abs(dot(ways[:, None], halves)).sum(axis=1)
    sizes = np.sqrt(np.einsum("j,sjn->sn", _LOOSENESS, squares.reshape(2, 3, -1)))
    # A polygon may fill only half its box, which no splitting of a smaller node would mend.
    wide = length(np.array([box[2] for box in own])) > _NARROW * forest.radii[forest.owners[nodes]]
    empty = np.where(wide, _EMPTY * np.sqrt(squares[[1, 4]]), -1.0)
    open_sizes = np.where(forest.numbers[nodes] < 0, sizes, empty)
    split = (open_sizes[1] > open_sizes[0]).astype(int)
    if not len(cells.axes):
        lower = gaps.max(axis=0)
        return Bound(lower, _promise(lower, offset), split)
    terms, each = columns(cells.terms, cell), np.arange(len(cell))
    linear = terms[0, : len(cells.axes)]
    speeds = dot(linear[:, :, :3], own[1][0]) + linear[:, :, 3]
    best = (gaps - abs(dot(ways[:, None], speeds)).sum(axis=1)).argmax(axis=0)
    way = np.ascontiguousarray(ways[best, :, each].T) * np.copysign(1.0, along[best, each])
    drift = _Drift(cells, terms, columns(cells.misses, cell), way, own[0][0])
    spread = sum(drift.over(i, own[side][1:]).sum(axis=0) for i, side in enumerate(cells.sides))
    losses = drift.losses(drift.at(own[1][0]), spread)
    miss = sum(drift.miss(i, abs(own[side]).sum(axis=0)) for i, side in enumerate(cells.sides))
    slack = losses.sum(axis=0) + miss
    split = np.where(slack > open_sizes.max(axis=0), CELL + _axis(cells, cell, losses, miss), split)
    lower = gaps[best, each] - slack
    return Bound(lower, _promise(lower, offset), split)


def _promise(lower: Array, offset: Array) -> Array:
    return lower + 0.3 * length(offset)


def _shortest(offset: Array, halves: Array, squares: Array) -> Array:
    """Nearly the shortest line between two boxes, by sliding along one edge at a time."""
    line, shares = offset.copy(), np.zeros(squares.shape)
    for edge in (0, 3, 1, 4, 2, 5, 0, 3, 1, 4):
        share = clamp(shares[edge] - dot(line, halves[edge]) / squares[edge], -1, 1)
        line += (share - shares[edge]) * halves[edge]
        shares[edge] = share
    # Where the boxes meet, the line between their centres is as good as any.
    return line + 1e-9 * offset


def between_polygons(
    forest: Forest, cells: Cells, cell: Index, nodes: Index, best: Array, needed: Array
) -> tuple[Bound, list[tuple[Index, Witness]]]:
    """Also gives witnesses, for some of the items. `needed` is the bound that would settle each."""
    centres, own = columns(cells.centres, cell), [forest.corners(side) for side in nodes]
    world, points = _meet(centres, own)
    distance = length(points[1] - points[0])
    witnesses: list[tuple[Index, Witness]] = [(np.arange(len(cell)), Witness(distance, points))]
    if not len(cells.axes):
        return Bound(distance, distance, np.zeros(len(cell), int)), witnesses

    spots = [unplaced(matrix, point) for matrix, point in zip(centres, points, strict=True)]
    sizes = np.array([length(corners - corners[0]).max(axis=0) for corners in world])
    way, terms = unit(points[1] - points[0]), columns(cells.terms, cell)
    misses = columns(cells.misses, cell)
    drift = _Drift(cells, terms, misses, way, spots[0])
    near = dot(world[1] - points[0], way) - drift.losses(drift.at(own[1])).sum(axis=1)
    far = dot(world[0] - points[0], way)
    if len(terms) > 1:
        far += drift.over(1, own[0] - spots[0]).sum(axis=1)
    extents = [abs(own[side]).max(axis=0) for side in cells.sides]
    miss = sum(drift.miss(index, extent) for index, extent in enumerate(extents))
    lower = near.min(axis=0) - far.max(axis=0) - miss
    at_spot = drift.at(spots[1])
    losses = drift.losses(at_spot)
    slack = losses.sum(axis=0) + miss
    # A long polygon that tilts loses gap at its far end, where there is gap to spare.
    count = len(cells.axes)
    travel = length(dot(terms[0, :count, :, :3], spots[1]) + terms[0, :count, :, 3]).sum(axis=0)
    longer = (sizes[1] > sizes[0]).astype(int) if len(terms) > 1 else np.ones(len(cell), int)
    too_long = (distance - lower > 3 * slack) & (np.choose(longer, sizes) > 2 * travel)
    costs = drift.losses(drift.at(own[1])).max(axis=0) * (distance - lower > 3 * slack) + losses
    split = np.where(too_long, longer, CELL + _axis(cells, cell, costs, miss))
    lower = np.where((cells.blame[cell] < 0).all(axis=1), distance, lower)

    # Try the place where the model says the gap is least, which is often an end of a range.
    some = np.flatnonzero((distance - slack < best) & (lower <= needed) & (miss < slack / 3))
    if len(some):
        slopes, curves = at_spot[:count, some], at_spot[count : 2 * count, some]
        places = clamp(-slopes / np.maximum(2 * curves, 1e-9 * slack[some]), -1, 1)
        moved, doubt = centres[..., some], np.zeros(len(some))
        for index, side in enumerate(cells.sides):
            moved[side] += np.einsum("tn,tijn->ijn", terms_at(places), terms[index][..., some])
            doubt += length(placed(misses[index][..., some], extents[index][:, some]))
        points = _meet(moved, [corners[..., some] for corners in own])[1]
        found = length(points[1] - points[0]) + doubt
        witnesses.append((some, Witness(found, points, places)))
    return Bound(lower, (lower + distance) / 2, split), witnesses


def _meet(matrices: Array, own: list[Array]) -> tuple[list[Array], Array]:
    """The polygons in the world, and their nearest points."""
    world = [placed(matrix, corners) for matrix, corners in zip(matrices, own, strict=True)]
    return world, np.array(nearest_points(*world))
