"""Move a rig's root under its model, and bring the unplaced hardpoints to the placed ones."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection
from typing import Any

import bpy
import numpy as np

from kincore import MechanismError
from kincore.model import edits, roles
from kincore.model.document import to_document
from kincore.model.mirror import other_side, side_of, swapped_wheel
from kincore.model.spec import Spec
from kincore.solve.system import Array

from ..rig import binding, hardpoints, live, mirroring, storage
from ..rig.meshes import transformed
from ..rig.properties import is_held
from ..rig.targets import design_matrix, targets_of, to_blender
from . import placing, structure

FACINGS = {"-Y": -90.0, "+X": 0.0, "+Y": 90.0, "-X": 180.0}  # the turn of the root about Z


def about_z(degrees: float) -> Array:
    """Exact for quarter turns."""
    cosine, sine = (round(of(math.radians(degrees)), 15) for of in (math.cos, math.sin))
    return np.array([[cosine, -sine, 0, 0], [sine, cosine, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def facing_of(root: Any) -> str:
    """The world's axis along which the rig's X runs, or '' if it runs along none."""
    forward = root.matrix_world.col[0].xyz.normalized()
    return next((k for k, turn in FACINGS.items() if about_z(turn)[:3, 0] @ forward > 0.999), "")


def face(root: Any, facing: str) -> None:
    """Turn the rig. What is bound, and the hardpoints that are placed, stay on the model."""
    world = np.array(root.matrix_world)
    turned = about_z(FACINGS[facing] - math.degrees(math.atan2(world[1, 0], world[0, 0]))) @ world
    turned[:3, 3] = world[:3, 3]
    kept = [name for name, state in placing.states(root).items() if state in ("placed", "aligned")]
    move_root(root, np.linalg.solve(world, turned), kept)


def move_root(root: Any, step: Array, kept: Collection[str]) -> None:
    """Move the root by `step`, in its own space, under the bound objects and these hardpoints."""
    context: Any = bpy.context
    design = live.design_of(root, context.evaluated_depsgraph_get())
    back, now, states = np.linalg.inv(step), placing.places(root), placing.states(root)
    for name, children in binding.riders(root).items():
        socket = design_matrix(design, targets_of(root)[name])
        for child in children:
            inverse = np.linalg.solve(socket, back @ socket) @ np.array(child.matrix_parent_inverse)
            child.matrix_parent_inverse = to_blender(inverse)
    for empty in {point.object for point in root.kinrig.points if is_held(point.object)}:
        empty.matrix_parent_inverse = to_blender(back @ np.array(empty.matrix_parent_inverse))
    for point in root.kinrig.points:
        if point.name in kept and not is_held(point.object):
            hardpoints.move(
                root, point, transformed(back, now[point.name]).tolist(), states[point.name]
            )
    for item in root.kinrig.telescopes:
        if any(item.seats):
            item.seats = transformed(back, np.reshape(item.seats[:], (2, 3))).ravel().tolist()
    root.matrix_basis = root.matrix_basis @ to_blender(step)
    placing.mirror_placed(root)
    context.view_layer.update()


def _similarity(homes: Array, places: Array) -> tuple[float, Array, float]:
    """The scale and shift that best take homes to places, and how far they still miss."""
    a, b = homes - homes.mean(axis=0), places - places.mean(axis=0)
    scale = math.sqrt((b * b).sum() / (a * a).sum()) if a.any() and b.any() else 1.0
    miss = math.sqrt(((b - scale * a) ** 2).sum() / ((b * b).sum() or 1.0))
    return scale, places.mean(axis=0) - scale * homes.mean(axis=0), miss


def _orientation(homes: Array, places: Array, may_flip: bool) -> tuple[float, bool]:
    """The quarter turn, and whether the other side, that fits plainly best; else as it is."""
    options = [(turn, flip) for turn in (0, -90, 90, 180) for flip in (False, True)[: 1 + may_flip]]
    misses = [
        _similarity(homes * [1, -1 if flip else 1, 1], places @ about_z(turn)[:3, :3])[2]
        for turn, flip in options
    ]
    enough = 1.3 * min(misses) + 0.05 if len(homes) > 2 else math.inf
    return next(option for option, miss in zip(options, misses, strict=True) if miss <= enough)


def is_on_the_other_side(root: Any) -> bool:
    """Whether the hardpoints placed so far are plainly the mirror image of a corner's layout."""
    now, points = placing.places(root), root.kinrig.points
    known = [name for name, state in placing.states(root).items() if state == "placed"]
    sideways = [points[w.centre].layout[1] for w in root.kinrig.wheels if w.centre in points]
    if len(known) < 4 or len(sideways) != 1 or not sideways[0]:
        return False
    homes = np.array([points[name].layout for name in known])
    return _orientation(homes, np.array([now[name] for name in known]), True) == (0, True)


