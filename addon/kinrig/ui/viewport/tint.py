"""Wash objects in a colour, with no change to their materials."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import gpu
import numpy as np
from bpy.app.handlers import persistent
from gpu_extras.batch import batch_for_shader

from ...rig.meshes import mesh_of
from .pen import Colour, in_space

_batches: dict[int, Any] = {}  # by an object's session_uid


@persistent
def drop_stale(scene: Any, depsgraph: Any) -> None:
    for update in depsgraph.updates if _batches else ():
        if update.is_updated_geometry:
            _batches.pop(update.id.original.session_uid, None)


def keep_only(objects: Iterable[Any]) -> None:
    for key in set(_batches) - {item.session_uid for item in objects}:
        del _batches[key]


def draw(context: Any, colours: Mapping[Any, Colour]) -> None:
    """They show through whatever is in front, since the part at fault is often a hidden one."""
    keep_only(colours)
    shader: Any = gpu.shader.from_builtin("UNIFORM_COLOR")
    depsgraph = context.view_layer.depsgraph
    gpu.state.blend_set("ALPHA")
    gpu.state.face_culling_set("NONE")
    for item, colour in colours.items():
        if not item.visible_get(viewport=context.space_data) or item.mode == "EDIT":
            continue
        if item.session_uid not in _batches or any(m.type == "ARMATURE" for m in item.modifiers):
            mesh = mesh_of(item, depsgraph)
            content: Any = {"pos": mesh.places.astype(np.float32)}
            faces: Any = mesh.triangles
            _batches[item.session_uid] = (
                batch_for_shader(shader, "TRIS", content, indices=faces) if len(faces) else None
            )
        if batch := _batches[item.session_uid]:
            with in_space(item.evaluated_get(depsgraph).matrix_world):
                shader.bind()
                shader.uniform_float("color", colour)
                batch.draw(shader)
