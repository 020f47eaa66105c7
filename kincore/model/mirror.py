"""Mirror a corner across Y = 0 into an axle."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from .document import Document, from_document, to_document
from .edits import renamed
from .errors import MechanismError
from .spec import GROUND, NAMED_BY, Input, Spec

_MIRRORED = (
    *("points", "bodies", "telescopes", "joints", "wheels", "inputs"),
    *("folds", "swings", "strokes"),
)


def side_of(spec: Spec) -> str:
    """For a single corner, "left" or "right"; else ''."""
    sideways = [spec.points[wheel.centre][1] for wheel in spec.wheels.values()]
    sideways = sideways or [sum(place[1] for place in spec.points.values())]
    return "left" if min(sideways) > 0 else "right" if max(sideways) < 0 else ""


def other_side(spec: Spec) -> Spec:
    """The mirror image alone. Its names are kept, but for that of a wheel named after its side."""
    source = to_document(spec)
    kept = {table: set(source.get(table, ())) for table in _shared(spec)}
    result: Document = {k: {} if k in _MIRRORED else value for k, value in source.items()}
    _Side(kept, "", flipped=True).copy(source, result)
    return from_document(renamed(result, {"wheels": swapped_wheel(spec)}))


def swapped_wheel(spec: Spec) -> dict[str, str]:
    swaps = {"left": "right", "right": "left"}
    return {name: swaps[name] for name in spec.wheels if len(spec.wheels) == 1 and name in swaps}


def names_in_axle(spec: Spec) -> dict[str, dict[str, str]]:
    """For each table, what `mirrored` calls this corner's own entries."""
    shared = _shared(spec)
    side = _Side(shared, side_of(spec), flipped=False)
    return {t: {name: side.name(t, name) for name in getattr(spec, t)} for t in shared}


def mirrored(spec: Spec) -> Spec:
    """Both sides get every part, but for the ground, a rack, and what acts on those alone.

    The same value of a left and a right input gives mirror-image poses.
    """
    if not (own_side := side_of(spec)):
        raise MechanismError(
            f"'{spec.name}' is not on one side of Y = 0, so it has no other side to make. "
            "Mirror a single corner, with Y pointing left from the vehicle's middle."
        )
    source, shared = to_document(spec), _shared(spec)
    result: Document = {**source, "name": f"{spec.name}, both sides"}
    result.pop("description", None)
    result.update({table: {} for table in _MIRRORED if table in source})
    for side in ("left", "right"):
        _Side(shared, side, flipped=side != own_side).copy(source, result)
    # Each right input comes straight after its left one.
    rank = {
        n: i for i, name in enumerate(spec.inputs) for n in (name, f"{name}_left", f"{name}_right")
    }
    result["inputs"] = dict(
        sorted(result.get("inputs", {}).items(), key=lambda item: rank[item[0]])
    )
    return from_document(result)


def _shared(spec: Spec) -> dict[str, set[str]]:
    """For each table, the entries that serve both sides."""
    racks = {
        name: joint.body
        for name, joint in spec.joints.items()
        if joint.type == "slider"
        and joint.on == GROUND
        and abs(spec.direction(joint.axis)[1]) > 1 - 1e-12
    }
    bodies = {GROUND, *racks.values()}
    held = {point for body in bodies for point in spec.bodies[body]}

    def acts_on_shared(item: Input) -> bool:
        points = {item.point, *item.points} - {""}
        return item.type == "control" or (bool(points) and points <= held and item.on in bodies)

    return {
        "points": {point for point in held if abs(spec.points[point][1]) < 1e-9 * spec.size},
        "bodies": bodies,
        "telescopes": set(),
        "joints": set(racks),
        "wheels": set(),
        "inputs": {name for name, item in spec.inputs.items() if acts_on_shared(item)},
    }


class _Side:
    def __init__(self, shared: dict[str, set[str]], side: str, flipped: bool) -> None:
        self._shared, self._side, self._flipped = shared, side, flipped

    def name(self, table: str, name: str) -> str:
        if name in self._shared[table]:
            return name
        if table == "wheels" and re.search("left|right", name):
            return re.sub("left|right", self._side, name)
        return f"{name}_{self._side}"

    def _points(self, names: Iterable[str]) -> list[str]:
        return [self.name("points", name) for name in names]

    def _direction(self, axis: list[Any], turning: bool = False) -> list[Any]:
        """A mirror reverses the sense of a turn, so an angle's axis is reversed as well."""
        reverse = turning and self._flipped
        if isinstance(axis[0], str):
            return self._points(axis[::-1] if reverse else axis)
        x, y, z = (-part if reverse else part for part in axis)
        return [x, -y if self._flipped else y, z]

    def _entry(self, entry: dict[str, Any]) -> dict[str, Any]:
        copy = dict(entry)
        for key, value in entry.items():
            if key == "axis":
                copy[key] = self._direction(value, turning=entry["type"] == "angle")
            elif key == "axes":
                copy[key] = [self._direction(axis) for axis in value]
            elif key == "follows":
                copy[key] = {self.name("inputs", leader): rows for leader, rows in value.items()}
            elif key in NAMED_BY:
                copy[key] = (
                    self.name(NAMED_BY[key], value)
                    if isinstance(value, str)
                    else self._points(value)
                )
        return copy

    def copy(self, source: Document, result: Document) -> None:
        for table in ("points", "folds"):
            for name, vector in source.get(table, {}).items():
                result[table][self.name("points", name)] = self._direction(vector)
        for table, named_after in (("swings", "points"), ("strokes", "telescopes")):
            for name, limit in source.get(table, {}).items():
                result[table][self.name(named_after, name)] = limit
        for table in ("bodies", "telescopes"):
            for name, points in source.get(table, {}).items():
                result[table].setdefault(self.name(table, name), []).extend(self._points(points))
        for table in ("joints", "wheels", "inputs"):
            for name, entry in source.get(table, {}).items():
                if not (self._flipped and self._side and name in self._shared[table]):
                    result[table][self.name(table, name)] = self._entry(entry)
