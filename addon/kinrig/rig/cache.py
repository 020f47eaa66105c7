"""What is remembered between frames. It saves work and never changes a pose."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kincore import Poses
    from kincore.model.errors import Blame

    from .design import Design


@dataclass
class Memory:
    """One rig's. It holds no reference to Blender's data, which undo would invalidate."""

    design: Design | None = None
    places: list[tuple[float, ...]] | None = None  # the hardpoints for which `design` was read
    values: list[float] | None = None  # the inputs for which the parts were last posed
    problem: str = ""  # why the rig cannot move at all
    notice: str = ""  # why the last edit in the panel was not taken
    blame: Blame | None = None  # what to show for it, if it is loose or locked
    freedoms: int = 0  # how many are left, if it is loose
    mirrored: dict[str, tuple[float, ...]] | None = (
        None  # the hardpoints as mirroring last saw them
    )
    poses: Poses | None = None  # the present one


_memories: dict[int, Memory] = {}


def of(root: Any) -> Memory:
    memory = _memories.get(root.session_uid)
    if memory is None:
        memory = _memories[root.session_uid] = Memory()
    return memory


def forget(root: Any) -> None:
    """Read this rig again before its next pose. Its plan is kept, in case it is still right."""
    if memory := _memories.get(root.session_uid):
        memory.places = memory.values = None


def forget_all() -> None:
    for memory in _memories.values():
        memory.places = memory.values = None


def forget_edits() -> None:
    """An undo moves hardpoints, but is no edit for mirroring to follow."""
    for memory in _memories.values():
        memory.mirrored = None


def clear() -> None:
    _memories.clear()
