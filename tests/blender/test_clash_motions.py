"""A clash check misses nothing along a motion, and knows the joints and their limits."""

import math

import bpy
import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import kinrig
from builders import build, document_of
from clashing import checked, lever, seen, solid
from kinrig.clash import check
from kinrig.compat import curves_of
from kinrig.rig import sliders
from scenes import go_to
from shapes import ball, box, joined, moved, reference, rigid, rod, shifted

BLADE = box((90, 0, 0), (20, 0.2, 10))
# The blade's inner corner meets the foil's face, 0.05 mm from the foil's middle, this far ahead.
HALF = math.degrees(math.atan2(0.1, 80) + math.asin(0.05 / math.hypot(80, 0.1)))


def foil(turn):
    return moved(box((90, 0, 0), (60, 0.1, 40)), rigid((0, 0, turn))[0])


def key_evenly(rig, name, values, interpolation="LINEAR"):
    for frame, value in values.items():
        rig.key(name, value, frame)
    for curve in curves_of(rig.root):
        for key in curve.keyframe_points:
            key.interpolation = interpolation


def test_a_blade_through_a_foil_over_the_ranges():
    rig = lever(-170, 170)
    solid("blade", BLADE, rig), solid("foil", foil(37.123))
    (clash,) = rig.clashes()
    assert clash.distance <= 0
    assert clash.inputs["turn"] == approx(37.123, abs=HALF + 0.001)
    ((span),) = clash.spans
    ends = span.begin.inputs["turn"], span.end.inputs["turn"]
    assert ends == approx((37.123 - HALF, 37.123 + HALF), abs=0.005)


@pytest.mark.parametrize("baked", [False, True])
def test_a_blade_through_a_foil_between_two_frames(baked):
    rig = lever()
    solid("blade", BLADE, rig), solid("foil", foil(37.123))
    key_evenly(rig, "turn", {1: 0, 3: 100, 5: 0})
    if baked:
        rig.bake(1, 5, tolerance=0.001)
    (clash,) = rig.clashes(over="animation", frames=(1, 5))
    assert clash.distance <= 0
    ends = [moment.frame for span in clash.spans for moment in (span.begin, span.end)]
    first, last = (37.123 - HALF) / 50, (37.123 + HALF) / 50
    assert ends == approx([1 + first, 1 + last, 5 - last, 5 - first], abs=2e-4)
    assert rig.clashes(over="animation", frames=(2, 4)) == []


def test_a_constant_key_sweeps_nothing():
    rig = lever()
    solid("blade", BLADE, rig), solid("passed", foil(37)), solid("landed on", foil(80))
    key_evenly(rig, "turn", {1: 0, 2.5: 80}, "CONSTANT")
    (clash,) = rig.clashes(over="animation", frames=(1, 4))
    assert clash.names == ("blade", "landed on")
    assert clash.spans[0].begin.frame == approx(2.5, abs=0.001)


def test_a_driven_input():
    rig = lever()
    solid("blade", BLADE, rig), solid("foil", foil(37.123))
    expression = f"(frame - 1) * {50 * sliders.factor(rig.root.kinrig, 'turn')}"
    rig.root.driver_add(sliders.path(rig.root, "turn")).driver.expression = expression
    (clash,) = rig.clashes(over="animation", frames=(1, 3))
    assert clash.frame == approx(1 + 37.123 / 50, abs=HALF / 49)


def test_an_obstacle_with_keys_of_its_own():
    rig = lever()
    blade, shot = solid("blade", BLADE, rig), solid("shot", box((90, 0, 0), 0.5))
    for frame, y in ((1, -0.31), (2, 0.5)):
        shot.location.y = y
        shot.keyframe_insert("location", frame=frame)
    (clash,) = rig.clashes(over="animation", frames=(1, 2))
    go_to(clash.frame)
    assert clash.distance == reference(seen(blade), seen(shot)) == 0


def test_a_crank_that_turns_many_times():
    rig = lever(0, 1080)
    solid("blade", BLADE, rig), solid("foil", foil(200))
    (clash,) = rig.clashes()
    begins = [span.begin.inputs["turn"] + HALF for span in clash.spans]
    assert begins == approx([200, 560, 920], abs=0.02)


def test_the_least_gap_over_two_inputs_agrees_with_fcl(output):
    rig = kinrig.add("double_wishbone", output, stand_ins=False)
    mechanism = rig.mechanism
    centre = mechanism.solve().points["wheel_centre"][0]
    peg, post = box(np.add(centre, (250, 0, 0)), 20), ball(30, np.add(centre, (310, 25, 17)), 12)
    first, second = solid("peg", peg, rig, "upright"), solid("post", post)
    (clash,) = rig.clashes(100, [first, second])

    def gap(values):
        poses = mechanism.solve(dict(zip(mechanism.inputs, values, strict=True)))
        return reference(moved(peg, poses.frames["upright"][0]), post)

    bounds = list(mechanism.inputs.values())
    starts = np.random.default_rng(0).uniform(*np.transpose(bounds), (6, 2))
    least = min(minimize(gap, start, method="Nelder-Mead", bounds=bounds).fun for start in starts)
    assert 0 < least < 40
    assert clash.distance == approx(least, abs=0.05)
    for name, value in clash.inputs.items():
        rig.set(name, value)
    assert clash.distance == approx(reference(seen(first), seen(second)), abs=0.01)


