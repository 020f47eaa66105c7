"""Write a mechanism into a root's properties, and read it back."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from typing import Any

from kincore import MechanismError
from kincore.model.document import from_document, to_document
from kincore.model.spec import INPUT_KEYS, JOINT_KEYS, METRES_PER_UNIT, TAKES_ON, Spec

from .properties import FORMAT

_SINGLE = struct.Struct("f")
Place = tuple[float, ...]


def as_typed(value: float, factor: float = 1.0) -> float:
    """The shortest decimal that, times `factor`, Blender would store as this float32.

    So the numbers of a file come back as they were written, and what was exactly parallel still is.
    """
    stored = _SINGLE.pack(value)
    for digits in range(1, 9):
        typed = float(f"{value / factor:.{digits}g}")
        if _SINGLE.pack(typed * factor) == stored:
            return typed
    return value / factor


def unit_length(settings: Any) -> float:
    """One of the mechanism's units, in the root's space."""
    return METRES_PER_UNIT[settings.units] / as_typed(settings.unit_scale)


def write(settings: Any, spec: Spec) -> None:
    """Everything but the points, which are objects."""
    document = to_document(spec)
    settings.format = FORMAT
    settings.title, settings.description, settings.units = spec.name, spec.description, spec.units
    for table in ("bodies", "telescopes"):
        for name, points in document.get(table, {}).items():
            _add_names(_add(getattr(settings, table), name).points, points)
    for table in ("joints", "wheels", "inputs"):
        for name, entry in document.get(table, {}).items():
            item = _add(getattr(settings, table), name)
            for key, value in entry.items():
                _write_key(item, key, value)
    for name, direction in spec.folds.items():
        _add(settings.folds, name).direction = direction
    for table in ("vehicle", "swings"):
        for name, number in document.get(table, {}).items():
            _add(getattr(settings, table), name).value = number
    for name, stroke in spec.strokes.items():
        _add(settings.strokes, name).values = stroke


def _add(collection: Any, name: str) -> Any:
    item = collection.add()
    item.name = name
    return item


def _add_names(collection: Any, names: Iterable[str]) -> None:
    for name in names:
        _add(collection, name)


def _write_key(item: Any, key: str, value: Any) -> None:
    if key in ("axis", "axes"):
        for axis in [value] if key == "axis" else value:
            if isinstance(axis[0], str):
                _add_names(item.axes.add().points, axis)
            else:
                item.axes.add().direction = axis
    elif key in ("points", "steer_axis"):
        _add_names(getattr(item, key), value)
    elif key == "follows":
        for leader, rows in value.items():
            table = _add(item.follows, leader)
            for row in rows:
                table.rows.add().values = row
    else:
        setattr(item, key, value)
        if key == "range":
            item.has_range = True


def refuse_newer(root: Any) -> None:
    if root.kinrig.format > FORMAT:
        raise MechanismError(
            f"The rig '{root.name}' has format {root.kinrig.format}, and this KinRig reads up to "
            f"format {FORMAT}. Update KinRig to use it."
        )


def read(settings: Any, places: Sequence[Place]) -> Spec:
    """`places` are the hardpoints in the root's space, in the order of `settings.points`."""
    factor = unit_length(settings)
    points = zip(settings.points, places, strict=True)
    return from_document(
        {
            "name": settings.title,
            "description": settings.description,
            "units": settings.units,
            "points": {p.name: [as_typed(part, factor) for part in place] for p, place in points},
            "bodies": {item.name: _names(item.points) for item in settings.bodies},
            "telescopes": {item.name: _names(item.points) for item in settings.telescopes},
            "joints": {item.name: _read_typed(item, JOINT_KEYS) for item in settings.joints},
            "wheels": {item.name: _read_wheel(item) for item in settings.wheels},
            "inputs": {item.name: _read_input(item) for item in settings.inputs},
            "folds": {item.name: _numbers(item.direction) for item in settings.folds},
            "swings": {item.name: as_typed(item.value) for item in settings.swings},
            "strokes": {item.name: _numbers(item.values) for item in settings.strokes},
            "vehicle": {item.name: as_typed(item.value) for item in settings.vehicle},
        }
    )


def _names(collection: Any) -> list[str]:
    return [item.name for item in collection]


def _numbers(values: Iterable[float]) -> list[float]:
    return [as_typed(value) for value in values]


def _read_typed(item: Any, keys: dict[str, Any]) -> dict[str, Any]:
    entry: dict[str, Any] = {"type": item.type}
    axes = [_names(axis.points) or _numbers(axis.direction) for axis in item.axes]
    for key in keys[item.type]:
        if key in ("axis", "axes"):
            entry[key] = axes[0] if key == "axis" and axes else axes
        else:
            entry[key] = _names(item.points) if key == "points" else getattr(item, key)
    if item.type in TAKES_ON and item.on:
        entry["on"] = item.on
    return entry


def _read_input(item: Any) -> dict[str, Any]:
    entry = _read_typed(item, INPUT_KEYS)
    entry["ease"] = item.ease
    entry["follows"] = {t.name: [_numbers(row.values) for row in t.rows] for t in item.follows}
    if item.has_range:
        entry["range"] = _numbers(item.range)
    return entry


def _read_wheel(item: Any) -> dict[str, Any]:
    entry = {"centre": item.centre, "spindle": item.spindle, "rear": item.rear}
    entry.update(radius=as_typed(item.radius), width=as_typed(item.width))
    if item.steer_axis:
        entry["steer_axis"] = _names(item.steer_axis)
    return entry
