"""Choose how fine an envelope is, so that it takes seconds and fits in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...model.errors import MechanismError
from ...solve.system import Array
from .movers import Mover, Piece
from .poses import Paths

_USUAL_CELLS = 3e6
_MOST_CELLS = 30e6
_USUAL_POSES = 50_000
_MOST_POSES = 400_000
_USUAL_MARKS = 5e7  # a face that slides in its own plane is marked in full at every step


def bounds(paths: Sequence[Paths]) -> Array:
    """The lowest and highest corner of the box round all places met so far."""
    corners = np.vstack([path.box for path in paths])
    return np.array([corners.min(axis=0), corners.max(axis=0)])


def cell_and_step(
    movers: Sequence[Mover], paths: Sequence[Paths], margin: float, detail: float | None
) -> tuple[float, float]:
    """The side of a cell, and the step between poses: longer where many inputs combine."""
    sides = np.ptp(bounds(paths), axis=0) + 2 * margin
    if not sides.any():
        raise MechanismError("The mesh is one point that never moves. Give it a margin.")

    def cell_for(cells: float, across: float) -> float:
        cell = float(sides.max()) / across
        while np.prod(sides / cell + 12) > cells:
            cell *= 1.02
        return cell

    def step_for(poses: float, step: float) -> float:
        pairs = list(zip(movers, paths, strict=True))
        while sum(mover.effort * path.combinations(step) for mover, path in pairs) > poses:
            step *= 1.03
        return step

    if detail is not None:
        if detail < (finest := _rounded_up(cell_for(_MOST_CELLS, 2000))):
            raise MechanismError(
                f"A detail of {detail:g} is too fine for an envelope {sides.max():.4g} across. "
                f"Give {finest:g} or more."
            )
        return detail, step_for(_MOST_POSES, detail)
    swept = sum(
        sum(map(_area, mover.pieces)) * max(path.lengths, default=0.0)
        for mover, path in zip(movers, paths, strict=True)
    )
    cell = max(cell_for(_USUAL_CELLS, 300), (swept / _USUAL_MARKS) ** (1 / 3), margin / 12)
    step = step_for(_USUAL_POSES, cell)
    cell = _rounded_up(max(cell, step / 2.5))
    return cell, max(cell, step)


def _area(piece: Piece) -> float:
    a, b, c = piece.vertices[piece.triangles.T]
    return float(np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2)


def _rounded_up(size: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(size)) - 1)
    return float(f"{math.ceil(size / unit) * unit:.2g}")
