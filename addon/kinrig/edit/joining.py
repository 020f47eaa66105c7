"""Add joints, telescopes and wheels to a mechanism's document. No Blender in here."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from kincore import MechanismError
from kincore.model import roles
from kincore.model.document import Document
from kincore.model.edits import free_name, without
from kincore.model.spec import GROUND, Spec
from kincore.solve.system import Array
from kincore.solve.vectors import normals

from ..parts.shapes import unit
from .rounds import Round, principal


class Side(NamedTuple):
    """One of the two bodies of a joint, with its mesh's vertices if it has any."""

    body: str
    places: Array
    pin: Array | None = None  # of a universal's cross, where the mesh shows it

    def middle(self, otherwise: Array) -> Array:
        return (
            (self.places.min(axis=0) + self.places.max(axis=0)) / 2
            if len(self.places)
            else otherwise
        )


def add_point(document: Document, name: str, place: Array, *bodies: str) -> str:
    name = free_name(name, document["points"])
    document["points"][name] = [float(part) for part in place]
    for body in bodies:
        document["bodies"].setdefault(body, []).append(name)
    return name


def add_entry(document: Document, table: str, name: str, entry: Any) -> str:
    name = free_name(name, document.setdefault(table, {}))
    document[table][name] = entry
    return name


def add_joint(
    document: Document,
    kind: str,
    moving: Side,
    base: Side,
    centre: Array,
    axis: Array,
    length: float,
) -> str:
    """Returns the name of its first point."""
    body, on = moving.body, base.body
    stem, half = f"{body}_{kind}" if on == GROUND else f"{body}_on_{on}", axis * length / 2
    if kind == "telescope":
        ends = [
            add_point(document, f"{kind}_{side.body}", side.middle(centre), side.body)
            for side in (base, moving)
        ]
        add_entry(document, "telescopes", "damper", ends)
        return ends[0]
    if kind == "hinge":
        first = add_point(document, f"{stem}_a", centre + half, on, body)
        add_point(document, f"{stem}_b", centre - half, on, body)
        for side in (moving, base):
            _add_tip(document, side, centre, axis)
        return first
    if kind in ("slider", "cylinder"):
        # The axis runs out of the base, so that a positive input extends it.
        half = -half if (moving.middle(centre) - base.middle(centre)) @ half < 0 else half
        first = add_point(document, f"{stem}_base", centre - half, on)
        ends = [first, add_point(document, stem, centre + half, body)]
        add_entry(document, "joints", stem, {"type": kind, "body": body, "on": on, "axis": ends})
        if kind == "cylinder":
            _add_tip(document, moving, centre, axis, least=3 * length)
        return ends[1]
    if kind in ("line", "plane"):
        point = add_point(document, stem, centre, body)
        ends = [point, add_point(document, f"{stem}_axis", centre + 2 * half, on)]
        add_entry(document, "joints", stem, {"type": kind, "point": point, "on": on, "axis": ends})
        return point
    point = add_point(document, stem, centre, on, body)
    pins = _pins(document, moving, base, centre, axis) if kind == "universal" else {}
    if pins:
        axes = [
            [point, add_point(document, f"{stem}_pin", centre + way * length / 2, holder)]
            for holder, way in pins.items()
        ]
        add_entry(document, "joints", stem, {"type": kind, "body": body, "on": on, "axes": axes})
    for side in (moving, base):
        _add_tip(document, side, centre, pins.get(side.body))
    return point


def _pins(
    document: Document, moving: Side, base: Side, centre: Array, axis: Array
) -> dict[str, Array]:
    """By body. A yoke that shows no bores is in phase with its shaft's other yoke, if any."""
    shafts = {side.body: unit(side.middle(centre - axis) - centre) for side in (moving, base)}
    pins = {side.body: side.pin for side in (moving, base) if side.pin is not None}
    if len(pins) == 2 and abs(pins[moving.body] @ pins[base.body]) > 0.3:  # they are no cross
        pins = {}
    for joint in () if pins else document.get("joints", {}).values():
        ends = zip((joint.get("body"), joint.get("on")), joint.get("axes", ()), strict=False)
        for body, pin in ends:
            if body in shafts and not pins:
                places = [document["points"][end] for end in pin if isinstance(end, str)]
                pins[body] = unit(np.diff(places, axis=0)[0] if places else np.array(pin))
    if not pins:
        bend = np.cross(shafts[moving.body], shafts[base.body])
        straight = np.linalg.norm(bend) < 1e-3
        pins[moving.body] = unit(
            np.array(normals(tuple(shafts[base.body]))[0]) if straight else bend
        )
    known = next(iter(pins.values()))
    return {b: pins[b] if b in pins else unit(np.cross(known, way)) for b, way in shafts.items()}


