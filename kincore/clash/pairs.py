"""The pairs of meshes to check, and the parts of each that its joints excuse."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..solve.system import Array
from .columns import TINY, Index, Mask, clamp, columns, dot, placed
from .forest import Forest

# All within a zone's radius is excused, and nothing beyond this many times that. The slack
# between spares the search from tracing the zone's edge.
FRINGE = 1.1
_CORNERS = np.array([(1.0, *signs) for signs in itertools.product((-1, 1), repeat=3)])


class Zone(NamedTuple):
    """All within `radius` of a line segment. `space` takes a mesh's vertices to the segment's."""

    space: Array
    start: Array
    end: Array
    radius: float


class Pair(NamedTuple):
    first: int
    second: int
    zones: tuple[Sequence[Zone], Sequence[Zone]] = ((), ())  # what is left out of each

    def swapped(self) -> Pair:
        return Pair(self.second, self.first, (self.zones[1], self.zones[0]))


class Pairs:
    """`carriers` says which of a motion's matrices moves each mesh."""

    def __init__(self, forest: Forest, carriers: Index, pairs: Sequence[Pair]) -> None:
        self.forest = forest
        self.meshes = np.array([pair[:2] for pair in pairs], int).reshape(-1, 2)
        self.carriers, self.radii = carriers[self.meshes], forest.radii[self.meshes]
        counts = np.array([[len(zones) for zones in pair.zones] for pair in pairs], int)
        self._counts = counts.reshape(-1, 2)
        # Three rows take a point to a space with the zone's start at the origin and a radius of 1.
        self._zones = np.zeros((2, counts.max(initial=0), len(pairs), 4, 4))
        for index, pair in enumerate(pairs):
            for side, zones in enumerate(pair.zones):
                for slot, (space, start, end, radius) in enumerate(zones):
                    row = self._zones[side, slot, index]
                    row[:3, :3], row[3, :3] = space[:3, :3], end - start
                    row[:3, 3] = space[:3] @ [*forest.middles[self.meshes[index, side]], 1] - start
                    row /= radius

    def matrices(self, pairs: Index, world: Array, rows: Index) -> Array:
        """Pair x sample x side x 4 x 4, for meshes about their middles. `rows` is pair x sample."""
        found = world[rows[:, :, None], self.carriers[pairs, None]]
        middles = self.forest.middles[self.meshes[pairs]]
        found[..., 3] += np.einsum("psmij,pmj->psmi", found[..., :3], middles)
        return found

    def excuse_points(self, pairs: Index, side: int, points: Array, reach: float = 1.0) -> Mask:
        """Whether points (corner x 3 x count) all lie in one zone."""
        excused = np.zeros(len(pairs), bool)
        for slot, table in enumerate(self._zones[side]):
            some = np.flatnonzero(self._counts[pairs, side] > slot)
            if len(some):
                zones = columns(table, pairs[some])
                offsets, way = placed(zones[:3], points[..., some]), zones[3, :3]
                offsets -= clamp(dot(offsets, way) / (dot(way, way) + TINY), 0, 1)[:, None] * way
                excused[some] |= dot(offsets, offsets).max(axis=0) <= reach * reach
        return excused

    def excuse_nodes(self, pairs: Index, side: int, nodes: Index) -> Mask:
        excused: Mask = self._counts[pairs, side] > 0
        if excused.any():
            boxes = columns(self.forest.boxes, nodes[excused])
            excused[excused] = near = self.excuse_points(pairs[excused], side, boxes[:1], FRINGE)
            corners = np.tensordot(_CORNERS, boxes[..., near], 1)
            excused[excused] = self.excuse_points(pairs[excused], side, corners, FRINGE)
        return excused
