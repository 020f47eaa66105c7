"""Joints between the user's parts, and every table of a mechanism file, from the panel."""

import math

import bpy
import numpy as np
import pytest

import kincore
import kinrig
import shapes
from clashing import solid
from kincore import templates
from kincore.model.document import to_document
from kinrig.present.state import state_of
from scenes import assert_at, census, hang, probed, select, vertices

OPS = bpy.ops.kinrig
SPOT = np.array([300, 200, 100.0])


def started(first, second, output="objects"):
    """Two parts that meet at SPOT, selected, and a rig with no joints."""
    parts = [solid(n, shapes.shifted(m, SPOT)) for n, m in (("base", first), ("mover", second))]
    select(*parts)
    OPS.new(output=output)
    return kinrig.rigs()[0], parts[1]


def turned_about_z(places, degrees):
    turn = math.radians(degrees)
    matrix = [[math.cos(turn), math.sin(turn), 0], [-math.sin(turn), math.cos(turn), 0], [0, 0, 1]]
    return (places - SPOT / 1000) @ matrix + SPOT / 1000


def pin_and_arm():
    arm = shapes.joined(shapes.sleeve(6, 12, -10, 10), shapes.box((110, 0, 0), (200, 10, 10)))
    return shapes.joined(shapes.rod(6, -40, 30), shapes.box((0, 0, -60), (90, 70, 40))), arm


def test_a_hinge_is_found_where_a_bush_sits_on_a_pin(output):
    rig, mover = started(*pin_and_arm(), output)
    rest = vertices(mover)
    OPS.add_joint(type="hinge")
    assert state_of(rig.root).title == "1 freedom left"
    assert state_of(rig.root).blame.bodies == ("mover",)
    OPS.add_input()
    rig.set("mover", 70)
    assert_at(mover, turned_about_z(rest, 70))


def test_a_slider_slides_and_a_cylinder_turns_too(output):
    rig, mover = started(*pin_and_arm(), output)
    rest = vertices(mover)
    OPS.add_joint(type="cylinder")
    assert state_of(rig.root).title == "2 freedoms left"
    OPS.add_input()
    OPS.add_input()
    slide, turn = rig.mechanism.inputs
    rig.set(slide, 15)
    rig.set(turn, 40)
    assert_at(mover, turned_about_z(rest, 40) + np.array([0, 0, 0.015]))
    OPS.remove_entry(table="inputs", name=turn)
    rig.root.kinrig.joints[0].type = "slider"
    assert_at(mover, rest + np.array([0, 0, 0.015]))


def test_a_ball_is_found_in_its_socket():
    socket = shapes.joined(shapes.ball(16), shapes.box((0, 0, -60), (20, 20, 90)))
    rod = shapes.joined(shapes.ball(15), shapes.box((110, 0, 0), (200, 8, 8)))
    rig, mover = started(socket, rod)
    OPS.add_joint(type="ball")
    spec = rig.mechanism._spec
    (point,) = set(spec.bodies["ground"]) & set(spec.bodies["mover"])
    assert 1000 * np.array(rig.hardpoint(point).matrix_world.translation) == pytest.approx(
        SPOT, abs=0.01
    )
    assert state_of(rig.root).title == "2 freedoms left"  # a rod's spin is none
    far = solid("far", shapes.ball(9, SPOT + np.array([210, 0, 0])))
    select(mover, far)
    OPS.add_joint(type="ball")
    assert len(rig.mechanism._spec.bodies["mover"]) == 2


def test_a_universal_leaves_two_freedoms():
    shaft = shapes.joined(shapes.ball(15), shapes.box((110, 0, 0), (200, 8, 8)))
    rig, _ = started(shapes.joined(shapes.ball(16), shapes.rod(8, -200, 0)), shaft)
    OPS.add_joint(type="universal")
    assert state_of(rig.root).title == "2 freedoms left"


def test_a_refused_joint_changes_nothing():
    rig, mover = started(*pin_and_arm())
    OPS.add_joint(type="hinge")
    rider = solid("rider", shapes.ball(5), rig, "mover")
    select(mover, rider)
    before = census(), to_document(rig.mechanism._spec), hang(rider)
    with pytest.raises(RuntimeError, match="Both are on 'mover'"):
        OPS.add_joint(type="ball")
    assert (census(), to_document(rig.mechanism._spec), hang(rider)) == before


