"""Undo, renaming, copies, scenes and playback, each checked on evaluated vertices."""

import bpy
import numpy as np
import pytest

import kincore
import kinrig
from kincore import MechanismError
from kinrig.compat import curves_of
from kinrig.rig import cache
from scenes import (
    Markers,
    assert_at,
    awkward_matrix,
    bouncing,
    census,
    go_to,
    hang,
    mesh_object,
    placed,
    probed,
    reopen,
    select,
    travel_of,
    vertices,
)


def test_undo_and_redo_bring_back_each_pose(output):
    steps = []

    def step():
        bpy.ops.ed.undo_push(message="step")
        steps.append(vertices(bpy.data.objects["own"]))

    own = mesh_object("own", [(0.1, 0.75, 0.31)])
    step()
    rig = kinrig.add("double_wishbone", output, stand_ins=False)
    rig.bind(own, "upright")
    rig.set("travel", 20)
    step()
    rig.hardpoint("tie_inner").location.z += 0.03  # pushed before the rig has seen it
    step()
    rig.key("travel", 0, frame=0)
    rig.key("travel", -60, frame=2)
    step()
    rig.bake(1, 2)
    step()
    rig.delete()
    step()
    for expected in steps[-2::-1]:
        bpy.ops.ed.undo()
        assert_at(bpy.data.objects["own"], expected)
    for expected in steps[1:]:
        bpy.ops.ed.redo()
        assert_at(bpy.data.objects["own"], expected)
    for _ in range(4):
        bpy.ops.ed.undo()
    rig.set("travel", 40)
    assert_at(bpy.data.objects["own"], placed(rig, {"travel": 40}, "upright", steps[0]))


def test_playback_adds_no_undo_step_and_prints_nothing(output, capfd):
    probed(bouncing(output))
    far, broken = kinrig.add("four_bar", output, stand_ins=False), bouncing(output)
    far.key("crank", 0, frame=1)
    far.key("crank", 170, frame=11)
    bpy.data.objects.remove(broken.hardpoint("tie_inner"))
    bpy.ops.ed.undo_push(message="before")
    mesh_object("later", [])
    bpy.ops.ed.undo_push(message="after")
    capfd.readouterr()
    assert [travel_of("probe", frame) for frame in range(1, 12)] == list(range(-40, 41, 8))
    assert capfd.readouterr() == ("", "")
    bpy.ops.ed.undo()
    assert "later" not in bpy.data.objects
    assert travel_of("probe", 1) == -40


@pytest.mark.parametrize("baked", [False, True])
def test_anything_may_be_renamed(tmp_path, output, baked):
    rig = bouncing(output)
    probe = probed(rig)
    if baked:
        rig.bake(1, 5)
    kinds = ("objects", "collections", "armatures", "actions", "scenes")
    things = [item for kind in kinds for item in getattr(bpy.data, kind)]
    for number, item in enumerate(things + [b for a in bpy.data.armatures for b in a.bones]):
        item.name = f'renamed "{number}"'
    probe.name = "probe"
    assert travel_of("probe", 2) == -32
    reopen(tmp_path / "renamed.blend")
    (rig,) = kinrig.rigs()
    probed(rig, "second")
    rig.bake(1, 11)
    assert travel_of("probe", 11) == travel_of("second", 11) == 40
    rig.unbake()
    rig.key("travel", 10, frame=11)
    assert travel_of("probe", 11) == 10


@pytest.mark.parametrize(("baked", "linked"), [(False, False), (False, True), (True, True)])
def test_a_duplicate_is_independent(output, baked, linked):
    first = bouncing(output)
    probed(first)
    if baked:
        first.bake(1, 11)
    select(first.root, *first.root.children_recursive)
    bpy.ops.object.duplicate(linked=linked)
    (second,) = [rig for rig in kinrig.rigs() if rig.root != first.root]
    second.root.location.x = 2
    assert travel_of("probe.001", 11) == 40
    second.unbake()
    second.hardpoint("upper_front").location.z += 0.05
    second.key("travel", -20, 11)
    assert (travel_of("probe", 11), travel_of("probe.001", 11)) == (40, -20)
    assert first.mechanism._spec.points == kincore.load("double_wishbone")._spec.points
    first.delete()
    assert (travel_of("probe", 1), travel_of("probe.001", 1)) == (0, -40)


