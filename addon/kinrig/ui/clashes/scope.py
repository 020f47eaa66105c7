"""What the Clashes panel asks to have checked."""

from __future__ import annotations

from typing import Any

from kincore.model.spec import METRES_PER_UNIT

from ...rig import cache
from ..base import active_root, scene_roots


def roots(context: Any, all_of_them: bool) -> list[Any]:
    """The active rig first. Another that is hidden, or cannot move, stands as scenery."""
    active = active_root(context)
    others = [root for root in scene_roots(context) if root != active and root.visible_get()]
    return [active, *(root for root in others if all_of_them and not cache.of(root).problem)]


def from_millimetres(root: Any, length: float) -> float:
    """Rounded, since Blender keeps it in float32."""
    return float(f"{length * 0.001 / METRES_PER_UNIT[root.kinrig.units]:.6g}")
