"""A clash check sees the meshes that Blender shows, wherever and however they hang."""

import math

import bpy
import numpy as np
import pytest
from mathutils import Matrix
from pytest import approx

from clashing import checked, lever, seen, solid
from kincore import MechanismError
from kincore.clash.forest import Mesh
from kinrig.clash import Watch
from scenes import awkward_matrix, census, hang
from shapes import box, joined, lump, reference, shifted

# The paddle's outer corners are the nearest that it comes to the wall, whose face is at y = 120.
PADDLE, WALL = box((90, 0, 0), 20), box((0, 125, 0), (400, 10, 400))
LEAST, WORST = 120 - math.hypot(100, 10), math.degrees(math.atan2(100, 10))


@pytest.mark.parametrize("unit_scale", [1, 0.001])
def test_a_bound_mesh_against_a_standing_one(scene, output, unit_scale):
    scene.unit_settings.scale_length = unit_scale
    rig = lever(output=output)
    paddle, wall = solid("paddle", PADDLE, rig), solid("wall", WALL)
    rig.set("turn", -31)
    (clash,) = rig.clashes(clearance=20, objects=[paddle, wall])
    assert clash.objects == (paddle, wall)
    assert clash.distance == approx(LEAST, abs=0.05)
    assert clash.inputs == approx({"turn": WORST}, abs=2)
    on_paddle, on_wall = np.array(clash.points) * unit_scale * 1000
    assert on_wall[1] == approx(120, abs=0.001)
    assert on_wall - on_paddle == approx([0, clash.distance, 0], abs=0.001)
    assert rig.clashes(LEAST - 0.05) == rig.clashes() == []


@pytest.mark.parametrize("seed", range(3))
def test_awkwardly_scaled_meshes_at_a_pose_agree_with_fcl(output, seed):
    rng, rig = np.random.default_rng(seed), lever(output=output)
    first, second = solid("first", lump(rng, 15)), solid("second", lump(rng, 20))
    first.matrix_world, second.matrix_world = awkward_matrix(), awkward_matrix().inverted()
    first.location, second.location = (0.1, 0, 0), (0, 0.2, 0.01)
    rig.bind(first, "arm")
    watch = Watch(rig.root)
    for turn in rng.uniform(-90, 90, 2):
        rig.set("turn", turn)
        for (clash,) in (rig.clashes(math.inf, over="pose"), watch.now(1000)):
            assert clash.distance == approx(reference(seen(first), seen(second)), abs=0.01)
            assert clash.inputs == approx({"turn": turn}, abs=1e-4)


def test_modifiers_are_applied():
    rig = lever()
    solid("paddle", PADDLE, rig)
    array = solid("wall", shifted(WALL, (0, 50, 0))).modifiers.new("array", "ARRAY")
    array.count, array.relative_offset_displace = 2, (0, -5, 0)
    assert rig.clashes(100)[0].distance == approx(LEAST, abs=0.05)
    array.show_viewport = False
    assert rig.clashes(100)[0].distance == approx(LEAST + 50, abs=0.05)


def test_instances_and_curves_have_faces(scene):
    rig, library = lever(), bpy.data.collections.new("library")
    solid("paddle", PADDLE, rig)
    wall = solid("wall", shifted(WALL, (0, -100, 0)))
    scene.collection.objects.unlink(wall)
    library.objects.link(wall)
    bpy.ops.object.collection_instance_add(collection="library", location=(0, 0.1, 0))
    bpy.ops.curve.primitive_bezier_circle_add(radius=0.2, location=(0, 0, 0.04))
    bpy.context.object.data.dimensions, bpy.context.object.data.fill_mode = "2D", "BOTH"
    assert [clash.distance for clash in rig.clashes(50)] == approx([LEAST, 30], abs=0.05)


@pytest.mark.parametrize("scale", [(1, 1, 1), (2.5, 2.5, 2.5), (2, -0.5, 1.5)])
def test_a_moved_and_scaled_root(output, scale):
    """Distances are those in the world."""
    rig = lever(output=output)
    paddle, wall = solid("paddle", PADDLE, rig), solid("wall", WALL)
    place = Matrix.LocRotScale((1, -2, 0.5), Matrix.Rotation(0.7, 3, (1, 2, 3)), scale)
    rig.root.matrix_world = wall.matrix_world = place
    (clash,) = rig.clashes(100, [paddle, wall])
    assert clash.distance == approx(LEAST * abs(scale[1]), abs=0.05)


