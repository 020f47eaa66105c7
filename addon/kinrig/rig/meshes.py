"""Read an object's mesh as arrays, with its modifiers applied."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kincore.solve.system import Array

MESH_LIKE = ("MESH", "CURVE", "SURFACE", "FONT")


class Mesh(NamedTuple):
    places: Array
    edges: NDArray[np.int32]
    triangles: NDArray[np.int32]

    def moved(self, matrix: Array) -> Mesh:
        return self._replace(places=transformed(matrix, self.places))


def transformed(matrix: Array, places: Array) -> Array:
    return np.asarray(places @ matrix[:3, :3].T + matrix[:3, 3])


def column(items: Any, key: str, width: int, kind: Any) -> NDArray[Any]:
    values = np.empty(len(items) * width, kind)
    items.foreach_get(key, values)
    return values.reshape(-1, width)


def arrays_of(mesh: Any) -> Mesh:
    mesh.calc_loop_triangles()
    return Mesh(
        column(mesh.vertices, "co", 3, np.float32).astype(float),
        column(mesh.edges, "vertices", 2, np.int32),
        column(mesh.loop_triangles, "vertices", 3, np.int32),
    )


def mesh_of(item: Any, depsgraph: Any) -> Mesh:
    """In the object's own space. It is empty for an object that has no surface."""
    evaluated = item.evaluated_get(depsgraph)
    mesh = evaluated.to_mesh() if item.type in MESH_LIKE else None
    if mesh is None:
        return Mesh(np.zeros((0, 3)), np.zeros((0, 2), np.int32), np.zeros((0, 3), np.int32))
    try:
        return arrays_of(mesh)
    finally:
        evaluated.to_mesh_clear()


def vertices_of(item: Any, depsgraph: Any) -> Array:
    return mesh_of(item, depsgraph).places
