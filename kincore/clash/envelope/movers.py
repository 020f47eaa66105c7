"""What is swept."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...solve.system import Array
from ...solve.vectors import normals
from .poses import Axis, Move


@dataclass(frozen=True)
class Piece:
    vertices: Array
    triangles: NDArray[Any]  # at least one; a loose edge or vertex repeats a corner
    axle: tuple[Array, Array] | None = None  # a point and a unit direction: it spins about these


@dataclass(frozen=True)
class Mover:
    """Pieces that move as one. `move` takes rows with a value for each of `axes`."""

    pieces: Sequence[Piece]
    move: Move
    axes: Sequence[Axis]
    effort: float = 1.0  # what its poses cost to solve, against the usual


def box_round(pieces: Sequence[Piece]) -> Array:
    """The corners of a box that lies along the pieces, and holds them however they spin."""
    places = np.vstack([_drum(piece) for piece in pieces])
    offsets = places - places.mean(axis=0)
    basis = np.linalg.eigh(offsets.T @ offsets)[1].T
    local = places @ basis.T
    return np.where(list(np.ndindex(2, 2, 2)), local.max(axis=0), local.min(axis=0)) @ basis


def _drum(piece: Piece) -> Array:
    """A piece's vertices; or if it spins, those of a prism round it."""
    if piece.axle is None:
        return piece.vertices
    centre, axis = piece.axle
    basis = np.array([axis, *normals((axis[0], axis[1], axis[2]))])
    local, turns = (piece.vertices - centre) @ basis.T, np.arange(64) * np.pi / 32
    rim = np.linalg.norm(local[:, 1:], axis=1).max() / np.cos(np.pi / 64) * np.exp(1j * turns)
    ends = local[:, 0].min(), local[:, 0].max()
    return centre + np.array([(end, at.real, at.imag) for end in ends for at in rim]) @ basis