@pytest.mark.parametrize("skinned", [False, True])
def test_a_mesh_on_a_bound_bone(skinned):
    rig = lever()
    bpy.ops.object.armature_add(location=(0.01, 0.02, 0.03), rotation=(0.3, 0.2, 0.1))
    armature, paddle = bpy.context.object, solid("paddle", PADDLE)
    (bone,) = armature.pose.bones
    if skinned:
        paddle.vertex_groups.new(name=bone.name).add(range(8), 1, "REPLACE")
        paddle.modifiers.new("skin", "ARMATURE").object = armature
    else:
        paddle.parent, paddle.parent_type, paddle.parent_bone = armature, "BONE", bone.name
        bpy.context.view_layer.update()
        paddle.matrix_world = Matrix()
    solid("wall", WALL)
    rig.bind(bone, "arm")
    rig.key("turn", -20, 1)
    rig.key("turn", 90, 3)
    for over in ("ranges", "animation"):
        (clash,) = rig.clashes(50, over=over, frames=(1, 3) if over == "animation" else None)
        assert clash.distance == approx(LEAST, abs=0.05)


def test_a_child_of_a_bound_mesh_moves_with_it():
    rig = lever()
    paddle, wall = solid("paddle", PADDLE), solid("wall", WALL)
    paddle.parent = solid("hub", box((0, 0, 0), 5), rig)
    assert rig.clashes(50, [wall, paddle])[0].distance == approx(LEAST, abs=0.05)


def test_two_rigs_are_checked_in_every_combination():
    left, right = lever(), lever()
    first, second = solid("first", PADDLE, left), solid("second", PADDLE, right)
    right.root.location.y = 0.23
    (clash,) = checked(left, right, clearance=50).pairs
    assert clash.distance == approx(230 - 2 * math.hypot(100, 10), abs=0.05)
    names = [f"{rig.root.name}/turn" for rig in (left, right)]
    assert clash.inputs == approx(dict(zip(names, (WORST, -WORST), strict=True)), abs=2)
    right.set("turn", -90)  # to one rig, the other stands still
    (clash,) = left.clashes(50, [first, second])
    assert clash.distance == approx(130 - math.hypot(100, 10), abs=0.05)


@pytest.mark.parametrize("over", ["pose", "ranges", "animation"])
@pytest.mark.parametrize("scale", [1, -1])
def test_a_part_inside_another_clashes(over, scale):
    rig = lever()
    solid("paddle", PADDLE, rig)
    solid("block", box((0, 0, 0), 300)).scale.x = scale
    assert [clash.distance for clash in rig.clashes(over=over)] == [0]


def test_a_cavity_and_an_open_mesh_enclose_nothing():
    rig, inner = lever(), box((0, 0, 0), 240)
    solid("paddle", PADDLE, rig)
    solid("case", joined(box((0, 0, 0), 300), Mesh(inner.vertices, inner.triangles[:, ::-1])))
    solid("tray", Mesh(inner.vertices, inner.triangles[:-2]))
    solid("sheet", Mesh(WALL.vertices, WALL.triangles[4:6]))
    assert [clash.distance for clash in rig.clashes(50)] == approx([LEAST] * 3, abs=0.05)


def test_what_is_left_out(scene):
    rig = lever()
    paddle, _ = solid("paddle", PADDLE, rig), solid("on the same part", PADDLE, rig)
    near, far = solid("near", box((0, 90, 0), 5)), solid("far", box((0, -90, 0), 5))

    def found(*arguments, **options):
        return {clash.objects for clash in rig.clashes(0, *arguments, over="ranges", **options)}

    assert len(found()) == 4
    assert found([paddle, near, far, paddle], ignore=[(near, paddle)]) == {(paddle, far)}
    far.hide_set(True)
    assert {pair[1] for pair in found()} == {near}
    assert found([paddle, far]) == {(paddle, far)}
    stored = scene.kinrig.clash.ignored.add()
    stored.first, stored.second = near, paddle
    assert found([paddle, near, far]) == {(paddle, far)}
    with pytest.warns(UserWarning, match="no pair was checked"):
        assert found([]) == found([paddle]) == set()


@pytest.mark.parametrize("over", ["pose", "ranges", "animation"])
def test_a_check_leaves_the_scene_as_it_was(scene, over):
    rig = lever()
    paddle, wall = solid("paddle", PADDLE, rig), solid("wall", WALL)
    for frame, turn in ((1, 0), (3, 90)):
        rig.key("turn", turn, frame)
        wall.location.z = frame / 100
        wall.keyframe_insert("location", frame=frame)
    scene.frame_end = 3
    scene.frame_set(2, subframe=0.25)

    def state():
        places = [seen(item).vertices.tolist() for item in (paddle, wall)]
        return census(), [hang(item) for item in scene.objects], places, scene.frame_float

    before = state()
    assert rig.clashes(200, over=over)
    assert state() == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clearance": -1}, "Give 0 or more"),
        ({"clearance": math.nan}, "Give 0 or more"),
        ({"clearance": "5"}, "Give 0 or more"),
        ({"over": "range"}, "ranges"),
        ({"objects": ["paddle"]}, "Give Blender objects"),
        ({"ignore": 5}, "takes pairs"),
        ({"ignore": [()]}, "takes pairs"),
        ({"over": "animation", "frames": (9, 1)}, "earlier first"),
        ({"over": "animation", "frames": 9}, "first and the last"),
        ({"frames": (1, 9)}, "for an animation"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(MechanismError, match=message):
        lever().clashes(**options)
