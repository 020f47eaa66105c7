"""Fit a telescope's spring part to the meshes on it, so that their ends stay on their seats."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import bpy
import numpy as np

from kincore.solve.system import Array

from . import cache, leaders
from .design import Design
from .layout import spring_name
from .meshes import transformed, vertices_of
from .targets import Target, design_matrix, targets_of


def measure(root: Any, design: Design, parts: Collection[str]) -> None:
    """Seat the springs among these parts on the ends of the user's meshes and bones, if any."""
    for name, target in targets_of(root).items():
        if name in parts and name in design.parts and design.parts[name].stretches:
            _measure(root, design, target)


def _measure(root: Any, design: Design, target: Target) -> None:
    ours = {item.object for item in root.kinrig.stand_ins}
    depsgraph = bpy.context.evaluated_depsgraph_get()
    found: list[Array] = [np.zeros((0, 3))]

    def gather(item: Any, space: Array) -> None:
        space = space @ np.array(item.matrix_parent_inverse @ item.matrix_basis)
        found.append(transformed(space, vertices_of(item, depsgraph)))
        for bone in leaders.led_bones(item) if leaders.is_leader(item) else ():
            found.append(transformed(space, np.outer((0, bone.bone.length), (0, 1, 0))))
        for child in item.children:
            gather(child, space)

    for child in filter(target.carries, target.owner.children):
        if child not in ours:
            gather(child, design_matrix(design, target))
    places, seat = np.vstack(found), design.seat(target.name)
    along = (places - seat[:3, 3]) @ seat[:3, 1]
    ends = [seat[:3, 3] + seat[:3, 1] * end(along) for end in (np.min, np.max) if len(along)]
    for item in root.kinrig.telescopes if not root.library else ():
        if spring_name(design.spec, item.name) == target.name:
            item.seats = np.ravel(ends).tolist() or [0.0] * 6
    cache.forget(root)
    root.update_tag()


def keep_in_place(root: Any, design: Design) -> None:
    """A live spring's part sits on its seats wherever they go. A baked one is held by its keys."""
    if not (root.library or root.kinrig.baked):
        reseat(root, design)


def reseat(root: Any, design: Design) -> None:
    """Note that the springs' parts now sit on their seats. What is on them stays where it is."""
    for item in root.kinrig.telescopes:
        name = spring_name(design.spec, item.name)
        old, new = np.reshape(item.spring_rest[:], (4, 4)), design.seat(name)
        if np.array_equal(old, new.astype(np.float32)):
            continue
        if old.any() and (target := targets_of(root).get(name)):
            target.shift_children(np.linalg.solve(target.socket(new), target.socket(old)))
        item.spring_rest = new.ravel().tolist()
