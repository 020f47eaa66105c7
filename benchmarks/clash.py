"""Time clash checks of a heavy model: `python3 dev.py bench clash`. See docs/speed.md.

Each figure comes from a process of its own, so that its peak memory is its own. Unix only.
"""

from __future__ import annotations

import itertools
import json
import math
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from mathutils import Vector
from mathutils.bvhtree import BVHTree

import kinrig
from kincore.solve.system import Array
from kinrig.api import Rig
from kinrig.clash import Watch
from kinrig.cli import session

TRIANGLES, POSES, CLEARANCE = 200_000, 200, 5.0
REBUILT_EVERY = 20  # poses; a rebuild costs the same at each, so the rest are scaled from these
RODS = (
    ("lower_arm", "lower_front", "lower_ball", 12),
    ("lower_arm", "lower_rear", "lower_ball", 12),
    ("upper_arm", "upper_front", "upper_ball", 10),
    ("upper_arm", "upper_rear", "upper_ball", 10),
    ("upright", "lower_ball", "upper_ball", 18),
    ("tie_rod", "tie_inner", "tie_outer", 8),
    ("damper.damper_top", "damper_top", "damper_bottom", 8),
    ("lower_arm", "damper_bottom", "lower_ball", 10),
    ("ground", "lower_front", "upper_front", 16),
    ("ground", "lower_rear", "upper_rear", 16),
)


def revolved(name: str, radii: Array, heights: Array, origin: Array, axis: Array) -> Any:
    """A surface round an axis, with as many sides as the profile has steps. In millimetres."""
    sides = len(radii) - 1
    turns = np.arange(sides) * 2 * np.pi / sides
    rings = np.outer(radii, np.cos(turns)), np.outer(radii, np.sin(turns))
    places = np.stack([*rings, np.outer(heights, np.ones(sides))], axis=-1).reshape(-1, 3)
    turn = Vector(axis.tolist()).to_track_quat("Z", "Y").to_matrix()
    places = places @ np.array(turn).T + origin
    i, j = np.indices((sides, sides)).reshape(2, -1)
    k = (j + 1) % sides
    quads = np.column_stack([i, i, i + 1, i + 1]) * sides + np.column_stack([j, k, k, j])
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata((places / 1000).tolist(), [], quads.tolist())
    context: Any = bpy.context
    item = bpy.data.objects.new(name, mesh)
    context.scene.collection.objects.link(item)
    return item


def model(triangles: int) -> Rig:
    """A wishbone corner of ten rods that overlap at their joints, a tyre, and an arch that the
    tyre hits. The animation goes twice over the travel and three times over the steering."""
    scene, rig = session.start(), kinrig.add("double_wishbone", stand_ins=False)
    points = {name: place[0] for name, place in rig.mechanism.solve().points.items()}
    turns = np.linspace(0, np.pi, 1 + math.ceil(math.sqrt(triangles / 24)))
    for part, first, second, radius in RODS:
        way = points[second] - points[first]
        heights = np.linalg.norm(way) * turns / np.pi - radius * np.cos(turns)
        radii = radius * np.sqrt(abs(np.sin(turns))).round(6)
        rig.bind(revolved(f"{first}-{second}", radii, heights, points[first], way), part)
    centre, across = points["wheel_centre"], np.array([0.0, 1.0, 0.0])
    sine, cosine = np.sin(2 * turns), np.cos(2 * turns)
    rig.bind(revolved("tyre", 255 + 55 * cosine, 95 * sine, centre, across), "left")
    revolved("arch", 375 + 12 * cosine, 150 * sine, centre, across)
    scene.frame_start, scene.frame_end = 1, POSES
    for passes, (name, span) in enumerate(rig.mechanism.inputs.items(), 2):
        for index, frame in enumerate(np.linspace(1, POSES, passes + 1).round()):
            rig.key(name, span[index % 2], frame)
    return rig


def pose_by_pose(rig: Rig) -> None:
    watch, scene = Watch(rig.root), bpy.data.scenes[0]
    for frame in range(1, POSES + 1):
        scene.frame_set(frame)
        watch.now(CLEARANCE)


def rebuilding(_: Rig) -> float:
    scene, meshes = bpy.data.scenes[0], {}
    for item in (item for item in scene.objects if item.type == "MESH"):
        data: Any = item.data
        places = np.array([vertex.co for vertex in data.vertices])
        meshes[item] = places, [tuple(triangle.vertices) for triangle in data.loop_triangles]
    began = time.process_time()
    for frame in range(1, POSES + 1, REBUILT_EVERY):
        scene.frame_set(frame)
        trees: list[Any] = []
        for item, (places, triangles) in meshes.items():
            world = np.array(item.matrix_world)
            moved = (places @ world[:3, :3].T + world[:3, 3]).tolist()
            trees.append(BVHTree.FromPolygons(moved, triangles, all_triangles=True))
        for first, second in itertools.combinations(trees, 2):
            first.overlap(second)
    return REBUILT_EVERY * (time.process_time() - began)


def timed(work: Callable[[Rig], object]) -> Callable[[Rig], float]:
    def seconds(rig: Rig) -> float:
        began = time.process_time()
        work(rig)
        return time.process_time() - began

    return seconds


WORKS = {
    "Along the animation": timed(lambda rig: rig.clashes(CLEARANCE, over="animation")),
    "Over all ranges": timed(lambda rig: rig.clashes(CLEARANCE)),
    "At each frame in turn": timed(pose_by_pose),
    "Rebuilding `BVHTree`s at each frame": rebuilding,
}


def measure(work: str, triangles: int) -> tuple[float, float]:
    """Seconds of processor time, and the peak megabytes of the whole process."""
    command = [sys.executable, "-m", "benchmarks.clash", work, str(triangles)]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # idle threads spin, which would count
    lines = subprocess.check_output(command, env=one_thread, text=True)
    seconds, megabytes = json.loads(next(x for x in lines.splitlines() if x.startswith("[")))
    return seconds, megabytes


if __name__ == "__main__":
    if len(sys.argv) > 1:
        spent = WORKS[sys.argv[1]](model(int(sys.argv[2])))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        print(json.dumps([spent, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)]))
    else:
        print("| Work | 200,000 triangles | 2,000,000 triangles | Growth |\n|---|---|---|---|")
        for name in WORKS:
            (time_1, peak_1), (time_10, peak_10) = (measure(name, n * TRIANGLES) for n in (1, 10))
            print(
                f"| {name} | {time_1:.1f} s, {peak_1:.0f} MB | {time_10:.1f} s, {peak_10:.0f} MB "
                f"| {time_10 / time_1:.1f} and {peak_10 / peak_1:.1f} times |",
                flush=True,
            )
