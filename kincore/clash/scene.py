"""Meshes in motion, ready to be asked how near they come."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..solve.system import Array
from .cells import Cells
from .columns import Index, Mask, columns, placed, unplaced
from .motion import Motion, influences
from .pace import Steps
from .pairs import Pair, Pairs
from .search import Search
from .solids import Solids
from .tally import Aim, Tally

_ROOTS = 8192  # cells that one search starts from
_GROUPS = 48  # groups that share one table of moving cells, which lives as long as their search
_PROBES = 1 << 16


class Questions(NamedTuple):
    """A row for each cell to search: its pair, the group that it counts towards, and its box."""

    pair: Index
    group: Index
    low: Array
    high: Array


class Scene:
    """`carriers` says which of the motion's matrices moves each mesh. Run `prepare` first."""

    def __init__(
        self, solids: Solids, carriers: Index, pairs: Sequence[Pair], motion: Motion
    ) -> None:
        self._solids, self._carriers, self._given, self.motion = solids, carriers, pairs, motion
        self.moved: Mask = np.zeros((len(pairs), len(motion.knots)), bool)  # by pair and parameter
        self.swapped: Mask = np.zeros(len(pairs), bool)
        self._ready = False
        self._stretching: Mask = np.zeros(len(pairs), bool)

    def prepare(self, least: float) -> Steps[None]:
        """Find what moves each pair by more than `least`, and which of the two to ride on."""
        if self._ready:
            return
        forest, carriers = self._solids.forest, self._carriers
        yield from forest.grow()
        meshes = np.array([pair[:2] for pair in self._given], int).reshape(-1, 2)
        if self.motion.knots and len(meshes):
            reach = np.zeros(self.motion.matrices(self.motion.low[None]).shape[1])
            np.maximum.at(reach, carriers, forest.radii + np.linalg.norm(forest.middles, axis=1))
            self.moved, stretched = yield from influences(
                self.motion, carriers[meshes], reach, least
            )
            first, second = stretched[carriers[meshes]].T
            smaller = forest.radii[meshes[:, 0]] < forest.radii[meshes[:, 1]]
            self.swapped, self._stretching = (
                np.where(first == second, smaller, first),
                first & second,
            )
        ordered = [p.swapped() if s else p for p, s in zip(self._given, self.swapped, strict=True)]
        self._pairs = Pairs(forest, carriers, ordered)
        yield from self._pairs.trim()
        self._ready = True

    def within(self, pairs: Index, low: Array, high: Array) -> Questions:
        """A group for each pair and box, over all of the box."""
        cut: dict[bytes, tuple[Array, Array]] = {}
        boxes = []
        for moved, least, most in zip(self.moved[pairs], low, high, strict=True):
            key = moved.tobytes() + least.tobytes() + most.tobytes()
            if key not in cut:
                cut[key] = self.motion.divide(least, most, np.flatnonzero(moved).tolist())
            boxes.append(cut[key])
        groups = np.repeat(np.arange(len(pairs)), [len(least) for least, _ in boxes])
        lows, highs = (np.concatenate([low[:0], *(box[end] for box in boxes)]) for end in (0, 1))
        return Questions(pairs[groups], groups, lows, highs)

    def at(self, pairs: Index, poses: Array) -> Questions:
        """A group for each pair and pose."""
        return Questions(pairs, np.arange(len(pairs)), poses, poses)

    def answer(self, questions: Questions, aim: Aim) -> Steps[Tally]:
        pair, group, low, high = questions
        tally = Tally(group.max(initial=-1) + 1, low.shape[1], aim)
        wide = high > low
        kinds = np.column_stack([wide, self._stretching[pair] & wide.any(axis=1)])
        codes = kinds @ (1 << np.arange(kinds.shape[1], dtype=object))
        for code in sorted(set(codes.tolist())):
            rows = np.flatnonzero(codes == code)
            axes, stretching = np.flatnonzero(wide[rows[0]]), bool(kinds[rows[0], -1])
            # Questions that ask only for a touch are many, and each is soon settled.
            share = (_GROUPS if aim.cutoff else 16 * _GROUPS) if len(axes) else _ROOTS
            batches = np.unique(group[rows], return_inverse=True)[1] // share
            for some in (rows[batches == batch] for batch in range(batches.max() + 1)):
                for chunk in (some[i : i + _ROOTS] for i in range(0, len(some), _ROOTS)):
                    cells = Cells(self._pairs, self.motion, axes, stretching)
                    roots = yield from cells.add(*(column[chunk] for column in questions))
                    yield from self._find_buried(cells, roots, tally)
                    yield from Search(self._pairs, cells, tally).run(roots)
                    if self.motion.jumps and len(axes):  # a leap may land inside
                        yield from self._find_buried(cells, cells.narrowest(), tally)
        return tally

    def _find_buried(self, cells: Cells, roots: Index, tally: Tally) -> Steps[None]:
        """Shells inside the other mesh. To get there they must cross it, which the search finds;
        so one pose of a steady motion is enough."""
        pairs = self._pairs
        if len(cells.axes) and not self.motion.jumps:
            keys = cells.group[roots] * len(pairs.meshes) + cells.pair[roots]
            roots = roots[np.unique(keys, return_index=True)[1]]
        centres = cells.centres[roots]
        radii = pairs.radii[cells.pair[roots]] * np.linalg.norm(centres[..., :3], axis=(2, 3))
        roots = roots[
            np.linalg.norm(np.diff(centres[..., 3], axis=1), axis=2)[:, 0] <= radii.sum(1)
        ]
        for side in (0, 1):
            guests, hosts = pairs.meshes[cells.pair[roots]].T[[side, 1 - side]]
            probes = {}
            for guest in np.unique(guests).tolist():
                probes[guest] = (yield from self._solids.shells(guest)).probes
            for host in np.unique(hosts).tolist():
                rows = np.flatnonzero(hosts == host)
                step = max(1, _PROBES // max(len(probes[guest]) for guest in set(guests[rows])))
                for some in (rows[i : i + step] for i in range(0, len(rows), step)):
                    spots = [probes[guest] for guest in guests[some].tolist()]
                    cell = np.repeat(roots[some], [len(spot) for spot in spots])
                    yield from self._probe(cells, cell, side, np.concatenate(spots).T, host, tally)

    def _probe(
        self, cells: Cells, cell: Index, side: int, spots: Array, host: int, tally: Tally
    ) -> Steps[None]:
        centres, pair = columns(cells.centres, cell), cells.pair[cell]
        world = placed(centres[side], spots)
        there = unplaced(centres[1 - side], world)
        counted = (
            abs(placed(centres[1 - side], there) - world).max(axis=0) <= 1e-6 * abs(world).max()
        )
        counted &= ~self._pairs.excuse(pair, side, spots)
        counted &= ~self._pairs.excuse(pair, 1 - side, there)
        counted[counted] = yield from self._solids.contain(host, there[:, counted])
        cell, points = cell[counted], np.stack([world.T[counted]] * 2, axis=1)
        tally.record(
            cells.group[cell], np.zeros(len(cell)), pair[counted], cells.poses(cell), points
        )