def test_a_second_press_is_refused():
    rig, _ = started(*pin_and_arm())
    OPS.add_joint(type="hinge")
    OPS.add_input()
    before = rig.mechanism._spec
    for press in (lambda: OPS.add_joint(type="hinge"), OPS.add_input):
        with pytest.raises(RuntimeError, match="already"):
            press()
    select(solid("tube", shapes.rod(9, 0, 99)), solid("ram", shapes.rod(5, 50, 150)))
    with pytest.raises(RuntimeError, match="between two parts that have joints"):
        OPS.add_joint(type="telescope")
    assert rig.mechanism._spec == before


def test_a_straight_edge_gives_a_hinge():
    rig, lid = started(
        shapes.box((50, 0, -50), (100, 100, 100)), shapes.box((50, 5, 0), (100, 10, 80))
    )
    rest = vertices(lid)
    for vertex in lid.data.vertices:
        vertex.select = math.dist(vertex.co[:2], SPOT[:2] / 1000) < 1e-6
    for element in (*lid.data.edges, *lid.data.polygons):
        element.select = False
    select(lid)
    bpy.ops.object.mode_set(mode="EDIT")
    OPS.add_joint(type="hinge")
    bpy.ops.object.mode_set(mode="OBJECT")
    OPS.add_input()
    rig.set("mover", 30)
    assert_at(lid, turned_about_z(rest, 30))


def along(axis, mesh, place):
    """From along Z to along another of the axes."""
    return shapes.shifted(mesh._replace(vertices=np.roll(mesh.vertices, axis + 1, axis=1)), place)


def test_a_slider_crank_at_dead_centre_whose_parts_are_children_of_its_block():
    def eye(x):
        return along(1, shapes.sleeve(6, 11, -8, 8), (x, 0, 0))

    def pin(x, low, high):
        return along(1, shapes.rod(6, low, high), (x, 0, 0))

    model = {
        "block": [along(0, shapes.sleeve(40, 50, 70, 330), 0), shapes.shifted(eye(0), (0, 40, 0))],
        "crank": [pin(0, 15, 60), pin(50, -9, 25), shapes.box((25, 20, 0), (70, 8, 20))],
        "rod": [eye(50), eye(210), along(0, shapes.rod(5, 60, 200), 0)],
        "piston": [along(0, shapes.sleeve(35, 39.9, 185, 240), 0), pin(210, -37, 37)],
    }
    parts = {name: solid(name, shapes.joined(*meshes)) for name, meshes in model.items()}
    for name in ("crank", "rod", "piston"):
        parts[name].parent = parts["block"]
    rest = vertices(parts["piston"])
    OPS.new()
    for kind, *names in (
        ("hinge", "block", "crank"),
        ("hinge", "crank", "rod"),
        ("hinge", "rod", "piston"),
        ("slider", "block", "piston"),
    ):
        select(*(parts[name] for name in names))
        OPS.add_joint(type=kind)
    select(parts["crank"])
    OPS.add_input()
    (rig,) = kinrig.rigs()
    assert rig.mechanism.inputs == {"crank": (0, 360)}
    rig.set("crank", 90)
    assert_at(parts["piston"], rest + np.array([math.sqrt(160**2 - 50**2) - 210, 0, 0]) / 1000)


@pytest.mark.parametrize("bores", [True, False])
def test_two_universals_in_phase_pass_a_turn_on_evenly(bores):
    ends = np.array([[0, 0, 0], [1000, 0, -200]])

    def yoke(end, axis):
        eyes = (along(axis, shapes.sleeve(8, 16, at, at + 12), ends[end]) for at in (-41, 29))
        return shapes.joined(*eyes) if bores else shapes.ball(20, ends[end])

    frame = [
        along(0, shapes.sleeve(20, 30, x, x + 40), e)
        for x, e in zip((-220, 180), ends, strict=True)
    ]
    parts = [
        solid("frame", shapes.joined(*frame)),
        solid("in", shapes.joined(along(0, shapes.rod(20, -300, -40), ends[0]), yoke(0, 2))),
        solid("shaft", shapes.joined(yoke(0, 1), yoke(1, 1))),
        solid("out", shapes.joined(along(0, shapes.rod(20, 40, 300), ends[1]), yoke(1, 2))),
    ]
    OPS.new()
    for kind, first, second in (
        ("hinge", 0, 1),
        ("universal", 1, 2),
        ("universal", 2, 3),
        ("hinge", 0, 3),
    ):
        select(parts[first], parts[second])
        OPS.add_joint(type=kind)
    select(parts[1])
    OPS.add_input()
    kinrig.rigs()[0].set("in", 45)
    assert math.degrees(parts[3].matrix_world.to_euler().x) == pytest.approx(45, abs=0.01)


def fill_axis(axis, value):
    axis.by_points = isinstance(value[0], str)
    if axis.by_points:
        axis.start, axis.end = value
    else:
        axis.direction = value


