"""Rules between the parts of a well-formed mechanism, short of asking whether it moves."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from .errors import MechanismError, listed, unknown
from .spec import Input, Joint, Spec, Table

_SAME_PLACE = 1e-7  # of the mechanism's size


def check_sense(spec: Spec) -> None:
    """Raise `MechanismError` for the first thing that can have no meaning."""
    for name, ends in spec.telescopes.items():
        _check_apart(spec, ends, f"[telescopes] {name}")
        _check_held(spec, ends, f"[telescopes] {name}")
    for name in spec.wheels:
        _check_wheel(spec, name)
    for name, joint in spec.joints.items():
        _check_joint(spec, joint, f"[joints.{name}]")
    for name, item in spec.inputs.items():
        _check_input(spec, item, f"[inputs.{name}]")
    for point, side in spec.folds.items():
        if not any(side):
            raise MechanismError(f"[folds] {point} is [0, 0, 0]. Give the direction to fold in.")
    for name, (low, high) in spec.strokes.items():
        if not low <= 0 <= high:
            raise MechanismError(
                f"[strokes] {name} leaves out the design pose. Give changes in length, such as "
                "[-40, 60] for 40 shorter to 60 longer."
            )


def _check_apart(spec: Spec, pair: Sequence[str], where: str) -> None:
    if math.dist(*(spec.points[point] for point in pair)) <= _SAME_PLACE * spec.size:
        raise MechanismError(
            f"{where}: '{pair[0]}' and '{pair[1]}' are at the same place, so they give no "
            "direction. Move one, or name another point."
        )


def _check_held(spec: Spec, points: Sequence[str], where: str) -> None:
    for point in points:
        if not spec.holders[point]:
            raise MechanismError(
                f"{where}: the point '{point}' is on no body. Add it to one in [bodies]."
            )


def _check_wheel(spec: Spec, name: str) -> None:
    wheel, where = spec.wheels[name], f"[wheels.{name}]"
    _check_apart(spec, (wheel.centre, wheel.spindle), where)
    if not spec.carrier(name):
        raise MechanismError(
            f"{where}: no body holds both '{wheel.centre}' and '{wheel.spindle}'. "
            "Add both to the body that carries the wheel."
        )
    if wheel.steer_axis:
        _check_apart(spec, wheel.steer_axis, f"{where} steer_axis")
        _check_held(spec, wheel.steer_axis, f"{where} steer_axis")


def _check_ends(spec: Spec, item: Joint | Input, where: str) -> None:
    """A joint or input acts along a real axis between two different things."""
    axes = item.axes if isinstance(item, Joint) and item.axes else (item.axis,)
    for axis in filter(None, axes):
        if isinstance(axis[0], str):
            _check_apart(spec, [str(point) for point in axis], f"{where} axis")
        elif not any(axis):
            raise MechanismError(f"{where}: the axis [0, 0, 0] has no direction. Give it one.")
    if item.body == item.on:
        raise MechanismError(f"{where}: 'body' and 'on' are both '{item.on}'. Change one.")
    if item.point:
        _check_held(spec, [item.point], where)
        if item.on in spec.holders[item.point]:
            raise MechanismError(
                f"{where}: the point '{item.point}' is part of '{item.on}', so it cannot move on "
                f"it. Take it out of '{item.on}' in [bodies], or change 'on'."
            )


def _check_joint(spec: Spec, joint: Joint, where: str) -> None:
    _check_ends(spec, joint, where)
    if joint.type == "cylinder" and joint.axis and not isinstance(joint.axis[0], str):
        raise MechanismError(
            f"{where}: a cylinder turns about a line, and three numbers do not say where that is. "
            "Give its axis as two point names."
        )
    if joint.axes:
        first, second = (spec.direction(axis) for axis in joint.axes)
        if abs(sum(a * b for a, b in zip(first, second, strict=True))) > 1 - 1e-6:
            raise MechanismError(
                f"{where}: the two axes are parallel. Give the two arms of the joint's cross."
            )


def _check_input(spec: Spec, item: Input, where: str) -> None:
    _check_ends(spec, item, where)
    if item.points:
        _check_apart(spec, item.points, where)
        _check_held(spec, item.points, where)
        first, second = (spec.holders[point] for point in item.points)
        if both := [body for body in first if body in second]:
            raise MechanismError(
                f"{where}: {listed(item.points)} are both on '{both[0]}', which is rigid, so their "
                "distance is locked. If that body is the jack, list it in [telescopes] instead."
            )
    if item.wheel:
        wheel = spec.wheels[item.wheel]
        if abs(spec.direction((wheel.spindle, wheel.centre))[2]) > 1 - 1e-6:
            raise MechanismError(
                f"{where}: the wheel '{item.wheel}' lies flat, so it has no lowest point. "
                "Contact inputs take Z as up; use a 'move' input instead."
            )
    if item.follows and item.type == "control":
        raise MechanismError(f"{where}: a control only leads. Remove its 'follows'.")
    for leader, rows in item.follows.items():
        if leader not in spec.inputs:
            raise unknown("input", leader, spec.controls, f"{where} follows")
        if leader not in spec.controls:
            raise MechanismError(
                f"{where} follows '{leader}', which is itself a follower. "
                "Follow an input that follows none."
            )
        if not _rests_at_zero(rows, item.ease):
            raise MechanismError(
                f"{where} follows.{leader} must give 0 where '{leader}' is 0, since that is the "
                "design pose. Add the row [0, 0]."
            )


def _rests_at_zero(rows: Table, ease: bool) -> bool:
    for (x0, y0), (x1, y1) in itertools.pairwise(rows):
        if x0 <= 0 <= x1:
            share = -x0 / (x1 - x0)
            share = share * share * (3 - 2 * share) if ease else share
            return abs(y0 + share * (y1 - y0)) <= 1e-12 * abs(y1 - y0)
    return (rows[0][1] if rows[0][0] > 0 else rows[-1][1]) == 0
