"""Fitting a template to a model: snapping, the user's empties, facing and mirror editing."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

import kincore
import kinrig
import shapes
from clashing import solid
from kinrig.edit import rounds
from scenes import awkward_matrix, hang, mesh_object, select

OPS = bpy.ops.kinrig
POINTS = kincore.load("double_wishbone")._spec.points


def added(template="double_wishbone", **options):
    OPS.add(template=template, stand_ins=False, **options)
    return kinrig.rigs()[0]


def world(rig, name):
    bpy.context.view_layer.update()
    return np.array(rig.hardpoint(name).matrix_world.translation)


def empty(name, place):
    item = bpy.data.objects.new(name, None)
    item.location = place
    bpy.context.scene.collection.objects.link(item)
    return item


def facing_minus_y(place):
    return np.array([place[1], -place[0], place[2]]) / 1000


def edges_of(mesh):
    pairs = np.sort(mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    return np.unique(pairs, axis=0).astype(np.int32)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("length", [0.5, 12, 90])
def test_the_axis_of_a_bush_however_it_lies(seed, length):
    rng = np.random.default_rng(seed)
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = (
        np.linalg.qr(rng.normal(size=(3, 3)))[0],
        rng.normal(size=3) * 900,
    )
    mesh = shapes.moved(shapes.sleeve(5, 9, -length / 2, length / 2, rng.integers(8, 40)), matrix)
    found = rounds.hole(mesh.vertices, edges_of(mesh))
    assert found.centre == pytest.approx(matrix[:3, 3], abs=1e-6)
    assert abs(found.axis @ matrix[:3, 2]) == pytest.approx(1, abs=1e-9)
    assert (found.radius, found.length) == pytest.approx((9, length))


def test_an_arc_and_a_patch_give_their_centres():
    turns = np.radians([0, 7, 30, 41, 80, 100])
    arc = np.column_stack([3 + 8 * np.cos(turns), np.full(6, 2), 8 * np.sin(turns)])
    assert rounds.hole(arc, np.zeros((0, 2), np.int32)).centre == pytest.approx([3, 2, 0], abs=1e-6)
    ball = shapes.ball(15, (40, 50, 60)).vertices
    stud = shapes.shifted(shapes.rod(6, 10, 50, 12), (40, 50, 60)).vertices
    for places in (ball[ball[:, 0] > 45], np.vstack([ball, stud])):
        assert rounds.ball(places) == pytest.approx([40, 50, 60], abs=1e-6)


@pytest.mark.parametrize("to", ["selection", "cursor", "hole", "ball"])
def test_a_snap_lands_on_the_model_under_any_root(to, scene):
    rig, spot = added(), (712, -30, 175)
    rig.root.matrix_basis = Matrix.LocRotScale((1, 2, 3), Matrix.Rotation(1, 3, (1, 2, 3)), [2] * 3)
    mesh = shapes.ball(9, spot) if to == "ball" else shapes.shifted(shapes.rod(5, -9, 9), spot)
    part = solid("part", shapes.moved(mesh, np.linalg.inv(awkward_matrix()) @ np.eye(4)))
    part.matrix_basis = Matrix.Translation(-0.999 * awkward_matrix().translation) @ awkward_matrix()
    scene.cursor.location = np.divide(spot, 1000)
    select(part)
    bpy.context.view_layer.update()
    OPS.snap(to=to, hardpoint="lower_ball")
    assert 1000 * world(rig, "lower_ball") == pytest.approx(spot, abs=0.005)


@pytest.mark.parametrize("to", ["hole", "ball"])
def test_what_is_not_round_is_refused(to):
    rig = added()
    before = world(rig, "lower_front")
    select(mesh_object("scrap", np.random.default_rng(0).random((40, 3)) * [1, 2, 3]))
    with pytest.raises(RuntimeError, match="The selection is not"):
        OPS.snap(to=to)
    assert world(rig, "lower_front") == pytest.approx(before)


NAMES = {
    "lower_front": "HP_LCA_Fore",
    "lower_rear": "HP_LCA_Aft",
    "lower_ball": "HP_LBJ",
    "upper_front": "HP_UCA_front",
    "upper_rear": "HP_UCA_rear",
    "upper_ball": "HP_UpperBallJoint",
    "damper_bottom": "HP_shock lower",
    "damper_top": "HP_shock upper.001",
    "tie_outer": "HP_Trackrod_Outboard",
    "tie_inner": "HP_Trackrod_Inboard",
    "wheel_centre": "HP_WheelCenter",
}


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("facing", ["-Y", "+X"])
def test_empties_are_matched_by_name_on_either_side_and_given_back(side, facing):
    def place(name):
        spot = np.multiply(POINTS[name], (1, side, 1))
        return facing_minus_y(spot) if facing == "-Y" else spot / 1000

    own = {name: empty(label, place(name)) for name, label in NAMES.items()}
    before = {name: hang(item) for name, item in own.items()}
    rig = added()
    OPS.match_empties()
    assert {name: rig.hardpoint(name) for name in own} == own
    for name in POINTS:
        assert world(rig, name) == pytest.approx(place(name), abs=1e-6), name
    wanted = kincore.load("double_wishbone").solve({"travel": 40}).metrics["left.camber"]
    wheel = "left" if side > 0 else "right"
    found = rig.mechanism.solve({"travel": 40}).metrics[f"{wheel}.camber"]
    assert found == pytest.approx(wanted, abs=1e-3)
    OPS.delete()
    assert {name: hang(item) for name, item in own.items()} == before


@pytest.mark.parametrize("tyre_first", [False, True])
def test_a_left_corner_snapped_to_a_right_model_becomes_a_right_one(scene, tyre_first):
    rig, mirror = added(facing="+X"), np.array([1, -1, 1])
    ring = shapes.sleeve(200, 310, -100, 100)
    ring = ring._replace(
        vertices=np.roll(ring.vertices, 2, axis=1) + mirror * POINTS["wheel_centre"]
    )
    select(solid("tyre", ring))
    for name in sorted(POINTS, key=lambda name: tyre_first and name != "wheel_centre"):
        scene.cursor.location = mirror * POINTS[name] / 1000
        if name != "spindle":
            OPS.snap(to="hole" if name == "wheel_centre" else "cursor", hardpoint=name)
    found = rig.mechanism.solve({"travel": 30}).metrics
    wanted = kincore.load("double_wishbone").solve({"travel": 30}).metrics
    for measure in ("camber", "toe", "kingpin", "scrub"):
        assert found[f"right.{measure}"] == pytest.approx(wanted[f"left.{measure}"], abs=1e-3)


def test_a_picked_empty_drives_the_design():
    rig, own = added(), empty("mine", (0.38, -0.17, 0.24))
    rig.root.kinrig.points["tie_inner"].pick = own
    assert rig.mechanism._spec.points["tie_inner"] == pytest.approx((170, 380, 240), abs=1e-3)
    own.location.z += 0.01
    assert rig.mechanism._spec.points["tie_inner"] == pytest.approx((170, 380, 250), abs=1e-3)


def test_the_rest_is_fitted_to_a_model_ten_times_the_size(scene):
    rig = added()
    for name in ("lower_front", "lower_rear", "upper_ball", "damper_top"):
        scene.cursor.location = 10 * facing_minus_y(POINTS[name]) + (0, 3, 1)
        OPS.snap(to="cursor", hardpoint=name)
    OPS.fit_rest()
    for name, spot in POINTS.items():
        assert world(rig, name) == pytest.approx(10 * facing_minus_y(spot) + (0, 3, 1), abs=1e-4)
    assert rig.mechanism.inputs["travel"] == pytest.approx((-600, 600))


def test_facing_leaves_what_is_placed_and_bound_where_it_is(scene):
    rig, part = added(), mesh_object("part", [(0.1, 0.7, 0.3)])
    rig.bind(part, "upright")
    scene.cursor.location = (0.008, 0.69, 0.18)
    OPS.snap(to="cursor", hardpoint="lower_ball")
    OPS.face(facing="+X")
    for name, spot in POINTS.items():
        assert 1000 * world(rig, name) == pytest.approx(spot, abs=1e-3)
    assert np.array(part.matrix_world) == pytest.approx(np.eye(4), abs=1e-6)


def test_mirror_editing_keeps_both_sides_alike(scene):
    rig = added(side="both")
    rig.hardpoint("tie_outer_right").location.z += 0.004
    bpy.context.view_layer.update()
    scene.cursor.location = (0.7, -0.01, 0.17)
    OPS.snap(to="cursor", hardpoint="lower_ball_left")
    rig.root.kinrig.wheels["left"].radius = 333
    spec = rig.mechanism._spec
    assert spec.points["tie_outer_left"] == pytest.approx((130, 716, 249), abs=1e-3)
    assert spec.points["lower_ball_right"] == pytest.approx((10, -700, 170), abs=1e-3)
    assert spec.wheels["right"].radius == 333
    rig.root.kinrig.mirror = False
    rig.hardpoint("tie_outer_right").location.z += 0.004
    assert rig.mechanism._spec.points["tie_outer_left"][2] == pytest.approx(249, abs=1e-3)
