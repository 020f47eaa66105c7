"""Key the inputs, bake and unbake."""

from typing import Any

import bpy
from bpy.props import FloatProperty, IntProperty, StringProperty

from ..api import Rig
from ..rig import live, sliders, storage
from ..rig.bake_checks import DEFAULT_TOLERANCE
from .base import RigAction, active_root


class KINRIG_OT_key(RigAction, bpy.types.Operator):
    """Key this input at the current frame"""

    bl_idname = "kinrig.key"
    bl_label = "Key Input"
    input: StringProperty(options={"HIDDEN"})

    def run(self, context: Any) -> None:
        root = active_root(context)
        design = live.design_of(root, context.evaluated_depsgraph_get())
        values = dict(zip(sliders.names(design.spec), live.values_of(root, design), strict=True))
        Rig(root).key(self.input, values.get(self.input, 0.0))


class KINRIG_OT_design_pose(RigAction, bpy.types.Operator):
    """Set every input to zero, so that the parts sit on their hardpoints"""

    bl_idname = "kinrig.design_pose"
    bl_label = "Design Pose"

    def run(self, context: Any) -> None:
        root = active_root(context)
        for name in sliders.names(Rig(root).mechanism._spec):
            root[sliders.key(root, name)] = 0.0
        root.update_tag()


class KINRIG_OT_bake(RigAction, bpy.types.Operator):
    """Turn the motion into keyframes that play without KinRig, and stop the live drive"""

    bl_idname = "kinrig.bake"
    bl_label = "Bake to Keyframes"
    start: IntProperty(name="Start Frame", default=1, options={"SKIP_SAVE"})
    end: IntProperty(name="End Frame", default=250, options={"SKIP_SAVE"})
    tolerance: FloatProperty(
        name="Tolerance",
        description="Keys are added between frames until no point strays farther than this",
        subtype="DISTANCE",
        min=0.0,
        precision=5,
        step=0.001,
        options={"SKIP_SAVE"},
    )

    def _fill_in(self, context: Any) -> None:
        scene, settings = context.scene, active_root(context).kinrig
        defaults = {"start": scene.frame_start, "end": scene.frame_end}
        for name, value in (
            defaults | {"tolerance": DEFAULT_TOLERANCE / settings.unit_scale}
        ).items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)

    def invoke(self, context: Any, event: Any) -> Any:
        self._fill_in(context)
        return context.window_manager.invoke_props_dialog(self, confirm_text="Bake")

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        for name in ("start", "end", "tolerance"):
            layout.prop(self, name)

    def run(self, context: Any) -> None:
        self._fill_in(context)
        root = active_root(context)
        tolerance = self.tolerance / storage.unit_length(root.kinrig)
        result = Rig(root).bake(self.start, self.end, tolerance)
        self.report(
            {"INFO"}, f"Baked {result.keys} keys, within {result.error:.2g} {root.kinrig.units}"
        )
        for warning in result.warnings:
            self.report({"WARNING"}, warning)


class KINRIG_OT_unbake(RigAction, bpy.types.Operator):
    """Remove the baked keyframes and drive the rig from its inputs again"""

    bl_idname = "kinrig.unbake"
    bl_label = "Unbake"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or (
            "" if active_root(context).kinrig.baked else "The rig is not baked"
        )

    def run(self, context: Any) -> None:
        Rig(active_root(context)).unbake()


CLASSES = (KINRIG_OT_key, KINRIG_OT_design_pose, KINRIG_OT_bake, KINRIG_OT_unbake)
