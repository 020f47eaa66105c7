"""Mirror editing: what is done to one side is done to the other, across the root's Y = 0."""

from __future__ import annotations

from typing import Any

from kincore.model.words import twins

from . import cache, hardpoints
from .storage import Place


def reflected(place: Place) -> Place:
    return place[0], 0.0 - place[1], place[2]


def twin_points(root: Any) -> dict[str, str]:
    return twins(root.kinrig.points.keys())


def follow(root: Any, places: list[Place]) -> list[Place]:
    """Move the twin of each hardpoint that has moved alone. Returns the places after that."""
    memory, points = cache.of(root), root.kinrig.points
    now, before = dict(zip(points.keys(), places, strict=True)), memory.mirrored
    if root.kinrig.mirror and not root.library:
        if before is None:  # with nothing to compare, only a selected one can have been moved
            moved = {p.name for p in points if _is_selected(p.object) and now[p.name] != p.home[:]}
        else:
            moved = {name for name, place in now.items() if before.get(name, place) != place}
        for name, twin in twin_points(root).items():
            if name in moved and twin not in moved and now[twin] != reflected(now[name]):
                untouched = hardpoints.state_of(points[name], now[name]) == "open"
                state = "open" if untouched else "mirrored"
                now[twin] = hardpoints.move(root, points[twin], reflected(now[name]), state)
    memory.mirrored = now
    return list(now.values())


def _is_selected(item: Any) -> bool:
    try:
        return bool(item.select_get())
    except RuntimeError:  # it is in another scene
        return False


def copy_to_twin(group: Any, key: str) -> None:
    """Give a number of a wheel, an input or a limit to the same entry on the other side."""
    settings = group.id_data.kinrig
    for table in (settings.wheels, settings.inputs, settings.swings, settings.strokes):
        if settings.mirror and table.get(group.name) == group:
            twin = table.get(twins(table.keys()).get(group.name, ""))
            if twin and _plain(getattr(twin, key)) != _plain(getattr(group, key)):
                setattr(twin, key, getattr(group, key))


def _plain(value: Any) -> Any:
    return value if isinstance(value, float) else value[:]
