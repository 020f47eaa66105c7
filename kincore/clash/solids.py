"""Whether points lie inside meshes, by casting rays down their trees."""

from __future__ import annotations

import numpy as np

from ..solve.system import Array
from .columns import TINY, Index, Mask, columns, cross, dot, unit
from .forest import Forest
from .pace import Steps
from .shells import OPEN, ORIENTED, UNORIENTED, Shells, shells_of

_PHASES = np.array([[0.4], [1.9], [0.7]])
# Spread round the sphere, and along nothing that a model is likely to line up with.
_WAYS = unit(np.sin(np.outer([1.3247, 2.7183, 4.6692], np.arange(1, 12)) + _PHASES))
_VOTERS = 3  # rays that suffice where the faces are oriented
_BATCH = 16384


class Solids:
    """Points are about their meshes' middles, as the forest has them."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self._shells: dict[int, Shells] = {}

    def shells(self, mesh: int) -> Steps[Shells]:
        if mesh not in self._shells:
            forest = self.forest
            vertices, triangles = forest.meshes[mesh]
            self._shells[mesh] = yield from shells_of(
                vertices - forest.middles[mesh], triangles, forest.radii[mesh]
            )
        return self._shells[mesh]

    def contain(self, mesh: int, points: Array) -> Steps[Mask]:
        """Inside is where the solid shells wind round a point, either way; so not in a cavity."""
        box = self.forest.boxes[self.forest.roots[mesh]].astype(float)
        limits = (box[1:] ** 2).sum(axis=1, keepdims=True)
        inside: Mask = (abs(box[1:] @ (points - box[0, :, None])) <= limits).all(axis=0)
        if not inside.any():
            return inside
        kinds = (yield from self.shells(mesh)).kinds
        if (kinds == OPEN).all():
            return np.zeros_like(inside)
        ways = _WAYS if (kinds == UNORIENTED).any() else _WAYS[:, :_VOTERS]
        starts = np.repeat(points[:, inside], ways.shape[1], axis=1)
        found = yield from self._cast(mesh, kinds, starts, np.tile(ways, inside.sum()))
        windings, hits = found.reshape(2, -1, ways.shape[1])
        walled_in = (hits > 0).all(axis=1) & ((hits % 2).sum(axis=1) > 1)
        inside[inside] = ((windings != 0).mean(axis=1) > 0.5) | walled_in
        return inside

    def _cast(self, mesh: int, kinds: Index, starts: Array, ways: Array) -> Steps[Array]:
        """For each ray: its signed crossings of oriented faces, and its crossings of the others."""
        forest, count = self.forest, starts.shape[1]
        found = np.zeros((2, count))
        stack: list[tuple[Index, Index]] = [(np.arange(count), np.full(count, forest.roots[mesh]))]
        while stack:
            rays, nodes = stack.pop()
            if len(rays) > _BATCH:
                stack.append((rays[_BATCH:], nodes[_BATCH:]))
                rays, nodes = rays[:_BATCH], nodes[:_BATCH]
            start, way, leaf = starts[:, rays], ways[:, rays], forest.numbers[nodes] >= 0
            signs = _crossings(forest.corners(nodes[leaf]) - start[:, leaf], way[:, leaf])
            kind = kinds[forest.numbers[nodes[leaf]]]
            np.add.at(found[0], rays[leaf], signs * (kind == ORIENTED))
            np.add.at(found[1], rays[leaf], abs(signs) * (kind == UNORIENTED))
            entered = ~leaf & _enters(columns(forest.boxes, nodes), start, way)
            if entered.any():
                parents, children = forest.children(nodes[entered])
                stack.append((rays[entered][parents], children))
            yield
        return found


def _enters(boxes: Array, start: Array, way: Array) -> Mask:
    halves = dot(boxes[1:], boxes[1:])
    offsets, rates = dot(boxes[1:], boxes[0] - start), dot(boxes[1:], way) + TINY
    middles, spreads = offsets / rates, halves / abs(rates)
    enters: Mask = (middles + spreads).min(axis=0) >= (middles - spreads).max(axis=0, initial=0)
    return enters


def _crossings(corners: Array, way: Array) -> Array:
    """1 where a ray from the origin leaves by a triangle, -1 where it enters, and else 0."""
    fans = cross(corners, corners[[1, 2, 0]])
    sides, facing = np.sign(dot(fans, way)), np.sign(dot(fans[0], corners[2]))
    return np.where((sides == facing).all(axis=0), facing, 0.0)
