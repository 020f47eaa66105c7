"""What KinRig draws over the 3D viewport. None of it is in the scene, or in a render."""

from __future__ import annotations

from typing import Any

import bpy

from . import gizmos, overlay, tint

CLASSES = gizmos.CLASSES
_handles: list[Any] = []


def register() -> None:
    for draw, stage in (
        (overlay.draw_in_space, "POST_VIEW"),
        (overlay.draw_on_screen, "POST_PIXEL"),
    ):
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))
    bpy.app.handlers.depsgraph_update_post.append(tint.drop_stale)


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
    bpy.app.handlers.depsgraph_update_post.remove(tint.drop_stale)
    tint.keep_only(())
