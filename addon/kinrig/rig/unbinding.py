"""Give the user's objects and bones back, as they were before they were bound."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from kincore import MechanismError

from . import binding, cache, leaders, live, origins, own_bones, springs
from .bones import require_object_mode
from .design import Design
from .properties import exists, is_held
from .spaces import parent_space, world_of
from .storage import refuse_newer
from .targets import design_matrix, targets_of


def unbind(root: Any, items: Iterable[Any]) -> None:
    """Each of `items` is an object or a pose bone."""
    refuse_newer(root)
    parts = {child: name for name, riding in binding.riders(root).items() for child in riding}
    chosen, borrowing = [], []
    for item in items:
        if isinstance(item, bpy.types.Object) and not exists(item):
            raise MechanismError("That object has been deleted. Choose one that is in the scene.")
        is_bone = isinstance(item, bpy.types.PoseBone)
        rider = leaders.leader_of(item) if is_bone else item
        if not isinstance(rider, bpy.types.Object) or rider not in parts:
            name = getattr(item, "name", item)
            raise MechanismError(f"'{name}' is not bound to '{root.name}'. Choose one that is.")
        if is_bone and leaders.is_borrowed(item):
            borrowing.append(item)
        elif rider not in chosen:
            chosen.append(rider)
    left = {parts[rider] for rider in chosen}
    give_back(root, chosen)
    for bone in borrowing:
        leaders.untie(bone)
    if design := _design_if_any(root):
        springs.measure(root, design, left)


def _refuse_mode(children: list[Any]) -> None:
    """Connecting a bone again takes its armature into Edit Mode."""
    if any(leaders.is_leader(child) and child.kinrig.origin.connected for child in children):
        require_object_mode()


def _design_if_any(root: Any) -> Design | None:
    """A broken rig must still let go of what is bound to it."""
    try:
        return live.design_of(root, bpy.context.evaluated_depsgraph_get())
    except MechanismError:
        return None


def give_back(root: Any, children: Iterable[Any]) -> None:
    """One that was parented to the rig by hand has no origin, and stays as at the design pose."""
    targets, design, empties = targets_of(root), cache.of(root).design, []
    children = list(children)
    _refuse_mode(children)
    for child in children:
        if leaders.is_leader(child):
            empties.append(child)
        elif is_held(child):
            origins.release(child)
        elif target := next((t for t in targets.values() if t.carries(child)), None):
            socket = design_matrix(design, target) if design else target.socket(target.rest)
            space = world_of(root) @ socket @ np.array(child.matrix_parent_inverse)
            origins.set_free(child, space)
        else:
            origins.set_free(child, parent_space(child))
    own_bones.release(empties)
