"""Meshes that are not rigid: cut skinned ones up by bone, and spot the others."""

from __future__ import annotations

from typing import Any

import numpy as np

from kincore.clash.forest import Mesh

from .mounts import Handle, Mounts, read_by

_RIGID = 0.999  # the share of a vertex's weight that one mount must have


def skin_of(item: Any) -> Any:
    """The armature that deforms an object by its vertex groups, or None."""
    skins = (m for m in item.modifiers if m.type == "ARMATURE" and m.show_viewport)
    found = next((m.object for m in skins if m.object and m.use_vertex_groups), None)
    return found if found and found.pose and item.type == "MESH" else None


def by_bone(
    item: Any, mesh: Mesh, mounts: Mounts, depsgraph: Any
) -> tuple[dict[Handle, Mesh], bool]:
    """Each triangle goes with what has most of its weight. Also whether that is exact."""
    armature, keys = skin_of(item), {mounts.of(Handle(item)): Handle(item)}
    slots = {}
    for group in item.vertex_groups:
        if (bone := armature.pose.bones.get(group.name)) and bone.bone.use_deform:
            mount = mounts.of(Handle(armature, bone.name))
            keys.setdefault(mount, Handle(armature, bone.name))
            slots[group.index] = list(keys).index(mount)
    weights = np.zeros((len(mesh.vertices), len(keys)), np.float32)
    for vertex in item.evaluated_get(depsgraph).data.vertices[: len(weights)]:
        for entry in vertex.groups:
            if entry.group in slots:
                weights[vertex.index, slots[entry.group]] += entry.weight
    weights[~weights.any(axis=1), 0] = 1.0
    weights /= weights.sum(axis=1, keepdims=True)
    shares = sum(weights[corner] for corner in mesh.triangles.T) / 3
    owners, handles = np.argmax(shares, axis=1), list(keys.values())
    pieces = {
        handles[i]: Mesh(mesh.vertices, mesh.triangles[owners == i]) for i in np.unique(owners)
    }
    return pieces, bool(np.max(shares, axis=1).min() > _RIGID)


def is_shaped_by_a_rig(item: Any, mounts: Mounts) -> bool:
    """Whether a modifier or a driver of its shape reads a rig of the check."""
    keys = getattr(item.data, "shape_keys", None)
    sources = []
    for owner in (item, item.data, keys):
        if animation := getattr(owner, "animation_data", None):
            shaping = (c for c in animation.drivers if owner != item or "modifiers" in c.data_path)
            sources += read_by(shaping)
    for modifier in (m for m in item.modifiers if m.show_viewport):
        if not (modifier.type == "ARMATURE" and modifier.object == skin_of(item)):
            sources += [getattr(modifier, key, None) for key in ("object", "target", "origin")]
    own = mounts.of(Handle(item)).ride
    return any(
        mounts.is_of_a_rig(source) and (own is None or mounts.of(Handle(source)).ride != own)
        for source in sources
    )


def may_change_shape(item: Any) -> bool:
    """Whether it is worth reading again at other frames."""
    keys = getattr(item.data, "shape_keys", None)
    animated = any(getattr(owner, "animation_data", None) for owner in (item.data, keys))
    shaping = any(modifier.type != "ARMATURE" for modifier in item.modifiers)
    return bool(animated or shaping or item.is_instancer)