def test_a_rig_copied_object_by_object_moves_its_own_parts(scene, output):
    first = bouncing(output)
    probed(first)
    copies = {item: item.copy() for item in (first.root, *first.root.children_recursive)}
    for item, copy in copies.items():
        scene.collection.objects.link(copy)
        copy.parent, copy.matrix_parent_inverse = (
            copies.get(item.parent),
            item.matrix_parent_inverse,
        )
    (second,) = [rig for rig in kinrig.rigs() if rig.root != first.root]
    second.key("travel", -20, 11)
    assert (travel_of("probe", 11), travel_of("probe.001", 11)) == (40, -20)
    assert second.hardpoint("tie_inner") == copies[first.hardpoint("tie_inner")]


def test_a_copy_of_the_root_alone_says_so_and_moves_nothing(scene, output):
    first = bouncing(output)
    probed(first)
    copy = first.root.copy()
    scene.collection.objects.link(copy)
    copy.animation_data_clear()
    assert travel_of("probe", 11) == 40
    assert "duplicate its root together with all" in cache.of(copy).problem


def test_eight_rigs_each_follow_their_own_keys(tmp_path):
    for index in range(8):
        rig = bouncing(("objects", "armature")[index % 2])
        rig.root.location.x = index
        rig.key("travel", 5 * index, frame=11)
        probed(rig, f"probe {index}")
    reopen(tmp_path / "eight.blend")
    assert [travel_of(f"probe {index}", 11) for index in range(8)] == list(range(0, 40, 5))


def seen_in(scene, name):
    with bpy.context.temp_override(scene=scene, view_layer=scene.view_layers[0]):
        height = vertices(bpy.data.objects[name])[0, 2]
    return pytest.approx(1000 * height - 310, abs=2e-3)


@pytest.mark.parametrize("kind", ["FULL_COPY", "LINK_COPY", "own rig", "background"])
def test_each_scene_shows_its_own_frame(scene, output, kind):
    probed(bouncing(output))
    name = "probe" if kind in ("LINK_COPY", "background") else "probe.001"
    if kind.isupper():
        bpy.ops.scene.new(type=kind)
        other = bpy.data.scenes["Scene.001"]
    elif kind == "own rig":
        other = bpy.data.scenes.new("other")
        with bpy.context.temp_override(scene=other, view_layer=other.view_layers[0]):
            probed(bouncing(output))
    else:
        other = bpy.data.scenes.new("other")
        other.background_set = scene
    for here, there in ((1, 11), (7, 2), (7, 7), (11, 7)):
        scene.frame_set(here)
        other.frame_set(there)
        assert seen_in(other, name) == 8 * (there - 6)
        assert seen_in(scene, "probe") == 8 * (here - 6)


@pytest.mark.parametrize("baked", [False, True])
def test_the_root_may_be_animated_on_an_animated_parent(output, baked):
    rig, car = bouncing(output), mesh_object("car", [])
    markers, mechanism = Markers(rig), kincore.load("double_wishbone")
    rig.root.parent = car
    for frame in (1, 11):
        for item in (rig.root, car):
            for path in ("location", "rotation_euler", "scale"):
                item.keyframe_insert(path, frame=frame)
        rig.root.matrix_basis, car.location, car.rotation_euler.z = awkward_matrix(), (2, 1, 0), 2
        rig.root.scale = (2, 0.5, 1.5)
    if baked:
        rig.bake(1, 11, 0.002)
    for time in (11, 3.5, 8):
        go_to(time)
        assert markers.miss(mechanism.solve({"travel": 8 * (time - 6)})) < 0.005


@pytest.mark.parametrize("unit_scale", [1, 0.01, 0.001])
def test_keys_and_bakes_are_true_to_scale(scene, tmp_path, output, unit_scale):
    scene.unit_settings.scale_length = unit_scale
    rig = bouncing(output)
    markers, poses = Markers(rig), rig.mechanism.solve({"travel": -20})
    go_to(3.5)
    assert markers.miss(poses) < 0.002
    rig.bake(1, 11, 0.01)
    scene.unit_settings.scale_length = 0.5  # which only changes the numbers that Blender shows
    go_to(3.5)
    assert markers.miss(poses) < 0.01
    rig.unbake()
    assert markers.miss(poses) < 0.002


