"""How a rig is stored in a .blend: `Object.kinrig` on its root.

The groups mirror the mechanism file, in the mechanism's units. Objects are held by pointer and
bones by a tag, so renaming them breaks nothing. The inputs' values are custom properties of the
root, since only those can have a slider range each.
"""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from .cache import on_edit

FORMAT = 1
# Without this, a library override would point back at the linked objects when it is reopened.
_OVERRIDABLE: Any = {"LIBRARY_OVERRIDABLE"}


def _text() -> Any:
    return StringProperty(update=on_edit)


def _number() -> Any:
    return FloatProperty(update=on_edit)


def _flag() -> Any:
    return BoolProperty(update=on_edit)


def _choice(*names: str) -> Any:
    """A .blend stores the position in the list, so a new name goes last."""
    return EnumProperty(items=[(name, name, "") for name in names], update=on_edit)


class KinRigName(bpy.types.PropertyGroup):
    name: _text()


class KinRigNumber(bpy.types.PropertyGroup):
    name: _text()
    value: _number()


class KinRigAxis(bpy.types.PropertyGroup):
    """Two points if any are given, else the direction. A fold is named after its point."""

    name: _text()
    points: CollectionProperty(type=KinRigName)
    direction: FloatVectorProperty(size=3, update=on_edit)


class KinRigPoint(bpy.types.PropertyGroup):
    name: _text()
    object: PointerProperty(type=bpy.types.Object, update=on_edit, override=_OVERRIDABLE)


class KinRigPointList(bpy.types.PropertyGroup):
    """A body or a telescope."""

    name: _text()
    points: CollectionProperty(type=KinRigName)


class _Acting:
    name: _text()
    body: _text()
    on: _text()
    point: _text()
    axes: CollectionProperty(type=KinRigAxis)


class KinRigJoint(_Acting, bpy.types.PropertyGroup):
    type: _choice("slider", "cylinder", "line", "plane", "universal")


class KinRigPair(bpy.types.PropertyGroup):
    name: _text()
    values: FloatVectorProperty(size=2, update=on_edit)


class KinRigTable(bpy.types.PropertyGroup):
    """Named after the input that leads."""

    name: _text()
    rows: CollectionProperty(type=KinRigPair)


class KinRigInput(_Acting, bpy.types.PropertyGroup):
    type: _choice("move", "contact", "length", "angle", "control")
    wheel: _text()
    points: CollectionProperty(type=KinRigName)
    has_range: _flag()
    range: FloatVectorProperty(size=2, update=on_edit)
    follows: CollectionProperty(type=KinRigTable)
    ease: _flag()
    slider: StringProperty(description="The root's custom property that holds the value")


class KinRigWheel(bpy.types.PropertyGroup):
    name: _text()
    centre: _text()
    spindle: _text()
    radius: _number()
    width: _number()
    steer_axis: CollectionProperty(type=KinRigName)
    rear: _flag()


class KinRigPart(bpy.types.PropertyGroup):
    """What the solver moves: an empty, or the bone of the rig's armature that carries this name."""

    object: PointerProperty(type=bpy.types.Object, update=on_edit, override=_OVERRIDABLE)
    rest: FloatVectorProperty(size=16, description="The empty's matrix at the design pose, by rows")


class KinRigSettings(bpy.types.PropertyGroup):
    format: IntProperty(description="Zero on an object that is not a rig's root")
    title: _text()
    description: _text()
    units: _choice("mm", "cm", "m", "in")
    unit_scale: FloatProperty(default=1.0, description="Metres in a unit of the root's space")
    points: CollectionProperty(type=KinRigPoint, override=_OVERRIDABLE)
    bodies: CollectionProperty(type=KinRigPointList)
    telescopes: CollectionProperty(type=KinRigPointList)
    joints: CollectionProperty(type=KinRigJoint)
    wheels: CollectionProperty(type=KinRigWheel)
    inputs: CollectionProperty(type=KinRigInput)
    folds: CollectionProperty(type=KinRigAxis)
    swings: CollectionProperty(type=KinRigNumber)
    strokes: CollectionProperty(type=KinRigPair)
    vehicle: CollectionProperty(type=KinRigNumber)
    parts: CollectionProperty(type=KinRigPart, override=_OVERRIDABLE)
    armature: PointerProperty(type=bpy.types.Object, update=on_edit, override=_OVERRIDABLE)
    stand_ins: CollectionProperty(type=KinRigPoint, override=_OVERRIDABLE)
    stand_ins_for: StringProperty(description="A digest of the design that they were made for")
    baked: BoolProperty(override=_OVERRIDABLE)


_CLASSES = (
    KinRigName,
    KinRigNumber,
    KinRigAxis,
    KinRigPoint,
    KinRigPointList,
    KinRigJoint,
    KinRigPair,
    KinRigTable,
    KinRigInput,
    KinRigWheel,
    KinRigPart,
    KinRigSettings,
)


def register() -> None:
    for group in _CLASSES:
        bpy.utils.register_class(group)
    owner: Any = bpy.types.Object
    owner.kinrig = PointerProperty(type=KinRigSettings, override=_OVERRIDABLE)


def unregister() -> None:
    owner: Any = bpy.types.Object
    del owner.kinrig
    for group in reversed(_CLASSES):
        bpy.utils.unregister_class(group)


def is_root(candidate: Any) -> bool:
    """Asks first whether the group is set, because reading it would add it to the object."""
    return bool(candidate.is_property_set("kinrig") and candidate.kinrig.format)


def root_of(member: Any) -> Any:
    """The root of the rig that an object belongs to, or None."""
    while member is not None and not is_root(member):
        member = member.parent
    return member
