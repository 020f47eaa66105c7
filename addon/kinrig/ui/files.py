"""File > Import and File > Export."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy_extras import io_utils

from ..api import Rig
from .adding import Adding
from .base import RigAction, active_root
from .placing import FACINGS

# Their stubs contradict those of Operator.
ImportHelper: Any = io_utils.ImportHelper
ExportHelper: Any = io_utils.ExportHelper
_ENTRY = "KinRig Mechanism (.toml)"


class KINRIG_OT_import_mechanism(Adding, bpy.types.Operator, ImportHelper):
    """Rig a mechanism file at the 3D cursor"""

    bl_idname = "kinrig.import_mechanism"
    bl_label = "Import Mechanism"
    facing: EnumProperty(name="Faces", items=FACINGS, default="+X")
    filter_glob: StringProperty(default="*.toml", options={"HIDDEN"})

    def run(self, context: Any) -> None:
        self.add(context, Path(bpy.path.abspath(self.filepath)), self.facing)


class KINRIG_OT_export_mechanism(RigAction, bpy.types.Operator, ExportHelper):
    """Save the rig's mechanism, with its hardpoints as they now stand"""

    bl_idname = "kinrig.export_mechanism"
    bl_label = "Export Mechanism"
    bl_options: Any = {"REGISTER"}  # noqa: RUF012
    filename_ext = ".toml"
    filter_glob: StringProperty(default="*.toml", options={"HIDDEN"})

    def run(self, context: Any) -> None:
        Rig(active_root(context)).mechanism.save(bpy.path.abspath(self.filepath))
        self.report({"INFO"}, f"Wrote {self.filepath}")


def draw_in_import_menu(menu: Any, context: Any) -> None:
    menu.layout.operator(KINRIG_OT_import_mechanism.bl_idname, text=_ENTRY)


def draw_in_export_menu(menu: Any, context: Any) -> None:
    menu.layout.operator(KINRIG_OT_export_mechanism.bl_idname, text=_ENTRY)


CLASSES = (KINRIG_OT_import_mechanism, KINRIG_OT_export_mechanism)
