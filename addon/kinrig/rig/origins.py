"""Remember how the user's objects hung before a rig took them, and hang them so again."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from kincore.solve.system import Array

from .properties import is_held
from .targets import Target, to_blender

_KEYS = ("parent_type", "parent_bone", "parent_vertices")


def parent_space(child: Any) -> Array:
    """What takes the object's own transform to the world."""
    parent = child.parent
    if parent is None:
        return np.eye(4)
    space = np.array(parent.matrix_world)
    bone = parent.pose.bones.get(child.parent_bone) if child.parent_type == "BONE" else None
    if bone and not bone.bone.use_relative_parent:
        space = space @ Target("", parent, bone, space).socket(np.array(bone.matrix))
    elif child.parent_type != "OBJECT":
        return np.array(child.matrix_world @ child.matrix_basis.inverted_safe())
    return space @ np.array(child.matrix_parent_inverse)


def remember(root: Any, child: Any) -> None:
    """An object that goes from part to part, or from rig to rig, keeps its first origin."""
    origin = child.kinrig.origin
    if not (origin.held and _hangs_under(child, origin.rig)):
        origin.held, origin.parent = True, child.parent
        origin.inverse = np.ravel(child.matrix_parent_inverse).tolist()
        origin.space = parent_space(child).ravel().tolist()
        for key in _KEYS:
            setattr(origin, key, getattr(child, key))
    origin.rig = root


def _hangs_under(child: Any, top: Any) -> bool:
    while child is not None and child != top:
        child = child.parent
    return child is not None


def release(child: Any) -> None:
    """Hang an object as it hung before. If its parent has gone since, it keeps its place."""
    origin = child.kinrig.origin
    parent = origin.parent
    if parent and parent.users_collection and not _hangs_under(parent, child):
        child.parent = parent
        for key in _KEYS:
            setattr(child, key, getattr(origin, key))
        child.matrix_parent_inverse = to_blender(np.reshape(origin.inverse[:], (4, 4)))
    else:
        set_free(child, np.reshape(origin.space[:], (4, 4)))
    forget(child)


def set_free(child: Any, space: Array) -> None:
    """Take an object's parent away. `space` took its own transform to the world."""
    child.parent, child.parent_type = None, "OBJECT"
    child.matrix_parent_inverse.identity()
    if not np.allclose(space, np.eye(4), rtol=0, atol=1e-7):
        child.matrix_basis = to_blender(space @ np.array(child.matrix_basis))


def forget(child: Any) -> None:
    origin = child.kinrig.origin
    origin.rig = origin.parent = origin.leads = None
    if child.kinrig.format:
        child.kinrig.property_unset("origin")
    else:
        child.property_unset("kinrig")


def led_bones(leader: Any) -> list[tuple[Any, Any]]:
    """The pose bones that copy an empty of ours, each with the constraint that makes it."""
    armature = leader.kinrig.origin.leads
    bones = armature.pose.bones if armature and armature.pose else ()
    copies = ((bone, item) for bone in bones for item in bone.constraints)
    return [
        (b, item) for b, item in copies if item.type == "COPY_TRANSFORMS" and item.target == leader
    ]


def release_orphans() -> None:
    """Give back what hung on a rig, or a part, that the user has deleted as any other object."""
    linked: dict[Any, bool] = {None: False}

    def is_linked(item: Any) -> bool:
        if item not in linked:
            linked[item] = bool(item.users_collection)
        return linked[item]

    objects: Any = bpy.data.objects
    for child in [item for item in objects if is_held(item) and not item.library]:
        origin, parent = child.kinrig.origin, child.parent
        orphaned = not is_linked(origin.rig) or (parent and not is_linked(parent))
        if origin.leads:
            if orphaned or not is_linked(child):
                for bone, constraint in led_bones(child):
                    bone.constraints.remove(constraint)
                forget(child)
        elif origin.rig and not _hangs_under(child, origin.rig):  # the user has taken it off
            forget(child)
        elif orphaned and is_linked(child):
            release(child)
