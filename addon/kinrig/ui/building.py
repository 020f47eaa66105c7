"""Build a mechanism from the user's own objects."""

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty

from kincore import MechanismError
from kincore.model.spec import GROUND

from ..edit import driving, joining, rounds, selection
from ..edit.assembling import Assembly
from ..edit.meeting import Meeting
from ..rig import binding, cache
from ..rig.groups import INPUT_TYPES, JOINT_TYPES, choices
from ..rig.meshes import transformed
from . import settings
from .base import DesignAction, active_root

JOINTS = {
    "ball": "A ball joint: turns every way",
    "hinge": "A hinge: turns about one line",
    **JOINT_TYPES,
    "telescope": "A damper, spring or jack. It holds nothing, and gives two halves to bind to",
}
_HOW = ".\nSelect the part that holds it, then the one that moves. One alone joins the ground"
_PLACES = {
    "found": "Where the two parts meet; in Edit Mode, at the selected hole, edge or ball",
    "cursor": "At the 3D cursor",
}
_AXES = {"found": "That of the hole or pin", **{key: f"The world's {key}" for key in "XYZ"}}


def _parts(context: Any) -> list[Any]:
    """The selected objects other than the root and its hardpoints, the active one first."""
    root, objects = active_root(context), context.view_layer.objects
    own = {root, *(point.object for point in root.kinrig.points)}
    found = [item for item in objects.selected if item not in own]
    return sorted(found, key=lambda item: item != objects.active)


class _OnParts(DesignAction):
    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or (
            "" if len(_parts(context)) in (1, 2) else "Select one part, or two"
        )


class KINRIG_OT_add_joint(_OnParts, bpy.types.Operator):
    """Join the two selected parts"""

    bl_idname = "kinrig.add_joint"
    bl_label = "Add Joint"
    type: EnumProperty(name="Type", items=choices(JOINTS))
    at: EnumProperty(name="Place", items=choices(_PLACES), options={"SKIP_SAVE"})
    axis: EnumProperty(name="Axis", items=choices(_AXES), options={"SKIP_SAVE"})
    fixed: BoolProperty(
        name="First Part Is Fixed",
        description="Bind the part that was selected first to the ground, if it is not bound yet",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return JOINTS[properties.type] + _HOW

    def run(self, context: Any) -> None:
        root, (moving, base, *_) = active_root(context), [*_parts(context), None]
        assembly, fixing = Assembly(root), ""
        if not self.properties.is_property_set("fixed"):
            begun = assembly.design.spec.bodies[GROUND] and assembly.is_bound(moving)
            self.fixed = not (begun or binding.riders(root).get(GROUND))
        if self.fixed and base and not assembly.entry_of(base):
            fixing = f"'{base.name}' is now the fixed part. Undo if it should move"
        at, exact = self._place(context, assembly)
        axis = None if self.axis == "found" else assembly.from_world()[:3, "XYZ".index(self.axis)]
        point, sure = assembly.join(self.type, moving, base, self.fixed, at, exact, axis)
        assembly.finish()
        settings.show(context, "points", point)
        if fixing:
            self.report({"INFO"}, fixing)
        if self.type == "telescope":
            self.report({"INFO"}, "Now snap its two ends, under Hardpoints")
        elif not sure:
            where = "at the 3D cursor" if base is None else "at a guess"
            self.report(
                {"WARNING"}, f"Placed {where}. Check it, and snap its hardpoints if need be"
            )

    def _place(self, context: Any, assembly: Assembly) -> tuple[Meeting, bool]:
        """Where the user has said, if they have; else the cursor, as a last resort."""
        space = assembly.from_world()
        if self.at == "found" and context.mode == "EDIT_MESH":
            mesh = selection.selected(context, active_root(context), assembly.design).moved(space)
            if self.type in ("ball", "universal"):
                try:
                    return Meeting(rounds.ball(mesh.places), space[:3, 2], 0.0, True), True
                except MechanismError:
                    return Meeting(mesh.places.mean(axis=0), space[:3, 2], 0.0, True), True
            hole = rounds.edge(mesh.places) or rounds.hole(mesh.places, mesh.edges)
            return Meeting(hole.centre, hole.axis, hole.length, True), True
        cursor, asked = np.array(context.scene.cursor.matrix), self.at == "cursor"
        return Meeting(
            transformed(space, cursor[:3, 3]), (space @ cursor)[:3, 2], 0.0, asked
        ), asked


class KINRIG_OT_add_wheel(_OnParts, bpy.types.Operator):
    """Make a wheel of a tyre, with its centre, axle and size. Select its carrier, then the tyre"""

    bl_idname = "kinrig.add_wheel"
    bl_label = "Add Wheel"
    modes = ("OBJECT",)

    def run(self, context: Any) -> None:
        assembly, (tyre, carrier, *_) = Assembly(active_root(context)), [*_parts(context), None]
        if carrier and assembly.is_bound(tyre) and not assembly.is_bound(carrier):
            tyre, carrier = carrier, tyre
        name = assembly.add_wheel(tyre, carrier)
        assembly.finish()
        settings.show(context, "wheels", name)


class KINRIG_OT_add_input(DesignAction, bpy.types.Operator):
    """Add a slider that moves the selected part: on its hinge or guide, by its jack, or upwards"""

    bl_idname = "kinrig.add_input"
    bl_label = "Add Input"
    type: EnumProperty(
        name="Type",
        items=choices({"likeliest": "Whichever suits the part's joints", **INPUT_TYPES}),
        options={"SKIP_SAVE"},
    )

    def run(self, context: Any) -> None:
        assembly = Assembly(active_root(context))
        entries = filter(None, map(assembly.entry_of, _parts(context)))
        owner = next((entry for entry in entries if entry != ("bodies", GROUND)), None)
        kind = "" if self.type == "likeliest" else self.type
        if owner is None:  # with no part to move, all that is left to add is a control
            if kind != "control":
                raise MechanismError(
                    "No moving part is selected. Select one that has a joint; or, for a number "
                    "that other inputs follow, add a Control."
                )
            owner = "bodies", GROUND
        places = [assembly.mesh(i).places for i in _parts(context) if assembly.entry_of(i) == owner]
        label, entry = driving.input_for(assembly.design.spec, *owner, kind, *places[:1])
        name = joining.add_entry(assembly.document, "inputs", label, entry)
        memory = cache.of(active_root(context))
        if memory.poses is not None and not kind:
            driving.refuse_locking(assembly.document, owner[1])
        if memory.freedoms or not assembly.design.spec.inputs:  # so none has been animated yet
            driving.fit_ranges(assembly.document)
        assembly.finish()
        settings.show(context, "inputs", name)


CLASSES = (KINRIG_OT_add_joint, KINRIG_OT_add_wheel, KINRIG_OT_add_input)
