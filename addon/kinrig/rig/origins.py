"""Remember how the user's objects hung before a rig took them, and hang them so again."""

from __future__ import annotations

from typing import Any

import numpy as np

from kincore.solve.system import Array

from .spaces import PARENT_KEYS, lineage, parent_bone, parent_space
from .targets import to_blender


def remember(root: Any, child: Any, space: Array | None = None) -> None:
    """An object that goes from part to part, or from rig to rig, keeps its first origin.

    `space` is its parent's space with the rig at rest, if that is not what it is now.
    """
    space = parent_space(child) if space is None else space
    origin = child.kinrig.origin
    if not (origin.held and origin.rig in lineage(child)):
        origin.held, origin.parent = True, child.parent
        origin.inverse = np.ravel(child.matrix_parent_inverse).tolist()
        origin.space = space.ravel().tolist()
        for key in PARENT_KEYS if child.parent else ():
            setattr(origin, key, getattr(child, key))
        if bone := parent_bone(child):
            origin.bone_ends = _ends(bone.bone)
    origin.rig = root
    touch_reference(child)


def touch_reference(child: Any) -> None:
    """Blender 5 saves an override's origin only if the linked object has that group too."""
    if child.override_library and child.override_library.reference:
        _ = child.override_library.reference.kinrig.origin  # reading a group makes it


def _ends(bone: Any) -> tuple[float, ...]:
    return (*bone.head_local, *bone.tail_local)


def release(child: Any) -> None:
    """Hang an object as it hung before. If its parent has gone since, it keeps its place."""
    origin = child.kinrig.origin
    parent = origin.parent
    if parent and parent.users_collection and child not in lineage(parent) and _find_bone(origin):
        child.parent = parent
        for key in PARENT_KEYS:
            setattr(child, key, getattr(origin, key))
        child.matrix_parent_inverse = to_blender(np.reshape(origin.inverse[:], (4, 4)))
    else:
        set_free(child, np.reshape(origin.space[:], (4, 4)))
    forget(child)


def _find_bone(origin: Any) -> bool:
    """Whether the bone that it hung on, if any, is still there. A renamed one is known by place."""
    if origin.parent_type != "BONE" or origin.parent_bone in origin.parent.data.bones:
        return True
    ends = np.array(origin.bone_ends)
    for bone in origin.parent.data.bones:
        if abs(ends - _ends(bone)).max() < 1e-4 * bone.length:
            origin.parent_bone = bone.name
            return True
    return False


def set_free(child: Any, space: Array) -> None:
    """Take an object's parent away. `space` took its own transform to the world."""
    child.parent, child.parent_type = None, "OBJECT"
    child.parent_bone = ""
    child.matrix_parent_inverse.identity()
    if not np.allclose(space, np.eye(4), rtol=0, atol=1e-9):
        child.matrix_basis = to_blender(space @ np.array(child.matrix_basis))


def forget(child: Any) -> None:
    origin = child.kinrig.origin
    origin.rig = origin.parent = origin.leads = None
    if child.kinrig.format or child.kinrig.token:
        child.kinrig.property_unset("origin")
    else:
        child.property_unset("kinrig")
