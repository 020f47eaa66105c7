"""Find where two meshes meet, and about which axis."""

from __future__ import annotations

import contextlib
from typing import Any, NamedTuple

import numpy as np
from mathutils.bvhtree import BVHTree

from kincore import MechanismError
from kincore.solve.system import Array

from ..rig.meshes import Mesh
from . import rounds

_PROBES = 1500
_PLAY = 0.12  # between a pin and its bore, as a share of the radius


class Meeting(NamedTuple):
    centre: Array
    axis: Array
    length: float
    found: bool  # from round features; else it is a guess


def diagonal(places: Array) -> float:
    return float(np.linalg.norm(np.ptp(places, axis=0)))


def distances_to(mesh: Mesh, spots: Array) -> Array:
    """From each spot to a mesh's surface, or to its vertices if it has none."""
    if not len(mesh.triangles):
        return np.array([np.linalg.norm(mesh.places - spot, axis=1).min() for spot in spots])
    middle = mesh.places.mean(axis=0)  # the tree is float32
    tree: Any = BVHTree.FromPolygons((mesh.places - middle).tolist(), mesh.triangles.tolist())
    return np.array([tree.find_nearest(spot)[3] for spot in (spots - middle).tolist()], float)


def _near(mesh: Mesh, other: Mesh, reach: float) -> Mesh:
    """The mesh with just its edges that lie in the other's box, grown by `reach`."""
    low, high = other.places.min(axis=0) - reach, other.places.max(axis=0) + reach
    inside = ((mesh.places > low) & (mesh.places < high)).all(axis=1)
    return mesh._replace(edges=mesh.edges[inside[mesh.edges].all(axis=1)])


def _contact(first: Mesh, second: Mesh, reach: float) -> Array:
    """The vertices of each that are nearest to the other."""
    spots, gaps = [], []
    for mesh, other in ((first, second), (second, first)):
        boxed = np.clip(mesh.places, other.places.min(axis=0), other.places.max(axis=0))
        outside = np.linalg.norm(mesh.places - boxed, axis=1)
        close = mesh.places[outside <= outside.min() + reach]
        spots.append(close[:: 1 + len(close) // _PROBES])
        gaps.append(distances_to(other, spots[-1]))
    everything = np.concatenate(gaps)
    return np.vstack(spots)[everything <= everything.min() + reach]


def _fitting(chords: list[Array], trials: list[rounds.Line]) -> list[rounds.Line]:
    """The axes round which both meshes have a ring of about the same radius."""
    generator, found = np.random.default_rng(0), []
    some = [generator.permutation(edges)[: 2 * _PROBES] for edges in chords]
    for spot, axis in trials:
        radii = []
        for edges in some:
            ends = edges[rounds.on_rings(edges, (spot, axis), 0.01), 0]
            sizes = np.log(np.linalg.norm(np.cross(ends - spot, axis), axis=1) + 1e-30).round(2)
            values, counts = np.unique(sizes, return_counts=True)
            radii.append(values[counts > 2])
        if (abs(radii[0][:, None] - radii[1]) < _PLAY).any():
            found.append((spot, axis))
    return found


def yoke_pin(mesh: Mesh, centre: Array) -> Array | None:
    """The axis of a yoke's bores: through the joint's centre, and across the shaft."""
    size, shaft = diagonal(mesh.places), mesh.places.mean(axis=0) - centre
    trials = [
        (spot, axis)
        for spot, axis in rounds.trial_axes(mesh.places, mesh.edges)
        if np.linalg.norm(np.cross(centre - spot, axis))
        < 0.1 * np.linalg.norm(centre - spot)
        < 0.05 * size
        and abs(axis @ shaft) < 0.5 * np.linalg.norm(shaft)
    ]
    line = rounds.common_axis([mesh.places[mesh.edges]], trials, least=10)
    return None if line is None else line[1]


def meeting(moving: Mesh, other: Mesh, kind: str) -> Meeting:
    """For a joint of this kind: on the axis of rings that both have, or where they touch."""
    size = min(diagonal(moving.places), diagonal(other.places))
    contact = _contact(moving, other, 0.03 * size)
    middle = (contact.min(axis=0) + contact.max(axis=0)) / 2
    directions = rounds.principal(moving.places)[1]
    if kind in ("ball", "universal", "line", "plane"):
        with contextlib.suppress(MechanismError):
            return Meeting(rounds.ball(contact), directions[0], 0.0, True)
    near = _near(moving, other, 0.3 * size), _near(other, moving, 0.3 * size)
    # A pin that fits its bore is the best sign, even if the ends of either are far from the other.
    for meshes, fitting in ((near, True), ((moving, other), True), (near, False)):
        chords = [mesh.places[mesh.edges] for mesh in meshes]
        trials = [line for mesh in meshes for line in rounds.trial_axes(mesh.places, mesh.edges)]
        trials = _fitting(chords, trials) if fitting else trials
        if line := rounds.common_axis(chords, trials, least=5):
            rings = [some[rounds.on_rings(some, line, 0.01)].reshape(-1, 3) for some in chords]
            shorter = min((rounds.about(line, r) for r in rings if len(r)), key=lambda r: r.length)
            return Meeting(shorter.centre, line[1], shorter.length, True)
    spreads, along = rounds.principal(contact) if len(contact) > 1 else (np.zeros(3), directions)
    if kind != "hinge":
        return Meeting(middle, directions[0], 0.0, False)
    if spreads[0] > 3 * spreads[1]:  # a long edge, as a door's
        return Meeting(middle, along[0], float(np.ptp(contact @ along[0])), False)
    return Meeting(middle, directions[2], 0.0, False)
