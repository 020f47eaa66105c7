"""What the user has selected, as geometry in the world."""

from __future__ import annotations

from typing import Any

import bmesh
import numpy as np

from kincore import MechanismError
from kincore.solve.system import Array

from ..rig import binding
from ..rig.design import Design
from ..rig.meshes import Mesh, mesh_of, transformed


def joined(meshes: list[Mesh]) -> Mesh:
    firsts = np.cumsum([0, *(len(mesh.places) for mesh in meshes)], dtype=np.int32)
    return Mesh(
        np.vstack([np.zeros((0, 3)), *(mesh.places for mesh in meshes)]),
        np.vstack(
            [
                np.zeros((0, 2), np.int32),
                *(m.edges + i for m, i in zip(meshes, firsts, strict=False)),
            ]
        ),
        np.vstack(
            [
                np.zeros((0, 3), np.int32),
                *(m.triangles + i for m, i in zip(meshes, firsts, strict=False)),
            ]
        ),
    )


def _spots(places: Any) -> Mesh:
    return joined([])._replace(places=np.reshape(places, (-1, 3)))


def _selected_part(item: Any) -> Mesh:
    editing: Any = bmesh.from_edit_mesh(item.data)
    number = {vertex: i for i, vertex in enumerate(v for v in editing.verts if v.select)}
    pairs = ([number.get(vertex) for vertex in edge.verts] for edge in editing.edges if edge.select)
    edges = np.array([pair for pair in pairs if None not in pair], np.int32).reshape(-1, 2)
    return _spots([vertex.co[:] for vertex in number])._replace(edges=edges)


def at_rest(root: Any, design: Design | None, item: Any) -> Array:
    """What takes an object's mesh to where it is in the world with the rig at its design pose."""
    if design is None or item.constraints:
        return np.array(item.matrix_world)
    space = np.array(root.matrix_world) @ binding.design_space(root, design, item)
    return space @ np.array(item.matrix_basis)


def selected(context: Any, root: Any, design: Design | None, ignored: Any = None) -> Mesh:
    """Vertices in Edit Mode, bones' heads in Pose Mode, else whole objects or their origins."""
    if context.mode == "EDIT_MESH":
        found = [(item, _selected_part(item)) for item in context.objects_in_mode_unique_data]
    elif context.mode == "POSE":
        found = [(bone.id_data, _spots(bone.head[:])) for bone in context.selected_pose_bones]
    else:
        depsgraph, own = context.evaluated_depsgraph_get(), (root, ignored)
        items = [item for item in context.view_layer.objects.selected if item not in own]
        found = [(item, mesh_of(item, depsgraph)) for item in items]
        found = [(item, m if len(m.places) else _spots([0, 0, 0])) for item, m in found]
    meshes = [m._replace(places=transformed(at_rest(root, design, i), m.places)) for i, m in found]
    if not len((mesh := joined(meshes)).places):
        raise MechanismError("Nothing of yours is selected. Select an object, or some vertices.")
    return mesh


def carried_by(bone: Any, depsgraph: Any) -> Mesh:
    """What is parented to a pose bone or mostly skinned to it, as it now stands in the world."""
    armature, found = bone.id_data, []
    for item in depsgraph.view_layer.objects:
        item = item.original
        hung = (
            item.parent == armature and item.parent_type == "BONE" and item.parent_bone == bone.name
        )
        skinned = any(m.type == "ARMATURE" and m.object == armature for m in item.modifiers)
        group = item.vertex_groups.get(bone.name) if skinned and item.type == "MESH" else None
        if hung or group:
            mesh = mesh_of(item, depsgraph).moved(np.array(item.matrix_world))
            if group and not hung:
                vertices = item.evaluated_get(depsgraph).data.vertices
                own = [
                    any(g.group == group.index and g.weight > 0.5 for g in v.groups)
                    for v in vertices
                ]
                mesh = _part_of(mesh, np.array(own, bool))
            found.append(mesh)
    return joined(found)


def _part_of(mesh: Mesh, kept: Any) -> Mesh:
    numbers = np.cumsum(kept, dtype=np.int32) - 1
    edges, triangles = (numbers[rows[kept[rows].all(axis=1)]] for rows in mesh[1:])
    return Mesh(mesh.places[kept], edges, triangles)
