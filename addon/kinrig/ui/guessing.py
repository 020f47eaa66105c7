"""Bind automatically: guess each mesh's part, let the user review the guesses, then apply them."""

from typing import Any

import bpy
import numpy as np
from bpy.props import IntProperty, StringProperty

from kincore import MechanismError
from kincore.model.spec import GROUND

from ..edit import guessing, selection
from ..edit.assembling import Assembly
from ..rig import own_bones
from ..rig.meshes import MESH_LIKE, Mesh
from ..rig.properties import root_of
from ..rig.spaces import lineage
from .base import RigAction, active_root
from .binding import bind_all, chosen_bones, linked, part_choices, part_label, users_objects

_NEAR = 0.15  # of the mechanism's size: how far outside its box an unselected mesh is looked at


def _follows_bones(item: Any) -> bool:
    skinned = any(modifier.type == "ARMATURE" for modifier in item.modifiers)
    return skinned or (item.parent_type == "BONE" and root_of(item) is None)


def _is_under_ground(assembly: Assembly, item: Any) -> bool:
    """A model's parts are often all children of its body."""
    return assembly.entry_of(item) == ("bodies", GROUND) and not assembly.is_bound(item)


def _meshes(context: Any, assembly: Assembly) -> dict[tuple[Any, str], Mesh]:
    """The selected ones; or else all that are visible, near the rig, and on no rig yet."""
    root, spec = active_root(context), assembly.design.spec
    visible = users_objects(root, context.visible_objects)
    visible = [
        i for i in visible if i.type in MESH_LIKE and not i.library and not _follows_bones(i)
    ]
    visible = [item for item in visible if item not in lineage(root)]
    if selected := [item for item in visible if item.select_get()]:
        return {(item, ""): assembly.mesh(item) for item in selected}
    places = np.reshape(list(spec.points.values()), (-1, 3))
    reach = _NEAR * spec.size + max((wheel.radius for wheel in spec.wheels.values()), default=0)
    loose = [item for item in visible if root_of(item) is None or _is_under_ground(assembly, item)]
    found = {(item, ""): assembly.mesh(item) for item in loose}
    return {
        key: mesh
        for key, mesh in found.items()
        if (mesh.places.min(axis=0) < places.max(axis=0) + reach).all()
        and (mesh.places.max(axis=0) > places.min(axis=0) - reach).all()
        and np.linalg.norm(np.ptp(mesh.places, axis=0)) < 12 * spec.size  # a floor or a backdrop
    }


def _bones(context: Any, assembly: Assembly) -> dict[tuple[Any, str], Mesh]:
    """Each selected bone as the meshes that it carries, or else as a line."""
    root, design, found = active_root(context), assembly.design, {}
    bones = chosen_bones(context)
    for armature in {bone.id_data for bone in bones}:
        matrices = own_bones.design_matrices(root, design, armature)
        for bone in (bone for bone in bones if bone.id_data == armature):
            matrix = matrices[bone.name] / design.unit
            line = matrix[:3, 3] + np.outer(np.linspace(0, bone.length, 9), matrix[:3, 1])
            now = assembly.from_world() @ np.array(armature.matrix_world @ bone.matrix)
            matrix[3, 3] = 1.0
            mesh = selection.carried_by(bone, context.evaluated_depsgraph_get())
            mesh = mesh.moved(matrix @ np.linalg.solve(now, assembly.from_world()))
            found[armature, bone.name] = mesh if len(mesh.places) else mesh._replace(places=line)
    return found


class KINRIG_OT_guess_bindings(RigAction, bpy.types.Operator):
    """Guess the part for each selected mesh or bone, or for all meshes near the rig, to review"""

    bl_idname = "kinrig.guess_bindings"
    bl_label = "Auto-Bind"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        if reason := super().obstacle(context) or linked(active_root(context)):
            return reason
        return "" if active_root(context).kinrig.points else "Add a joint first"

    def run(self, context: Any) -> None:
        root = active_root(context)
        assembly = Assembly(root)
        meshes = (_bones if context.mode == "POSE" else _meshes)(context, assembly)
        if not meshes:
            raise MechanismError(
                "There is no unbound mesh near the rig. Place the hardpoints on your model and "
                "select its meshes; or, in Pose Mode, the bones that carry them."
            )
        named = [(bone or item.name, mesh) for (item, bone), mesh in meshes.items()]
        guesses = zip(meshes, guessing.guess(assembly.design.spec, named), strict=True)
        root.kinrig.guesses.clear()
        for (item, bone), guess in sorted(guesses, key=lambda pair: pair[1][::-1]):
            row = root.kinrig.guesses.add()
            row.name, row.object, row.bone = bone or item.name, item, bone
            row.part, row.sure = guess
        context.window_manager.kinrig.guesses = 0


class _OnGuesses(RigAction):
    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or (
            "" if active_root(context).kinrig.guesses else "Press Auto-Bind first"
        )


class KINRIG_OT_correct_guess(_OnGuesses, bpy.types.Operator):
    """Bind it to this part instead"""

    bl_idname = "kinrig.correct_guess"
    bl_label = "Correct Guess"
    row: IntProperty(options={"HIDDEN"})
    part: StringProperty(options={"HIDDEN"})

    def run(self, context: Any) -> None:
        for row in active_root(context).kinrig.guesses[self.row : self.row + 1]:
            row.part, row.sure = self.part, True


class KINRIG_MT_correct_guess(bpy.types.Menu):
    """The part that it will move with"""

    bl_label = "Part"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        root = active_root(context)
        for name in ("", *part_choices(root)):
            text = part_label(root, name) or "Leave unbound"
            button = layout.operator("kinrig.correct_guess", text=text, translate=False)
            button.row, button.part = root.kinrig.guesses[:].index(context.kinrig_guess), name


class KINRIG_OT_apply_guesses(_OnGuesses, bpy.types.Operator):
    """Bind everything as the list says"""

    bl_idname = "kinrig.apply_guesses"
    bl_label = "Bind All"

    def run(self, context: Any) -> None:
        root, parts = active_root(context), {}
        for row in root.kinrig.guesses:
            if row.part and row.object and row.object.users_collection:
                parts[row.object.pose.bones.get(row.bone) if row.bone else row.object] = row.part
        parts.pop(None, None)
        bind_all(root, parts)
        root.kinrig.guesses.clear()
        self.report({"INFO"}, f"Bound {len(parts)}")


class KINRIG_OT_discard_guesses(_OnGuesses, bpy.types.Operator):
    """Forget the guesses, and bind nothing"""

    bl_idname = "kinrig.discard_guesses"
    bl_label = "Discard"

    def run(self, context: Any) -> None:
        active_root(context).kinrig.guesses.clear()


CLASSES = (
    *(KINRIG_OT_guess_bindings, KINRIG_OT_correct_guess, KINRIG_MT_correct_guess),
    *(KINRIG_OT_apply_guesses, KINRIG_OT_discard_guesses),
)
