"""Point a rig that a script has copied, object by object, at its own objects.

Blender's Duplicate does that by itself; `Object.copy` leaves the pointers on the originals.
"""

from __future__ import annotations

from typing import Any

from .properties import root_of
from .spaces import lineage


def _token(item: Any) -> str:
    return str(item.kinrig.token) if item.is_property_set("kinrig") else ""


def claim(root: Any) -> None:
    settings = root.kinrig
    first = settings.armature or next((part.object for part in settings.parts if part.object), None)
    if root.library or not first or first.parent in (None, root):
        return
    own = {_token(item): item for item in root.children_recursive if root_of(item) == root}
    own.pop("", None)
    slots = [(item, "object") for item in (*settings.points, *settings.parts, *settings.stand_ins)]
    for holder, key in (*slots, (settings, "armature")):
        item = getattr(holder, key)
        if item and root not in lineage(item) and _token(item) in own:
            setattr(holder, key, own[_token(item)])
