"""Binding: the guesses under review, and what the active object rides on."""

from typing import Any

import bpy

from kincore import MechanismError

from ...rig import binding
from ...rig.leaders import leader_of
from ...rig.targets import targets_of
from ..base import active_root
from .widgets import RigPanel, Rows, button, paragraph


class KINRIG_UL_guesses(Rows, bpy.types.UIList):
    def draw_row(self, layout: Any, item: Any) -> None:
        row = layout.split(factor=0.45, align=True)
        row.label(text=item.name, icon="NONE" if item.sure else "QUESTION", translate=False)
        row.context_pointer_set("kinrig_guess", item)
        text = item.part.rpartition(".")[2] or "Unbound"  # room for a telescope's end
        text += " wheel" * (item.part in item.id_data.kinrig.wheels)
        row.menu("KINRIG_MT_correct_guess", text=text, translate=False)


class KINRIG_PT_parts(RigPanel, bpy.types.Panel):
    bl_label = "Bind"
    bl_order = 2

    def draw(self, context: Any) -> None:
        root, layout = active_root(context), self.layout
        if root.kinrig.guesses:
            rows = context.window_manager.kinrig
            layout.template_list(
                "KINRIG_UL_guesses", "", root.kinrig, "guesses", rows, "guesses", rows=8
            )
            row = layout.row(align=True)
            row.operator("kinrig.apply_guesses", icon="CHECKMARK")
            row.operator("kinrig.discard_guesses", icon="X")
            paragraph(layout, context, "Each part has a colour. Doubtful guesses come first.")
            return
        column = layout.column(align=True)
        column.operator("kinrig.guess_bindings", icon="SHADERFX")
        row = column.row(align=True)
        row.menu("KINRIG_MT_bind", icon="LINKED")
        row.operator("kinrig.unbind", icon="UNLINKED")
        missing = not root.kinrig.stand_ins
        text, icon = ("Add Stand-ins", "MESH_CYLINDER") if missing else ("Remove Stand-ins", "X")
        button(layout, "stand_ins", text, icon, wanted=missing)
        if words := _whereabouts(context, root):
            paragraph(layout, context, words)


def _whereabouts(context: Any, root: Any) -> str:
    item = context.active_pose_bone if context.mode == "POSE" else context.view_layer.objects.active
    if item is None or item in binding.rig_objects(root):
        return ""
    try:
        rider = leader_of(item) if context.mode == "POSE" else item
        carrier = binding.carrier_of(targets_of(root), rider)
    except MechanismError:  # the state says why
        return ""
    return f"{item.name} is on {carrier.name}." if carrier else f"{item.name} is not bound."


CLASSES = (KINRIG_UL_guesses, KINRIG_PT_parts)
