"""Distances between two meshes at one pose, against FCL and closed forms. Lengths are in mm."""

import numpy as np
import pytest

from kincore.clash.forest import Mesh
from kincore.clash.zones import FRINGE, Zone
from shapes import (
    ball,
    box,
    joined,
    lump,
    moved,
    nearest,
    reference,
    rigid,
    rod,
    shifted,
    sleeve,
    soup,
    surveyed,
    turned,
)

ORIGIN = np.zeros(3)
GRAIN = box((3, 2, 1), 2)


def speck(point):
    return Mesh(point + 1e-6 * np.eye(3), np.array([[0, 1, 2]]))


def winds_round(mesh, points):
    """By the sum of the triangles' solid angles, which FCL knows nothing of."""
    rays = mesh.vertices[mesh.triangles] - points[:, None, None]
    rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
    cosines = (rays * np.roll(rays, 1, axis=2)).sum(axis=(2, 3))
    return abs(np.arctan2(np.linalg.det(rays), 1 + cosines).sum(axis=1)) > np.pi


@pytest.mark.parametrize("seed", range(40))
def test_random_meshes_agree_with_fcl(seed):
    rng = np.random.default_rng(seed)
    first, second = ((lump, soup)[seed >> bit & 1](rng, 50) for bit in (0, 1))
    matrices = [rigid(rng.normal(size=3) * 90, rng.normal(size=3) * 55)[0] for _ in range(2)]
    if seed % 3 == 0:  # sheared, and perhaps mirrored
        matrices = [m @ np.diag([*rng.choice([-1, 0.5, 1.6], 3), 1]) @ m for m in matrices]
    found = nearest(first, second, lambda: tuple(matrices))
    placed = [moved(mesh, m) for mesh, m in zip((first, second), matrices, strict=True)]
    buried = any(
        not seed >> side & 1 and winds_round(placed[side], placed[1 - side].vertices).any()
        for side in (0, 1)
    )
    assert found.distance == pytest.approx(0 if buried else reference(*placed), abs=0.005)
    assert np.linalg.norm(np.subtract(*found.points)) == pytest.approx(found.distance, abs=1e-3)
    for mesh, point in zip(placed, found.points, strict=True):
        assert found.distance == 0 or reference(mesh, speck(point)) < 1e-4


def test_crossed_edges_are_nearer_than_any_corner():
    first = moved(box(ORIGIN, (1000, 10, 10)), rigid((45, 0, 0))[0])
    second = moved(box(ORIGIN, (10, 1000, 10)), rigid((0, 45, 0), (0, 0, 20))[0])
    found = nearest(first, second)
    assert found.distance == pytest.approx(20 - 10 * 2**0.5, abs=1e-6)
    np.testing.assert_allclose(found.points, [[0, 0, 50**0.5], [0, 0, 20 - 50**0.5]], atol=1e-6)


def test_a_kilometre_from_the_origin_nothing_is_lost():
    rng, far = np.random.default_rng(0), np.array([1e6, -1e6, 3e5])
    first, second = lump(rng, 50), shifted(lump(rng, 50), (140, 0, 0))
    found = nearest(shifted(first, far), shifted(second, far))
    assert found.distance == pytest.approx(reference(first, second), abs=0.005)


@pytest.mark.parametrize(
    ("corners", "distance"),
    [
        ([(0, 0, 8)] * 3, 3),
        ([(-20, 0, 8), (20, 0, 8), (20, 0, 8)], 3),
        ([(10, 0, 0), (30, 0, 0), (20, 0, 0)], 5),
        ([(1, 2, -20), (1, 2, 20), (1, 2, 30)], 0),
        ([(-30, -30, 5), (30, -30, 5), (0, 40, 5)], 0),
    ],
)
def test_triangles_that_are_points_lines_or_flush(corners, distance):
    thin = Mesh(np.array(corners, float), np.array([[0, 1, 2]]))
    assert nearest(box(ORIGIN, 10), thin).distance == pytest.approx(distance, abs=1e-9)


