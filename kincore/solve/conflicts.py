"""Find the joints that are at odds in an over-constrained mechanism."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.errors import Blame, Stuck, joined, listed
from ..model.spec import GROUND
from .backends import FLOATS
from .equations import Equation, World, pinned
from .linkage import HIDDEN, Linkage
from .path import Path, Sides
from .stride import State
from .vectors import FLAT, IDENTITY, Frame, cross

_TRIAL = 0.35  # how far each control is tried, in radians or mechanism sizes
_ENOUGH_TURN = 0.2


def refuse_if_locked(path: Path, sides: Sides) -> None:
    """Raise `Stuck` if some control can go neither way without tearing a joint open."""
    if path.chain.linkage.redundancy <= 0:
        return
    for control, name in enumerate(path.controls.names):
        conflict = None
        for sign in (1.0, -1.0):
            direction = path.controls.along(control, sign)
            state, moved = _try(path, direction, sides)
            gap = max(1.0 - state.tracks[-1].room, 0.0) ** 0.5  # as a share of what is allowed
            if gap > max(moved, 0.1):  # at this rate it tears within a radian
                conflict = conflict or at_odds(path, direction, state)
            elif moved > 1e-6:
                conflict = None
                break
        if conflict:
            text = (
                f"The mechanism is locked: '{name}' cannot move, because {conflict.text}. "
                "Line up hinges that should be parallel, or remove one link, joint or input."
            )
            raise Stuck(conflict._replace(text=text))


def _try(path: Path, direction: Sequence[float], sides: Sides) -> tuple[State, float]:
    """Go a little way. Returns the last state, and roughly the radians that parts turned."""
    for state in path.walk(_TRIAL, direction, sides):
        turn = abs(np.subtract(state.gauges, path.shape.gauges)).max(initial=state.distance)
        if turn > _ENOUGH_TURN:
            break
    return state, float(turn)


def is_torn(state: State) -> bool:
    """Whether a path of a redundant mechanism ended because the gap grew too wide."""
    return bool(state.tracks[-1].room < 1e-3)


def at_odds(path: Path, direction: Sequence[float], state: State) -> Blame:
    """Name the constraints that no small move of the parts can satisfy together."""
    linkage = path.chain.linkage
    world = _world_at(path, direction, state)
    rows = list(linkage.equations)
    for point, (first, *others) in linkage.holders.items():
        world.points[point] = world.frames[first].carry(linkage.home[point])
        for node in others:
            rows += pinned(point, node, linkage.home[point], IDENTITY)
    residuals, jacobian = _linearise(linkage, world, rows)
    strain = abs(residuals - jacobian @ np.linalg.lstsq(jacobian, residuals, rcond=FLAT / 10)[0])
    if strain.max() < 1e-3 * abs(residuals).max():
        strain = abs(residuals)
    strained = [rows[i] for i in np.argsort(-strain) if strain[i] > 0.05 * strain.max()]
    explicit = set(linkage.equations)
    names = [row.label for row in strained if row in explicit]
    if points := list(dict.fromkeys(row.points[0] for row in strained if row not in explicit)):
        bodies = (body for point in points for body in linkage.spec.holders[point])
        plural = "s" if len(points) > 1 else ""
        names.append(f"the joint{plural} at {listed(points)} (between {listed(bodies)})")
    return blame_on(linkage, strained, f"these are at odds: {joined(names)}")


def blame_on(linkage: Linkage, rows: Sequence[Equation], text: str) -> Blame:
    """The moving bodies and the points that these equations tie."""
    holders = linkage.spec.holders
    bodies, points = {}, {}
    for row in rows:
        named = [point for point in row.points if point in holders]
        near = [body for point in named for body in holders[point]]
        spanning = [body for body in near if near.count(body) > 1]  # a rod, not its neighbours
        bodies.update(dict.fromkeys([*row.bodies, *(spanning or near)]))
        points.update(dict.fromkeys(named))
    moving = (body for body in bodies if body in linkage.spec.bodies and body != GROUND)
    return Blame(text, tuple(moving), tuple(points))


def _world_at(path: Path, direction: Sequence[float], state: State) -> World:
    chain = path.chain
    arguments = path.arguments(direction, state)
    values = iter(chain.skeleton.on(FLOATS)(*arguments))
    triples = zip(values, values, values, strict=True)
    points = {point: next(triples) for point in chain.world.points}
    frames = {
        node: Frame((next(triples), next(triples), next(triples)), next(triples), frame.home)
        for node, frame in chain.world.frames.items()
    }
    return World(arguments[: len(chain.linkage.spec.drives)], points, frames)


def _linearise(
    linkage: Linkage, world: World, rows: Sequence[Equation]
) -> tuple[np.ndarray, np.ndarray]:
    """Residuals, and their Jacobian in each node's velocity and spin."""
    index = {node: i for i, node in enumerate(linkage.nodes)}
    residuals, jacobian = np.zeros(len(rows)), np.zeros((len(rows), len(index), 2, 3))
    for i, equation in enumerate(rows):
        residuals[i], gradient = equation.evaluate(world)
        spots = [(linkage.holders[p][0], world.points[p], force) for p, force in gradient.points]
        for node, spot, force in (*spots, *gradient.spots):
            jacobian[i, index[node], 0] += force
            if not node.startswith(HIDDEN):
                jacobian[i, index[node], 1] += cross(spot, force)
        for node, torque in gradient.spins:
            jacobian[i, index[node], 1] += torque
    weights = np.array([linkage.lever(equation) for equation in rows])
    return residuals * weights, jacobian[:, 1:].reshape(len(rows), -1) * weights[:, None]
