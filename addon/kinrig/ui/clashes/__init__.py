"""Clash checks as the user meets them: live while scrubbing, and as a list of results."""

from __future__ import annotations

from typing import Any

from bpy.app.handlers import persistent

from ...rig import callbacks, handlers
from . import checking, outcome, showing, watching

CLASSES = (*checking.CLASSES, *showing.CLASSES)


@persistent
def _before_load(*_: Any) -> None:
    outcome.forget_all()


_HANDLERS = (
    ("load_pre", _before_load),
    *((event, watching.forget) for event in ("load_pre", "undo_pre", "redo_pre")),
    ("depsgraph_update_post", watching.note_changes),
)


def register() -> None:
    callbacks.hooks.update(get_clash=showing.chosen_row, set_clash=showing.choose_row)
    handlers.attach(_HANDLERS)


def unregister() -> None:
    handlers.detach(_HANDLERS)
    watching.forget()
    outcome.forget_all()
