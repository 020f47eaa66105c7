"""The figures of a clash report, as SVG for a web page."""

from __future__ import annotations

import base64
import math
from html import escape

import numpy as np

from ..clash.findings import Curve
from ..solve.system import Array
from .clash_pictures import HEIGHT, WIDTH, Picture

_PLOT = 300  # the height of a chart
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, WIDTH - 20, 16, _PLOT - 46


def overview(picture: Picture, label: str) -> str:
    x, y = picture.ends.mean(axis=0)
    radius = max(16.0, math.dist(*picture.ends) / 2 + 8)
    ring = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"/>'
    return _over(picture, label, _inked(ring))


def section(picture: Picture, label: str, gap: str, units: str) -> str:
    """The gap as a dimension, and a scale."""
    (a, b), length = picture.ends, math.dist(*picture.ends)
    x, y = picture.ends.mean(axis=0)
    if length < 0.5:
        mark = f'<circle cx="{x:.1f}" cy="{y:.1f}" r="7"/>'
    else:
        tick = np.array([a[1] - b[1], b[0] - a[0]]) * 7 / length
        mark = "".join(
            _line(*pair) for pair in ((a, b), (a - tick, a + tick), (b - tick, b + tick))
        )
    upright = abs(a[1] - b[1]) >= abs(a[0] - b[0])
    name = _text(x + 16, y + 5, gap, "start big") if upright else _text(x, y - 18, gap, "big")
    bar = _round_step(WIDTH * picture.camera.pixel / 8)
    end = np.array([WIDTH - 18.0, HEIGHT - 16.0])
    mark += _line(end - (bar / picture.camera.pixel, 0), end)
    scale = _text(end[0], end[1] - 8, f"{bar:g} {units}", "end")
    return _over(picture, label, _inked(mark) + name + scale)


def _over(picture: Picture, label: str, marks: str) -> str:
    """A picture under its marks and the world's axes."""
    origin, axes = np.array([44.0, HEIGHT - 44.0]), ""
    for letter, way in zip("XYZ", picture.camera.axes[:2].T, strict=True):
        if np.linalg.norm(way) > 0.3:
            x, y = origin + 24 * way + 10 * way / np.linalg.norm(way)
            axes += _line(origin, origin + 24 * way, "axis") + _text(x, y + 4, letter)
    data = base64.b64encode(picture.png).decode()
    image = f'<image width="{WIDTH}" height="{HEIGHT}" href="data:image/png;base64,{data}"/>'
    return _svg(HEIGHT, label, image + axes + marks)


def chart(curve: Curve, units: str, clearance: float) -> str:
    values, distances = np.array(curve.values), np.array(curve.distances)
    wanted = clearance if 0 < clearance < 5 * distances.max() else 0.0
    low, high = min(0.0, distances.min()), 1.1 * max(distances.max(), wanted) or 1.0
    first, last = values.min(), values.max() if np.ptp(values) else values.min() + 1

    def at(x: float, y: float) -> Array:
        across, up = (x - first) / (last - first), (y - low) / (high - low)
        return np.array([_LEFT + across * (_RIGHT - _LEFT), _BOTTOM + up * (_TOP - _BOTTOM)])

    parts = []
    for tick in _ticks(first, last):
        parts.append(_line(at(tick, low), at(tick, high), "grid"))
        parts.append(_text(at(tick, low)[0], _BOTTOM + 18, f"{tick:g}"))
    for tick in _ticks(low, high):
        parts.append(_line(at(first, tick), at(last, tick), "grid" if tick else "axis"))
        parts.append(_text(_LEFT - 8, at(first, tick)[1] + 4, f"{tick:g}", "end"))
    if wanted:
        parts.append(_line(at(first, wanted), at(last, wanted), "wanted"))
        parts.append(
            _text(_RIGHT - 4, at(last, wanted)[1] - 6, f"{wanted:g} {units} wanted", "end")
        )
    places = [at(*pair) for pair in zip(values, distances, strict=True)]
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    parts.append(f'<polyline class="curve" points="{line}"/>')
    touching = np.flatnonzero(np.diff(distances <= 0, prepend=False, append=False)).reshape(-1, 2)
    parts += [_line(places[begin], places[end - 1], "touch") for begin, end in touching]
    against = f"{curve.against} ({curve.unit})" if curve.unit else curve.against
    parts.append(_text((_LEFT + _RIGHT) / 2, _PLOT - 8, against))
    side = _text(-(_TOP + _BOTTOM) / 2, 16, f"least gap ({units})")
    parts.append(f'<g transform="rotate(-90)">{side}</g>')
    return _svg(_PLOT, f"The least gap against {curve.against}", "".join(parts))


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * step for step in (1, 2, 5, 10) if power * step >= least)


def _ticks(low: float, high: float) -> list[float]:
    step = _round_step((high - low) / 8)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [count * step for count in counts]


def _svg(height: int, label: str, body: str) -> str:
    return (
        f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{escape(label)}">{body}</svg>'
    )


def _inked(shapes: str) -> str:
    """Dark lines with a light edge, which show on any colour."""
    return f'<g class="halo">{shapes}</g><g class="ink">{shapes}</g>'


def _line(a: Array, b: Array, style: str = "mark") -> str:
    return f'<path class="{style}" d="M{a[0]:.1f} {a[1]:.1f}L{b[0]:.1f} {b[1]:.1f}"/>'


def _text(x: float, y: float, text: str, style: str = "middle") -> str:
    return f'<text class="{style}" x="{x:.1f}" y="{y:.1f}">{escape(text)}</text>'
