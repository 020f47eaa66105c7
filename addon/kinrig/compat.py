"""What differs between Blender 4.2 and 5.3."""

from __future__ import annotations

from typing import Any

import bpy

_VERSION = tuple(bpy.app.version)


def curves_of(owner: Any) -> Any:
    """The F-curves of an object's active action, as Blender's own collection; or an empty tuple."""
    animation = owner.animation_data
    if not (animation and animation.action):
        return ()
    if _VERSION < (4, 4):
        return animation.action.fcurves
    strips = (strip for layer in animation.action.layers for strip in layer.strips)
    bags = (strip.channelbag(animation.action_slot) for strip in strips if animation.action_slot)
    return next((bag.fcurves for bag in bags if bag), ())


def shares_keys(first: Any, second: Any) -> bool:
    """Whether two objects play the same curves, as a linked duplicate and its original do."""
    ours, theirs = first.animation_data, second.animation_data
    if not (ours and theirs and ours.action == theirs.action):
        return False
    return _VERSION < (4, 4) or bool(ours.action_slot == theirs.action_slot)


def is_empty(action: Any) -> bool:
    if _VERSION < (4, 4):
        return not action.fcurves
    strips = (strip for layer in action.layers for strip in layer.strips)
    return not any(bag.fcurves for strip in strips for bag in strip.channelbags)


def new_curve(owner: Any, path: str, index: int, group: str) -> Any:
    """Add an F-curve to the object's active action, which must exist."""
    action = owner.animation_data.action
    if _VERSION < (4, 4):
        return action.fcurves.new(path, index=index, action_group=group)
    grouped = {"group_name": group} if _VERSION >= (5, 0) else {}
    return action.fcurve_ensure_for_datablock(owner, path, index=index, **grouped)


def shader_of(owner: Any, kind: str) -> Any:
    """The node of this type in a new material's or world's tree."""
    if _VERSION < (5, 0):
        owner.use_nodes = True
    return next(node for node in owner.node_tree.nodes if node.type == kind)


def use_video(settings: Any) -> None:
    """Make a scene's image settings write a video."""
    if _VERSION >= (5, 0):
        settings.media_type = "VIDEO"
    settings.file_format = "FFMPEG"
