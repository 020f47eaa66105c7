"""The nearest points of two flat convex polygons, which may have shrunk to lines or points."""

from __future__ import annotations

import numpy as np

from ..solve.system import Array
from .columns import TINY, clamp, cross, dot

_CHUNK = 768  # pairs at once: more would spill out of the processor's cache
_SLIVER = 1e-20  # squared area over length to the fourth, below which only the edges count


def nearest_points(first: Array, second: Array) -> tuple[Array, Array]:
    """Each argument is corners x 3 x count, with three or four corners in order."""
    found = np.empty((2, *first.shape[1:]))
    for start in range(0, first.shape[-1], _CHUNK):
        part = np.s_[..., start : start + _CHUNK]
        found[part] = _nearest(first[part], second[part])
    return found[0], found[1]


def _nearest(first: Array, second: Array) -> Array:
    edges = [np.roll(corners, -1, axis=0) - corners for corners in (first, second)]
    gaps, points = _edge_to_edge(first, edges[0], second, edges[1])
    for side, (corners, face) in enumerate(((first, second), (second, first))):
        found, on_corners, on_face = _to_face(corners, edges[side], face, edges[1 - side])
        nearer = found < gaps
        np.copyto(points[side], on_corners, where=nearer)
        np.copyto(points[1 - side], on_face, where=nearer)
        gaps = np.minimum(gaps, found)
    return points


def _edge_to_edge(p: Array, u: Array, q: Array, v: Array) -> tuple[Array, Array]:
    """The least squared distance between any two edges, and its two points."""
    offset, each = p[:, None] - q, np.arange(p.shape[-1])
    uu, vv, uv = dot(u, u)[:, None] + TINY, dot(v, v) + TINY, dot(u[:, None], v)
    uo, vo = dot(u[:, None], offset), dot(v, offset)
    s = clamp((uv * vo - uo * vv) / np.maximum(uu * vv - uv * uv, TINY), 0, 1)
    t = clamp((uv * s + vo) / vv, 0, 1)
    s = clamp((uv * t - uo) / uu, 0, 1)
    offset += s[:, :, None] * u[:, None]
    offset -= t[:, :, None] * v
    gaps = dot(offset, offset)
    i, j = np.divmod(gaps.reshape(-1, len(each)).argmin(axis=0), len(q))
    on_p = p[i, :, each].T + s[i, j, each] * u[i, :, each].T
    return gaps[i, j, each], np.array([on_p, on_p - offset[i, j, :, each].T])


def _to_face(p: Array, u: Array, q: Array, v: Array) -> tuple[Array, Array, Array]:
    """The same for the corners of `p` that lie over the face `q`, and the edges that pierce it."""
    normal, each = cross(q[2] - q[0], q[-1] - q[1]), np.arange(p.shape[-1])
    area = dot(normal, normal)
    has_face = area > _SLIVER * dot(v, v).max(axis=0) ** 2
    normal /= np.sqrt(area) + TINY
    heights = dot(p - q[0], normal)
    insets = dot(p[:, None] - q, cross(normal, v))
    following = np.roll(heights, -1, axis=0)
    crosses = heights * following < 0
    shares = crosses * heights / np.where(crosses, heights - following, 1.0)
    at_crossing = insets + shares[:, None] * (np.roll(insets, -1, axis=0) - insets)
    pierces = crosses & (at_crossing.min(axis=1) >= 0)
    gaps = np.where(pierces, 0.0, np.where(insets.min(axis=1) >= 0, heights * heights, np.inf))
    i = gaps.argmin(axis=0)
    on_p = p[i, :, each].T + (shares * pierces)[i, each] * u[i, :, each].T
    on_q = on_p - (heights * ~pierces)[i, each] * normal
    return np.where(has_face, gaps[i, each], np.inf), on_p, on_q
