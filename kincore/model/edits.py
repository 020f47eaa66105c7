"""Rename and remove a document's entries, with all that refers to them.

The document need not make sense yet, so that one which is being mended can still be edited.
"""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping
from typing import Any

from .document import Document
from .errors import MechanismError
from .spec import GROUND, NAMED_BY

Renames = Mapping[str, Mapping[str, str]]  # by table: old name to new
_NAMED_AFTER = {"folds": "points", "swings": "points", "strokes": "telescopes"}
_KEYED = ("joints", "wheels", "inputs")


def free_name(wanted: str, taken: Collection[str]) -> str:
    """A name that is fit to be one, numbered if it is taken."""
    name = stem = "".join(letter for letter in wanted if letter >= " ").strip() or "unnamed"
    count = 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    return name


def renamed(document: Document, renames: Renames) -> Document:
    def new(table: str, value: Any) -> Any:
        if isinstance(value, list):
            return [new(table, item) for item in value]
        return renames.get(table, {}).get(value, value)

    def field(key: str, value: Any) -> Any:
        if key == "follows":
            return {new("inputs", leader): rows for leader, rows in value.items()}
        return new("points" if key in ("axis", "axes") else NAMED_BY.get(key, ""), value)

    def entry(table: str, value: Any) -> Any:
        if table in _KEYED:
            return {key: field(key, item) for key, item in value.items()}
        return new("points", value) if table in ("bodies", "telescopes") else value

    return {
        table: {new(_NAMED_AFTER.get(table, table), k): entry(table, v) for k, v in held.items()}
        if isinstance(held, dict)
        else held
        for table, held in document.items()
    }


def scaled(document: Document, factor: float) -> Document:
    """Every length times a factor, to as many digits as Blender keeps."""
    result = copy.deepcopy(document)
    inputs = result.get("inputs", {})

    def times(values: list[float], by: float = factor) -> list[float]:
        return [float(f"{value * by:.7g}") for value in values]

    def own(name: str) -> float:
        return 1.0 if inputs.get(name, {}).get("type") in ("angle", "control") else factor

    for table in ("points", "strokes"):
        result[table] = {name: times(values) for name, values in result.get(table, {}).items()}
    for entry in (*result.get("wheels", {}).values(), result.get("vehicle", {})):
        for key in {"radius", "width", "wheelbase", "cg_height"} & set(entry):
            (entry[key],) = times([entry[key]])
    for name, entry in inputs.items():
        if "range" in entry:
            entry["range"] = times(entry["range"], own(name))
        for leader, rows in entry.get("follows", {}).items():
            rows[:] = [times([x], own(leader)) + times([y], own(name)) for x, y in rows]
    return result


def without(document: Document, table: str, name: str) -> tuple[Document, list[str]]:
    """The document less one entry, and the names of the others that could not outlive it."""
    if (table, name) == ("bodies", GROUND):
        raise MechanismError("Every mechanism has a ground. Remove its hardpoints instead.")
    result, waiting, gone = copy.deepcopy(document), [(table, name)], []
    for kind, item in waiting:
        if item in result.get(kind, {}):
            needing = _let_go(result, kind, item)
            del result[kind][item]
            waiting += needing
            gone += [] if kind in _NAMED_AFTER else [item]
    return result, gone[1:]


def _let_go(document: Document, table: str, name: str) -> list[tuple[str, str]]:
    """Drop the references that can be spared, and return the entries that need this one."""
    needing = [(other, name) for other, named in _NAMED_AFTER.items() if named == table]
    bodies = document["bodies"]
    if table == "points":
        for body, points in bodies.items():
            if name in points:
                points.remove(name)
                needing += [] if points or body == GROUND else [("bodies", body)]
        ends = document.get("telescopes", {}).items()
        needing += [("telescopes", key) for key, pair in ends if name in pair]
    elif table == "bodies":
        held = {point for body, points in bodies.items() if body != name for point in points}
        needing += [("points", point) for point in bodies[name] if point not in held]
    for other in _KEYED:
        for key, entry in document.get(other, {}).items():
            if table == "points":
                _spare_point(document, entry, name)
            elif table == "inputs":
                entry.get("follows", {}).pop(name, None)
            if name in _referred(entry, table):
                needing.append((other, key))
    return needing


def _spare_point(document: Document, entry: dict[str, Any], name: str) -> None:
    """A steering axis is optional, and an axis that is only a direction can become numbers."""
    if name in entry.get("steer_axis", ()):
        del entry["steer_axis"]
    points = document["points"]
    for axis in [] if entry.get("type") == "cylinder" else _axes(entry):
        if name in axis and all(point in points for point in axis):
            axis[:] = [b - a for a, b in zip(points[axis[0]], points[axis[1]], strict=True)]


def _axes(entry: dict[str, Any]) -> list[list[Any]]:
    return [entry["axis"]] if "axis" in entry else list(entry.get("axes", ()))


def _referred(entry: dict[str, Any], table: str) -> list[Any]:
    values = [value for key, value in entry.items() if NAMED_BY.get(key) == table]
    values += _axes(entry) if table == "points" else []
    return [name for value in values for name in (value if isinstance(value, list) else [value])]
