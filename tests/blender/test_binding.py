"""The user's objects stay where they stand when bound, follow their part, and come back."""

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
    hang,
    mesh_object,
    placed,
    reopen,
    select,
    vertices,
)

CORNERS = np.array([(0, 0, 0), (0.1, 0, 0), (0, 0.1, 0), (0, 0, 0.1)])
CLOSE = 1e-5  # metres, on objects up to 8 m from the origin, where float32 steps by 1e-6


def shape(name, parent=None, **settings):
    item = mesh_object(name, CORNERS)
    item.location, item.rotation_euler, item.parent = (0.1, 0.6, 0.3), (0.3, -0.2, 1), parent
    for key, value in settings.items():
        setattr(item, key, value)
    return item


def awkward_objects():
    """One for each way in which an object comes to be where it is."""
    holder = shape("holder", matrix_basis=awkward_matrix())
    frame = armature_object("frame", {"beam": ((0, 0, 0), (0.2, 0.1, 0.3), None)})
    frame.location, frame.pose.bones["beam"].scale = (0.3, 0, 0), (1, 2, 0.5)
    bpy.ops.curve.primitive_nurbs_path_add(rotation=(0.2, 0.3, 0.4))
    path = bpy.context.object
    tied = shape("tied", holder, parent_type="VERTEX")
    tied.constraints.new("LIMIT_LOCATION").use_min_y = True
    return [
        mesh_object("origin at zero", CORNERS + np.array([0, 0.7, 0.3])),
        shape("mirrored", scale=(-1, 1, 1)),
        shape("uneven", scale=(0.001, 3, -0.5), rotation_mode="ZXY"),
        shape("flat", scale=(1, 1, 0)),
        shape(
            "deltas",
            delta_location=(0.1, 0.2, 0.3),
            delta_rotation_euler=(1, 0, 2),
            delta_scale=(1, -2, 3),
        ),
        shape(
            "sheared",
            holder,
            matrix_parent_inverse=awkward_matrix().inverted().transposed().to_3x3().to_4x4(),
        ),
        shape("on a bone", frame, parent_type="BONE", parent_bone="beam"),
        shape("on a vertex", holder, parent_type="VERTEX", parent_vertices=(2, 0, 0)),
        shape("flat on a vertex", holder, parent_type="VERTEX", scale=(1, 0, 1)),
        shape("on a face", holder, parent_type="VERTEX_3", parent_vertices=(1, 2, 3)),
        shape("on a path", path),
        tied,
    ]


@pytest.mark.parametrize(
    ("baked", "frame", "moved"),
    [("never", 6, False), ("never", 11, True), ("before", 11, True), ("after", 11, True)],
)
def test_no_vertex_moves_at_the_design_pose(output, baked, frame, moved):
    rig, items = bouncing(output), awkward_objects()
    before = [vertices(item) for item in items]
    if baked == "before":
        rig.bake(1, 11)
    go_to(frame)
    if moved:
        rig.root.matrix_world = awkward_matrix()
    for item in items:
        rig.bind(item, "lower_arm")
        rig.bind(item, "upright")
    if baked == "after":
        rig.bake(1, 11)
    go_to(6)
    for item, places in zip(items, before, strict=True):
        assert abs(vertices(item) - places).max() < CLOSE, item.name
    go_to(1)
    for item, places in zip(items[:-1], before, strict=False):  # the last has a constraint
        expected = placed(rig, {"travel": -40}, "upright", places)
        assert abs(vertices(item) - expected).max() < CLOSE, item.name


@pytest.mark.parametrize("kind", ["OBJECT", "VERTEX", "VERTEX_3"])
def test_the_child_of_a_bound_object_is_bound_from_the_design_pose(output, kind):
    rig, parent = bouncing(output), shape("parent")
    child = shape("child", parent, parent_type=kind, parent_vertices=(1, 2, 3))
    before = vertices(child)
    rig.bind(parent, "lower_arm")
    go_to(11)
    rig.bind(child, "upper_arm")
    assert_at(child, placed(rig, {"travel": 40}, "upper_arm", before))
    bpy.data.objects.remove(parent)
    rig.unbind(child)
    assert_at(child, before)


def test_objects_that_blender_has_not_evaluated_are_bound_where_they_stand(tmp_path, output):
    rig = bouncing(output)
    rig.root.location.x = 2
    before = vertices(shape("own", shape("holder")))
    for item in bpy.data.objects:
        item.hide_viewport = True
    reopen(tmp_path / "hidden.blend")
    own = bpy.data.objects["own"]
    kinrig.rigs()[0].bind(own, "upright")
    own.hide_viewport = False
    go_to(6)
    assert_at(own, before)


