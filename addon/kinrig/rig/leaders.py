"""Leaders: the empties of ours that the bones of a user's armature copy."""

from __future__ import annotations

from typing import Any

from .properties import is_held, make_editable

_NAME = "KinRig"


def is_leader(item: Any) -> bool:
    """It never hung anywhere else, which still tells once its armature has been deleted."""
    return bool(item and is_held(item) and not any(item.kinrig.origin.space))


def ties(bone: Any) -> list[Any]:
    """The constraints by which a pose bone copies a leader."""
    return [c for c in bone.constraints if c.type == "COPY_TRANSFORMS" and is_leader(c.target)]


def leader_of(bone: Any) -> Any:
    """The empty of ours that a pose bone copies, or None."""
    return next((tie.target for tie in ties(bone)), None)


def is_borrowed(bone: Any) -> bool:
    """A duplicate of a bound armature copies the leaders of the first."""
    leader = leader_of(bone)
    return bool(leader and leader.kinrig.origin.leads not in (None, bone.id_data))


def led_bones(leader: Any) -> list[Any]:
    armature = leader.kinrig.origin.leads
    bones = armature.pose.bones if armature and armature.pose else ()
    return [bone for bone in bones if leader_of(bone) == leader]


def tie(bone: Any, leader: Any) -> None:
    make_editable(bone.id_data)
    constraint = bone.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target = _NAME, leader


def untie(bone: Any) -> None:
    for constraint in ties(bone):
        bone.constraints.remove(constraint)


def drop_loose_ties(armature: Any) -> None:
    """Remove the constraints of ours whose leaders have been deleted."""
    for bone in armature.pose.bones:
        constraint = bone.constraints.get(_NAME)
        if constraint and constraint.type == "COPY_TRANSFORMS" and not constraint.target:
            bone.constraints.remove(constraint)
