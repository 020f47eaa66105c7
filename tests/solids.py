"""Meshes for tests, and checks on closed ones that share no code with the envelope."""

import numpy as np
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.transform import Rotation


def box(low, high):
    corners = np.where(list(np.ndindex(2, 2, 2)), high, low).astype(float)
    hull = ConvexHull(corners)
    a, b, c = corners[hull.simplices.T]
    inward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=1) < 0
    return corners, np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices)


def turned(vectors, shifts=0.0):
    matrices = np.tile(np.eye(4), (len(vectors), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = Rotation.from_rotvec(vectors).as_matrix(), shifts
    return matrices


def spots_on(vertices, triangles, count, rng):
    """Random points on triangles, most of them near corners and edges."""
    corners = vertices[triangles[rng.integers(len(triangles), size=count)]]
    return (corners * rng.dirichlet([0.2] * 3, count)[..., None]).sum(axis=1)


def volume(vertices, triangles):
    return np.linalg.det((vertices - vertices.mean(axis=0))[triangles]).sum() / 6


def euler_number(vertices, triangles):
    """Asserts that the mesh is a closed, consistently turned manifold."""
    count, triangles = len(vertices), triangles.astype(np.int64)
    starts, ends, thirds = (np.roll(triangles, -shift, axis=1).ravel() for shift in range(3))
    edges = starts * count + ends
    order = edges.argsort()
    assert (np.diff(edges[order]) > 0).all()
    assert np.array_equal(edges[order], np.sort(ends * count + starts))
    following = order[np.searchsorted(edges[order], starts * count + thirds)]
    fans = np.arange(len(edges))
    for _ in range(6):
        fans, following = np.minimum(fans, fans[following]), following[following]
    assert len(np.unique(fans)) == count  # one fan of triangles round each vertex
    return count - len(edges) // 2 + len(triangles)


def windings(vertices, triangles, places):
    """1 inside a mesh whose normals point out, and 0 outside: signed crossings of a ray."""
    slant = Rotation.from_rotvec([0.3, 0.5, 0.1]).as_matrix()
    corners, places = (vertices @ slant)[triangles], places @ slant
    middles = corners[..., :2].mean(axis=1)
    reach = np.linalg.norm(corners[..., :2] - middles[:, None], axis=2).max()
    near = cKDTree(places[:, :2]).sparse_distance_matrix(
        cKDTree(middles), reach, output_type="ndarray"
    )
    arms = corners[near["j"]] - places[near["i"], None]
    areas = np.cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))[..., 2]
    sides = (areas > 0).all(axis=1) * 1 - (areas < 0).all(axis=1)
    above = (areas * arms[..., 2]).sum(axis=1) * sides > 0
    return np.bincount(near["i"], sides * above, len(places))
