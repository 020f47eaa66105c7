"""The Clashes panel's operators, on a ball that a lever carries past another."""

import json
import math

import bpy
import numpy as np
import pytest

import shapes
from clashing import lever, solid
from kinrig.compat import curves_of
from kinrig.ui.clashes import outcome, showing, watching
from scenes import census, select, vertices

OPS = bpy.ops.kinrig


@pytest.fixture
def rig():
    """The cube's corners are 100 mm out. The wall's face is at Y = 50, and the post is 3 beyond."""
    rig = lever(0, 60)
    solid("cube", shapes.box((95, -5, 0), (10, 10, 10)), rig)
    solid("wall", shapes.box((80, 55, 0), (60, 10, 4)))
    solid("post", shapes.box((105, -5, 0), (4, 4, 4)))
    return rig


def rows(scene):
    return [(row.status, row.title) for row in outcome.of(scene).rows]


def test_a_row_leads_to_its_pose(rig, scene):
    OPS.check_clashes()
    assert rows(scene) == [("clash", "cube / wall"), ("near", "cube / post")]
    rig.set("turn", 20)
    bpy.data.objects["cube"].name = "renamed"
    bpy.context.window_manager.kinrig.clash = 1
    pair = showing.on_show(bpy.context).pair
    corner = math.hypot(100, 10)
    assert pair.distance == pytest.approx(103 - corner, abs=0.06)
    places = vertices(bpy.data.objects["renamed"])
    assert np.linalg.norm(places - pair.points[0], axis=1).min() < 0.0071  # on its outer edge
    assert 1000 * places[:, 0].max() == pytest.approx(103 - pair.distance, abs=0.01)
    views = [a.spaces.active.region_3d for a in bpy.context.screen.areas if a.type == "VIEW_3D"]
    assert views[0].view_location[:] == pytest.approx(np.mean(pair.points, axis=0), abs=1e-6)
    rig.set("turn", 20)
    assert showing.on_show(bpy.context) is None


def test_results_of_an_older_design_are_not_shown(rig, tmp_path):
    OPS.check_clashes()
    rig.hardpoint("a").location.x += 0.001
    bpy.context.view_layer.update()
    for call in (OPS.show_clash, lambda: OPS.export_clashes(filepath=str(tmp_path / "a.csv"))):
        with pytest.raises(RuntimeError, match="Check again"):
            call()
    assert not list(tmp_path.iterdir())


def test_markers_stand_where_a_clash_begins_and_ends(rig, scene):
    rig.key("turn", 0, frame=0)
    rig.key("turn", 60, frame=60)
    for point in curves_of(rig.root)[0].keyframe_points:
        point.interpolation = "LINEAR"
    scene.frame_end, scene.kinrig.clash.over, scene.kinrig.clash.clearance = 60, "animation", 0
    scene.timeline_markers.new("Clash: the user's own", frame=7)
    for _ in range(2):
        OPS.check_clashes()
    # The last to leave is the corner at (90, -10), as it passes Y = 60.
    leaves = math.degrees(math.asin(60 / math.hypot(90, 10)) + math.atan2(10, 90))
    assert sorted((marker.frame, marker.name) for marker in scene.timeline_markers) == [
        (7, "Clash: the user's own"),
        (30, "Clash: cube / wall"),
        (round(leaves), "Ends: cube / wall"),
    ]
    OPS.show_clash(row=0)
    assert 30 <= scene.frame_float <= leaves
    OPS.clear_clashes()
    assert [marker.frame for marker in scene.timeline_markers] == [7]


def test_an_ignored_pair_is_left_out_until_it_is_heeded(rig, scene):
    OPS.check_clashes()
    OPS.ignore_pair(row=0)
    assert rows(scene) == [("near", "cube / post")]
    assert rig.clashes() == []
    OPS.heed_pair(row=0)
    assert len(rig.clashes()) == 1


def test_selected_pairs_are_all_listed_and_saved(rig, scene, tmp_path):
    solid("far", shapes.box((0, 0, 35), (400, 400, 10)))
    select(bpy.data.objects["cube"], bpy.data.objects["far"])
    scene.kinrig.clash.selected = True
    OPS.check_clashes()
    assert [(row.status, row.figure) for row in outcome.of(scene).rows] == [("clear", "25.00 mm")]
    OPS.export_clashes(filepath=str(tmp_path / "report.json"), kind="json")
    (pair,) = json.loads((tmp_path / "report.json").read_text())["clear"]
    assert pair["distance"] == pytest.approx(25, abs=0.01)


def test_the_live_check_follows_poses_and_edits_and_changes_nothing(rig, scene):
    def live():
        bpy.context.view_layer.update()
        if watching.now(bpy.context) is None:
            watching.read_meshes()  # as its timer would in a window
        return {pair.names[1]: round(pair.distance, 2) for pair in watching.now(bpy.context)}

    before, scene.kinrig.clash.live = census(), True
    assert live() == {"post": 3}
    rig.set("turn", 28)
    assert live() == {"wall": round(50 - 100 * math.sin(math.radians(28)), 2)}
    rig.set("turn", 33)
    assert live() == {"wall": 0}
    rig.set("turn", 0)
    for vertex in bpy.data.objects["post"].data.vertices:
        vertex.co.x += 0.001
    bpy.data.objects["post"].data.update()
    assert live() == {"post": 4}
    assert census() == before
    bpy.data.objects.remove(bpy.data.objects["post"])
    assert live() == {}


def test_the_envelope_of_the_selection(rig):
    select(bpy.data.objects["cube"])
    OPS.envelope(margin=2, detail=2)
    places = 1000 * vertices(bpy.data.objects["cube envelope"])
    assert 7 <= places[:, 2].max() < 10
    assert 102 <= np.hypot(*places[:, :2].T).max() < 106
