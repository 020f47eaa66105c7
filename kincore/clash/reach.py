"""Which inputs or frames are out of reach, as a few spans."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..mechanism import Mechanism
from ..poses import Poses
from ..solve.system import Array
from .climb import climb
from .findings import Moment, Span, Unreached

_MOST_COMBINATIONS = 4  # spans of inputs that lock only together; the last takes in all the rest
_MOST_SORTED = 512
_ROUNDS = 16
_PAST = 1e-3  # how far past a lock to look for its cause, as a share of the way there


def solve(mechanism: Mechanism, rows: Array) -> Poses:
    """`rows` has a column for each control."""
    return mechanism.solve(dict(zip(mechanism.inputs, rows.T, strict=True)))


def moment(mechanism: Mechanism, row: Array, frame: float | None = None) -> Moment:
    return Moment(dict(zip(mechanism.inputs, (row + 0.0).tolist(), strict=True)), frame)


def standing(poses: Poses, lows: Array, highs: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The inputs at which poses stand, and whether those are in a box."""
    rows = np.reshape(list(poses.attained.values()), (-1, len(poses))).T
    return rows, ((rows >= lows) & (rows <= highs)).all(axis=1) | poses.reached


def in_ranges(mechanism: Mechanism, rows: Array, lows: Array, highs: Array) -> list[Unreached]:
    """Boxes round what is out of reach, from samples: first each input alone."""
    poses = solve(mechanism, rows)
    if poses.reached.all():
        return []
    base = np.clip(0.0, lows, highs)
    stops, inside = standing(poses, lows, highs)
    past = np.where(abs(stops) * (1 + _PAST) < abs(rows), stops * (1 + _PAST), rows)
    missed = np.where(inside[:, None], past, rows)[~poses.reached]
    # The first sample of every orthant and face, so that thinning loses no cause.
    firsts = np.unique(np.sign(missed - base), axis=0, return_index=True)[1]
    missed = missed[np.union1d(firsts, np.arange(0, len(missed), 1 + len(missed) // _MOST_SORTED))]
    for axis in range(len(base)):  # put back each input that has no part in it
        without = np.where(np.arange(len(base)) == axis, base, missed)
        missed = np.where(solve(mechanism, without).reached[:, None], missed, without)
    signs = np.sign(missed - base) + 0.0
    kinds = sorted(np.unique(signs, axis=0), key=lambda kind: (abs(kind).sum(), *-abs(kind)))
    groups = [missed[(signs == kind).all(axis=1)] for kind in kinds]
    if not kinds[0].any():  # even the pose nearest to the design pose
        return _boxes(mechanism, [rows[~poses.reached]], base, lows, highs)
    last = sum(abs(kind).sum() == 1 for kind in kinds) + _MOST_COMBINATIONS - 1
    groups[last:] = [np.vstack(groups[last:])] if groups[last:] else []
    return _boxes(mechanism, groups, base, lows, highs)


def _boxes(
    mechanism: Mechanism, groups: list[Array], base: Array, lows: Array, highs: Array
) -> list[Unreached]:
    """Push out each side of each group's box, for as long as poses there are out of reach."""
    floors = np.array([np.where((group < base).any(axis=0), lows, base) for group in groups])
    roofs = np.array([np.where((group > base).any(axis=0), highs, base) for group in groups])
    owners, axes, ends = np.nonzero(np.repeat((roofs > floors)[..., None], 2, axis=2))
    sides = 2.0 * ends - 1

    def height(who: NDArray[np.intp], trials: Array) -> tuple[Array, Array]:
        each, rows = np.repeat(who, trials.shape[1]), trials.reshape(-1, len(base))
        poses, index = solve(mechanism, rows), (np.arange(len(rows)), axes[each])
        stops, inside = standing(poses, floors[owners[each]], roofs[owners[each]])
        values = np.maximum(
            sides[each] * rows[index], np.where(inside, sides[each] * stops[index], -np.inf)
        )
        return np.where(poses.reached, -np.inf, values).reshape(len(who), -1), trials

    boxes = np.stack([floors, roofs], axis=2)
    if len(owners):
        starts = [
            groups[owner][(side * groups[owner][:, axis]).argmax()]
            for owner, axis, side in zip(owners, axes, sides, strict=True)
        ]
        heights = climb(height, np.array(starts), floors[owners], roofs[owners], _ROUNDS)[0]
        boxes[owners, axes, ends] = sides * heights
    found = []
    for group, box in zip(groups, boxes, strict=True):
        span = Span(*(moment(mechanism, end) for end in box.T))
        found.append(Unreached(span, _reason(mechanism, group, lows, highs)))
    return found


def _reason(mechanism: Mechanism, group: Array, lows: Array, highs: Array) -> str:
    """The reason for a group's earliest lock, on the way from there to the end of a range."""
    ends = np.where(group < 0, lows, highs)
    shares = np.divide(group, ends, out=np.zeros_like(group), where=ends != 0).max(axis=1)
    row = group[shares.argmin()]
    poses = solve(mechanism, np.array([row / (shares.min() or 1.0), row]))
    return poses.reason(int(poses.reached.argmin()))


def in_frames(mechanism: Mechanism, times: Array, at: Callable[[Array], Array]) -> list[Unreached]:
    """The runs of `times` that are out of reach. `at` gives the inputs at any times."""
    poses = solve(mechanism, at(times))
    changes = np.diff(poses.reached, prepend=True, append=True)
    runs = np.flatnonzero(changes).reshape(-1, 2)
    if not len(runs):
        return []
    missed = times[(runs - (0, 1)).ravel()]
    reached = times[(runs - (1, 0)).ravel().clip(0, len(times) - 1)]
    for _ in range(20):
        middle = (missed + reached) / 2
        fine = solve(mechanism, at(middle)).reached
        missed, reached = np.where(fine, missed, middle), np.where(fine, middle, reached)
    moments = [moment(mechanism, *pair) for pair in zip(at(missed), missed.tolist(), strict=True)]
    short = sum(abs(poses.inputs[name] - poses.attained[name]) for name in poses.inputs)
    return [
        Unreached(Span(begin, end), poses.reason(int(a + np.argmax(np.asarray(short)[a:b]))))
        for begin, end, (a, b) in zip(moments[::2], moments[1::2], runs, strict=True)
    ]
