"""Add, remove and change the entries of a rig's tables, where a field in the panel cannot."""

from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, IntProperty, StringProperty

from kincore import MechanismError
from kincore.model import words
from kincore.model.errors import listed, unknown
from kincore.model.spec import GROUND

from ..edit import joining, placing, structure
from ..rig import live, storage
from . import settings
from .base import DesignAction, active_root, design_now

_HIDDEN: Any = {"HIDDEN", "SKIP_SAVE"}
_ADDS = {
    "points": "Add a hardpoint at the 3D cursor",
    "bodies": "Add a body that holds the chosen hardpoint",
    "joints": "Add a guide, to fill in below",
    "telescopes": "Add a telescope, to fill in below",
    "wheels": "Add a wheel, to fill in below",
    "inputs": "Add an input, to fill in below",
    "folds": "Say to which side this point folds, if it is a straight knee",
    "swings": "Say how far this ball joint may tilt, for clash checks",
    "strokes": "Say how far this telescope may shorten and lengthen, for clash checks",
    "vehicle": "Give this figure, for anti-dive and Ackermann",
}
_TABLE = EnumProperty(items=[(name, name, "") for name in _ADDS], options=_HIDDEN)


def _entry(root: Any, table: str, name: str) -> Any:
    items = getattr(root.kinrig, table)
    if name not in items:
        raise unknown("entry", name, items.keys(), f"[{table}]")
    return items[name]


class KINRIG_OT_add_entry(DesignAction, bpy.types.Operator):
    """Add an entry to one of the mechanism's tables"""

    bl_idname = "kinrig.add_entry"
    bl_label = "Add"
    table: _TABLE
    name: StringProperty(options=_HIDDEN)

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return _ADDS[properties.table]

    def run(self, context: Any) -> None:
        root = active_root(context)
        document = structure.document_of(root)
        if self.table == "points":
            place = placing.in_root_space(root, np.array(context.scene.cursor.location))
            name = joining.add_point(
                document, self.name or "point", place / storage.unit_length(root.kinrig)
            )
        else:
            point = settings.chosen(context, "points")
            label, entry = joining.blank(
                document, self.table, point.name if point else "", self.name
            )
            name = joining.add_entry(document, self.table, self.name or label, entry)
        structure.restructure(root, document)
        if hasattr(context.window_manager.kinrig, self.table):
            settings.show(context, self.table, name)


class KINRIG_OT_remove_entry(DesignAction, bpy.types.Operator):
    """Remove this, and whatever needs it. Your objects on it are unbound"""

    bl_idname = "kinrig.remove_entry"
    bl_label = "Remove"
    table: _TABLE
    name: StringProperty(options=_HIDDEN)

    def run(self, context: Any) -> None:
        root = active_root(context)
        _entry(root, self.table, self.name)
        if gone := structure.remove(root, self.table, self.name):
            self.report({"INFO"}, f"Removed '{self.name}', and with it {listed(gone)}")


class KINRIG_OT_hold(DesignAction, bpy.types.Operator):
    """Put this hardpoint on this body, or take it off"""

    bl_idname = "kinrig.hold"
    bl_label = "Hold Hardpoint"
    body: StringProperty(options=_HIDDEN)
    point: StringProperty(options=_HIDDEN)

    def run(self, context: Any) -> None:
        root = active_root(context)
        _entry(root, "points", self.point)
        document = structure.document_of(root)
        held = document["bodies"][_entry(root, "bodies", self.body).name]
        if held == [self.point] and self.body != GROUND:
            raise MechanismError(
                f"'{self.point}' is the last point of '{self.body}'. Give it another first, or "
                "remove the body."
            )
        (held.remove if self.point in held else held.append)(self.point)
        structure.restructure(root, document)


class KINRIG_OT_follow(DesignAction, bpy.types.Operator):
    """Change the table by which this input follows another"""

    bl_idname = "kinrig.follow"
    bl_label = "Follow Input"
    input: StringProperty(options=_HIDDEN)
    leader: StringProperty(options=_HIDDEN)
    action: EnumProperty(
        items=[(name, name, "") for name in ("start", "stop", "insert", "remove")], options=_HIDDEN
    )
    row: IntProperty(options=_HIDDEN)

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return {
            "start": "Make this input follow that one, by a table of their values",
            "stop": "Stop following that input",
            "insert": "Add a row below this one",
            "remove": "Remove this row",
        }[properties.action]

    def run(self, context: Any) -> None:
        root = active_root(context)
        document = structure.document_of(root)
        follows = document["inputs"][_entry(root, "inputs", self.input).name]["follows"]
        if self.action == "start":
            spec = design_now(context).spec
            far = [
                max(spec.span(_entry(root, "inputs", n).name), key=abs)
                for n in (self.leader, self.input)
            ]
            follows[self.leader] = sorted([[0.0, 0.0], far])
        elif self.leader not in follows or not 0 <= self.row < len(follows[self.leader]):
            raise MechanismError(f"'{self.input}' has no such row for '{self.leader}'. Add one.")
        elif self.action == "insert":
            rows, row = follows[self.leader], self.row
            after = (
                rows[row + 1]
                if row + 1 < len(rows)
                else 3 * np.array(rows[row]) - 2 * np.array(rows[row - 1])
            )
            rows.insert(row + 1, (np.add(rows[row], after) / 2).tolist())
        elif self.action == "remove" and len(follows[self.leader]) > 2:
            del follows[self.leader][self.row]
        else:
            del follows[self.leader]
        structure.restructure(root, document)


class KINRIG_OT_range_end(DesignAction, bpy.types.Operator):
    """End the range on this side at the present pose, or where that stops if it is out of reach"""

    bl_idname = "kinrig.range_end"
    bl_label = "End Range Here"
    input: StringProperty(options=_HIDDEN)

    def run(self, context: Any) -> None:
        root, design = active_root(context), design_now(context)
        if self.input not in design.spec.controls:
            raise unknown("input", self.input, design.spec.controls)
        poses = design.solve(np.array([live.values_of(root, design)]))
        value = float(poses.attained[self.input][0]) * (1 if poses.reached[0] else 0.999)
        if not value:
            raise MechanismError(
                f"'{self.input}' is at zero. Move it to where its range should end."
            )
        span, item = list(design.spec.span(self.input)), root.kinrig.inputs[self.input]
        span[value > 0] = float(f"{value:.5g}")
        item.has_range, item.range = True, span


class KINRIG_OT_flip(DesignAction, bpy.types.Operator):
    """Make this straight knee fold to its other side"""

    bl_idname = "kinrig.flip"
    bl_label = "Flip Knee"
    point: StringProperty(options=_HIDDEN)

    def run(self, context: Any) -> None:
        root = active_root(context)
        knees = {knee.point: knee for knee in design_now(context).mechanism._solver.knees}
        if self.point not in knees:
            raise unknown("straight knee", self.point, knees)
        twin = words.twins(knees).get(self.point) if root.kinrig.mirror else None
        document = structure.document_of(root)
        for name in filter(None, (self.point, twin)):
            document["folds"][name] = [round(-part, 3) + 0.0 for part in knees[name].direction]
        structure.restructure(root, document)


CLASSES = (
    *(KINRIG_OT_add_entry, KINRIG_OT_remove_entry, KINRIG_OT_hold, KINRIG_OT_follow),
    *(KINRIG_OT_range_end, KINRIG_OT_flip),
)
