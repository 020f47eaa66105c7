"""Draw triangles into pixels with numpy alone, so that pictures need no GPU."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..solve.system import Array

_CHUNK = 500_000  # pixels of triangles handled at once
_LIGHT = np.array([-0.35, -0.55, -0.76])  # from the upper left, behind the viewer


class Camera(NamedTuple):
    """A parallel view. The rows of `axes` point right, down and away from the viewer."""

    centre: Array
    axes: Array
    pixel: float  # its side
    width: int
    height: int

    def project(self, places: Array) -> Array:
        """In pixels from the top left corner, and behind the centre."""
        middle = self.width / 2, self.height / 2, 0
        return (places - self.centre) @ self.axes.T / self.pixel + middle


class Layer(NamedTuple):
    """One mesh, by pixel."""

    depth: Array  # infinite where there is none of it
    light: Array  # 0 to 1
    cut: NDArray[np.bool_]  # where the plane of a section passes through it


def draw(camera: Camera, vertices: Array, triangles: NDArray[Any], section: bool = False) -> Layer:
    """A section leaves out all that is in front of the camera's centre."""
    corners, count = camera.project(vertices)[triangles], camera.width * camera.height
    lows, highs = corners[..., :2].min(axis=1), corners[..., :2].max(axis=1)
    corners = corners[((highs >= 0) & (lows <= (camera.width, camera.height))).all(axis=1)]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facing = np.sign(normals[:, 2])
    normals *= -(facing / (np.linalg.norm(normals, axis=1) + 1e-300))[:, None]
    lights = 0.3 + 0.5 * np.maximum(normals @ _LIGHT, 0) + 0.2 * abs(normals[:, 2])
    depth, light, front, behind = np.full(count, np.inf), *np.zeros((3, count))
    for owners, pixels, depths in _fragments(camera, corners, normals):
        if section:
            gone = depths < 0
            front += np.bincount(pixels[gone], facing[owners[gone]], count)
            behind += np.bincount(pixels[~gone], facing[owners[~gone]], count)
            depths[gone] = np.inf
        while len(nearer := np.flatnonzero(depths < depth[pixels])):
            owners, pixels, depths = owners[nearer], pixels[nearer], depths[nearer]
            depth[pixels], light[pixels] = depths, lights[owners]  # the last of each; so repeat
    cut = (front != 0) & (front == -behind)  # a ray that has entered a solid, and will leave it
    if section:
        cut[_cut_lines(camera, corners)] = True
    shape = camera.height, camera.width
    return Layer(depth.reshape(shape), light.reshape(shape), cut.reshape(shape))


def _runs(firsts: Array, lasts: Array, size: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows or columns whose middles lie in each span: whose they are, and their numbers."""
    firsts, lasts = (np.ceil(ends - 0.5).clip(0, size).astype(np.intp) for ends in (firsts, lasts))
    counts = np.maximum(lasts - firsts, 0)
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) - (np.cumsum(counts) - counts - firsts)[owners]


def _fragments(camera: Camera, corners: Array, normals: Array) -> Iterator[tuple[Any, Any, Any]]:
    """Batches of each covered pixel's triangle, number and depth."""
    corners = np.take_along_axis(corners, corners[..., 1].argsort(axis=1)[..., None], axis=1)
    sizes = np.ptp(corners[..., :2].clip(0, (camera.width, camera.height)), axis=1) + 1
    seen = np.flatnonzero(abs(normals[:, 2]) > 1e-9)
    costs = np.cumsum(sizes[seen].prod(axis=1)) // (4 * _CHUNK)
    for batch in np.split(seen, np.flatnonzero(np.diff(costs)) + 1):
        owners, rows = _runs(corners[batch, 0, 1], corners[batch, 2, 1], camera.height)
        owners, y = batch[owners], rows + 0.5
        top, middle, bottom = corners[owners].transpose(1, 2, 0)
        upper = y < middle[1]
        sides = (top, bottom), (np.where(upper, top, middle), np.where(upper, middle, bottom))
        ends = [a[0] + (b[0] - a[0]) * (y - a[1]) / (b[1] - a[1]) for a, b in sides]
        row, columns = _runs(np.minimum(*ends), np.maximum(*ends), camera.width)
        across, down = (-normals[owners, :2] / normals[owners, 2:]).T
        first = top[2] + across * (0.5 - top[0]) + down * (y - top[1])
        yield owners[row], rows[row] * camera.width + columns, first[row] + across[row] * columns


def _cut_lines(camera: Camera, corners: Array) -> NDArray[np.intp]:
    """The pixels where triangles cross the plane of a section, so that a sheet shows too."""
    nexts = np.roll(corners, 1, axis=1)
    crossing = (corners[..., 2] < 0) != (nexts[..., 2] < 0)
    a, b = corners[crossing], nexts[crossing]
    ends = (a + (b - a) * (a[:, 2:] / (a[:, 2:] - b[:, 2:])))[:, :2].reshape(-1, 2, 2)
    found, size = [], (camera.width, camera.height)
    for main in (0, 1):
        steep = ends[(np.ptp(ends, axis=1).argmax(axis=1) == main)]
        firsts, lasts = np.sort(steep[..., main]).T
        owners, steps = _runs(firsts, lasts, size[main])
        a, b = steep[owners].transpose(1, 0, 2)
        share = (steps + 0.5 - a[:, main]) / (b[:, main] - a[:, main])
        for nudge in (-0.5, 0.5):
            places = np.floor(a + (b - a) * share[:, None] + nudge * np.eye(2)[1 - main])
            x, y = places[((places >= 0) & (places < size)).all(axis=1)].astype(np.intp).T
            found.append(y * camera.width + x)
    return np.concatenate(found)


def png(colours: Array) -> bytes:
    """A file from rows of red, green and blue, 0 to 1, with each 2 x 2 pixels made one."""
    height, width = colours.shape[0] // 2, colours.shape[1] // 2
    total = sum(colours[row::2, column::2] for row in (0, 1) for column in (0, 1))
    levels = np.round(np.clip(total / 4, 0, 1) * 255).astype(np.uint8).reshape(height, -1)
    data = zlib.compress(np.pad(levels, ((0, 0), (1, 0))).tobytes())
    header = struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in ((b"IHDR", header), (b"IDAT", data), (b"IEND", b""))
    )
