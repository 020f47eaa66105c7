"""Swings, strokes and reach, against plane geometry."""

import math

import numpy as np
import pytest

import kincore
from builders import angle_input, build, document_of, hinges, move_input, pins, platform
from kincore.clash import limits


def crank_and_damper(**more):
    """A crank of 100 at 20 degrees, with a damper from its tip to a point 300 along X."""
    tip = 100 * np.exp(1j * math.radians(20))
    return {
        "points": hinges(pivot=(0, 0), tip=(tip.real, tip.imag), mount=(300, 0)),
        "bodies": {"ground": pins("pivot", "mount"), "crank": pins("pivot", "tip")},
        "telescopes": {"damper": ["mount_a", "tip_a"]},
        "inputs": {"turn": angle_input("crank", range=[-77.7, 233.3])},
        **more,
    }, abs(tip - 300)


def pendulum(x, y, **more):
    """A rod of 100 that hangs from a ball, with its tip moved along X and Y."""
    document = {
        "points": {"ball": [0, 0, 0], "tip": [0, 0, -100]},
        "bodies": {"ground": ["ball"], "rod": ["ball", "tip"]},
        "inputs": {
            "x": move_input("tip", (1, 0, 0), range=x),
            "y": move_input("tip", (0, 1, 0), range=y),
        },
    }
    return build(document | more)


def ends(missed):
    begin, end = missed.span.begin.inputs, missed.span.end.inputs
    return [value for name in begin for value in (begin[name], end[name])]


def test_a_stroke_peaks_inside_the_range():
    document, rest = crank_and_damper(strokes={"damper": [-5, 200]})
    (short, long), missed = limits.over_ranges(build(document))
    assert (short.kind, short.limit, short.exceeded) == ("shortening", 5, True)
    assert (long.kind, long.limit, long.exceeded) == ("lengthening", 200, False)
    assert (short.amount, long.amount) == pytest.approx((rest - 200, 400 - rest), abs=1e-8)
    turns = short.moment.inputs["turn"], long.moment.inputs["turn"]
    assert turns == pytest.approx((-20, 160), abs=1e-3)
    assert not missed


def test_a_stroke_peaks_between_frames():
    document, rest = crank_and_damper()
    (_, long), missed = limits.along(build(document), [1, 2, 3], [[0, 9], [100, 9], [190, 9]])
    assert long.amount == pytest.approx(400 - rest, abs=1e-8)
    assert long.moment.frame == pytest.approx(2 + 60 / 90, abs=1e-4)
    assert long.limit is None and not missed


def test_a_narrow_peak_of_a_follower_is_found():
    document, rest = crank_and_damper()
    table = [[0, 0], [0.61231, 0], [0.61232, 160], [0.61233, 0]]
    document["inputs"] = {
        "go": {"type": "control"},
        "turn": angle_input("crank", follows={"go": table}),
    }
    assert limits.over_ranges(build(document))[0][1].amount == pytest.approx(400 - rest)


def test_a_range_that_ends_on_the_stroke_has_not_passed_it():
    document, _ = crank_and_damper(strokes={"damper": [-3.3, 70.7]})
    document["inputs"] = {
        "jack": {"type": "length", "points": ["mount_a", "tip_a"], "range": [-3.3, 70.7]}
    }
    usages, _ = limits.over_ranges(build(document))
    assert [(usage.amount, usage.exceeded) for usage in usages] == [(3.3, False), (70.7, False)]


@pytest.mark.parametrize(
    ("swings", "default", "limit"), [({}, None, None), ({}, 25, 25), ({"ball": 35}, 25, 35)]
)
def test_a_swing_is_largest_in_combination(swings, default, limit):
    (usage,), missed = limits.over_ranges(pendulum([-10, 30], [-40, 20], swings=swings), default)
    assert (usage.name, usage.amount) == ("ball", pytest.approx(30))
    assert usage.moment.inputs == {"x": 30, "y": -40}
    assert (usage.limit, usage.exceeded, missed) == (limit, limit == 25, [])


def test_what_is_out_of_reach_alone_and_only_together():
    (usage,), (alone, together) = limits.over_ranges(pendulum([0, 120], [-80, 0]))
    assert ends(alone) == pytest.approx([100, 120, 0, 0], abs=1e-4)
    assert ends(together)[:3] == pytest.approx([60, 120, -80], abs=1e-3)
    assert "'x' reaches 100 of 120 mm" in alone.reason and "'y'" in together.reason
    assert usage.amount == pytest.approx(90, abs=0.05)


def test_a_corner_that_is_only_just_out_of_reach():
    (missed,) = limits.over_ranges(pendulum([-50, 60.1], [-20, 80]))[1]
    assert ends(missed) == pytest.approx([60, 60.1, math.sqrt(100**2 - 60.1**2), 80], abs=1e-3)


def test_ranges_that_leave_out_the_design_pose():
    (missed,) = limits.over_ranges(pendulum([10, 90], [60, 60.001]))[1][:1]
    assert ends(missed)[:2] == pytest.approx([80, 90], abs=1e-3)
    usages, (missed,) = limits.over_ranges(pendulum([110, 120], [-5, 5]))
    assert not usages and ends(missed) == [110, 120, -5, 5]


def test_frames_out_of_reach():
    rows = [[0, 0], [125, 0], [0, 0], [0, -200]]
    _, missed = limits.along(pendulum([0, 1], [0, 1]), [0, 10, 20, 30], rows)
    frames = [moment.frame for m in missed for moment in (m.span.begin, m.span.end)]
    assert frames == pytest.approx([8, 12, 25, 30], abs=1e-5)
    assert "of 125 mm" in missed[0].reason and "of -200 mm" in missed[1].reason


def test_one_pose():
    mechanism = pendulum([0, 1], [0, 1])
    (usage,), missed = limits.along(mechanism, None, [[30, 40]], 20)
    assert usage.amount == pytest.approx(30) and usage.exceeded and not missed
    (missed,) = limits.along(mechanism, None, [[0, 101]])[1]
    assert missed.span.begin.inputs == {"x": 0, "y": 101} and missed.span.end.frame is None


@pytest.mark.parametrize("kind", ["steered_axle", "platform"])
def test_no_random_pose_beats_the_peaks(kind):
    rng = np.random.default_rng(3)
    if kind == "platform":
        document = platform(rng) | {"telescopes": {"across": ["ground0", "top3"]}}
        for item in document["inputs"].values():
            item["range"] = [-15, 20]
    else:
        document = document_of(kind)
    mechanism = build(document)
    usages, missed = limits.over_ranges(mechanism)
    poses = mechanism.solve({n: rng.uniform(*span, 2000) for n, span in mechanism.inputs.items()})
    strokes = [usage for usage in usages if usage.kind != "swing"]
    assert strokes and not missed
    for usage in strokes:
        points, sign = document["telescopes"][usage.name], (-1) ** (usage.kind == "shortening")
        rest = math.dist(*(document["points"][point] for point in points))
        there, anywhere = (
            sign * (np.linalg.norm(p.points[points[0]] - p.points[points[1]], axis=1) - rest)
            for p in (mechanism.solve(usage.moment.inputs), poses)
        )
        assert there[0] == pytest.approx(usage.amount) and anywhere.max() <= usage.amount


@pytest.mark.parametrize("swing", [0, -3, 181, math.nan])
def test_a_senseless_swing_limit_is_refused(swing):
    with pytest.raises(kincore.MechanismError, match="above 0, up to 180"):
        limits.over_ranges(kincore.load("four_bar"), swing)
