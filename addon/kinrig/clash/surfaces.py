"""Read the triangles of objects, as evaluated, with all that they instance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy
import numpy as np

from kincore.clash.forest import Mesh
from kincore.solve.system import Array

from .mounts import Handle

ENVELOPE = "kinrig_envelope"  # the property that marks one
_WITH_FACES = ("MESH", "CURVE", "SURFACE", "FONT", "META")


def shown() -> list[Any]:
    """What a check takes by default. An envelope holds its parts by design, so it is left out."""
    context: Any = bpy.context
    items = (item for item in context.view_layer.objects if item and _may_have_faces(item))
    return [item for item in items if item.visible_get() and ENVELOPE not in item]


def _may_have_faces(item: Any) -> bool:
    return bool(item.type in _WITH_FACES or item.is_instancer or item.modifiers)


def surfaces_of(items: Sequence[Any], depsgraph: Any) -> dict[Any, Mesh]:
    """In the world. An object's own vertices come first. One with no faces is left out."""
    found: dict[Any, list[Mesh]] = {item: [] for item in items}
    for item in items:
        now = item.evaluated_get(depsgraph)
        hidden = now.instance_type in ("VERTS", "FACES") and not now.show_instancer_for_viewport
        # An evaluated curve or text shows its faces as an instance of itself.
        if (
            item.type in _WITH_FACES
            and not hidden
            and (item.type == "MESH" or not now.is_evaluated)
        ):
            found[item].append(moved(_read(now), Handle(item).matrix(depsgraph)))
    shared: dict[int, Mesh] = {}
    for instance in depsgraph.object_instances:
        owner, now = instance.is_instance and instance.parent.original, instance.object
        if owner and owner in found and now.type == "MESH":
            key = now.data.as_pointer()
            if key not in shared:
                shared[key] = _read(now)
            found[owner].append(moved(shared[key], np.array(instance.matrix_world)))
    for item, meshes in found.items():
        if not meshes and item.type in _WITH_FACES[1:]:
            meshes.append(
                moved(_read(item.evaluated_get(depsgraph)), Handle(item).matrix(depsgraph))
            )
    joined = {item: _joined(meshes) for item, meshes in found.items() if meshes}
    return {item: mesh for item, mesh in joined.items() if len(mesh.triangles)}


def moved(mesh: Mesh, matrix: Array) -> Mesh:
    """A mirror turns the faces over, so that shells which overlap still agree on their inside."""
    mirrors = np.linalg.det(matrix[:3, :3]) < 0
    triangles = mesh.triangles[:, ::-1] if mirrors else mesh.triangles
    return Mesh(mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3], triangles)


def _read(now: Any) -> Mesh:
    plain = now.type == "MESH" and now.mode != "EDIT"
    data = now.data if plain else now.to_mesh()
    try:
        if data is None:
            return Mesh(np.zeros((0, 3)), np.zeros((0, 3), int))
        vertices = np.empty(3 * len(data.vertices), np.float32)
        data.vertices.foreach_get("co", vertices)
        triangles = np.empty(3 * len(data.loop_triangles), np.int32)
        data.loop_triangles.foreach_get("vertices", triangles)
    finally:
        if not plain:
            now.to_mesh_clear()
    places, corners = vertices.reshape(-1, 3).astype(float), triangles.reshape(-1, 3)
    sound = np.isfinite(places).all(axis=1)
    if not sound.all():
        places[~sound], corners = 0.0, corners[sound[corners].all(axis=1)]
    return Mesh(places, corners)


def _joined(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes)])
    triangles = [mesh.triangles + start for mesh, start in zip(meshes, starts, strict=False)]
    return Mesh(np.vstack([mesh.vertices for mesh in meshes]), np.vstack(triangles))
