"""Sample a box of inputs, and climb from the best samples to the peaks between them."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..solve.system import Array

# Takes the numbers of some climbers and their trials (by climber, trial and coordinate). Gives the
# trials' heights, and the places that they count for.
Height = Callable[[NDArray[np.intp], Array], tuple[Array, Array]]

_SAMPLES = 2048
_ALONE = 129
_MOST_CORNERED = 10  # inputs whose range ends are tried in every combination
_FINEST = 1e-7  # of a range


def samples(lows: Array, highs: Array) -> Array:
    """Rows that cover a box: each input alone, the corners, and a grid or an even scatter."""
    count, base = len(lows), np.clip(0.0, lows, highs)
    rows = [base[None]]
    for axis in range(count):
        rows.append(np.tile(base, (_ALONE, 1)))
        rows[-1][:, axis] = np.linspace(lows[axis], highs[axis], _ALONE)
    if 0 < count <= _MOST_CORNERED:
        ticks = np.linspace(lows, highs, max(2, int(_SAMPLES ** (1 / count))))
        rows.append(np.array(list(itertools.product(*ticks.T))))
    if count > 3:
        shares = np.random.default_rng(0).uniform(-0.25, 1.25, (_SAMPLES, count))
        rows.append(lows + shares.clip(0, 1) * (highs - lows))
    return np.vstack(rows)


def summits(heights: Array, places: Array, most: int) -> list[int]:
    """The highest sample, and the highest that are well away from it and from each other."""
    near, left, found = 0.1 * np.ptp(places, axis=0), heights.copy(), [int(heights.argmax())]
    while len(found) < most:
        left[(abs(places - places[found[-1]]) <= near).all(axis=1)] = -np.inf
        if left.max() == -np.inf:
            break
        found.append(int(left.argmax()))
    return found


def climb(
    height: Height, starts: Array, lows: Array, highs: Array, rounds: int
) -> tuple[Array, Array]:
    """The height and place that each start leads up to, within its box.

    A pattern search, because a lock or a follower's table puts a crease in every measure.
    """
    count, size = starts.shape
    lows, highs = (np.broadcast_to(ends, starts.shape)[:, None] for ends in (lows, highs))
    best, places = (found[:, 0].copy() for found in height(np.arange(count), starts[:, None]))
    here, steps, rng = starts.copy(), np.full(count, 0.25), np.random.default_rng(0)
    for _ in range(rounds):
        if not len(who := np.flatnonzero(steps > _FINEST)):
            break
        ways = np.vstack([np.eye(size), rng.uniform(-1, 1, (2 * (size > 1), size))])
        lengths = np.array([1, 0.4, 0.15, 0.05]) if size < 4 else np.array([1, 0.2])
        moves = np.multiply.outer(lengths, np.vstack([ways, -ways])).reshape(-1, size)
        trials = here[who, None] + moves * steps[who, None, None] * (highs - lows)[who]
        trials = trials.clip(lows[who], highs[who])
        heights, counted = height(who, trials)
        rows, pick = np.arange(len(who)), heights.argmax(axis=1)
        rose = heights[rows, pick] > best[who] + 1e-12 * abs(np.nan_to_num(best[who]))
        risen, chosen = who[rose], (rows[rose], pick[rose])
        best[risen], places[risen], here[risen] = heights[chosen], counted[chosen], trials[chosen]
        taken = lengths[pick // (2 * len(ways))]
        steps[who] *= np.where(rose, np.minimum(2.5 * taken, 1.5), 0.5 * lengths[-1])
    return best, places
