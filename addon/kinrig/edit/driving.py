"""Guess an input for a part, and a range that it can reach. No Blender in here."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from kincore import Mechanism, MechanismError
from kincore.model import roles
from kincore.model.document import Document, from_document
from kincore.model.errors import Stuck, listed
from kincore.model.spec import GROUND, Spec
from kincore.solve.system import Array

_TURN = 45.0  # each way, in degrees
_STUCK = 0.05  # of a range's side: less than this is no movement


def input_for(
    spec: Spec, table: str, name: str, kind: str = "", places: Array | None = None
) -> tuple[str, dict[str, Any]]:
    """The name and entry of the likeliest input for a body, a telescope or a wheel.

    `places` are the vertices of its mesh.
    """
    if kind == "control":
        return "control", {"type": kind, "range": [0.0, 1.0]}
    options = _options(spec, table, name)
    taken = [(i.type, i.body, i.point, set(i.points), i.wheel) for i in spec.inputs.values()]
    for label, entry in options:
        keys = (entry.get(key, "") for key in ("type", "body", "point"))
        fresh = (*keys, set(entry.get("points", ())), entry.get("wheel", "")) not in taken
        if entry["type"] == kind or (fresh and not kind):
            half = _half_range(spec, entry, places)
            return label, entry | {"range": [-half, half]}
    raise MechanismError(
        f"There is no {kind or 'further'} input to guess for '{name}'. Select the part that it "
        "should move, or choose another type."
    )


def _options(spec: Spec, table: str, name: str) -> list[tuple[str, dict[str, Any]]]:
    up = {"type": "move", "axis": [0.0, 0.0, 1.0]}
    if table == "telescopes":
        return [(name, {"type": "length", "points": list(spec.telescopes[name])})]
    if table == "wheels":
        rise = up | {"point": spec.wheels[name].centre}
        return [("travel", rise), ("travel", {"type": "contact", "wheel": name})]
    own = [point for point in spec.bodies[name] if GROUND not in spec.holders[point]]
    found: list[tuple[str, dict[str, Any]]] = []
    for joint in spec.joints.values():
        free = [point for point in spec.bodies[name] if joint.on not in spec.holders[point]]
        if joint.body == name and joint.axis and free:
            along = {"on": joint.on, "axis": list(joint.axis)}
            found.append((name, {"type": "move", "point": free[0], **along}))
            found += [(name, {"type": "angle", "body": name, **along})] * (joint.type == "cylinder")
    for other in sorted(spec.bodies, key=lambda body: body != GROUND):
        if other != name and len(pins := roles.shared_with(spec, name, other)) == 2:
            found.append((name, {"type": "angle", "body": name, "on": other, "axis": pins[::-1]}))
    for key, wheel in spec.wheels.items():
        found += _options(spec, "wheels", key) if wheel.centre in own else []
    for key, ends in spec.telescopes.items():
        found += _options(spec, "telescopes", key) if set(ends) & set(spec.bodies[name]) else []
    if name != GROUND:
        found += [(name, up | {"point": point}) for point in own[-1:]]
        found.append((name, {"type": "angle", "body": name, "axis": _shaft(spec, name)}))
    return found


def _shaft(spec: Spec, body: str) -> list[Any]:
    """A body on balls or universals turns about the line between its first two; else about Z."""
    joints = [point for point in spec.bodies[body] if len(spec.holders[point]) > 1]
    return joints[:2] if len(joints) > 1 else [0.0, 0.0, 1.0]


def _half_range(spec: Spec, entry: dict[str, Any], places: Array | None) -> float:
    """What slides in a guide goes a good part of its own length."""
    half = 0.1 * spec.size
    if entry["type"] == "move" and "on" in entry and places is not None:
        half = max(half, 0.3 * float(np.ptp(places @ spec.direction(tuple(entry["axis"])))))
    return _TURN if entry["type"] == "angle" else float(f"{half:.1g}")


def refuse_locking(document: Document, part: str) -> None:
    """For a mechanism that had no freedom left before its last input."""
    try:
        Mechanism(from_document(document)).solve()
    except Stuck as error:
        if not error.freedoms:
            others = list(document["inputs"])[:-1]
            raise MechanismError(
                f"'{part}' is held already by its joints and the inputs ({listed(others)}). "
                "Remove the one that this should replace."
                if others
                else f"The joints leave '{part}' no freedom. Check their axes first."
            ) from None


def _is_crank(mechanism: Mechanism, name: str) -> bool:
    """Whether an angle goes right round, and drives something else that is on the ground."""
    spec, poses = mechanism._spec, mechanism.solve({name: [90, 360]})
    fixed = {body for point in spec.bodies[GROUND] for body in spec.holders[point]}
    fixed |= {joint.body for joint in spec.joints.values() if joint.body and joint.on == GROUND}
    moved = [body for body in fixed if not np.allclose(poses.frames[body][0], np.eye(4), atol=1e-6)]
    return bool(poses.reached.all()) and len(moved) > 1


def fit_ranges(document: Document) -> None:
    """Once the mechanism can move, trim the ranges that are still guesses to what they reach.

    One that moves one way only, as a leg that is locked down does, counts upwards that way.
    """
    spec = from_document(document)
    mechanism = Mechanism(spec)
    for name in spec.controls:
        entry = document["inputs"][name]
        half = _TURN if entry["type"] == "angle" else entry.get("range", [0, 0])[1]
        if entry.get("range") != [-half, half] or entry["type"] == "control":
            continue
        try:
            reach = abs(mechanism.solve({name: [-2 * half, 2 * half]}).attained[name])
        except MechanismError:  # it is still loose
            return
        if entry["type"] == "angle" and _is_crank(mechanism, name):
            entry["range"] = [0.0, 360.0]
            continue
        if reach.max() < _STUCK * half:
            continue
        if reach[1] < _STUCK * half and "axis" in entry:
            named = isinstance(entry["axis"][0], str)
            entry["axis"] = entry["axis"][::-1] if named else [0.0 - v for v in entry["axis"]]
            reach = reach[::-1]
        most = 2 * half if reach.min() < _STUCK * half else half
        low, high = (most if far >= most else _short_of(far, half) for far in reach.tolist())
        entry["range"] = [0.0 - low, high]


def _short_of(reach: float, half: float) -> float:
    """A round number just inside a limit."""
    step = 10.0 ** (math.floor(math.log10(half)) - 1)
    return 0.0 if reach < _STUCK * half else round(step * math.floor(0.999 * reach / step), 12)