def fit_the_rest(root: Any) -> list[str]:
    """Carry the open hardpoints along with the placed ones, keeping their layout.

    Returns what else that took: a turn, the other side, another size.
    """
    spec = live.design_of(root, bpy.context.evaluated_depsgraph_get()).spec
    states, said = placing.states(root), []
    homes = {point.name: np.array(point.layout) for point in root.kinrig.points}
    known = [name for name, state in states.items() if state == "placed"]
    if not known:
        raise MechanismError("No hardpoint is placed yet. Place a few that are far apart first.")

    def pairs() -> tuple[Array, Array]:
        now = placing.places(root)
        return np.array([homes[n] for n in known]), np.array([now[n] for n in known])

    template = dataclasses.replace(spec, points={n: tuple(p) for n, p in homes.items()})
    turn, flip = _orientation(*pairs(), may_flip=bool(side_of(template)))
    step, kept = about_z(turn), [n for n, state in states.items() if state in ("placed", "aligned")]
    twins = {a: b for a, b in mirroring.twin_points(root).items() if a in known and b in known}
    if twins:  # the vehicle's middle is half way between them
        middle = np.mean([placing.places(root)[name] for name in twins], axis=0) @ step[:3, 1]
        step[:3, 3] = middle * step[:3, 1]
    if not np.allclose(step, np.eye(4), rtol=0, atol=1e-7):
        move_root(root, step, kept)
    said += [f"turned it to face {facing_of(root) or 'your model'}"] if turn else []
    if flip:
        homes = {name: home * [1, -1, 1] for name, home in homes.items()}
        structure.rewrite(root, to_document(other_side(spec)), {"wheels": swapped_wheel(spec)})
        _turn_spindles(root, spec, homes)
        said.append(f"made it a {'right' if side_of(template) == 'left' else 'left'} corner")
    scale, shift, _ = _similarity(*pairs())
    if abs(math.log(scale)) > 0.2:
        structure.rewrite(root, _resized(root, scale, states))
        said.append(f"scaled its wheels and ranges by {scale:.3g}")
    _carry(root, spec, {name: scale * home + shift for name, home in homes.items()})
    return said


def _turn_spindles(root: Any, spec: Spec, homes: dict[str, Array]) -> None:
    """One that was lined up with a tyre before the side was known is on its outer face."""
    now, states = placing.places(root), placing.states(root)
    for wheel in spec.wheels.values():
        way = now[wheel.spindle] - now[wheel.centre]
        if (
            states[wheel.spindle] == "aligned"
            and way @ (homes[wheel.spindle] - homes[wheel.centre]) < 0
        ):
            placing.put(root, wheel.spindle, now[wheel.centre] - way, "aligned")


def _resized(root: Any, scale: float, states: dict[str, str]) -> dict[str, Any]:
    """A wheel that has been snapped to a tyre has its size already."""
    document = structure.document_of(root)
    resized = edits.scaled(document, float(f"{scale:.3g}"))
    for name, wheel in document["wheels"].items():
        if states[wheel["spindle"]] in ("aligned", "mirrored"):
            resized["wheels"][name] = wheel
    return resized


def _carry(root: Any, spec: Spec, fitted: dict[str, Array]) -> None:
    """Points that share a hinge or an axle move as one, so that it keeps its direction."""
    now, states = placing.places(root), placing.states(root)
    misses = {n: now[n] - fitted[n] for n in fitted if states[n] in ("placed", "mirrored")}
    for name in fitted:
        group = [name]
        for member in group:
            mates = roles.hinge_mates(spec, member) + roles.axis_mates(spec, member)
            group += [mate for mate in mates if mate not in group]
        middle = np.mean([fitted[member] for member in group], axis=0)
        near = [n for n in group if n in misses] or list(misses)
        least = 1e-6 * spec.size * storage.unit_length(root.kinrig)
        weights = [(math.dist(middle, fitted[other]) + least) ** -2 for other in near]
        point = root.kinrig.points[name]
        if states[name] == "open":
            shift = np.average([misses[other] for other in near], axis=0, weights=weights)
            hardpoints.move(root, point, (fitted[name] + shift).tolist(), "open")
        point.layout = fitted[name].tolist()
    placing.settle(root)