def give_back_by_unbinding(rig, items):
    for item in items:
        rig.unbind(item)


def give_back_by_deleting(rig, items):
    rig.delete()


def give_back_with_the_x_key(rig, items):
    select(*rig.root.users_collection[0].objects)
    bpy.ops.object.delete()


def give_back_with_the_x_key_on_the_root(rig, items):
    select(rig.root)
    bpy.ops.object.delete()


def give_back_by_removing_its_data(rig, items):
    bpy.data.batch_remove(list(rig.root.users_collection[0].objects))


def give_back_by_removing_its_collection(rig, items):
    bpy.data.collections.remove(rig.root.users_collection[0])


@pytest.mark.parametrize(
    "give_back",
    [
        give_back_by_unbinding,
        give_back_by_deleting,
        give_back_with_the_x_key,
        give_back_with_the_x_key_on_the_root,
        give_back_by_removing_its_data,
        give_back_by_removing_its_collection,
    ],
)
def test_objects_are_given_back_as_they_were(output, give_back):
    items = awkward_objects()
    before = [(hang(item), vertices(item)) for item in items]
    rig = bouncing(output)
    for item, part in zip(items, ["upright", "damper", "damper.spring", "left"] * 3, strict=True):
        rig.bind(item, part)
    rig.root.location.x = 1
    go_to(11)
    give_back(rig, items)
    for item, (hung, places) in zip(items, before, strict=True):
        assert_at(item, places, 0)
        assert hang(item) == hung


@pytest.mark.parametrize("way", ["x key", "remove"])
def test_a_deleted_part_lets_go_and_comes_back_when_it_is_needed(output, way):
    rig, own = bouncing(output), shape("own", shape("holder"))
    before, hung = vertices(own), hang(own)
    rig.bind(own, "upright")
    select(own.parent)
    bpy.ops.object.delete() if way == "x key" else bpy.data.objects.remove(own.parent)
    assert_at(own, before, 0)
    assert hang(own) == hung
    rig.bind(own, "upright")
    go_to(11)
    assert_at(own, placed(rig, {"travel": 40}, "upright", before))


def test_deleting_a_baked_rig_leaves_nothing_of_it(output):
    own = shape("own")
    before, places = census(), vertices(own)
    rig = bouncing(output)
    rig.bind(own, "upright")
    rig.bake(1, 11)
    rig.delete()
    assert census() == before
    assert_at(own, places, 0)


def test_an_object_goes_back_to_its_bone_though_that_was_renamed():
    frame = armature_object("frame", {"beam": ((0, 0, 0), (0.2, 0.1, 0.3), None)})
    rig, own = bouncing(), shape("own", frame, parent_type="BONE", parent_bone="beam")
    before = vertices(own)
    rig.bind(own, "upright")
    frame.name = frame.data.bones["beam"].name = "renamed"
    rig.unbind(own)
    assert_at(own, before, 0)
    assert (own.parent, own.parent_bone) == (frame, "renamed")


def test_what_cannot_be_bound_is_refused_and_nothing_changes(output):
    rig, other, own, holder = bouncing(output), bouncing(), shape("own"), mesh_object("holder", [])
    rig.hardpoint("tie_outer").parent = holder
    lattice = bpy.data.objects.new("cage", bpy.data.lattices.new("cage"))
    bent, gone = shape("bent", lattice, parent_type="LATTICE"), shape("gone")
    bpy.data.objects.remove(gone)
    go_to(1)
    before = census(), [hang(item) for item in bpy.data.objects]
    for item, part, message in (
        (own, "uprigt", "Did you mean 'upright'"),
        (own, None, "unknown part"),
        ("own", "upright", "Only an object"),
        (gone, "upright", "has been deleted"),
        (rig.root, "upright", "part of the rig"),
        (holder, "upright", "carries it"),
        (other.root.kinrig.parts["upright"].object, "upright", "Bind that rig's root"),
        (bent, "upright", "deformed by its parent"),
    ):
        with pytest.raises(MechanismError, match=message):
            rig.bind(item, part)
    with pytest.raises(MechanismError, match="not bound"):
        rig.unbind(own)
    assert (census(), [hang(item) for item in bpy.data.objects]) == before