def fill_follows(item, tables):
    for leader, rows in tables.items():
        OPS.follow(input=item.name, leader=leader, action="start")
        for _ in rows[2:]:
            OPS.follow(input=item.name, leader=leader, action="insert", row=0)
        for row, values in zip(item.follows[leader].rows, rows, strict=True):
            row.values = values


def fill(item, entry):
    for key, value in entry.items():
        if key in ("axis", "axes"):
            axes = [value] if key == "axis" else value
            for name, axis in zip(("axis", "second_axis"), axes, strict=False):
                fill_axis(getattr(item, name), axis)
        elif key == "points":
            item.start, item.end = value
        elif key == "steer_axis":
            item.steer_lower, item.steer_upper = value
        elif key != "follows":
            setattr(item, key, value)


def typed_in(document):
    """With nothing but the panel's buttons and fields."""
    OPS.new(facing="+X")
    settings = kinrig.rigs()[0].root.kinrig
    settings.title, settings.description = document["name"], document.get("description", "")
    for name, place in document["points"].items():
        bpy.context.scene.cursor.location = np.divide(place, 1000)
        OPS.add_entry(table="points", name=name)
        settings.points[name].object.location = np.divide(place, 1000)
    for name, points in document["bodies"].items():
        if name != "ground":
            bpy.context.window_manager.kinrig.points = settings.points.find(points[0])
            OPS.add_entry(table="bodies", name=name)
        for point in points[name != "ground" :]:
            OPS.hold(body=name, point=point)
    for table in (
        "telescopes",
        "joints",
        "wheels",
        "inputs",
        "folds",
        "swings",
        "strokes",
        "vehicle",
    ):
        for name, entry in document.get(table, {}).items():
            OPS.add_entry(table=table, name=name)
            item = getattr(settings, table)[name]
            if table == "telescopes":
                item.first, item.second = entry
            elif isinstance(entry, dict):
                fill(item, entry | ({"has_range": "range" in entry} if table == "inputs" else {}))
            else:
                setattr(
                    item, {"folds": "direction", "strokes": "values"}.get(table, "value"), entry
                )
    for name, entry in document.get("inputs", {}).items():
        fill_follows(settings.inputs[name], entry.get("follows", {}))


@pytest.mark.parametrize("template", ["double_wishbone", "macpherson", "sequenced_nose_gear"])
def test_what_is_typed_into_the_panel_exports_as_the_same_file(template, tmp_path):
    typed_in(to_document(kincore.load(template)._spec))
    OPS.export_mechanism(filepath=str(tmp_path / "typed.toml"))
    kincore.load(template).save(tmp_path / "given.toml")
    assert (tmp_path / "typed.toml").read_text() == (tmp_path / "given.toml").read_text()


def test_every_template_comes_back_from_a_rig_as_it_went_in():
    for name in templates.names():
        rig = kinrig.add(name, stand_ins=False)
        assert rig.mechanism._spec == kincore.load(name)._spec, name
        rig.delete()


def test_renaming_entries_and_changing_units_keep_keys_and_bindings(output):
    rig = kinrig.add("double_wishbone", output)
    probe, settings = probed(rig), rig.root.kinrig
    rig.key("travel", 30, frame=1)
    rig.key("travel", -20, frame=9)
    for table in ("points", "bodies", "telescopes", "joints", "wheels", "inputs"):
        for item in getattr(settings, table):
            item.label = f'{item.name} "é"]'
    settings.shown_units = "in"
    bpy.context.scene.frame_set(9)
    assert 1000 * vertices(probe)[0, 2] == pytest.approx(290, abs=0.002)
    assert rig.mechanism.inputs['travel "é"]'] == pytest.approx((-60 / 25.4, 60 / 25.4))


def test_removing_a_body_gives_its_meshes_back(output):
    rig = kinrig.add("double_wishbone", output)
    own = solid("own", shapes.ball(9, (150, 500, 240)))
    before = hang(own)
    rig.bind(own, "tie_rod")
    OPS.remove_entry(table="bodies", name="tie_rod")
    assert hang(own) == before
    assert (state_of(rig.root).title, state_of(rig.root).blame.bodies) == (
        "1 freedom left",
        ("upright",),
    )


def test_a_corner_made_into_an_axle_keeps_its_keys_and_bindings(output):
    rig = kinrig.add("double_wishbone", output)
    probe = probed(rig)
    rig.key("travel", 30, frame=1)
    OPS.both_sides()
    bpy.context.scene.frame_set(2)
    assert 1000 * vertices(probe)[0, 2] == pytest.approx(340, abs=0.002)
    assert rig.mechanism._spec == kincore.load("double_wishbone").mirrored()._spec