def test_inputs_come_from_strips_and_drivers(output):
    rig = bouncing(output)
    probed(rig)
    animation, path = rig.root.animation_data, curves_of(rig.root)[0].data_path
    strip = animation.nla_tracks.new().strips.new("late", 21, animation.action)
    animation.action, strip.scale = None, 2
    assert [travel_of("probe", frame) for frame in (41, 21, 26)] == [40, -40, -20]
    rig.root.driver_add(path).driver.expression = "frame / 1000"
    assert [travel_of("probe", frame) for frame in (41, 3, 26.5)] == [41, 3, 26.5]


@pytest.mark.parametrize("keyed", [False, True])
def test_a_script_may_write_a_slider_and_change_the_frame(keyed):
    rig = kinrig.add("double_wishbone", stand_ins=False)
    probed(rig)
    if keyed:
        rig.key("steer", 5, frame=1)
    rig.root["travel"] = 0.025
    assert travel_of("probe", 2) == 25


def test_a_frame_gives_the_same_pose_whatever_came_before(output):
    rig = kinrig.add("nose_gear", output, stand_ins=False)
    names = Markers(rig).names.values()
    rig.key("retract", 0, frame=1)
    rig.key("retract", -400, frame=24)
    seen = []
    for time in (10, 9.75, 10.25, 10, 24, 10):
        go_to(time)
        seen.append(np.vstack([vertices(bpy.data.objects[name]) for name in names]).tolist())
    assert seen[0] == seen[3] == seen[5]
    assert seen[1] != seen[0] != seen[2]


@pytest.mark.parametrize("way", ["x key", "remove", "unlink"])
def test_a_deleted_hardpoint_is_named_and_the_other_rigs_go_on(tmp_path, output, way):
    broken = bouncing(output)
    own, point = probed(broken, "own"), broken.hardpoint("lower_ball")
    probed(bouncing(output))
    if way == "x key":
        select(point)
        bpy.ops.object.delete()
    elif way == "remove":
        bpy.data.objects.remove(point)
    else:
        point.users_collection[0].objects.unlink(point)
    for act in (lambda: broken.set("travel", 1), broken.bake, lambda: broken.bind(own, "rack")):
        with pytest.raises(MechanismError, match="'lower_ball' has been deleted"):
            act()
    reopen(tmp_path / "broken.blend")
    assert (travel_of("probe", 11), travel_of("own", 11)) == (40, -40)
    broken = kinrig.rigs()[0]
    assert "'lower_ball' has been deleted" in cache.of(broken.root).problem
    broken.unbind(bpy.data.objects["own"])
    assert travel_of("own", 11) == 0


def all_handlers():
    lists = {name: getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)}
    return {name: list(found) for name, found in lists.items() if isinstance(found, list)}


def test_a_rig_rests_while_the_add_on_is_off_and_catches_up_when_it_is_on(tmp_path, output):
    probed(bouncing(output))
    on = all_handlers()
    kinrig.unregister()
    off = all_handlers()
    assert not [h for found in off.values() for h in found if h.__module__.startswith("kinrig")]
    reopen(tmp_path / "off.blend")
    assert travel_of("probe", 11) == -40
    kinrig.register()
    kinrig.register()
    assert all_handlers() == on
    assert seen_in(bpy.context.scene, "probe") == 40
    assert travel_of("probe", 2) == -32


def test_a_rig_of_a_newer_format_is_refused_and_left_untouched(tmp_path, output):
    rig = bouncing(output)
    probed(rig)
    rig.root.kinrig.format += 1
    reopen(tmp_path / "newer.blend")

    def state():
        keys = [tuple(k.co) for curve in curves_of(rig.root) for k in curve.keyframe_points]
        return census(), [hang(item) for item in bpy.data.objects], keys, rig.root.kinrig.format

    (rig,), probe = kinrig.rigs(), bpy.data.objects["probe"]
    before = state()
    for act, *arguments in (
        (rig.set, "travel", 1),
        (rig.key, "travel", 1, 5),
        (rig.bind, probe, "rack"),
        (rig.unbind, probe),
        (rig.bake,),
        (rig.unbake,),
        (rig.delete,),
    ):
        with pytest.raises(MechanismError, match=r"format 2.*Update KinRig"):
            act(*arguments)
    assert travel_of("probe", 11) == -40
    assert state() == before
