"""Put a rig's hardpoints on the user's model."""

from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, StringProperty

from kincore import MechanismError
from kincore.model import words
from kincore.model.errors import joined, listed, unknown
from kincore.model.mirror import side_of

from ..edit import framing, placing, rounds, selection, structure
from ..rig import binding, cache, hardpoints
from ..rig.groups import choices
from ..rig.leaders import is_leader
from ..rig.properties import is_held, is_root, root_of
from ..rig.spaces import lineage
from . import settings
from .base import DesignAction, active_root, design_now

FACINGS = [(key, key, f"The vehicle's front points along {key}") for key in framing.FACINGS]
_SNAPS = {
    "selection": "Put the hardpoint at the middle of the selected vertices, bones or objects",
    "cursor": "Put the hardpoint at the 3D cursor",
    "hole": "Put the hardpoint at the centre of the selected hole, bolt or tyre, and line its "
    "hinge or axle up with that",
    "ball": "Put the hardpoint at the centre of the selected ball, or patch of one",
}


class KINRIG_OT_snap(DesignAction, bpy.types.Operator):
    """Put the chosen hardpoint on the model, and go on to the next"""

    bl_idname = "kinrig.snap"
    bl_label = "Snap Hardpoint"
    to: EnumProperty(name="To", items=choices(_SNAPS))
    hardpoint: StringProperty(name="Hardpoint", options={"HIDDEN", "SKIP_SAVE"})

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return _SNAPS[properties.to]

    @classmethod
    def obstacle(cls, context: Any) -> str:
        return super().obstacle(context) or (
            "" if active_root(context).kinrig.points else "The rig has no hardpoints yet"
        )

    def run(self, context: Any) -> None:
        root = active_root(context)
        name = self.hardpoint = self.hardpoint or settings.chosen(context, "points").name
        if name not in root.kinrig.points:
            raise unknown("hardpoint", name, root.kinrig.points.keys())
        if self.to == "cursor":
            placing.put(
                root, name, placing.in_root_space(root, np.array(context.scene.cursor.location))
            )
        else:
            self._to_selection(context, root, name)
        if framing.is_on_the_other_side(root) and cache.of(root).design:
            self.report({"INFO"}, joined(["Fitted the rest", *framing.fit_the_rest(root)]))
        states = placing.states(root)
        order = list(states)[list(states).index(name) :] + list(states)
        settings.show(
            context, "points", next((n for n in order if states[n] in ("open", "aligned")), name)
        )

    def _to_selection(self, context: Any, root: Any, name: str) -> None:
        design = cache.of(root).design
        mesh = selection.selected(context, root, design, root.kinrig.points[name].object)
        places = placing.in_root_space(root, mesh.places)
        if self.to == "hole":
            spec = (
                design.spec if design and name in design.spec.points else design_now(context).spec
            )
            found = rounds.hole(places, mesh.edges)
            name = placing.meant_for(root, name, found)
            if aligned := placing.put_on_axis(root, spec, name, found):
                self.report({"INFO"}, f"Placed '{name}', and lined up {listed(aligned)}")
        elif self.to == "ball":
            placing.put(root, name, rounds.ball(places))
        elif context.mode == "OBJECT":  # origins are no guide: a CAD model has them all at zero
            middle = (mesh.places.min(axis=0) + mesh.places.max(axis=0)) / 2
            placing.put(root, name, placing.in_root_space(root, middle))
        else:
            placing.put(root, name, places.mean(axis=0))


