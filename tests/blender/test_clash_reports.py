"""Envelopes, `kinrig clash` and its reports."""

import csv
import json
import math
from html.parser import HTMLParser
from pathlib import Path

import bpy
import numpy as np
import pytest
from pytest import approx

import kinrig
from clashing import lever, seen, solid
from kincore import MechanismError
from kinrig.cli import main
from scenes import go_to
from shapes import ball, box, moved, rigid
from solids import euler_number, spots_on, volume, windings

FORMULA, SCRIPT = "=cmd|' /C calc'!A0", '"><script>alert(1)</script>'


@pytest.mark.parametrize("over", ["ranges", "animation"])
def test_an_envelope_is_closed_and_holds_every_pose(scene, over):
    rig, rng = lever(), np.random.default_rng(0)
    paddle = solid("paddle", box((90, 0, 0), 20), rig)
    rig.root.location, rig.root.rotation_euler, scene.frame_end = (1, 2, 3), (0.3, 0.2, 0.1), 3
    rig.key("turn", -90, 1)
    rig.key("turn", 90, 3)
    go_to(1.7)
    made = rig.envelope([paddle], over=over, detail=2)
    shell, places = seen(made), []
    assert euler_number(*shell) == 2
    for time in np.linspace(1, 3, 61):
        go_to(time)
        places.append(spots_on(*seen(paddle), 40, rng))
    assert (windings(*shell, np.vstack(places)) == 1).all()
    excess = made["kinrig_envelope"]["excess"]
    inner, outer = 80 - excess, math.hypot(100, 10) + excess
    most = (math.pi / 2 + 0.3) * (outer**2 - inner**2) * (20 + 2 * excess)
    assert volume(*shell) < most
    with pytest.warns(UserWarning, match="no pair"):
        assert rig.clashes() == []  # it is no obstacle


def test_a_wheel_is_swept_at_every_spin():
    rig = kinrig.add("semi_trailing_arm", stand_ins=False)
    centre = rig.mechanism.solve().points["wheel_centre"][0]
    valve = solid("valve", box(centre - (150, 0, 0), 30), rig, "left")
    shell, places = seen(rig.envelope([valve], detail=8)), []
    rng = np.random.default_rng(0)
    for travel in np.linspace(*rig.mechanism.inputs["travel"], 15):
        rig.set("travel", travel)
        rig.set("left.spin", rng.uniform(0, 360))
        places.append(seen(valve).vertices)
    assert (windings(*shell, np.vstack(places)) == 1).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"margin": -1}, "0 or more"), ({"detail": 1e-6}, "too fine"), ({"over": "pose"}, "ranges")],
)
def test_a_bad_envelope(options, message):
    rig = lever()
    with pytest.raises(MechanismError, match=message):
        rig.envelope([solid("paddle", box((90, 0, 0), 20), rig)], **options)
    with pytest.raises(MechanismError, match="nothing to sweep"):
        rig.envelope([])


@pytest.fixture
def blend(tmp_path, monkeypatch):
    """The paddle hits a ball, and passes 5 mm under a lid."""
    monkeypatch.chdir(tmp_path)
    rig = lever()
    solid(FORMULA, box((90, 0, 0), 20), rig)
    solid(SCRIPT, moved(ball(8, (90, 0, 0), sides=8), rigid((0, 0, 45))[0]))
    solid("lid", box((0, 0, 20), (300, 300, 10)))
    rig.key("turn", 0, 1)
    rig.key("turn", 90, 9)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "lever.blend"))
    return "lever.blend"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_three_reports_keep_names_as_text(blend, tmp_path):
    outputs = [word for kind in ("csv", "json", "html") for word in ("-o", f"out.{kind}")]
    assert main(["clash", blend, "--clearance", "6", *outputs]) == 1
    document = json.loads((tmp_path / "out.json").read_text())
    found = {frozenset(pair["objects"]): pair["distance"] for pair in document["clashes"]}
    expected = {frozenset((FORMULA, SCRIPT)): 0, frozenset((FORMULA, "lid")): 5}
    assert found == approx(expected, abs=0.05) and not document["passed"]
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["status"] for row in rows] == ["clash", "near"]
    assert {rows[0]["first"], rows[0]["second"]} == {f"'{FORMULA}", SCRIPT}
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert "script" not in page.tags and {FORMULA, SCRIPT} <= set(page.texts)
    assert sum(link.startswith("data:image/png") for link in page.links) == 4
    assert all(link.startswith(("data:", "#")) for link in page.links)


@pytest.mark.parametrize(
    ("options", "status"),
    [
        (["--over", "pose"], 0),
        (["--frames", "1:2"], 0),
        (["--frames", "1:9", "-o", "out.html"], 1),
        (["--ignore", FORMULA, SCRIPT], 0),
        (["--objects", "=*", "lid", "--all", "-o", "out.html"], 0),
        (["--objects", "=*", "lid", "--clearance", "5.1"], 1),
    ],
)
def test_the_exit_status(blend, capfd, options, status):
    capfd.readouterr()
    assert main(["clash", blend, "--json", *options]) == status
    assert json.loads(capfd.readouterr().out)["passed"] == (status == 0)


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.blend"],
        ["four_bar", "--frames", "1:9"],
        ["lever.blend", "--clearance", "-1"],
        ["lever.blend", "--objects", "lod"],
        ["lever.blend", "--swing", "0"],
        ["lever.blend", "-o", "out.pdf"],
        ["lever.blend", "-o", "nowhere/out.csv"],
        ["lever.blend", "--frames", "1:9", "--over", "pose"],
    ],
)
def test_bad_input_gets_one_message(blend, capfd, arguments):
    capfd.readouterr()
    assert main(["clash", *arguments]) == 2
    out, error = capfd.readouterr()
    assert not out and len(error.splitlines()) == 1


def test_a_template_is_checked_with_its_stand_ins(capfd):
    assert main(["clash", "four_bar", "--all", "--over", "pose"]) == 0
    assert "coupler stand-in" in capfd.readouterr().out


def test_the_manuals_python(capfd):
    page = (Path(__file__).parents[2] / "docs/clash-reports.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], {})
    assert "'Plane') 0.0" in capfd.readouterr().out
