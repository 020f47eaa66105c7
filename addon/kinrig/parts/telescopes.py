"""The two halves of a damper or jack, and the spring round a damper."""

from __future__ import annotations

import math

import numpy as np

from kincore import MechanismError

from ..rig.design import Design
from ..rig.layout import SPRING_SEATS, half_name, has_spring, spring_name
from .framework import gauge
from .shapes import Shape, unit


def strokes(design: Design) -> dict[str, tuple[float, float]]:
    """Each telescope's least and greatest length, as each input goes over its range."""
    spec = design.spec
    values = np.zeros((1 + 4 * len(spec.controls), len(spec.controls)))
    for index, name in enumerate(spec.controls):
        values[1 + 4 * index : 5 + 4 * index, index] = np.linspace(*spec.span(name), 4)
    try:
        points = design.solve(values).points
    except MechanismError:  # a design that is being mended still needs its looks
        points = {name: np.array([place]) for name, place in spec.points.items()}
    lengths = {
        n: np.linalg.norm(points[a] - points[b], axis=1) for n, (a, b) in spec.telescopes.items()
    }
    return {name: (found.min(), found.max()) for name, found in lengths.items()}


def telescope_shapes(design: Design, name: str, stroke: tuple[float, float]) -> dict[str, Shape]:
    """A damper's tube is at its second end, under the spring; a jack's is at its first."""
    spec, size = design.spec, gauge(design.spec)
    ends = [np.array(spec.points[point]) for point in spec.telescopes[name]]
    sprung, length = has_spring(spec, name), math.dist(*ends)
    shortest, longest = stroke
    radius = min(2.0 * size, length / 9)
    tube_end, rod_end = ends[::-1] if sprung else ends
    way = unit(rod_end - tube_end)
    # Long enough for the stroke, with the rod still short of the neck when it is right in.
    needed = 1.2 * (longest - shortest + 4 * size)
    tube_length = float(np.clip(needed, 0.55 * shortest, 0.85 * shortest))
    rod_length = min(max(longest - 0.85 * tube_length, 0.6 * shortest), shortest - 2 * size)
    tube, rod = Shape(), Shape()
    # A strut's tube is bolted to the body in which its top slides; others end in an eye.
    clamped = any(
        j.type == "line" and j.point == spec.telescopes[name][0] for j in spec.joints.values()
    )
    neck = min(3.2 * size, 0.2 * tube_length)
    profile = [
        (0, 0.45 * radius),
        (0.6 * neck, 0.45 * radius),
        (neck, radius),
        (tube_length, radius),
    ]
    if clamped and sprung:
        profile = [(-2 * radius, 1.15 * radius), (neck, 1.15 * radius), *profile[2:]]
    tube.turned(tube_end, way, profile, "damper" if sprung else "jack", sides=24)
    rod.tube(rod_end, rod_end - rod_length * way, (0.42 if sprung else 0.55) * radius, "chrome")
    for shape, end in ((tube, tube_end), (rod, rod_end)):
        shape.ball(end, 1.45 * size, "joint")
    shapes = {half_name(spec, name, int(sprung)): tube, half_name(spec, name, int(not sprung)): rod}
    if sprung:
        top = rod_end - SPRING_SEATS[0] * length * way
        foot = tube_end + SPRING_SEATS[1] * length * way
        rod.boss(top + 0.3 * size * way, way, 2.0 * radius, 0.6 * size, "damper")
        tube.boss(foot - 0.3 * size * way, way, 2.0 * radius, 0.6 * size, "damper")
        spring = shapes[spring_name(spec, name)] = Shape()
        spring.coil(top, foot, 1.6 * radius, 0.24 * radius, "spring")
    return shapes