def test_a_joint_excuses_only_its_neighbourhood():
    rig = kinrig.add("double_wishbone", stand_ins=False)
    joint = rig.mechanism.solve().points["lower_ball"][0]
    arm = joined(ball(18, joint), box(joint - (0, 150, 0), (16, 300, 16)))
    solid("arm", arm, rig, "lower_arm")
    upright = solid("upright", shifted(rod(10, 0, 200), joint), rig, "upright")
    assert rig.clashes() == []
    lug = box(joint - (0, 200, -20), 16)  # 4 mm above the arm, at the design pose
    bpy.data.objects.remove(upright)
    solid("upright", joined(shifted(rod(10, 0, 200), joint), lug), rig, "upright")
    assert rig.clashes(5, over="pose")[0].distance == approx(4, abs=0.01)
    (clash,) = rig.clashes()
    assert clash.distance <= 0
    for name, value in clash.inputs.items():
        rig.set(name, value)
    ball_now = rig.mechanism.solve(clash.inputs).points["lower_ball"][0]
    assert math.dist(np.array(clash.points[0]) * 1000, ball_now) > 180


def slider():
    document = {
        "points": {"base": [0, 0, -400], "nose": [0, 0, 0]},
        "bodies": {"ground": ["base"], "arm": ["nose"]},
        "joints": {"rail": {"type": "slider", "body": "arm", "axis": [1, 0, 0]}},
        "inputs": {"slide": {"type": "move", "point": "nose", "axis": [1, 0, 0], "range": [0, 90]}},
    }
    return kinrig.add(build(document), stand_ins=False)


def test_a_slider_is_excused_its_guide_but_not_what_stands_in_its_way():
    rig = slider()
    bar, guide = (
        solid("bar", box((0, 0, 0), (200, 10, 10)), rig),
        solid("guide", box((0, 0, 0), 30)),
    )
    assert rig.clashes(5, [bar, guide]) == []
    (clash,) = rig.clashes(0, [bar, solid("foil", box((150, 0, 0), (0.1, 40, 40)))])
    assert clash.spans[0].begin.inputs["slide"] == approx(49.95, abs=0.01)


@pytest.mark.parametrize(("make", "joint"), [(slider, (0, 0, 0)), (lever, (0, 0, -520))])
def test_a_part_at_its_joint_is_excused_a_housing_but_not_a_block_that_engulfs_it(make, joint):
    rig = make()
    pin = solid("pin", box(joint, 2), rig)
    assert rig.clashes(0, [pin, solid("housing", box(joint, (400, 12, 12)))]) == []
    assert rig.clashes(0, [pin, solid("block", box(joint, 400))])[0].distance == 0


def test_swings_and_strokes_past_their_limits():
    """A 100 mm arm, with a damper from its tip and a rod that it swings about a ball joint."""
    document = {
        "points": {"a": [0, 0, -20], "b": [0, 0, 20], "tip": [100, 0, 0], "top": [100, 200, 0]},
        "bodies": {"ground": ["a", "b", "top"], "arm": ["a", "b", "tip"]},
        "telescopes": {"damper": ["top", "tip"]},
        "strokes": {"damper": [-40, 60]},
        "inputs": {"turn": {"type": "angle", "body": "arm", "axis": [0, 0, 1], "range": [-30, 30]}},
    }
    usages = {u.kind: u for u in checked(kinrig.add(build(document), stand_ins=False)).usages}
    across = 100 - 100 * math.cos(math.radians(30))
    assert usages["shortening"].amount == approx(200 - math.hypot(across, 150), abs=0.01)
    assert usages["lengthening"].amount == approx(math.hypot(across, 250) - 200, abs=0.01)
    assert (usages["shortening"].exceeded, usages["lengthening"].exceeded) == (True, False)

    corner = document_of("double_wishbone") | {"swings": {"lower_ball": 3, "upper_ball": 170}}
    found = checked(kinrig.add(build(corner), stand_ins=False), swing=170)
    assert [u.name for u in found.usages if u.exceeded and u.kind == "swing"] == ["lower_ball"]


@pytest.mark.parametrize("over", ["ranges", "animation"])
def test_what_is_out_of_reach_is_said_and_the_rest_is_checked(over):
    """The tip of a 100 mm arm cannot move more than 100 mm sideways."""
    document = {
        "points": {"a": [0, 0, -540], "b": [0, 0, -500], "tip": [100, 0, -500]},
        "bodies": {"ground": ["a", "b"], "arm": ["a", "b", "tip"]},
        "inputs": {"side": {"type": "move", "point": "tip", "axis": [0, 1, 0], "range": [0, 150]}},
    }
    rig = kinrig.add(build(document), stand_ins=False)
    solid("blade", BLADE, rig), solid("before", foil(85)), solid("beyond", foil(95))
    key_evenly(rig, "side", {1: 0, 4: 150})
    found = checked(rig, over=over, frames=(1, 4) if over == "animation" else None)
    assert [clash.names for clash in found.pairs] == [("blade", "before")]
    (missed,) = found.unreached
    ends = missed.span.begin.inputs["side"], missed.span.end.inputs["side"]
    assert ends == approx((100, 150), abs=0.05)
    rig.set("side", 120)
    with pytest.warns(UserWarning, match="out of reach"):
        rig.clashes(over="pose")


def test_a_check_shows_progress_and_can_be_cancelled(scene):
    rig = lever()
    solid("blade", BLADE, rig), solid("foil", foil(37)).keyframe_insert("location", frame=1)
    key_evenly(rig, "turn", {1: 0, 3: 100})
    shares = list(check(rig.root, "animation", frames=(1, 3)))
    assert shares == sorted(shares) and shares[0] == 0 and 0.9 < shares[-1] <= 1
    work = check(rig.root, "animation", frames=(1, 3))
    while next(work) < 0.4:
        pass
    work.close()
    assert scene.frame_float == 1
