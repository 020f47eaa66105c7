"""Give back what hung on a rig, or a part, that the user has deleted as any other object."""

from __future__ import annotations

import functools
from typing import Any

import bpy

from . import leaders, origins
from .properties import FORMAT, is_held
from .spaces import lineage


def release_orphans() -> None:
    @functools.cache
    def is_linked(item: Any) -> bool:
        return bool(item and item.users_collection)

    objects: Any = bpy.data.objects
    for item in [item for item in objects if not item.library]:
        if item.pose and not item.override_library:
            leaders.drop_loose_ties(item)
        if not is_held(item):
            continue
        origins.touch_reference(item)
        rig, parent = item.kinrig.origin.rig, item.parent
        if is_linked(rig) and rig.kinrig.format > FORMAT:
            continue
        orphaned = not is_linked(rig) or (parent and not is_linked(parent))
        if leaders.is_leader(item):
            if orphaned or not is_linked(item):
                for bone in leaders.led_bones(item):
                    leaders.untie(bone)
                origins.forget(item)
        elif not parent and not item.matrix_parent_inverse.is_identity:  # Clear Parent resets that
            origins.release(item)
        elif rig and rig not in lineage(item):  # the user has taken it off
            origins.forget(item)
        elif orphaned and is_linked(item):
            origins.release(item)
