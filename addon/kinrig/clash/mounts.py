"""What moves an object: a part of a rig, something animated, or nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kincore.model.spec import GROUND
from kincore.solve.system import Array

from ..compat import curves_of
from ..rig.properties import is_root, root_of
from ..rig.targets import Target

_CHANNELS = ("location", "rotation", "scale", "delta_", "matrix", "constraints")
_CHILD_OF_PARTS = [f"use_{c}_{axis}" for c in ("location", "rotation", "scale") for axis in "xyz"]


class Handle(NamedTuple):
    """An object, or one bone of it."""

    item: Any
    bone: str = ""

    def matrix(self, depsgraph: Any) -> Array:
        """In the world, as evaluated."""
        item, now = self.item, self.item.evaluated_get(depsgraph)
        matrix = np.array(now.matrix_world)
        if not now.is_evaluated:  # it is disabled, so its stored matrix is stale
            matrix = np.array(item.matrix_basis)
            if above := _parent(Handle(item)):
                tail = np.eye(4)
                tail[1, 3] = above.item.pose.bones[above.bone].length if above.bone else 0.0
                matrix = above.matrix(depsgraph) @ tail @ item.matrix_parent_inverse @ matrix
        return matrix @ np.array(now.pose.bones[self.bone].matrix) if self.bone else matrix


class Ride(NamedTuple):
    """A part other than the ground. `rig` counts the rigs of the check."""

    rig: int
    part: str


class Mount(NamedTuple):
    ride: Ride | None
    mover: Handle | None  # the nearest thing on the way there that may move by itself
    doubt: str = ""  # the name of an object on the way that follows a rig by other means


class Mounts:
    """`targets` has the parts of each rig of the check."""

    def __init__(self, targets: Sequence[dict[str, Target]]) -> None:
        self.handles = {
            Ride(rig, name): Handle(target.owner, target.bone.name if target.bone else "")
            for rig, own in enumerate(targets)
            for name, target in own.items()
        }
        self._rides = {handle: ride for ride, handle in self.handles.items()}
        self._roots = {root_of(handle.item) for handle in self._rides}

    def of(self, handle: Handle | None) -> Mount:
        mover, doubt, seen = None, "", set()
        while handle and handle not in seen:
            seen.add(handle)
            if ride := self._rides.get(handle):
                if ride.part != GROUND:
                    return Mount(ride, mover, doubt)
                handle = Handle(handle.item.parent)
            elif leader := _leader(handle):
                handle = leader
            else:
                mover = mover or (handle if self._may_move(handle) else None)
                doubt = doubt or (handle.item.name if self._follows_a_rig(handle) else "")
                handle = _parent(handle)
        return Mount(None, mover, doubt)

    def is_of_a_rig(self, source: Any) -> bool:
        """Whether what a driver, constraint or modifier reads is in a rig of the check."""
        return hasattr(source, "matrix_world") and root_of(source) in self._roots

    def _may_move(self, handle: Handle) -> bool:
        item, root = handle.item, root_of(handle.item)
        if root and root != item and root not in self._roots and is_root(item.parent or item):
            return True  # a part of some other rig
        if _constraints(handle) or item.rigid_body or item.parent_type.startswith("VERTEX"):
            return True
        if item.parent and item.parent.type == "CURVE" and item.parent.data.use_path:
            return True
        animation = item.animation_data
        paths = (curve.data_path for curve in (*curves_of(item), *_drivers(item)))
        return bool(animation and (animation.nla_tracks or any(_is_of(handle, p) for p in paths)))

    def _follows_a_rig(self, handle: Handle) -> bool:
        sources = [getattr(constraint, "target", None) for constraint in _constraints(handle)]
        sources += read_by(c for c in _drivers(handle.item) if _is_of(handle, c.data_path))
        return any(map(self.is_of_a_rig, sources))


def read_by(drivers: Any) -> list[Any]:
    return [t.id for curve in drivers for v in curve.driver.variables for t in v.targets]


def _drivers(item: Any) -> Any:
    return item.animation_data.drivers if item.animation_data else ()


def _is_of(handle: Handle, path: str) -> bool:
    """Whether a data path sets where a handle is."""
    if handle.bone:
        return path.startswith(handle.item.pose.bones[handle.bone].path_from_id())
    return path.startswith(_CHANNELS)


def _constraints(handle: Handle) -> list[Any]:
    owner = handle.item.pose.bones[handle.bone] if handle.bone else handle.item
    return [constraint for constraint in owner.constraints if constraint.enabled]


def _on(item: Any, bone: str) -> Handle:
    return Handle(item, bone if bone and item.pose and bone in item.pose.bones else "")


def _parent(handle: Handle) -> Handle | None:
    item = handle.item
    if handle.bone:
        above = item.pose.bones[handle.bone].parent
        return Handle(item, above.name if above else "")
    return item.parent and _on(item.parent, item.parent_bone if item.parent_type == "BONE" else "")


def _leader(handle: Handle) -> Handle | None:
    """What a handle follows rigidly through its last constraint, if anything."""
    *others, last = _constraints(handle) or [None]
    if not (last and getattr(last, "target", None) and last.influence == 1):
        return None
    paths = [curve.data_path for curve in (*curves_of(handle.item), *_drivers(handle.item))]
    if last.type == "COPY_TRANSFORMS":
        rigid = (last.mix_mode, last.owner_space, last.target_space) == (
            "REPLACE",
            "WORLD",
            "WORLD",
        )
        rigid &= not any(path.startswith(last.path_from_id()) for path in paths)
    else:
        rigid = last.type == "CHILD_OF" and all(getattr(last, key) for key in _CHILD_OF_PARTS)
        rigid &= not (others or _parent(handle) or any(_is_of(handle, path) for path in paths))
    return _on(last.target, last.subtarget) if rigid else None
