"""The lines that an engineer draws on a suspension, at one pose and in the mechanism's units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ..model.spec import GROUND
from ..solve.system import Array
from .catalogue import Catalogue
from .motion import Motion

_UP = np.array([0.0, 0.0, 1.0])


class Line(NamedTuple):
    owner: str
    spot: Array
    direction: Array  # a unit vector
    anchor: Array  # the place on the mechanism that it belongs to


class RollCentre(NamedTuple):
    place: Array
    contacts: list[Array]


def _line(owner: str, spot: object, way: object, anchor: Array) -> Iterator[Line]:
    """With its spot nearest to the anchor; or nothing, if it has no direction."""
    start, direction = np.array(spot, float), np.array(way, float)
    if np.isfinite([start, direction]).all() and direction.any():
        direction /= np.linalg.norm(direction)
        yield Line(owner, start + direction * ((anchor - start) @ direction), direction, anchor)


@np.errstate(all="ignore")
def steering_axes(catalogue: Catalogue, motion: Motion) -> list[Line]:
    found: list[Line] = []
    for corner in catalogue.corners:
        if corner.wheel.steer_axis or corner.steer:
            stated = corner.wheel.steer_axis
            axis = corner.stated_axis(motion.now) if stated else corner.virtual_axis(motion)
            found += _line(corner.name, *axis, np.array(corner.centre(motion.now)))
    return found


@np.errstate(all="ignore")
def roll_centres(
    catalogue: Catalogue, motion: Motion, metrics: Mapping[str, Array]
) -> list[RollCentre]:
    """An axle's; or a lone corner's, on the vehicle's middle plane."""
    found = []
    for name, *corners in catalogue.axles:
        left, right = (np.array(corner.contact(motion.now)) for corner in corners)
        share = (metrics[f"{name}.roll_centre_offset"][0] - right[1]) / (left[1] - right[1])
        ground = right + np.nan_to_num(share, nan=0.5) * (left - right)
        found.append(RollCentre(ground + _UP * metrics[f"{name}.roll_centre"][0], [left, right]))
    for corner in catalogue.corners if len(catalogue.corners) == 1 else ():
        contact = np.array(corner.contact(motion.now))
        height = metrics[f"{corner.name}.roll_centre"][0]
        found.append(RollCentre(contact * [1, 0, 1] + _UP * height, [contact]))
    return [centre for centre in found if np.isfinite(centre.place).all()]


@np.errstate(all="ignore")
def screw_axes(motion: Motion, control: str) -> list[Line]:
    """As a control moves: for each wheel's carrier, or else each body that is off the ground."""
    spec, view = motion.solver.spec, motion.along_control(control)
    floating = (b for b, held in spec.bodies.items() if not set(held) & set(spec.bodies[GROUND]))
    found: list[Line] = []
    for body in dict.fromkeys(map(spec.carrier, spec.wheels)) or floating:
        if spec.bodies[body]:
            middle = np.mean([motion.now.points[point] for point in spec.bodies[body]], axis=0)
            spin = np.array(view.spin(body), float)
            velocity = np.array(view.velocity(body, tuple(middle)), float)
            if np.linalg.norm(spin) * spec.size > 1e-6 * np.linalg.norm(velocity):
                found += _line(
                    body, middle + np.cross(spin, velocity) / (spin @ spin), spin, middle
                )
    return found
