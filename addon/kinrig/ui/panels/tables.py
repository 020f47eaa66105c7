"""Build: add joints between parts, and edit all that a mechanism file can say."""

from typing import Any

import bpy

from kincore.model.spec import INPUT_KEYS, JOINT_KEYS, TAKES_ON

from ...edit import structure
from ..base import active_root
from ..settings import chosen
from .widgets import RigPanel, Rows, button, listing, optional

_JOINTS = {
    "ball": "MESH_UVSPHERE",
    "hinge": "DRIVER_ROTATIONAL_DIFFERENCE",
    "slider": "CON_LOCLIMIT",
    "cylinder": "MESH_CYLINDER",
    "universal": "EMPTY_AXIS",
    "telescope": "DRIVER_DISTANCE",
}
_SOURCES = {"body": "bodies", "on": "bodies", "wheel": "wheels"}  # else a key names a point
_ICONS = {"bodies": "MESH_CUBE", "wheels": "MESH_TORUS", "points": "EMPTY_DATA"}
_VEHICLE = {
    "wheelbase": "Wheelbase",
    "cg_height": "Height of the CG",
    "front_braking": "Front braking share",
    "rear_drive": "Rear drive share",
}


def _references(layout: Any, item: Any, *keys: str) -> None:
    settings = item.id_data.kinrig
    for key in keys:
        table = _SOURCES.get(key, "points")
        layout.prop_search(item, key, settings, table, icon=_ICONS[table])


def _axis(layout: Any, axis: Any, text: str) -> None:
    layout.row(heading=text).prop(axis, "by_points")
    if axis.by_points:
        _references(layout, axis, "start", "end")
    else:
        layout.prop(axis, "direction")


def _acting(layout: Any, item: Any, keys: dict[str, Any]) -> None:
    layout.prop(item, "type")
    own = keys[item.type]
    _references(layout, item, *(key for key in own if key in ("body", "point", "wheel")))
    _references(
        layout, item, *["start", "end"] * ("points" in own), *["on"] * (item.type in TAKES_ON)
    )
    if "axis" in own or "axes" in own:
        _axis(layout, item.axis, "Axis" if "axis" in own else "In Body")
    if "axes" in own:
        _axis(layout, item.second_axis, "In the Other")


def _body(layout: Any, item: Any) -> None:
    column = layout.column(align=True)
    for point in item.points:
        row = column.row(align=True)
        row.label(text=point.name, icon="EMPTY_DATA", translate=False)
        button(row, "hold", icon="X", body=item.name, point=point.name, emboss=False)
    layout.menu("KINRIG_MT_hold", icon="ADD")


def _telescope(layout: Any, item: Any) -> None:
    _references(layout, item, "first", "second")
    settings = item.id_data.kinrig
    optional(layout, settings, "strokes", item.name, f"Stroke limits ({settings.units})", "values")


def _wheel(layout: Any, item: Any) -> None:
    _references(layout, item, "centre", "spindle")
    for key in ("radius", "width"):
        layout.prop(item, key, text=f"{key.title()} ({item.id_data.kinrig.units})")
    _references(layout, item, "steer_lower", "steer_upper")
    layout.prop(item, "rear")


def _input(layout: Any, item: Any) -> None:
    _acting(layout, item, INPUT_KEYS)
    unit = {"angle": " (°)", "control": ""}.get(item.type, f" ({item.id_data.kinrig.units})")
    layout = layout.column()
    layout.use_property_split = False
    layout.prop(item, "has_range", text=f"Range{unit}")
    row = layout.row(align=True)
    row.active = item.has_range
    for end in (0, 1):
        row.prop(item, "range", index=end, text="")
    if not item.follows:
        button(layout, "range_end", "End Range Here", "TRACKING_CLEAR_FORWARDS", input=item.name)
    for table in item.follows:
        names = {"input": item.name, "leader": table.name}
        column = layout.box().column(align=True)
        row = column.row(align=True)
        row.label(text=table.name, translate=False)
        row.label(text=item.name, translate=False)
        button(row, "follow", icon="X", action="stop", emboss=False, **names)
        for index, pair in enumerate(table.rows):
            row = column.row(align=True)
            for side in (0, 1):
                row.prop(pair, "values", index=side, text="")
            button(row, "follow", icon="ADD", action="insert", row=index, **names)
            button(row, "follow", icon="REMOVE", action="remove", row=index, **names)
    if item.follows:
        layout.prop(item, "ease")
    if item.type != "control":
        layout.menu("KINRIG_MT_follow", icon="DRIVER")


def _file(layout: Any, settings: Any) -> None:
    for key in ("title", "description", "shown_units"):
        layout.prop(settings, key)
    for name, text in _VEHICLE.items():
        unit = "" if "share" in text else f" ({settings.units})"
        optional(layout, settings, "vehicle", name, text + unit, "value")


_DETAILS = {
    "bodies": _body,
    "joints": lambda layout, item: _acting(layout, item, JOINT_KEYS),
    "telescopes": _telescope,
    "wheels": _wheel,
    "inputs": _input,
}


class KINRIG_UL_entries(Rows, bpy.types.UIList):
    def draw_row(self, layout: Any, item: Any) -> None:
        layout.prop(item, "label", text="", emboss=False)


class KINRIG_MT_hold(bpy.types.Menu):
    """Put another hardpoint on this body"""

    bl_label = "Hold a Hardpoint"

    def draw(self, context: Any) -> None:
        body = chosen(context, "bodies")
        for point in active_root(context).kinrig.points:
            if point.name not in body.points:
                button(self.layout, "hold", point.name, body=body.name, point=point.name)


class KINRIG_MT_follow(bpy.types.Menu):
    """Let another input move this one, as Retract moves the doors"""

    bl_label = "Follow Another Input"

    def draw(self, context: Any) -> None:
        item = chosen(context, "inputs")
        for other in active_root(context).kinrig.inputs:
            if other != item and not other.follows and other.name not in item.follows:
                button(self.layout, "follow", other.name, input=item.name, leader=other.name)


class KINRIG_PT_build(RigPanel, bpy.types.Panel):
    bl_label = "Build"
    bl_order = 3
    bl_options: Any = {"DEFAULT_CLOSED"}  # noqa: RUF012

    def draw(self, context: Any) -> None:
        root, layout, rows = active_root(context), self.layout, context.window_manager.kinrig
        draw_adding(layout)
        layout = layout.column()
        layout.enabled = not structure.obstacle(root)
        layout.separator()
        layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True).prop(
            rows, "table", expand=True
        )
        if rows.table != "vehicle":
            listing(layout, context, rows.table, "KINRIG_UL_entries", rows=3)
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        if rows.table == "vehicle":
            _file(column, root.kinrig)
        elif item := chosen(context, rows.table):
            _DETAILS[rows.table](column, item)


def draw_adding(layout: Any) -> None:
    grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for kind, icon in _JOINTS.items():
        button(grid, "add_joint", kind.title(), icon, type=kind)
    button(grid, "add_wheel", "Wheel", "MESH_TORUS")
    button(grid, "add_input", "Input", "DRIVER")


CLASSES = (KINRIG_UL_entries, KINRIG_MT_hold, KINRIG_MT_follow, KINRIG_PT_build)
