"""Give the user's objects and bones back, as they were before they were bound."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from kincore import MechanismError

from . import binding, cache, origins, own_bones, springs
from .properties import is_held
from .targets import design_matrix, targets_of


def unbind(root: Any, items: Iterable[Any]) -> None:
    """Each of `items` is an object or a pose bone."""
    riding = [child for children in binding.riders(root).values() for child in children]
    chosen = []
    for item in items:
        rider = own_bones.leader_of(item) if isinstance(item, bpy.types.PoseBone) else item
        if rider not in riding:
            name = getattr(item, "name", item)
            raise MechanismError(f"'{name}' is not bound to '{root.name}'. Choose one that is.")
        chosen.append(rider)
    give_back(root, chosen)
    if design := cache.of(root).design:
        for name, target in targets_of(root).items():
            if name in design.parts and design.parts[name].stretches:
                springs.measure(root, design, target)


def give_back(root: Any, children: Iterable[Any]) -> None:
    """One that was parented to the rig by hand has no origin, and stays as at the design pose."""
    targets, design, leaders = targets_of(root), cache.of(root).design, []
    for child in children:
        if is_held(child) and child.kinrig.origin.leads:
            leaders.append(child)
        elif is_held(child):
            origins.release(child)
        elif target := next((t for t in targets.values() if t.carries(child)), None):
            socket = design_matrix(design, target) if design else target.socket(target.rest)
            space = np.array(root.matrix_world) @ socket @ np.array(child.matrix_parent_inverse)
            origins.set_free(child, space)
        else:
            origins.set_free(child, origins.parent_space(child))
    own_bones.release(leaders)
