"""What to tell the user of a rig, and which of its parts to light up."""

from __future__ import annotations

from typing import Any, NamedTuple

from kincore.model.errors import Blame, listed

from ..rig import cache


class State(NamedTuple):
    kind: str  # ready, off, empty, baked, loose, locked, unreached, lost or broken
    title: str
    blame: Blame = Blame("")


def state_of(root: Any) -> State:
    memory = cache.of(root)
    if root.kinrig.baked:
        return State("baked", "Baked", Blame("The parts play their keyframes."))
    if memory.blame:
        left = f"{memory.freedoms} freedom{'s' * (memory.freedoms > 1)} left"
        title = left if memory.freedoms else "Locked"
        detail = memory.blame.text.partition(": ")[2].replace(f" ({left})", "")
        return State(
            "loose" if memory.freedoms else "locked", title, _sentence(memory.blame, detail)
        )
    if memory.problem:
        return State("broken", "Cannot move", Blame(memory.problem))
    poses = memory.poses
    if poses is None or memory.design is None:
        return State("empty", "Not evaluated", Blame("Show the rig in this view layer."))
    spec = memory.design.spec
    if len(spec.bodies) < 2:
        return State(
            "empty",
            "No joints yet",
            Blame("Select a fixed part, then one that moves on it, and add their joint."),
        )
    if not spec.inputs:
        return State("empty", "No input yet", Blame("Select the part to drive, and add an input."))
    if lost := [part.name for part in root.kinrig.parts if not (part.object or root.library)]:
        mend = f"The empty of {listed(lost)} has been deleted. Bind its meshes to it again."
        return State("lost", "A part is missing", Blame(mend))
    if not poses.reached[0]:
        return State("unreached", "Out of reach", memory.recall("blame", poses, poses._blame))
    if poses.gap[0] > 1e-5 * spec.size:
        gap = f"Some hinges are slightly off, leaving a gap of {poses.gap[0]:.2g} {spec.units}."
        return State("off", "Ready", Blame(gap))
    return State("ready", "Ready")


def _sentence(blame: Blame, text: str) -> Blame:
    return blame._replace(text=text[:1].upper() + text[1:])
