"""Hang the user's objects on a rig's parts. Only their parent and its inverse are changed."""

from __future__ import annotations

import math
from typing import Any

import bpy
import numpy as np

from kincore import MechanismError
from kincore.model.errors import unknown
from kincore.solve.system import Array

from . import live, origins, springs
from .bones import seat_bones
from .build import add_parts
from .design import Design
from .layout import half_name
from .targets import Target, design_matrix, targets_of, to_blender


def bind(root: Any, child: Any, name: str) -> None:
    """Make an object move with a part, from where it stands taken as the design pose."""
    refuse_unbindable(root, child)
    context: Any = bpy.context
    design = live.design_of(root, context.evaluated_depsgraph_get())
    space = design_space(root, design, child)
    middle = space @ np.array(child.matrix_basis) @ [*np.mean(child.bound_box, axis=0), 1]
    target = target_for(root, design, name, middle[:3])
    origins.remember(root, child)
    target.adopt(child, np.linalg.solve(design_matrix(design, target), space))
    if design.parts[target.name].stretches:
        springs.measure(root, design, target)
    context.view_layer.update()


def design_space(root: Any, design: Design, child: Any) -> Array:
    """What takes an object's own transform into the root's space, with the rig at rest."""
    world = np.array(root.matrix_world)
    if abs(np.linalg.det(world)) < 1e-30:
        raise MechanismError(f"'{root.name}' is scaled to nothing. Give it a scale first.")
    space = np.linalg.solve(world, origins.parent_space(child))
    if carrier := carrier_of(targets_of(root), child):  # undo that part's present motion
        now = np.array(carrier.bone.matrix if carrier.bone else carrier.owner.matrix_basis)
        return design_matrix(design, carrier) @ np.linalg.solve(carrier.socket(now), space)
    return space


def carrier_of(targets: dict[str, Target], member: Any) -> Target | None:
    """The part that an object rides on, through any chain of parents."""
    while member is not None:
        if carrier := next((t for t in targets.values() if t.carries(member)), None):
            return carrier
        member = member.parent
    return None


def target_for(root: Any, design: Design, name: str, middle: Array) -> Target:
    """A telescope stands for whichever half is nearer to `middle`, which is in the root's space."""
    spec = design.spec
    if name not in design.parts and name in spec.telescopes:
        first, second = (
            math.dist(middle / design.unit, spec.points[end]) for end in spec.telescopes[name]
        )
        name = half_name(spec, name, int(second < first))
    if name not in design.parts:
        raise unknown("part", name, design.parts)
    if name not in targets_of(root):
        if root.kinrig.baked:
            raise MechanismError(f"'{name}' has no keys in this bake. Unbake the rig first.")
        add_parts(root, design, [name])
    return targets_of(root)[name]


def riders(root: Any) -> dict[str, list[Any]]:
    """For each part, the objects on it that are not its stand-in."""
    ours = {item.object for item in root.kinrig.stand_ins}
    family: dict[Any, list[Any]] = {}
    for item in bpy.data.objects:
        if item.parent and item not in ours:
            family.setdefault(item.parent, []).append(item)
    return {
        name: list(filter(target.carries, family.get(target.owner, ())))
        for name, target in targets_of(root).items()
    }


def rig_objects(root: Any) -> list[Any]:
    """The root, and the hardpoints and parts that make it a rig."""
    settings = root.kinrig
    return [root, settings.armature, *(item.object for item in (*settings.points, *settings.parts))]


def refuse_unbindable(root: Any, child: Any) -> None:
    if not isinstance(child, bpy.types.Object):
        raise MechanismError(f"Only an object can be bound, not {child!r}. Give a Blender object.")
    if child.library:
        raise MechanismError(f"'{child.name}' is linked from another file. Make it local first.")
    own, above = rig_objects(root), root.parent
    while above is not None:
        own.append(above)
        above = above.parent
    if child in own:
        raise MechanismError(
            f"'{child.name}' is part of the rig, or carries it. Choose a mesh of yours."
        )


def reseat(root: Any, design: Design) -> None:
    """Bring the parts' origins back onto their joints after hardpoints have been moved.

    Nothing that is bound moves. The caller poses the rig afterwards.
    """
    limit = 1e-5 * design.spec.size * design.unit
    stale = [
        target
        for target in targets_of(root).values()
        if target.name in design.parts
        and abs(target.rest - design.seat(target.name))[:3, 3].max() > limit
    ]
    before = {target.name: design_matrix(design, target) for target in stale}
    if stale and root.kinrig.armature:
        seat_bones(root.kinrig.armature, design, before)
    else:
        for name in before:
            root.kinrig.parts[name].rest = design.seat(name).ravel().tolist()
    targets = targets_of(root)
    for name, old in before.items():
        change = np.linalg.solve(design_matrix(design, targets[name]), old)
        for child in filter(targets[name].carries, targets[name].owner.children):
            child.matrix_parent_inverse = to_blender(change @ np.array(child.matrix_parent_inverse))
