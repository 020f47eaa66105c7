"""The two tutorials, step by step, on their practice models."""

import math

import bmesh
import bpy
import numpy as np
import pytest

import kinrig
from kinrig.present.state import state_of
from scenes import hang, placed, select, vertices
from tools import practice

OPS = bpy.ops.kinrig


def select_shell(item, spot):
    """Edit Mode, and L over the shell whose middle is nearest to a spot, in millimetres."""
    select(item)
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(item.data)
    shells, left = [], set(mesh.verts)
    while left:
        shell = [left.pop()]
        for vertex in shell:
            fresh = {edge.other_vert(vertex) for edge in vertex.link_edges} & left
            left -= fresh
            shell += fresh
        shells.append(shell)
    wanted = practice.in_world(spot)
    nearest = min(shells, key=lambda s: math.dist(np.mean([v.co for v in s], axis=0), wanted))
    bpy.ops.mesh.select_all(action="DESELECT")
    for vertex in nearest:
        vertex.select = True
    mesh.select_flush(True)


def test_the_car_corner():
    model = practice.add_model(practice.corner_shapes())
    before = {name: (vertices(item), hang(item)) for name, item in model.items()}
    OPS.add(template="double_wishbone", stand_ins=False)
    (rig,) = kinrig.rigs()
    holders = ["Lower wishbone"] * 3 + ["Upper wishbone"] * 3
    holders += ["Shock body", "Shock rod", "Track rod", "Track rod"]
    for (name, spot), holder in zip(practice.CORNER.items(), holders, strict=False):
        select_shell(model[holder], spot)
        OPS.snap(to="ball" if "ball" in name or "tie" in name else "hole")
        bpy.ops.object.mode_set(mode="OBJECT")
    select(model["Tyre"])
    OPS.snap(to="hole")
    spec = rig.mechanism._spec
    for name, spot in practice.CORNER.items():
        assert spec.points[name] == pytest.approx(spot, abs=0.002), name
    assert (spec.wheels["left"].radius, spec.wheels["left"].width) == pytest.approx((335, 225))
    assert rig.mechanism.solve().metrics["left.camber"][0] == pytest.approx(-1.5, abs=1e-3)

    select()
    OPS.guess_bindings()
    parts = {guess.name: guess.part for guess in rig.root.kinrig.guesses}
    assert parts == {
        "Subframe": "ground",
        "Lower wishbone": "lower_arm",
        "Upper wishbone": "upper_arm",
        "Knuckle": "upright",
        "Caliper": "upright",
        "Track rod": "tie_rod",
        "Steering rack": "rack",
        "Shock body": "damper.damper_bottom",
        "Shock rod": "damper.damper_top",
        "Coil": "damper.spring",
        **dict.fromkeys(("Tyre", "Rim", "Brake disc"), "left"),
    }
    OPS.apply_guesses()
    for name, item in model.items():
        np.testing.assert_allclose(vertices(item), before[name][0], atol=1e-6)

    values = {"travel": 50, "steer": -30}
    for name, value in values.items():
        OPS.drag(input=name, value=value)
    for name, body in (
        ("Tyre", "upright"),
        ("Lower wishbone", "lower_arm"),
        ("Track rod", "tie_rod"),
    ):
        expected = placed(rig, values, body, before[name][0])
        np.testing.assert_allclose(vertices(model[name]), expected, atol=2e-6)

    OPS.delete()
    assert set(bpy.data.objects) == set(model.values())
    assert not bpy.data.collections
    for name, item in model.items():
        assert hang(item) == before[name][1]


def test_the_landing_gear():
    model = practice.add_model(practice.gear_shapes())
    before = {name: vertices(item) for name, item in model.items()}
    OPS.new()
    (rig,) = kinrig.rigs()
    for kind, first, second, state in (
        ("hinge", "Airframe", "Leg", "1 freedom left"),
        ("hinge", "Airframe", "Upper brace", "2 freedoms left"),
        ("hinge", "Upper brace", "Lower brace", "3 freedoms left"),
        ("hinge", "Leg", "Lower brace", "1 freedom left"),
        ("slider", "Leg", "Piston", "2 freedoms left"),
    ):
        select(model[first], model[second])
        OPS.add_joint(type=kind)
        assert state_of(rig.root).title == state
    select(model["Piston"], model["Wheel"])
    OPS.add_wheel()
    select(model["Airframe"], model["Leg"])
    OPS.add_joint(type="telescope")
    for holder, name in (("Jack body", "jack_mount"), ("Leg", "horn")):
        select_shell(model[holder], practice.GEAR[name])
        OPS.snap(to="hole")
        bpy.ops.object.mode_set(mode="OBJECT")
    select()
    OPS.guess_bindings()
    OPS.apply_guesses()
    for name, state in (("Leg", "1 freedom left"), ("Piston", "Ready")):
        select(model[name])
        OPS.add_input()
        assert state_of(rig.root).title == state
    leg, piston = rig.root.kinrig.inputs
    leg.label, piston.label = "retract", "oleo"
    assert rig.mechanism.inputs["retract"] == (0, 90)
    for name, item in model.items():
        np.testing.assert_allclose(vertices(item), before[name], atol=1e-6)

    rig.set("retract", 80)
    rig.set("oleo", -100)
    assert state_of(rig.root).title == "Ready"
    turn = math.radians(80)
    hub = [0.15 * 1000, -1140 * math.sin(turn), 1500 - 1140 * math.cos(turn)]
    tyre = vertices(model["Wheel"])[: 8 * 64] * 1000
    assert tyre.mean(axis=0) == pytest.approx(hub, abs=0.01)
    horn = complex(110, 130) * np.exp(1j * turn) + 1500j
    eyes = vertices(model["Jack rod"])[: 2 * 4 * 24] * 1000
    assert eyes.mean(axis=0) == pytest.approx([0, -horn.real, horn.imag], abs=0.01)

    rig.set("oleo", 0)
    rig.key("retract", 0, frame=1)
    rig.key("retract", 100, frame=100)
    (clash,) = rig.clashes(objects=[model["Upper brace"], model["Piston"]], over="animation")
    assert 90 < clash.spans[0].begin.inputs["retract"] < 100
