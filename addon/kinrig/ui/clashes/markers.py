"""Timeline markers for what a check of the animation found. The user's own are left alone."""

from __future__ import annotations

from typing import Any

from .outcome import Row

_MOST_SPANS = 20  # of one pair
_WORDS = {"clash": "Clash", "near": "Near", "exceeded": "Past its limit"}


def remove(scene: Any) -> None:
    """One that the user has renamed or moved has become theirs."""
    ours = set(scene.kinrig.clash.markers.keys())
    for marker in [marker for marker in scene.timeline_markers if _record(marker) in ours]:
        scene.timeline_markers.remove(marker)
    scene.kinrig.clash.markers.clear()


def _record(marker: Any) -> str:
    """The scene lists ours, since Blender 5 lets a marker hold no custom property."""
    return f"{marker.frame} {marker.name}"


def place(scene: Any, rows: list[Row]) -> None:
    """One a frame, since they would overprint. The first row to claim a frame names it."""
    remove(scene)
    begins: dict[int, str] = {}
    ends: dict[int, str] = {}
    for row in rows:
        if row.moment.frame is None or row.status == "clear":
            continue
        title = f"{_WORDS[row.status]}: {row.title}" if row.status in _WORDS else row.title
        spans = [(s.begin.frame, s.end.frame) for s in row.pair.spans] if row.pair else []
        for begin, end in spans[:_MOST_SPANS] or [(row.moment.frame, None)]:
            begins.setdefault(round(begin or 0.0), title)
            if end is not None:
                ends.setdefault(round(end), f"Ends: {row.title}")
    for frame, name in sorted((ends | begins).items()):
        marker = scene.timeline_markers.new(name, frame=frame)
        marker.select = False
        scene.kinrig.clash.markers.add().name = _record(marker)
