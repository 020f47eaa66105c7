"""Bind and unbind the user's objects and bones by hand, and add or remove the stand-ins."""

from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty

from kincore.model.errors import listed
from kincore.model.spec import GROUND

from ..parts import stand_ins
from ..rig import binding, cache, own_bones, unbinding
from ..rig.leaders import is_leader, leader_of
from ..rig.targets import targets_of
from .base import RigAction, active_root, design_now


def users_objects(root: Any, candidates: Any) -> list[Any]:
    own = {*binding.rig_objects(root), *(item.object for item in root.kinrig.stand_ins)}
    return [item for item in candidates if item not in own and not is_leader(item)]


def chosen_bones(context: Any) -> list[Any]:
    own = active_root(context).kinrig.armature
    bones = context.selected_pose_bones if context.mode == "POSE" else ()
    return [bone for bone in bones or () if bone.id_data != own]


def _chosen(context: Any) -> list[Any]:
    """The user's selected bones; or their selected objects that are not under another of them."""
    if context.mode == "POSE":
        return chosen_bones(context)
    selected = set(
        found := users_objects(active_root(context), context.view_layer.objects.selected)
    )
    return [item for item in found if item.parent not in selected]


def bind_all(root: Any, parts: dict[Any, str]) -> None:
    """Bind objects and pose bones, and take the stand-ins off the parts that they get."""
    bones: dict[Any, dict[str, str]] = {}
    objects = {}
    for item, part in parts.items():
        if isinstance(item, bpy.types.PoseBone):
            bones.setdefault(item.id_data, {})[item.name] = part
        else:
            binding.refuse_unbindable(root, item)
            objects[item] = part
    for armature, named in bones.items():
        own_bones.bind(root, armature, named)
    for item, part in objects.items():
        binding.bind(root, item, part)
    stand_ins.remove(root, [part for part, riding in binding.riders(root).items() if riding])


def part_label(root: Any, name: str) -> str:
    if name in root.kinrig.wheels:
        return f"{name} (wheel, spins)"
    return "ground (does not move)" if name == GROUND else name


class KINRIG_OT_bind(RigAction, bpy.types.Operator):
    """Make the selected objects or bones move with this part, from where they stand at rest"""

    bl_idname = "kinrig.bind"
    bl_label = "Bind to Part"
    part: StringProperty(name="Part", options={"HIDDEN"})

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or (
            "" if _chosen(context) else "Select your own meshes, or in Pose Mode your bones"
        )

    def run(self, context: Any) -> None:
        chosen = _chosen(context)
        held = [
            item.name
            for item in chosen
            if isinstance(item, bpy.types.Object) and any(c.enabled for c in item.constraints)
        ]
        bind_all(active_root(context), dict.fromkeys(chosen, self.part))
        self.report({"INFO"}, f"Bound {len(chosen)} to {self.part}")
        if held:
            self.report({"WARNING"}, f"Constraints on {listed(held)} may pull against the part")


class KINRIG_MT_bind(bpy.types.Menu):
    """Make the selected objects or bones move with a part"""

    bl_label = "Bind To"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        for name in part_choices(root := active_root(context)):
            layout.operator("kinrig.bind", text=part_label(root, name), translate=False).part = name


def part_choices(root: Any) -> list[str]:
    design = cache.of(root).design
    return list(design.parts if design else targets_of(root))


def _bound(context: Any) -> list[Any]:
    root = active_root(context)
    if context.mode == "POSE":
        leaders = ((bone, leader_of(bone)) for bone in chosen_bones(context))
        return [bone for bone, leader in leaders if leader and leader.kinrig.origin.rig == root]
    owners = {root.kinrig.armature, *(part.object for part in root.kinrig.parts)} - {None}
    return [
        i for i in users_objects(root, context.view_layer.objects.selected) if i.parent in owners
    ]


class KINRIG_OT_unbind(RigAction, bpy.types.Operator):
    """Give the selected objects or bones back, as they were before they were bound"""

    bl_idname = "kinrig.unbind"
    bl_label = "Unbind"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or (
            "" if _bound(context) else "Select meshes or bones that are bound to this rig"
        )

    def run(self, context: Any) -> None:
        unbinding.unbind(active_root(context), _bound(context))


class KINRIG_OT_stand_ins(RigAction, bpy.types.Operator):
    """Add or remove the generated meshes that stand in for your own"""

    bl_idname = "kinrig.stand_ins"
    bl_label = "Stand-in Parts"
    wanted: BoolProperty(default=True, options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or linked(active_root(context))

    def run(self, context: Any) -> None:
        root, design = active_root(context), design_now(context)
        if self.wanted:
            stand_ins.create(root, design)
        else:
            stand_ins.remove(root)
            context.view_layer.objects.active = context.view_layer.objects.active or root


def linked(root: Any) -> str:
    return "The rig is linked from another file" if root.library or root.override_library else ""


CLASSES = (KINRIG_OT_bind, KINRIG_MT_bind, KINRIG_OT_unbind, KINRIG_OT_stand_ins)
