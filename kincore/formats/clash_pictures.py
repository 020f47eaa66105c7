"""Two pictures of a pair at its worst: among the other parts, and cut through the gap."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..solve.system import Array
from .raster import Camera, Layer, draw, png

Mesh = tuple[Array, NDArray[Any]]

WIDTH, HEIGHT = 560, 400
FIRST, SECOND, BOTH = "#2f7fd9", "#f2a230", "#d81e3a"
_OTHERS, _PAPER = "#aab1ba", "#fbfcfd"
_SKETCH = 0.125  # the size of the trial pictures that choose a view


class Picture(NamedTuple):
    camera: Camera  # of the picture as it is stored
    png: bytes
    ends: Array  # of the gap, in pixels


class Sight(NamedTuple):
    overview: Picture
    section: Picture


def sight(first: Mesh, second: Mesh, others: Sequence[Mesh], ends: Array) -> Sight:
    """`ends` are the pair's closest points. Z is up."""
    meshes = [first, second, joined(others)]
    boxes = [np.array([v.min(axis=0), v.max(axis=0)]) for v, _ in (first, second)]
    size = min(math.dist(*box) for box in boxes) or max(math.dist(*box) for box in boxes) or 1.0
    gap = math.dist(*ends)
    return Sight(_overview(meshes, ends, size + gap), _section(meshes, ends, size))


def joined(meshes: Sequence[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(vertices) for vertices, _ in meshes)])
    triangles = [own + start for (_, own), start in zip(meshes, starts, strict=False)]
    vertices = np.vstack([np.zeros((0, 3)), *(vertices for vertices, _ in meshes)])
    return vertices, np.vstack([np.zeros((0, 3), int), *triangles])


def _camera(centre: Array, way: Array, pixel: float) -> Camera:
    way = way / np.linalg.norm(way)
    right = np.cross(way, (0, 0, 1) if abs(way[2]) < 0.9 else (0, 1, 0))
    right /= np.linalg.norm(right)
    return Camera(centre, np.array([right, np.cross(way, right), way]), pixel, WIDTH, HEIGHT)


def _resized(camera: Camera, factor: float) -> Camera:
    width, height = round(WIDTH * factor), round(HEIGHT * factor)
    return camera._replace(pixel=camera.pixel / factor, width=width, height=height)


def _overview(meshes: list[Mesh], ends: Array, size: float) -> Picture:
    """From the corner where the pair hides least of the gap. A floor or a wall is cropped."""
    spot = ends.mean(axis=0)
    places = np.vstack([ends, meshes[0][0], meshes[1][0]]).clip(spot - 2 * size, spot + 2 * size)
    places = np.vstack([ends, places[:: 1 + len(places) // 20_000]])
    cameras = []
    for height in (-0.5, 0.35):
        for turn in np.radians([35, 145, 215, 325, 60, 120, 240, 300]):
            camera = _camera(spot, np.array([-math.cos(turn), -math.sin(turn), height]), 1.0)
            flat = ((places - spot) @ camera.axes.T)[:, :2]
            middle = spot + (flat.min(axis=0) + flat.max(axis=0)) / 2 @ camera.axes[:2]
            pixel = 1.2 * (np.ptp(flat, axis=0) / (WIDTH, HEIGHT)).max() or 1.0
            cameras.append(camera._replace(centre=middle, pixel=pixel))
    # Only what is near the line of sight can hide the gap, so each try is a small picture.
    hidden = [_hidden(camera._replace(centre=spot), meshes[:2]) for camera in cameras]
    camera = cameras[int(np.argmin(hidden + np.linspace(0, 0.25, len(cameras))))]
    *pair, others = (draw(_resized(camera, 2), *mesh) for mesh in meshes)
    colours, depth = _painted(pair, (FIRST, SECOND))
    ghost = _painted([others], (_OTHERS,))[0]
    share = np.where(np.isinf(depth), 0.55, 0.2 * (others.depth < depth))[..., None]
    return Picture(camera, png(colours + share * (ghost - colours)), camera.project(ends)[:, :2])


def _hidden(camera: Camera, meshes: list[Mesh]) -> float:
    """The share of the middle of the view where something stands well in front of the centre."""
    peephole = camera._replace(pixel=4 * camera.pixel, width=8, height=8)
    return float(np.mean(np.minimum(*(draw(peephole, *mesh).depth for mesh in meshes)) < -6))


def _section(meshes: list[Mesh], ends: Array, size: float) -> Picture:
    """Through both ends of the gap; for a clash, across the axis that shows most overlap."""
    spot, across, gap = ends.mean(axis=0), ends[1] - ends[0], math.dist(*ends)
    ways = np.array([(-1.0, 0, 0), (0, 1, 0), (0, 0, -1)])
    if gap > 1e-6 * size:
        ways -= np.outer(ways @ across, across) / gap**2
        ways, field = ways[np.linalg.norm(ways, axis=1) > 0.7], np.clip(20 * gap, size / 16, size)
    else:
        field = size / 2
    cameras = [_camera(spot, way, max(field, 3 * gap) / WIDTH) for way in ways]

    def worth(camera: Camera) -> float:
        a, b = (draw(_resized(camera, _SKETCH), *mesh, True).cut for mesh in meshes[:2])
        return float(
            20 * (a & b).mean() + math.sqrt(a.mean() * b.mean()) * abs(camera.axes[2]).max()
        )

    camera = max(cameras, key=worth)
    layers = [draw(_resized(camera, 2), *mesh, True) for mesh in meshes]
    colours = _painted(layers, (FIRST, SECOND, _OTHERS))[0]
    colours += 0.68 * (_rgb(_PAPER) - colours)
    colours[layers[2].cut] = _rgb(_OTHERS)
    colours[layers[0].cut], colours[layers[1].cut] = _rgb(FIRST), _rgb(SECOND)
    colours[layers[0].cut & layers[1].cut] = _rgb(BOTH)
    return Picture(camera, png(colours), camera.project(ends)[:, :2])


def _painted(layers: Sequence[Layer], colours: Sequence[str]) -> tuple[Array, Array]:
    """Each pixel's colour and depth, with a darker line wherever one surface passes another."""
    depth = np.full(layers[0].depth.shape, np.inf)
    light, owner = np.ones(depth.shape, np.float32), np.full(depth.shape, len(layers))
    for index, layer in enumerate(layers):
        nearer = layer.depth < depth
        depth[nearer], light[nearer], owner[nearer] = (
            layer.depth[nearer],
            layer.light[nearer],
            index,
        )
    light = np.where(owner < len(layers), 0.25 + 0.85 * light, light)
    level = np.minimum(depth, 1e9)
    for near, shade in ((level, light), (level.T, light.T)):
        shade[1:-1][near[:-2] + near[2:] - 2 * near[1:-1] > 12] *= 0.6
    return np.array([*map(_rgb, colours), _rgb(_PAPER)])[owner] * light[..., None], depth


def _rgb(colour: str) -> Array:
    return np.array(list(bytes.fromhex(colour[1:])), np.float32) / 255
