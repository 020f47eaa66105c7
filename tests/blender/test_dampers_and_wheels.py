"""Damper halves aim, springs compress and wheels spin, each against a closed form."""

import functools

import numpy as np
import pytest

import kincore
import kinrig
from builders import build, document_of
from scenes import (
    armature_object,
    assert_at,
    awkward_matrix,
    bouncing,
    go_to,
    mesh_object,
    placed,
    vertices,
)


@functools.cache
def damper_ends(travel):
    points = kincore.load("double_wishbone").solve({"travel": travel}).points
    return points["damper_top"][0] / 1000, points["damper_bottom"][0] / 1000


def helix(first, last):
    """Around the damper at the design pose, between these shares of its length."""
    top, bottom = damper_ends(0)
    across = np.linalg.svd([bottom - top])[2][1:]
    turns = np.linspace(0, 11, 9)
    ring = 0.04 * np.column_stack([np.cos(turns), np.sin(turns)]) @ across
    return top + np.outer(np.linspace(first, last, 9), bottom - top) + ring


def from_cad(name, places):
    """With an origin and axes that have nothing to do with its shape."""
    inverse = np.linalg.inv(awkward_matrix())
    item = mesh_object(name, places @ inverse[:3, :3].T + inverse[:3, 3])
    item.matrix_basis = awkward_matrix()
    return item


def along_and_across(places, travel):
    """Distances down the damper from its top, and the dot products of what is left."""
    top, bottom = damper_ends(travel)
    axis = (bottom - top) / np.linalg.norm(bottom - top)
    along = (places - top) @ axis
    across = places - top - np.outer(along, axis)
    return along, across @ across.T / 0.04


def assert_rides(item, design, shares, travel):
    """Each vertex takes its share of the damper's stroke, and the section keeps its shape."""
    stroke = np.linalg.norm(np.subtract(*damper_ends(travel))) - np.linalg.norm(
        np.subtract(*damper_ends(0))
    )
    (along, across), (was_along, was_across) = (
        along_and_across(vertices(item), travel),
        along_and_across(design, 0),
    )
    np.testing.assert_allclose(along, was_along + shares * stroke, rtol=0, atol=3e-6)
    np.testing.assert_allclose(across, was_across, rtol=0, atol=3e-6)


@pytest.mark.parametrize("baked", [False, True])
def test_halves_aim_and_the_spring_stays_on_its_seats(output, baked):
    rig = bouncing(output)
    go_to(9)
    shapes = helix(0, 0.6), helix(0.45, 1), helix(0.2, 0.9)
    items = [from_cad("own", places) for places in shapes]
    for item, part in zip(items, ("damper", "damper", "damper.spring"), strict=True):
        rig.bind(item, part)
    if baked:
        rig.bake(1, 11, 0.002)
    for frame in (6, 1, 11):
        go_to(frame)
        for item, places, shares in zip(items, shapes, (0, 1, np.linspace(0, 1, 9)), strict=True):
            assert_rides(item, places, shares, 8 * (frame - 6))
    go_to(6)
    for item, places in zip(items, shapes, strict=True):
        assert_at(item, places)


@pytest.mark.parametrize("then", ["bake", "unbake"])
def test_a_spring_bound_to_a_bake_stays_put_and_is_seated_afterwards(output, then):
    rig, places = bouncing(output), helix(0.3, 0.95)
    rig.bake(1, 11, 0.002)
    go_to(11)
    spring = from_cad("spring", places)
    for _ in range(2):
        rig.bind(spring, "damper.spring")
    rig.set("steer", 0)
    go_to(6)
    assert_at(spring, places)
    rig.bake(1, 11, 0.002) if then == "bake" else rig.unbake()
    go_to(6)
    assert_at(spring, places)
    go_to(1)
    assert_rides(spring, places, np.linspace(0, 1, 9), -40)


@pytest.mark.parametrize("part", [None, "ground"])
def test_a_spring_is_seated_again_when_a_mesh_leaves_it(output, part):
    rig, places = bouncing(output), helix(0.3, 0.8)
    spring, wrong = from_cad("spring", places), from_cad("wrong", helix(0, 1))
    rig.bind(spring, "damper.spring")
    rig.bind(wrong, "damper.spring")
    rig.bind(wrong, part) if part else rig.unbind(wrong)
    go_to(11)
    assert_rides(spring, places, np.linspace(0, 1, 9), 40)


def test_a_spring_keeps_its_place_when_its_hardpoint_is_moved(output):
    rig, places = bouncing(output), helix(0.2, 0.9)
    spring = from_cad("spring", places)
    rig.bind(spring, "damper.spring")
    go_to(6)
    rig.hardpoint("damper_top").location.y += 0.02
    assert_at(spring, places)
    rig.bake(1, 11)
    assert_at(spring, places)


def test_a_bone_on_a_spring_keeps_its_ends_on_the_seats(output):
    rig, places, (top, bottom) = bouncing(output), helix(0.3, 0.95), damper_ends(0)
    ends = (top + share * (bottom - top) for share in (0.3, 0.95))
    frame, spring = armature_object("frame", {"coil": (*ends, None)}), mesh_object("own", places)
    spring.vertex_groups.new(name="coil").add(range(9), 1, "REPLACE")
    spring.modifiers.new("skin", "ARMATURE").object = frame
    rig.bind(frame.pose.bones["coil"], "damper.spring")
    go_to(11)
    assert_rides(spring, places, np.linspace(0, 1, 9), 40)


@pytest.mark.parametrize("baked", [False, True])
@pytest.mark.parametrize("side", [1, -1])
def test_a_wheel_rolls_forward_about_its_cambered_axle(output, baked, side):
    document = document_of("double_wishbone")
    document["points"]["spindle"] = [-3, 670, 303]
    document["points"] = {n: [x, side * y, z] for n, (x, y, z) in document["points"].items()}
    centre, spindle = (np.array(document["points"][n]) / 1000 for n in ("wheel_centre", "spindle"))
    axle = side * (centre - spindle) / np.linalg.norm(centre - spindle)
    rig, spokes = kinrig.add(build(document), output, stand_ins=False), 0.3 * np.eye(3)
    rig.set("travel", 30)
    rig.set("steer", 20)
    rig.key("left.spin", 0, frame=1)
    rig.key("left.spin", 500, frame=3)
    go_to(3)
    wheel = from_cad("wheel", centre + spokes)
    rig.bind(wheel, "left")
    if baked:
        rig.bake(1, 3, 0.05)
    for frame, angle in ((1, 0), (2, np.radians(250)), (3, np.radians(500))):
        go_to(frame)
        turned = spokes * np.cos(angle) + np.cross(axle, spokes) * np.sin(angle)
        turned += np.outer(spokes @ axle, axle) * (1 - np.cos(angle))
        assert_at(wheel, placed(rig, {"travel": 30, "steer": 20}, "upright", centre + turned))
