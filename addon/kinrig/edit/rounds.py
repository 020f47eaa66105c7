"""Find the centre and axis of what is round: a hole, a pin, a tyre or a ball."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kincore import MechanismError
from kincore.solve.system import Array
from kincore.solve.vectors import normals

Line = tuple[Array, Array]  # a spot on it, and its direction
Chords = Array  # edges, by edge and end
_TRIALS = 300
_MOST_EDGES = 3000  # that each trial is scored on


class Round(NamedTuple):
    centre: Array
    axis: Array
    radius: float  # the largest
    length: float


def hole(places: Array, edges: NDArray[np.int32]) -> Round:
    """From a ring or an arc of one, a hole's wall, several holes in line, or a turned part."""
    if len(places) >= 3 and principal(places)[0][1] > 1e-4 * principal(places)[0][0]:
        ringed = common_axis([places[edges]], trial_axes(places, edges))
        share = (
            len(np.unique(edges[on_rings(places[edges], ringed)])) / len(places) if ringed else 0
        )
        line = ringed if share > 0.9 else _cylinder(places)
        if line := line or (ringed if share > 0.1 else _symmetry(places)):
            return about(line, places)
    raise MechanismError(
        "The selection is not round. In Edit Mode, select the rim or the wall of one hole; or "
        "select a whole turned part, such as a bolt or a tyre."
    )


def edge(places: Array) -> Round | None:
    """For points in a straight line."""
    if len(places) < 2:
        return None
    spreads, directions = principal(places)
    return about((places[0], directions[0]), places) if spreads[1] < 1e-4 * spreads[0] else None


def about(line: Line, places: Array) -> Round:
    spot, axis = line
    along = (places - spot) @ axis
    radius = np.linalg.norm(np.cross(places - spot, axis), axis=1).max()
    middle = spot + axis * (along.min() + along.max()) / 2
    return Round(middle, axis, float(radius), float(np.ptp(along)))


def ball(places: Array) -> Array:
    """The centre, from any patch of a ball. A stud or a housing may be selected with it."""
    if len(places) >= 3 and (spreads := principal(places)[0])[1] > 1e-4 * spreads[0]:
        if spreads[2] < 1e-3 * spreads[0] and (line := _cylinder(places)):
            return about(line, places).centre
        generator, best = np.random.default_rng(0), np.zeros(len(places), bool)
        for _ in range(_TRIALS if len(places) > 3 else 0):
            centre, radius = _sphere(places[generator.choice(len(places), 4, replace=False)])
            on_it = abs(np.linalg.norm(places - centre, axis=1) - radius) < 2e-3 * radius
            best = on_it if on_it.sum() > best.sum() and radius < 10 * spreads[0] else best
        on_ball = places[best] if best.mean() > 0.35 else places
        centre, radius = _sphere(on_ball)
        if np.linalg.norm(on_ball - centre, axis=1).std() < 0.05 * min(radius, 2 * spreads[0]):
            return centre
    raise MechanismError(
        "The selection is not a ball. Select a ball, or in Edit Mode a patch of its surface."
    )


def principal(places: Array) -> tuple[Array, Array]:
    """How far points spread along their three main directions, the most first; and those."""
    squares, directions = np.linalg.eigh(np.cov(places.T, bias=True))
    return np.sqrt(np.maximum(squares[::-1], 0)), directions.T[::-1]


def _across(axis: Array) -> Array:
    return np.array(normals(tuple(axis)))


def _sphere(places: Array) -> tuple[Array, float]:
    """By least squares; in two dimensions, a circle."""
    middle = places.mean(axis=0)
    offsets = places - middle
    squares = (offsets**2).sum(axis=1)
    centre = np.linalg.lstsq(2 * offsets, squares - squares.mean(), rcond=None)[0]
    return middle + centre, float(np.linalg.norm(offsets - centre, axis=1).mean())


