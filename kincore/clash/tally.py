"""The least distance found so far for each question, and what a bound must reach to be dropped."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..solve.system import Array
from .columns import Index


class Aim(NamedTuple):
    tolerance: float
    touch: float  # surfaces nearer than this are taken to touch
    cutoff: float  # distances beyond this need not be known
    budget: float  # pairs of nodes for one group, after which its tolerance grows


class Tally:
    """A group is a set of pairs and cells whose one least distance is wanted."""

    def __init__(self, groups: int, parameters: int, aim: Aim) -> None:
        self._aim = aim
        self.distance = np.full(groups, np.inf)
        self.pair = np.zeros(groups, int)
        self.poses, self.points = np.zeros((groups, parameters)), np.zeros((groups, 2, 3))
        self.spent = np.zeros(groups)
        self.needed: Array = np.full(groups, aim.cutoff)  # only a bound above it settles anything

    @property
    def doubt(self) -> Array:
        """By how much more than the tolerance each distance may be too great."""
        over = self.spent / self._aim.budget - 1
        doubt = self._aim.tolerance * np.expm1(12 * np.clip(over, 0, 50))
        return np.where(self.distance > 0, doubt, 0.0)

    def charge(self, groups: Index, cost: float) -> None:
        self.spent += cost * np.bincount(groups, minlength=len(self.spent))
        if self.spent.max() > self._aim.budget:
            self._update()

    def record(
        self, groups: Index, distances: Array, pairs: Index, poses: Array, points: Array
    ) -> None:
        better = np.flatnonzero(distances < self.distance[groups])
        if len(better):
            better = better[np.argsort(distances[better], kind="stable")]
            groups, firsts = np.unique(groups[better], return_index=True)
            best = better[firsts]
            self.distance[groups] = np.where(distances[best] > self._aim.touch, distances[best], 0)
            self.pair[groups], self.poses[groups] = pairs[best], poses[best]
            self.points[groups] = points[best]
            self._update()

    def _update(self) -> None:
        """However near the known distance is, a touch must still be ruled out."""
        needed = np.clip(self.distance - self._aim.tolerance, 0, self._aim.cutoff) - self.doubt
        self.needed = np.where(self.distance > 0, needed, np.nan)
