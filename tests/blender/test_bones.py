"""The bones of a user's own armature follow parts, and come back as they were."""

import bpy
import numpy as np
import pytest

import kinrig
from kincore import MechanismError
from scenes import (
    armature_object,
    assert_at,
    awkward_matrix,
    bouncing,
    census,
    go_to,
    mesh_object,
    placed,
    reopen,
    select,
    vertices,
)

BONES = {
    "body": ((0, 0, 0.2), (0, 0.3, 0.2), None),
    "arm": ((0, 0.34, 0.18), (0, 0.69, 0.18), "body"),
    "hub": ((0, 0.69, 0.18), (0, 0.66, 0.44), "arm"),
    "link": ((0, 0.66, 0.44), (0, 0.42, 0.41), "hub"),
    "cap": ((0, 0.75, 0.3), (0, 0.8, 0.3), "hub"),
}
BOUND = {"link": "upper_arm", "arm": "lower_arm", "hub": "tie_rod"}
CARRIERS = BOUND | {"body": "ground", "cap": "tie_rod"}
CLOSE = 1e-5  # metres, up to 4 m from the origin


def skinned():
    """An armature, and for each bone a mesh that it deforms."""
    frame, skins = armature_object("frame", BONES), {}
    for name, (head, _, _) in BONES.items():
        skins[name] = skin = mesh_object(name, head + 0.1 * np.eye(3))
        skin.vertex_groups.new(name=name).add(range(3), 1, "REPLACE")
        skin.parent = skin.modifiers.new("skin", "ARMATURE").object = frame
    return frame, skins


def bind(rig, frame):
    for name, part in BOUND.items():
        rig.bind(frame.pose.bones[name], part)


def state(frame):
    return [
        (b.name, b.bone.use_connect, len(b.constraints), np.array(b.matrix_basis).tolist())
        for b in frame.pose.bones
    ]


@pytest.mark.parametrize("baked", [False, True])
@pytest.mark.parametrize("awkward", [False, True])
def test_parented_and_connected_bones_follow_their_parts(tmp_path, output, baked, awkward):
    rig, (frame, skins) = bouncing(output), skinned()
    if awkward:
        frame.matrix_basis, rig.root.location = awkward_matrix(), (1, -1, 0)
        frame.pose.bones["arm"].rotation_quaternion = (0.9, 0.1, 0.3, 0)
    go_to(9 if awkward else 6)
    before = {name: vertices(skin) for name, skin in skins.items()}
    bind(rig, frame)
    if baked:
        rig.bake(1, 11, 0.002)
    frame.data.bones["hub"].name = "renamed"
    reopen(tmp_path / "bones.blend")
    for time in (6, 1, 11):
        go_to(time)
        for name, body in CARRIERS.items():
            expected = placed(kinrig.rigs()[0], {"travel": 8 * (time - 6)}, body, before[name])
            assert_at(bpy.data.objects[name], expected, CLOSE)


@pytest.mark.parametrize("way", ["unbind", "delete", "x key"])
def test_bones_are_given_back_as_they_were(output, way):
    frame, skins = skinned()
    before, places, things = state(frame), [vertices(skin) for skin in skins.values()], census()
    rig = bouncing(output)
    rigged = census()
    bind(rig, frame)
    rig.bind(frame.pose.bones["hub"], "upright")
    go_to(11)
    if way == "unbind":
        for name in BOUND:
            rig.unbind(frame.pose.bones[name])
        assert census() == rigged
    elif way == "delete":
        rig.delete()
        assert census() == things
    else:
        select(*rig.root.users_collection[0].objects)
        bpy.ops.object.delete()
    for skin, expected in zip(skins.values(), places, strict=True):
        assert_at(skin, expected)
    if way == "x key":  # which cannot enter Edit Mode to connect them again
        before = [(name, False, *rest) for name, _, *rest in before]
    assert state(frame) == before


def test_binding_in_pose_mode_stays_in_pose_mode(output):
    rig, (frame, skins) = bouncing(output), skinned()
    before = vertices(skins["hub"])
    bpy.ops.object.mode_set(mode="POSE")
    bind(rig, frame)
    assert (bpy.context.mode, bpy.context.object) == ("POSE", frame)
    assert_at(skins["hub"], placed(rig, {"travel": -40}, "tie_rod", before))


def test_a_mesh_under_a_bound_bone_is_bound_from_the_design_pose(output):
    rig, (frame, _), own = bouncing(output), skinned(), mesh_object("own", np.eye(3) / 10)
    own.parent, own.parent_type, own.parent_bone = frame, "BONE", "cap"
    before = vertices(own)
    bind(rig, frame)
    rig.bind(own, "upright")
    assert_at(own, placed(rig, {"travel": -40}, "upright", before))


def test_binding_a_copy_of_a_bound_armature_leaves_the_first_alone(scene):
    rig, (frame, skins) = bouncing(), skinned()
    before = vertices(skins["arm"])
    bind(rig, frame)
    copy = frame.copy()
    scene.collection.objects.link(copy)
    rig.bind(copy.pose.bones["arm"], "upright")
    assert_at(skins["arm"], placed(rig, {"travel": -40}, "lower_arm", before))
    rig.unbind(copy.pose.bones["arm"])
    assert_at(skins["arm"], placed(rig, {"travel": -40}, "lower_arm", before))
    assert not copy.pose.bones["arm"].constraints
    rig.unbind(copy.pose.bones["hub"])
    assert len(frame.pose.bones["hub"].constraints) == 1
    rig.delete()
    assert not any(bone.constraints for item in (frame, copy) for bone in item.pose.bones)


def test_a_rig_whose_bound_armature_has_gone_leaves_nothing_when_deleted():
    before, rig, frame = census()["objects"], bouncing(), armature_object("frame", BONES)
    bind(rig, frame)
    bpy.data.objects.remove(frame)
    rig.delete()
    assert census()["objects"] == before


def test_bones_that_cannot_be_bound_are_refused_and_nothing_changes():
    rig, (frame, _), holder = bouncing("armature"), skinned(), mesh_object("holder", [])
    holder.parent, holder.parent_type, holder.parent_bone = frame, "BONE", "arm"
    rig.root.parent = holder
    before = state(frame), census()
    for bone, part, message in (
        (frame.pose.bones["hub"], "uprigt", "Did you mean 'upright'"),
        (frame.pose.bones["body"], "upright", "carries the rig"),
        (rig.root.kinrig.armature.pose.bones["upright"], "rack", "rig's own parts"),
    ):
        with pytest.raises(MechanismError, match=message):
            rig.bind(bone, part)
    assert (state(frame), census()) == before
