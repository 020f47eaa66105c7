"""Say why a pose is out of reach."""

from __future__ import annotations

from collections.abc import Sequence

from ..model.errors import Blame, joined, listed
from .backends import FLOATS
from .chain import Limit
from .conflicts import at_odds, blame_on, is_torn
from .equations import Equation
from .solver import Solver
from .stride import State


def explain(solver: Solver, asked: Sequence[float], got: Sequence[float]) -> Blame:
    """Which inputs stop short, how far they got, and what binds."""
    spec = solver.spec
    _, direction, state = solver.follow(asked)
    limit = _binding(solver, direction, state)
    moving = [index for index, value in enumerate(asked) if value]
    leaders = {control for drive in limit.drives for control in solver.controls.leaders(drive)}
    short = []
    for index in [index for index in moving if index in leaders] or moving:
        name = spec.controls[index]
        wanted = f"{asked[index]:g} {spec.unit_of(name)}".rstrip()
        short.append(f"'{name}' reaches {round(got[index], 6) + 0.0:.5g} of {wanted}")
    if limit.cause is None:
        cause = at_odds(solver.path, direction, state)
    elif isinstance(limit.cause, Equation):
        cause = blame_on(solver.linkage, [limit.cause], f"{limit.cause.label} has no length left")
    else:
        bodies = tuple(limit.cause.bodies)
        cause = Blame(f"a dead centre locks {listed(bodies)}", bodies)
    return cause._replace(text=f"{joined(short)}: {cause.text}.")


def _binding(solver: Solver, direction: Sequence[float], state: State) -> Limit:
    """The first limit that has no room just past the end of the path."""
    limits = solver.chain.limits
    if limits[-1].cause is None and is_torn(state):
        return limits[-1]
    rooms = [track.room for track in state.tracks]
    for past in (1e-8, 1e-6, 1e-4):
        arguments = solver.path.arguments(direction, state, past)
        found = solver.chain.advance.on(FLOATS)(*arguments, *rooms)
        for limit, room in zip(limits, found[-len(limits) :], strict=True):
            if not room >= 0:
                return limit
    return limits[rooms.index(min(rooms))]
