"""The functions that a rig's properties call.

Blender 4.2 never lets go of them, so they must live in a module that does not import bpy: else the
bpy wheel is never shut down, and crashes as Python exits. The real work is looked up in `hooks`,
which is filled only while the add-on is registered.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from . import cache

hooks: dict[str, Callable[..., Any]] = {}


def on_edit(group: Any, context: Any) -> None:
    cache.forget(group.id_data)


def on_update(hook: str, *arguments: Any) -> Callable[[Any, Any], None]:
    def update(group: Any, context: Any) -> None:
        on_edit(group, context)
        hooks[hook](group, *arguments)

    return update


def guarded(hook: str, key: str, items: Sequence[tuple[str, ...]] = ()) -> dict[str, Any]:
    """The accessors of a property that shows `key`, and leaves changing it to a hook."""
    names = [item[0] for item in items]  # an enum's accessors deal in positions

    def read(group: Any) -> Any:
        return names.index(getattr(group, key)) if names else getattr(group, key)

    def write(group: Any, value: Any) -> None:
        hooks[hook](group, key, names[value] if names else value)

    return {"get": read, "set": write}


def computed(hook: str) -> dict[str, Any]:
    """The accessors of a property that the hooks get_HOOK and set_HOOK read and write."""
    return {
        "get": lambda group: hooks[f"get_{hook}"](group),
        "set": lambda group, value: hooks[f"set_{hook}"](group, value),
    }


def listing(hook: str) -> Callable[[Any, Any], Any]:
    """An enum's items, which a hook gives."""
    return lambda owner, context: hooks[hook](context)


def is_empty(group: Any, candidate: Any) -> bool:
    return bool(candidate.type == "EMPTY")
