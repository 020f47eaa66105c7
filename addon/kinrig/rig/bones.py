"""Make and move the bones of a rig's armature, which only Edit Mode allows."""

from __future__ import annotations

import contextlib
from collections.abc import Collection, Iterable, Iterator
from typing import Any, Literal

import bpy

from kincore import MechanismError
from kincore.model.spec import GROUND

from .design import Design
from .targets import BONE_TAG, to_blender


def require_object_mode() -> None:
    if bpy.context.mode not in ("OBJECT", "POSE"):
        raise MechanismError("This needs Object Mode. Leave the present mode and try again.")


def _set_mode(item: Any, mode: Literal["OBJECT", "EDIT", "POSE"]) -> None:
    """A script may have overridden the context with another scene or object."""
    context: Any = bpy.context
    place = {"scene": context.scene, "view_layer": context.view_layer}
    with context.temp_override(**place, active_object=item, object=item):
        bpy.ops.object.mode_set(mode=mode)


@contextlib.contextmanager
def editing(armature: Any) -> Iterator[Any]:
    """Edit one armature, hidden or not, and leave the selection and mode as they were."""
    context: Any = bpy.context
    objects = context.view_layer.objects
    active, selected, posing = objects.active, list(objects.selected), context.mode == "POSE"
    if posing:
        _set_mode(active, "OBJECT")
    loose = armature.name not in context.scene.collection.objects
    if loose:
        context.scene.collection.objects.link(armature)
    disabled, armature.hide_viewport = armature.hide_viewport, False
    context.view_layer.update()
    hidden = armature.hide_get()
    armature.hide_set(False)
    for other in selected:
        other.select_set(False)
    objects.active = armature
    _set_mode(armature, "EDIT")
    try:
        yield armature.data.edit_bones
    finally:
        _set_mode(armature, "OBJECT")
        armature.select_set(False)
        armature.hide_set(hidden)
        armature.hide_viewport = disabled
        if loose:
            context.scene.collection.objects.unlink(armature)
        for other in selected:
            other.select_set(True)
        objects.active = active
        if posing:
            _set_mode(active, "POSE")


def seat_bones(armature: Any, design: Design, names: Iterable[str]) -> None:
    """Put these parts' bones where they belong, making any that are missing.

    All hang from the ground's bone, which never moves, because game engines want a single root.
    """
    if armature.data.users > 1:  # a linked duplicate of the rig shares it
        armature.data = armature.data.copy()
    with editing(armature) as edit_bones:
        bones = {bone.get(BONE_TAG): bone for bone in edit_bones}
        for name in sorted(names, key=lambda name: name != GROUND):
            if name not in bones:
                bones[name] = edit_bones.new(name)
                bones[name][BONE_TAG] = name
                bones[name].parent = None if name == GROUND else bones.get(GROUND)
            bone = bones[name]
            length = max(design.parts[name].length * design.unit, 1e-4)  # Blender drops tiny bones
            bone.head, bone.tail = (0, 0, 0), (0, length, 0)
            bone.matrix = to_blender(design.seat(name))


def remove_bones(armature: Any, names: Collection[str]) -> None:
    if armature.data.users > 1:
        armature.data = armature.data.copy()
    with editing(armature) as edit_bones:
        for bone in [bone for bone in edit_bones if bone.get(BONE_TAG) in names]:
            edit_bones.remove(bone)
