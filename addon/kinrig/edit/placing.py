"""Put hardpoints on a model: one by one, or by taking the user's own empties."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from kincore import MechanismError
from kincore.model import roles
from kincore.model.spec import Spec
from kincore.solve.system import Array

from ..rig import binding, cache, hardpoints, mirroring, origins, storage
from ..rig.meshes import transformed
from ..rig.properties import is_held, is_root, root_of
from ..rig.spaces import parent_space
from ..rig.targets import to_blender
from . import structure
from .rounds import Round

_MOST_TILT = math.radians(45)  # beyond this, a hole is no axle or strut but a bolt across it


def places(root: Any) -> dict[str, Array]:
    """In the root's space."""
    found = np.reshape(hardpoints.last_places(root), (-1, 3))
    return dict(zip(root.kinrig.points.keys(), found, strict=True))


def state(point: Any) -> str:
    return hardpoints.state_of(point, hardpoints.last_place(point))


def states(root: Any) -> dict[str, str]:
    return {point.name: state(point) for point in root.kinrig.points}


def put(root: Any, name: str, place: Array, state: str = "placed") -> None:
    """Move a hardpoint, and under mirror editing its twin."""
    points = root.kinrig.points
    if hardpoints.is_deleted(points[name]):
        structure.restore_hardpoints(root)
    stored = hardpoints.move(root, points[name], place.tolist(), state)
    if root.kinrig.mirror and (twin := mirroring.twin_points(root).get(name)):
        twin_state = "open" if state == "open" else "mirrored"
        hardpoints.move(root, points[twin], mirroring.reflected(stored), twin_state)
    settle(root)


def settle(root: Any) -> None:
    """Tell mirror editing that the hardpoints are where they are meant to be."""
    memory = cache.of(root)
    memory.mirrored = dict(
        zip(root.kinrig.points.keys(), hardpoints.last_places(root), strict=True)
    )


def meant_for(root: Any, name: str, found: Round) -> str:
    """A whole tyre or rim marks a wheel's centre, though its spindle may be the next to place."""
    unit = storage.unit_length(root.kinrig)
    for wheel in root.kinrig.wheels:
        waiting = wheel.spindle == name and states(root).get(wheel.centre) in ("open", "aligned")
        if waiting and _is_tyre_shaped(found) and found.radius > 0.5 * wheel.radius * unit:
            return str(wheel.centre)
    return name


def _is_tyre_shaped(found: Round) -> bool:
    return 0.15 * found.radius < found.length < 2.5 * found.radius


def put_on_axis(root: Any, spec: Spec, name: str, found: Round) -> list[str]:
    """Put a hardpoint at a hole's centre, and those that share its axis, if still free, on that.

    Returns their names. A whole tyre also gives its wheel a size.
    """
    before, known = places(root), states(root)
    hinged = roles.hinge_mates(spec, name)
    twin = mirroring.twin_points(root).get(name) if root.kinrig.mirror else None
    put(root, name, found.centre)
    aligned = []
    for mate in dict.fromkeys([*hinged, *roles.axis_mates(spec, name)]):
        way = before[mate] - before[name]
        along, length = float(way @ found.axis), float(np.linalg.norm(way))
        free = known[mate] in ("open", "aligned") and mate != twin
        if free and (mate in hinged or abs(along) > math.cos(_MOST_TILT) * length):
            put(root, mate, found.centre + math.copysign(length, along) * found.axis, "aligned")
            aligned.append(mate)
    if twin in hinged and abs(found.centre[1]) < 1e-3 * math.dist(before[name], before[twin]):
        half = max(found.length / 2, found.radius)  # a hole on the middle plane gives both ends
        put(root, name, found.centre * [1, 0, 1] + [0, math.copysign(half, before[name][1]), 0])
    unit = storage.unit_length(root.kinrig)
    for wheel in root.kinrig.wheels:
        if wheel.centre == name and _is_tyre_shaped(found):
            wheel.radius, wheel.width = (float(f"{v / unit:.5g}") for v in found[2:])
    return aligned


def in_root_space(root: Any, world: Array) -> Array:
    return transformed(np.array(root.matrix_world.inverted_safe()), world)


def refuse_as_hardpoint(root: Any, empty: Any) -> None:
    owner = root_of(empty.parent)
    if empty.type != "EMPTY" or empty.library:
        raise MechanismError(f"'{empty.name}' is no empty of this file. Choose one that is.")
    if is_root(empty) or (owner and empty in binding.rig_objects(owner) and owner != root):
        raise MechanismError(f"'{empty.name}' is part of a rig. Choose an empty of your own.")
    if not (is_held(empty) and any(point.object == empty for point in root.kinrig.points)):
        binding.refuse_unbindable(root, empty)


def take_empties(root: Any, empties: Mapping[str, Any]) -> None:
    """Make the user's empties these hardpoints. They become children of the root, unmoved."""
    for empty in empties.values():
        refuse_as_hardpoint(root, empty)
    context: Any = bpy.context
    context.view_layer.update()
    design = cache.of(root).design
    for name, empty in empties.items():
        point = root.kinrig.points[name]
        if point.object != empty:
            space = np.linalg.solve(root.matrix_world, parent_space(empty))
            space = binding.design_space(root, design, empty) if design else space
            structure.let_go(root, point)
            origins.remember(root, empty)
            empty.parent, empty.parent_type = root, "OBJECT"
            empty.matrix_parent_inverse = to_blender(space)
            point.object, point.state = empty, "placed"
    settle(root)
    cache.forget(root)


def mirror_placed(root: Any) -> None:
    """Under mirror editing, bring each unplaced twin to the one that is placed."""
    now, known = places(root), states(root)
    for name, twin in mirroring.twin_points(root).items() if root.kinrig.mirror else ():
        if known[name] in ("placed", "aligned") and known[twin] in ("open", "mirrored"):
            place = mirroring.reflected(tuple(now[name]))
            hardpoints.move(root, root.kinrig.points[twin], place, "mirrored")
    settle(root)


def pick(point: Any) -> None:
    """The panel's eyedropper has been used. It is emptied again, so that it holds no object."""
    if empty := point.pick:
        point.property_unset("pick")
        try:
            take_empties(point.id_data, {point.name: empty})
            mirror_placed(point.id_data)
        except MechanismError as error:
            cache.of(point.id_data).notice = str(error)
