"""Bind the bones of a user's own armature.

Each copies the transform of an empty that rides on the part. That holds in the world, so it is
right whatever the bone's parent does, and it plays from a bake without the add-on.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import bpy
import numpy as np

from kincore import MechanismError
from kincore.solve.system import Array

from . import binding, leaders, live, springs
from .bones import editing, require_object_mode
from .build import discard, lock, new_object
from .design import Design
from .leaders import leader_of
from .spaces import lineage, parent_bone
from .targets import design_matrix, targets_of


def design_matrices(root: Any, design: Design, armature: Any) -> dict[str, Array]:
    """Each bone's matrix in the root's space, as it stands with no part moving it."""
    context: Any = bpy.context
    ours = [tie for bone in armature.pose.bones for tie in leaders.ties(bone) if tie.enabled]
    try:
        for constraint in ours:
            constraint.enabled = False
        context.view_layer.update()
        space = binding.design_space(root, design, armature) @ np.array(armature.matrix_basis)
        return {bone.name: space @ np.array(bone.matrix) for bone in armature.pose.bones}
    finally:
        for constraint in ours:
            constraint.enabled = True


def bind(root: Any, armature: Any, parts: Mapping[str, str]) -> None:
    """`parts` gives the part for each bone, by name."""
    require_object_mode()
    context: Any = bpy.context
    design = live.design_of(root, context.evaluated_depsgraph_get())
    _refuse(root, design, armature, parts)
    matrices = design_matrices(root, design, armature)
    targets = {}
    for name, part in parts.items():
        middle = matrices[name] @ [0, armature.pose.bones[name].length / 2, 0, 1]
        targets[name] = binding.target_for(root, design, part, middle[:3]).name
    led = filter(None, (leader_of(armature.pose.bones[name]) for name in parts))
    former = [binding.carrier_of(targets_of(root), leader) for leader in led]
    connected = [name for name in parts if armature.data.bones[name].use_connect]
    _connect(armature, connected, False)  # a connected bone's head cannot leave its parent's tail
    for name, part in targets.items():
        bone, target = armature.pose.bones[name], targets_of(root)[part]
        if leaders.is_borrowed(bone):
            leaders.untie(bone)
        leader = leader_of(bone) or _add_leader(root, bone, name in connected)
        leader.kinrig.origin.rig, leader.kinrig.origin.leads = root, armature
        target.adopt(leader, np.linalg.solve(design_matrix(design, target), matrices[name]))
    springs.measure(root, design, {*targets.values(), *(t.name for t in former if t)})
    context.view_layer.update()


def _refuse(root: Any, design: Design, armature: Any, parts: Mapping[str, str]) -> None:
    if armature == root.kinrig.armature:
        raise MechanismError("These bones are the rig's own parts. Choose bones of your armature.")
    if armature.library:
        raise MechanismError(f"'{armature.name}' is linked from another file. Make it local first.")
    carriers = filter(None, (parent_bone(m) for m in lineage(root) if m.parent == armature))
    carrying = {bone.name for last in carriers for bone in (last, *last.parent_recursive)}
    for name, part in parts.items():
        binding.refuse_unknown(design, part)
        if name in carrying:
            raise MechanismError(f"The bone '{name}' carries the rig. Leave it unbound.")
        shared = armature.data.users > 1 or armature.data.library or armature.data.override_library
        if shared and armature.data.bones[name].use_connect:
            raise MechanismError(
                f"The bone '{name}' is connected to its parent, and its armature's data is shared. "
                "Untick Connected on it first."
            )


def _add_leader(root: Any, bone: Any, connected: bool) -> Any:
    leader = new_object(f"{bone.name} leader", None, root)
    leader.empty_display_size = bone.length / 100
    lock(leader)
    origin = leader.kinrig.origin
    origin.held, origin.connected = True, connected
    leaders.tie(bone, leader)
    return leader


def _connect(armature: Any, names: list[str], connected: bool) -> None:
    if names:
        with editing(armature) as edit_bones:
            for name in names:
                edit_bones[name].use_connect = connected


def release(empties: Iterable[Any]) -> None:
    """Delete these empties, and leave the bones that copied them as they were."""
    connected: dict[Any, list[str]] = {}
    for leader in empties:
        for bone in leaders.led_bones(leader):
            leaders.untie(bone)
            if leader.kinrig.origin.connected:
                connected.setdefault(bone.id_data, []).append(bone.name)
        discard(leader)
    for armature, names in connected.items():
        _connect(armature, names, True)
