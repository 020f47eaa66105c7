"""Timeline markers for what a check of the animation found. The user's own are left alone."""

from __future__ import annotations

from typing import Any

from .outcome import Row

_TAG = "kinrig_clash"
_MOST_SPANS = 20  # of one pair
_WORDS = {"clash": "Clash", "near": "Near", "exceeded": "Past its limit"}


def remove(scene: Any) -> None:
    for marker in [marker for marker in scene.timeline_markers if _TAG in marker]:
        scene.timeline_markers.remove(marker)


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
        marker[_TAG], marker.select = True, False