def _cylinder(places: Array) -> Line | None:
    """The axis from which all the points are equally far, give or take a shaky hand."""
    spreads, directions = principal(places)
    fits = []
    for index, axis in enumerate(directions):
        flat = index == 2 and spreads[2] < 0.05 * spreads[1]  # one ring, whose plane gives the axis
        across = _across(axis)
        spot = _sphere(places @ across.T)[0] @ across + axis * (places @ axis).mean()
        for _ in range(12):
            across = _across(axis)
            offsets, along = (places - spot) @ across.T, ((places - spot) @ axis)[:, None]
            radii = np.linalg.norm(offsets, axis=1, keepdims=True) + 1e-30
            columns = [offsets / radii, offsets / radii * along * (not flat), np.ones_like(radii)]
            step = np.linalg.lstsq(np.hstack(columns), radii[:, 0], rcond=1e-9)[0]
            spot, axis = spot + step[:2] @ across, axis + step[2:4] @ across
            axis = axis / np.linalg.norm(axis)
        error = radii.std() / min(radii.mean(), 2 * spreads[0])
        if error < 0.03 and radii.mean() < 20 * spreads[0]:
            fits.append((0.0 if flat else error, index, (spot, axis)))
    return min(fits)[2] if fits else None


def _symmetry(places: Array) -> Line | None:
    """For what repeats round an axis with no ring of edges, as a treaded tyre may."""
    (long, middle, short), directions = principal(places)
    like_long, like_short = long - middle < 0.005 * long, middle - short < 0.005 * middle
    if like_long == like_short:
        return None
    return places.mean(axis=0), directions[2 if like_long else 0]


def trial_axes(places: Array, edges: NDArray[np.int32]) -> list[Line]:
    """The axes of the circles through pairs of edges that bend as gently as a ring's do."""
    if not len(edges):
        return []
    spokes = np.vstack([edges, edges[:, ::-1]])
    spokes = spokes[np.argsort(spokes[:, 0], kind="stable")]
    pairs = np.vstack([np.hstack([spokes, np.roll(spokes, step, axis=0)]) for step in range(1, 6)])
    pairs = np.random.default_rng(0).permutation(pairs[pairs[:, 0] == pairs[:, 2]])[:50_000]
    middles = places[pairs[:, 0]]
    a, b = places[pairs[:, 1]] - middles, places[pairs[:, 3]] - middles
    aa, bb, normal = (a * a).sum(axis=1), (b * b).sum(axis=1), np.cross(a, b)
    cosines = -(a * b).sum(axis=1) / (np.sqrt(aa * bb) + 1e-300)
    unevenness = abs(aa - bb) / (aa + bb + 1e-300)
    gentle = np.flatnonzero((cosines > 0.45) & (cosines < 0.9999) & (unevenness < 0.9))
    even = gentle[unevenness[gentle] < 0.01][: _TRIALS // 2]
    lines = []
    for i in dict.fromkeys([*even, *gentle[: _TRIALS - len(even)]]):
        square = normal[i] @ normal[i]
        centre = np.cross(aa[i] * b[i] - bb[i] * a[i], normal[i]) / (2 * square)
        lines.append((middles[i] + centre, normal[i] / np.sqrt(square)))
    return lines


def on_rings(chords: Chords, line: Line, slack: float = 2e-3) -> NDArray[np.bool_]:
    """Which edges have both ends level on the axis, and equally far from it."""
    ways, middles = chords[:, 1] - chords[:, 0], chords.mean(axis=1) - line[0]
    lengths = np.linalg.norm(ways, axis=1)
    radii = np.linalg.norm(np.cross(middles, line[1]), axis=1)
    level = abs(ways @ line[1]) < slack * lengths
    return np.asarray(level & (abs((ways * middles).sum(axis=1)) < slack * lengths * radii))


def common_axis(meshes: Sequence[Chords], trials: Sequence[Line], least: int = 3) -> Line | None:
    """The axis round which all these meshes have rings; the poorest in them decides."""
    generator = np.random.default_rng(0)
    some = [generator.permutation(chords)[:_MOST_EDGES] for chords in meshes]
    scores = [min(on_rings(chords, line, 0.01).sum() for chords in some) for line in trials]
    if not scores or max(scores) < least:
        return None
    line, chords = trials[int(np.argmax(scores))], np.vstack(list(meshes))
    for slack in (0.01, 0.005, 0.002):
        if len(rings := chords[on_rings(chords, line, slack)]) < least:
            break
        ways, middles = rings[:, 1] - rings[:, 0], rings.mean(axis=1) - line[0]
        axis = np.linalg.eigh(ways.T @ ways)[1][:, 0]
        across = _across(axis)
        shift = np.linalg.lstsq(ways @ across.T, (ways * middles).sum(axis=1), rcond=None)[0]
        line = line[0] + shift @ across, axis
    return line
