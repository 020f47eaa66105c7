"""Turn a rig's live motion into keyframes, and back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from kincore.model.errors import joined, listed
from kincore.model.spec import GROUND
from kincore.solve.system import Array

from .. import compat
from . import bake_checks, cache, fitting, live
from .binding import can_reseat, reseat
from .design import Design
from .properties import make_editable
from .storage import refuse_newer
from .targets import Target, targets_of
from .timeline import Timeline

_OURS = "kinrig_bake"  # marks an action that a bake made
_CHANNELS = {
    "location": fitting.LOCATION,
    "rotation_quaternion": fitting.ROTATION,
    "scale": fitting.SCALE,
}
_LINEAR = 1


@dataclass(frozen=True)
class Bake:
    """What a bake did. `error` is in the mechanism's units."""

    keys: int  # over all parts, each time counted once
    error: float  # the most that a point strayed at any tested time
    reached: bool  # false if some pose was out of reach
    warnings: tuple[str, ...]


def bake(root: Any, start: int, end: int, tolerance: float | None) -> Bake:
    """Nothing is changed until all the keys have been worked out."""
    design = live.design_of(root, bpy.context.evaluated_depsgraph_get())
    bake_checks.check_rig(root, design, start, end)
    tolerance = bake_checks.checked_tolerance(design.spec, tolerance)
    was_baked, root.kinrig.baked = root.kinrig.baked, True  # the scene may be played to read inputs
    try:
        with Timeline(root, design) as timeline:
            seats = _seats(root, design)
            sampler = _Sampler(design, seats, timeline)
            bake_checks.check_hardpoints(root, design, start, end)
            knots = timeline.knots(start, end)
            result = fitting.fit(knots, sampler, sampler.points(), tolerance * design.unit)
            reseat(root, design)
            _write(root, design, seats, dict(zip(seats, result.keys, strict=True)))
    except BaseException:
        root.kinrig.baked = was_baked
        raise
    warnings = [sampler.first_miss] if sampler.first_miss else []
    if broken := timeline.broken_drivers():
        warnings.append(
            f"The driver of {listed(broken)} does not run, so it was baked standing still. "
            "Mend its expression, or bake in a Blender that may run this file's scripts."
        )
    if result.jumps:
        warnings.append(
            f"The motion jumps at frame {joined(f'{time:g}' for time in result.jumps)}: for under "
            "a thousandth of a frame the keys cannot follow it. Ease the input there if it matters."
        )
    return Bake(
        sum(len(times) for times, _ in result.keys),
        result.error / design.unit,
        not sampler.first_miss,
        tuple(warnings),
    )


def _seats(root: Any, design: Design) -> dict[str, Array]:
    """Where each moving part is to rest: on its joint, if it can be put there."""
    free = can_reseat(root)
    return {
        name: design.seat(name) if free or design.parts[name].stretches else target.rest
        for name, target in targets_of(root).items()
        if name in design.parts and name != GROUND
    }


class _Sampler:
    """The channels of the parts, each seated on its joint, in the root's space."""

    def __init__(self, design: Design, seats: dict[str, Array], timeline: Timeline) -> None:
        self._design, self._names, self._timeline = design, list(seats), timeline
        self._seats = np.array(list(seats.values())).reshape(-1, 4, 4)
        self._angles = [design.spec.inputs[name].type == "angle" for name in design.spec.controls]
        self._angles += [True] * len(design.spec.wheels)
        self.first_miss = ""

    def points(self) -> list[Array]:
        places = (self._design.parts[name].points * self._design.unit for name in self._names)
        return [
            (p - seat[:3, 3]) @ seat[:3, :3] for p, seat in zip(places, self._seats, strict=True)
        ]

    def __call__(self, times: Array) -> tuple[Array, Array]:
        values = self._timeline.values(times)
        poses = self._design.solve(values)
        if not self.first_miss and not poses.reached.all():
            index = int(np.argmin(poses.reached))
            self.first_miss = f"Out of reach at frame {times[index]:g}, so the keys stop short: "
            self.first_miss += poses.reason(index)
        spins = self._design.spins(values)
        matrices = self._design.matrices(poses, self._names, self._seats, spins)
        channels = fitting.channels_of(matrices)
        return np.broadcast_to(channels, (len(times), *channels.shape[1:])), values[:, self._angles]


def _write(
    root: Any, design: Design, seats: dict[str, Array], keys: dict[str, tuple[Array, Array]]
) -> None:
    targets = targets_of(root)
    _remove_keys(targets[name] for name in keys)
    for name, (times, channels) in keys.items():
        target, stretches = targets[name], design.parts[name].stretches
        make_editable(target.owner)
        animation = target.owner.animation_data or target.owner.animation_data_create()
        if animation.action is None:
            animation.action = bpy.data.actions.new(f"{target.owner.name} bake")
            animation.action[_OURS] = True
        target.handle.rotation_mode = "QUATERNION"
        # The keys were fitted to the seat. A part rests there but for rounding, or for its roll.
        offset = np.eye(4) if stretches else np.linalg.solve(seats[name], target.rest)
        channels = fitting.reframed(channels, target.basis(np.eye(4)), offset)
        for channel, columns in _CHANNELS.items():
            if channel != "scale" or stretches:
                for index, values in enumerate(channels[:, columns].T):
                    _add_curve(target, channel, index, np.column_stack([times, values]))
        target.owner.update_tag(refresh={"TIME"})


def _add_curve(target: Target, channel: str, index: int, keys: Array) -> None:
    path = target.handle.path_from_id(channel)
    points = compat.new_curve(target.owner, path, index, target.name).keyframe_points
    points.add(len(keys))
    points.foreach_set("co", keys.astype(np.float32).ravel())
    points.foreach_set("interpolation", [_LINEAR] * len(keys))
    points.handles_recalc()  # the curve's update() would merge close keys


def _remove_keys(targets: Iterable[Target]) -> None:
    """Remove the parts' transform curves, and no others."""
    paths: dict[Any, set[str]] = {}
    for target in targets:
        paths.setdefault(target.owner, set()).update(map(target.handle.path_from_id, _CHANNELS))
    for owner, ours in paths.items():
        animation = owner.animation_data
        if not (animation and animation.action):
            continue
        make_editable(owner)
        if animation.action.library or animation.action.users > 1 + animation.action.use_fake_user:
            animation.action = animation.action.copy()  # a duplicate of this rig shares it
        curves = compat.curves_of(owner)
        for curve in [curve for curve in curves if curve.data_path in ours]:
            curves.remove(curve)
        if compat.is_empty(animation.action):
            bpy.data.actions.remove(animation.action)


def unbake(root: Any) -> None:
    """Remove the baked keys, so that the next update poses the rig live."""
    refuse_newer(root)
    if root.kinrig.baked:
        targets = [target for target in targets_of(root).values() if target.name != GROUND]
        _remove_keys(targets)
        # A bake that was pushed down would override the live pose.
        for animation in filter(None, {target.owner.animation_data for target in targets}):
            for track in animation.nla_tracks:
                track.mute |= any(s.action and s.action.get(_OURS) for s in track.strips)
        make_editable(root)
        root.kinrig.baked = False
    cache.forget(root)