class KINRIG_OT_match_empties(DesignAction, bpy.types.Operator):
    """Make your own empties the hardpoints that they are named like, and fit the rest to them.
    It looks at the selected empties, or at all if none is selected"""

    bl_idname = "kinrig.match_empties"
    bl_label = "Match Empties by Name"
    modes = ("OBJECT",)

    def run(self, context: Any) -> None:
        root, spec = active_root(context), design_now(context).spec
        free = [i for i in context.view_layer.objects if _is_free_empty(i, root)]
        offered = {item.name: item for item in [i for i in free if i.select_get()] or free}
        wanted = [point.name for point in root.kinrig.points if not is_held(point.object)]
        found = words.matches(wanted, offered, side_of(spec))
        if not found:
            raise MechanismError(
                f"No empty is named like a hardpoint, such as {listed(wanted[:3], 'or')}. Rename "
                "yours, select those of one corner only, or pick each with the eyedropper."
            )
        placing.take_empties(root, {name: offered[other] for name, other in found.items()})
        said = [f"Matched {len(found)} of {len(wanted)}", *framing.fit_the_rest(root)]
        placing.mirror_placed(root)
        if left := [name for name, state in placing.states(root).items() if state == "open"]:
            settings.show(context, "points", left[0])
        self.report({"INFO"}, joined(said) + (f". Still to place: {listed(left)}" if left else ""))


def _is_free_empty(item: Any, root: Any) -> bool:
    owner = root_of(item)
    taken = owner and item in binding.rig_objects(owner)
    ours = is_root(item) or taken or is_leader(item)
    return item.type == "EMPTY" and not (ours or item in lineage(root) or item.library)


class KINRIG_OT_fit_rest(DesignAction, bpy.types.Operator):
    """Carry the hardpoints that you have not placed along with those that you have"""

    bl_idname = "kinrig.fit_rest"
    bl_label = "Fit the Rest"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        if reason := super().obstacle(context):
            return reason
        states = set(placing.states(active_root(context)).values())
        if "placed" not in states:
            return "Place a few hardpoints first"
        return "" if "open" in states else "Every hardpoint is placed"

    def run(self, context: Any) -> None:
        self.report(
            {"INFO"}, joined(["Fitted the rest", *framing.fit_the_rest(active_root(context))])
        )


class KINRIG_OT_face(DesignAction, bpy.types.Operator):
    """Say which way your model faces. Placed hardpoints and bound meshes stay where they are"""

    bl_idname = "kinrig.face"
    bl_label = "Face"
    facing: EnumProperty(name="Faces", items=FACINGS)

    def run(self, context: Any) -> None:
        framing.face(active_root(context), self.facing)


class KINRIG_OT_root_to_cursor(DesignAction, bpy.types.Operator):
    """Move the root alone to the 3D cursor. For mirroring and measures it marks the middle"""

    bl_idname = "kinrig.root_to_cursor"
    bl_label = "Root to 3D Cursor"

    def run(self, context: Any) -> None:
        root, step = active_root(context), np.eye(4)
        step[:3, 3] = placing.in_root_space(root, np.array(context.scene.cursor.location))
        framing.move_root(root, step, root.kinrig.points.keys())


class KINRIG_OT_both_sides(DesignAction, bpy.types.Operator):
    """Mirror this corner across the root into an axle with one rack"""

    bl_idname = "kinrig.both_sides"
    bl_label = "Make Both Sides"
    modes = ("OBJECT",)

    def run(self, context: Any) -> None:
        structure.make_both_sides(active_root(context))


class KINRIG_OT_restore_hardpoints(DesignAction, bpy.types.Operator):
    """Bring back the hardpoints that have been deleted"""

    bl_idname = "kinrig.restore_hardpoints"
    bl_label = "Restore Hardpoints"

    @classmethod
    def obstacle(cls, context: Any) -> str:
        points = () if super().obstacle(context) else active_root(context).kinrig.points
        return super().obstacle(context) or (
            "" if any(map(hardpoints.is_deleted, points)) else "No hardpoint has been deleted"
        )

    def run(self, context: Any) -> None:
        structure.restore_hardpoints(active_root(context))


CLASSES = (
    *(KINRIG_OT_snap, KINRIG_OT_match_empties, KINRIG_OT_fit_rest, KINRIG_OT_face),
    *(KINRIG_OT_root_to_cursor, KINRIG_OT_both_sides, KINRIG_OT_restore_hardpoints),
)
