"""Rigs among the other things that a production scene does."""

import bpy
import numpy as np
import pytest

import kincore
import kinrig
from builders import build
from kincore import MechanismError
from kinrig.rig import cache
from scenes import Markers, awkward_matrix, go_to, mesh_object, reopen, vertices


def bouncing(output="objects"):
    rig = kinrig.add("double_wishbone", output)
    rig.key("travel", -40, frame=1)
    rig.key("travel", 40, frame=11)
    return rig


def wheel_height(frame, name="left wheel stand-in"):
    go_to(frame)
    heights = vertices(bpy.context.scene.objects[name])[:, 2]
    return pytest.approx(1000 * (heights.min() + heights.max()) / 2, abs=0.1)


def test_a_library_override_is_live_when_reopened(tmp_path, output):
    bouncing(output)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.collections = ["Double wishbone"]
    bpy.ops.object.collection_instance_add(session_uid=wanted.collections[0].session_uid)
    assert bpy.ops.object.make_override_library() == {"FINISHED"}
    reopen(tmp_path / "shot.blend")
    assert (wheel_height(1), wheel_height(11)) == (270, 350)


def test_a_rig_driven_by_another_keeps_up_with_it(output):
    second, first = kinrig.add("double_wishbone", output), bouncing(output)
    probe = mesh_object("probe", [])
    probe.location = first.hardpoint("wheel_centre").location
    first.bind(probe, "upright")
    driver = second.root.driver_add('["travel"]').driver
    variable = driver.variables.new()
    variable.type, driver.expression = "TRANSFORMS", "0.31 - var"
    variable.targets[0].id, variable.targets[0].transform_type = probe, "LOC_Z"
    assert (wheel_height(11), wheel_height(1), wheel_height(6)) == (270, 350, 310)


def test_a_hidden_hardpoint_under_another_parent_keeps_its_place(tmp_path):
    rig, holder = bouncing(), mesh_object("holder", [])
    holder.location.z = 0.1
    empty = rig.hardpoint("tie_outer")
    empty.parent, empty.hide_viewport = holder, True
    reopen(tmp_path / "hidden.blend")
    assert kinrig.rigs()[0].mechanism.solve().points["tie_outer"][0] == pytest.approx(
        [130, 716, 345]
    )


def test_applying_the_roots_transform_is_reported_and_scatters_nothing(output):
    rig = kinrig.add("double_wishbone", output)
    rig.root.scale, rig.root.rotation_euler.z = (2, 2, 2), 0.5
    before = vertices(bpy.data.objects["upright stand-in"])
    rig.root.select_set(True)
    bpy.ops.object.transform_apply()
    np.testing.assert_allclose(vertices(bpy.data.objects["upright stand-in"]), before, atol=1e-5)
    assert "is applied. Undo" in cache.of(rig.root).problem


def test_a_mesh_on_a_relative_bone_is_bound_where_it_stands():
    rig, other = kinrig.add("double_wishbone"), kinrig.add("four_bar", "armature")
    other.root.matrix_world = awkward_matrix()
    own, armature = mesh_object("own", np.eye(3)), other.root.kinrig.armature
    armature.data.bones["coupler"].use_relative_parent = True
    own.parent, own.parent_type, own.parent_bone = armature, "BONE", "coupler"
    before = vertices(own)
    rig.bind(own, "upright")
    np.testing.assert_allclose(vertices(own), before, atol=1e-5)


@pytest.mark.parametrize("driven", [False, True])
def test_a_bake_under_time_stretching_plays_as_the_live_rig(scene, driven):
    rig = bouncing()
    if driven:
        rig.root.driver_add('["steer"]').driver.expression = "frame / 400"
    scene.render.frame_map_new = 200
    wheel = bpy.data.objects["left wheel stand-in"]
    go_to(17)
    live = vertices(wheel)
    rig.bake(2, 22)
    go_to(17)
    assert np.linalg.norm(vertices(wheel) - live, axis=1).max() < 1e-4


def test_a_driven_rig_that_does_not_play_is_not_baked():
    rig = kinrig.add("double_wishbone")
    rig.root.driver_add('["travel"]').driver.expression = "frame / 400"
    bpy.context.view_layer.layer_collection.children[0].exclude = True
    with pytest.raises(MechanismError, match="excluded or disabled"):
        rig.bake(1, 11)
    assert not rig.root.kinrig.baked


def test_a_failing_driver_is_reported():
    rig = kinrig.add("double_wishbone")
    rig.root.driver_add('["travel"]').driver.expression = "1 / (frame - frame)"
    assert "driver of 'travel' does not run" in rig.bake(1, 2).warnings[0]


def test_a_hardpoint_on_a_moving_parent_is_not_baked(scene):
    rig, holder = bouncing(), mesh_object("holder", [])
    for frame in (1, 11):
        holder.location.z = frame / 1000
        holder.keyframe_insert("location", frame=frame)
    rig.hardpoint("tie_inner").parent = holder
    go_to(4)
    with pytest.raises(MechanismError, match="'tie_inner' moves during the animation"):
        rig.bake(1, 11)
    assert scene.frame_current == 4


def test_baking_a_changed_linked_duplicate_leaves_the_original_alone():
    first = bouncing("armature")
    markers = Markers(first)
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.object.duplicate(linked=True)
    (second,) = [rig for rig in kinrig.rigs() if rig.root != first.root]
    second.hardpoint("lower_front").location.z += 0.05
    second.bake(1, 11)
    go_to(11)
    assert markers.miss(kincore.load("double_wishbone").solve({"travel": 40})) < 0.002


def test_unbaking_mutes_a_bake_that_was_pushed_down():
    rig = bouncing("armature")
    rig.bake(1, 5)
    animation = rig.root.kinrig.armature.animation_data
    animation.nla_tracks.new().strips.new("pushed", 1, animation.action)
    animation.action = None
    rig.unbake()
    assert (wheel_height(11), wheel_height(12)) == (350, 350)


def test_a_rig_with_nothing_that_moves_is_not_baked():
    rig = kinrig.add(build({"points": {"a": [0, 0, 0]}, "bodies": {"ground": ["a"]}}))
    with pytest.raises(MechanismError, match="nothing to bake"):
        rig.bake(1, 2)