def refuse_twice(spec: Spec, kind: str, body: str, on: str, centre: Array) -> None:
    if kind == "telescope" or body not in spec.bodies or on not in spec.bodies:
        return
    shared = roles.shared_with(spec, body, on)
    there = any(math.dist(spec.points[point], centre) < 0.01 * spec.size for point in shared)
    guided = any(
        joint.type == kind and {joint.body, joint.on} == {body, on}
        for joint in spec.joints.values()
    )
    if there or guided or len(shared) > 1:
        raise MechanismError(
            f"'{body}' and '{on}' have that joint already. To change it, move its hardpoints."
        )


def _add_tip(
    document: Document, side: Side, centre: Array, axis: Array | None, least: float = 0.0
) -> None:
    """A body with all its points on its joint's axis, or at its ball, would seem unable to turn."""

    def reach(places: Array) -> Array:
        offsets = places - centre
        return np.asarray(
            np.linalg.norm(offsets if axis is None else np.cross(offsets, axis), axis=1)
        )

    held = np.array([document["points"][name] for name in document["bodies"][side.body]])
    if side.body != GROUND and len(side.places):
        farthest = reach(side.places).max()
        if reach(held).max() < 0.05 * farthest and farthest > least:
            tip = side.places[reach(side.places) > 0.98 * farthest]
            tip = tip[(tip - centre) @ (tip[0] - centre) > 0].mean(axis=0)
            add_point(document, f"{side.body}_tip", tip, side.body)


def without_spare_tips(document: Document) -> Document:
    """A tip has done its work once its body has a point off its hinge, or a second ball."""
    for body, names in list(document["bodies"].items()):
        tip, points = f"{body}_tip", document["points"]
        others = np.reshape([points[name] for name in names if name != tip], (-1, 3))
        if tip in names and len(others) > 1:
            shared = [set(names) & set(held) for b, held in document["bodies"].items() if b != body]
            guides = document.get("joints", {}).values()
            guided = any(body in (joint.get("body"), joint.get("on")) for joint in guides)
            on_axis = guided or any(len(both) > 1 for both in shared)
            spreads = principal(others)[0]
            trimmed, gone = without(document, "points", tip)
            used = gone or any(tip in both for both in shared)
            if not used and (spreads[1] > 0.02 * spreads[0] or not on_axis):
                document = trimmed
    return document


def add_wheel(document: Document, carrier: str, tyre: Round, inboard: Array) -> str:
    """`inboard` is any spot on the side of the wheel from which it is carried."""
    axis = tyre.axis * (-1 if (inboard - tyre.centre) @ tyre.axis < 0 else 1)
    name = free_name("right" if axis[1] > 0.5 else "left", document.get("wheels", {}))
    width = tyre.length or tyre.radius / 2
    entry = {
        "centre": add_point(document, f"{name}_centre", tyre.centre, carrier),
        "spindle": add_point(document, f"{name}_spindle", tyre.centre + axis * width / 2, carrier),
        "radius": float(f"{tyre.radius:.5g}"),
        "width": float(f"{width:.5g}"),
    }
    return add_entry(document, "wheels", name, entry)


def blank(document: Document, table: str, point: str, name: str) -> tuple[str, Any]:
    """A name and a first entry for a table, on the chosen point, for the user to fill in."""
    if table == "inputs":
        return "input", {"type": "control", "range": [0.0, 1.0]}
    places = np.reshape(list(document["points"].values()), (-1, 3))
    size = float(f"{np.ptp(places, axis=0).max():.1g}") if len(places) > 1 else 1.0
    if table == "vehicle":
        return name, {"wheelbase": 3 * size, "cg_height": size / 2}.get(name, 0.5)
    if not point:
        raise MechanismError("There is no hardpoint for it yet. Add a joint or a hardpoint first.")
    if table in ("joints", "wheels") and point in (fixed := document["bodies"][GROUND]):
        point = next((other for other in document["points"] if other not in fixed), point)
    holder = next(
        (b for b, held in document["bodies"].items() if point in held and b != GROUND), ""
    )
    mate = next((p for p in document["bodies"].get(holder, ()) if p != point), "")
    far = next(
        (p for p in document["points"] if p not in (point, *document["bodies"].get(holder, ()))), ""
    )
    entries: dict[str, tuple[str, Any]] = {
        "bodies": ("body", [point]),
        "joints": ("guide", {"type": "line", "point": point, "axis": [0.0, 0.0, 1.0]}),
        "telescopes": ("damper", [far, point]),
        "wheels": (
            "wheel",
            {"centre": point, "spindle": mate, "radius": size / 2, "width": size / 4},
        ),
        "folds": (point, [0.0, 0.0, 1.0]),
        "swings": (point, 25.0),
        "strokes": (name, [-size / 10, size / 10]),
    }
    return entries[table]