def unwelded(mesh, jitter=0.0):
    corners = mesh.vertices[mesh.triangles].reshape(-1, 3)
    corners += np.random.default_rng(0).normal(size=corners.shape) * jitter
    return Mesh(corners, np.arange(len(corners)).reshape(-1, 3))


def refaced(mesh, choose):
    return Mesh(mesh.vertices, choose(mesh.triangles))


def inside_out(mesh):
    return refaced(mesh, lambda t: t[:, ::-1])


CUBE = box(ORIGIN, 100)
SOLIDS = {
    "closed": CUBE,
    "inside out": inside_out(CUBE),
    "unwelded": unwelded(ball(50)),
    "cracked": unwelded(ball(50), 0.01),
    "with a pinhole": refaced(ball(50, sides=64), lambda t: np.delete(t, 2000, axis=0)),
    "half flipped": refaced(CUBE, lambda t: np.vstack([t[::2], t[1::2, ::-1]])),
    "two-sided": joined(CUBE, inside_out(CUBE)),
    "doubled": joined(CUBE, CUBE),
    "with a fin": Mesh(
        np.vstack([CUBE.vertices, (-400, -300, 0)]), np.vstack([CUBE.triangles, (0, 1, 8)])
    ),
    "with a wall": refaced(CUBE, lambda t: np.vstack([t, (0, 1, 7), (0, 7, 6)])),
    "sharing an edge": joined(CUBE, box((100, 100, 0), 100)),
    "overlapping shells": joined(CUBE, box((10, 10, 10), 80), ball(30)),
}
HOLLOWS = {
    "tube": turned([(20, -5000), (20, 5000)], 24),
    "cup": refaced(CUBE, lambda t: t[:-2]),
    "sheet": refaced(CUBE, lambda t: t[:2]),
    "ring": sleeve(20, 60, -50, 50),
    "cavity": joined(CUBE, inside_out(box(ORIGIN, 60))),
}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kind", SOLIDS)
def test_a_part_inside_a_solid_is_a_clash(kind, order):
    inner = shifted(GRAIN, (8, -8, 0))
    assert reference(SOLIDS[kind], inner) > 1
    assert nearest(*(SOLIDS[kind], inner)[::order]).distance == 0
    outer = shifted(GRAIN, (-45, 60, 45))
    assert nearest(SOLIDS[kind], outer).distance == pytest.approx(
        reference(SOLIDS[kind], outer), abs=0.005
    )


@pytest.mark.parametrize("kind", HOLLOWS)
def test_what_is_open_or_hollow_contains_nothing(kind):
    expected = reference(HOLLOWS[kind], GRAIN)
    assert expected > 10
    assert nearest(HOLLOWS[kind], GRAIN).distance == pytest.approx(expected, abs=0.005)


def test_one_small_shell_inside_is_enough():
    found = nearest(CUBE, joined(box((500, 0, 0), 400), GRAIN))
    assert found.distance == 0
    assert abs(found.points - (3, 2, 1)).max() <= 1 + 1e-9


def test_only_what_is_nearer_than_the_clearance_is_listed():
    other = box((105, 0, 0), 100)
    assert not surveyed(CUBE, other, clearance=4.99).approaches
    assert surveyed(CUBE, other, clearance=5.01).approaches[0].distance == pytest.approx(5)


def test_a_zone_takes_out_the_end_of_long_triangles_and_no_more():
    shaft, plate = rod(2, 0, 1000), box((0, 0, -5), (400, 400, 10))
    zone = Zone(np.eye(4), ORIGIN, ORIGIN, 30)
    assert nearest(shaft, plate).distance == 0
    assert 29.9 < nearest(shaft, plate, zones=([zone], [])).distance <= 30 * FRINGE
    studded = joined(plate, box((0, 0, 40), 5))
    assert nearest(shaft, studded, zones=([zone], [zone])).distance == 0
    assert not surveyed(GRAIN, CUBE, zones=([zone], [])).approaches
