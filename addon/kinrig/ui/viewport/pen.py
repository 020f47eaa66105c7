"""Lines, dots, boxes and text, in whichever space is being drawn."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any, cast

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from numpy.typing import ArrayLike

from kincore.solve.system import Array

Colour = tuple[float, float, float, float]
RED, AMBER, WHITE = (1.0, 0.1, 0.07, 1.0), (1.0, 0.68, 0.05, 1.0), (0.95, 0.95, 0.95, 1.0)
_TEXT = 11


def washed(colour: Colour) -> Colour:
    return *colour[:3], 0.3


@contextlib.contextmanager
def in_space(matrix: Any) -> Iterator[None]:
    gpu.matrix.push()
    try:
        gpu.matrix.multiply_matrix(matrix)
        yield
    finally:
        gpu.matrix.pop()


def scale() -> float:
    context: Any = bpy.context
    return context.preferences.system.ui_scale or 1.0


def _draw(shader: Any, kind: Any, places: ArrayLike, colour: Colour) -> None:
    array = np.array(places, np.float32, ndmin=2)
    array = np.ascontiguousarray(np.pad(array, ((0, 0), (0, 3 - array.shape[1]))))
    shader.uniform_float("color", colour)
    gpu.state.blend_set("ALPHA")
    batch: Any = batch_for_shader(shader, kind, {"pos": array})
    batch.draw(shader)


def lines(ends: ArrayLike, colour: Colour, width: float = 1.5) -> None:
    """Between each two places."""
    if np.size(ends):
        shader: Any = gpu.shader.from_builtin("POLYLINE_UNIFORM_COLOR")
        shader.bind()
        shader.uniform_float("viewportSize", cast(Any, gpu.state).viewport_get()[2:])
        shader.uniform_float("lineWidth", width * scale())
        _draw(shader, "LINES", ends, colour)


def triangles(corners: ArrayLike, colour: Colour) -> None:
    shader: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.bind()
    _draw(shader, "TRIS", corners, colour)


def box(left: float, bottom: float, right: float, top: float, colour: Colour) -> None:
    corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    triangles(corners[[0, 1, 2, 0, 2, 3]], colour)


def dots(centres: Array, colour: Colour, radius: float) -> None:
    """On the screen, with a dark rim so that they show on any background."""
    turns = np.repeat(np.linspace(0, 2 * np.pi, 17), 2)[1:-1].reshape(-1, 2)
    fan = np.pad(np.stack([np.cos(turns), np.sin(turns)], axis=-1), ((0, 0), (0, 1), (0, 0)))
    for grown, shade in ((radius + 1.2, (0.0, 0.0, 0.0, 0.7)), (radius, colour)):
        if len(centres):
            triangles(
                (centres[:, None] + grown * scale() * fan.reshape(-1, 2)).reshape(-1, 2), shade
            )


def width_of(words: str) -> float:
    blf.size(0, _TEXT * scale())
    return float(cast(Any, blf).dimensions(0, words)[0])


def text(x: float, y: float, words: str, colour: Colour, align: float = 0.0) -> None:
    """`align` is the share of its width that lies to the left of x."""
    font: Any = blf
    font.position(0, round(x - align * width_of(words)), round(y), 0)
    font.color(0, *colour)
    font.enable(0, font.SHADOW)
    font.shadow(0, 6, 0.0, 0.0, 0.0, 0.9)
    font.shadow_offset(0, 0, 0)
    font.draw(0, words)
    font.disable(0, font.SHADOW)


def projected(context: Any, world: Array, places: Any) -> Array:
    """From a space to the region's pixels. What is behind the eye is NaN."""
    matrix = np.array(context.region_data.perspective_matrix) @ world
    clip = np.reshape(places, (-1, 3)) @ matrix[:, :3].T + matrix[:, 3]
    depth = np.where(clip[:, 3:] > 1e-9, clip[:, 3:], np.nan)
    return np.asarray((clip[:, :2] / depth + 1) / 2 * [context.region.width, context.region.height])
