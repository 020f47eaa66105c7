"""The least distance along a motion, and where a clash begins and ends. Lengths are in mm."""

import itertools

import numpy as np
import pytest
from scipy.optimize import minimize

from kincore.clash.forest import Mesh
from shapes import (
    ball,
    box,
    joined,
    lump,
    moved,
    nearest,
    reference,
    rigid,
    rod,
    sleeve,
    soup,
    surveyed,
)

ORIGIN = np.zeros(3)
UNIT = np.linspace(0, 1, 4)


def wandering(rng, count, start):
    """A random smooth motion of some parameters."""
    waves, phases = rng.normal(size=(6, count)) * 2, rng.random((6, 1)) * 6

    def move(*parameters):
        found = np.sin(waves @ np.array(parameters) + phases)
        return rigid(35 * found[:3], 18 * found[3:] + np.array(start)[:, None])

    return move


@pytest.mark.parametrize(
    ("count", "seed"), [(1, 0), (1, 1), (1, 2), (2, 3), (2, 4), (3, 5), (1, 6)]
)
def test_no_sampling_by_fcl_finds_anything_nearer(count, seed):
    rng = np.random.default_rng(seed)
    meshes = lump(rng, 40, 10), (lump(rng, 40, 10) if seed % 2 else soup(rng, 30, 30))
    moves = wandering(rng, count, (0, 0, 0)), wandering(rng, count, (150, 0, 0))
    scale = np.diag([1.5, -0.7, 1, 1]) if seed in (2, 4) else np.eye(4)

    def both(*parameters):
        return tuple(scale @ move(*parameters) for move in moves)

    def distance(pose):
        matrices = both(*np.reshape(pose, (-1, 1)))
        return reference(*(moved(mesh, m[0]) for mesh, m in zip(meshes, matrices, strict=True)))

    found = nearest(*meshes, both, [UNIT] * count)
    assert 0 < found.distance == pytest.approx(distance(found.pose), abs=0.005)
    grid = itertools.product(np.linspace(0, 1, round(220 ** (1 / count))), repeat=count)
    least = minimize(
        distance, min(grid, key=distance), method="Nelder-Mead", bounds=[(0, 1)] * count
    )
    assert found.distance < least.fun + 0.04


def test_a_blade_through_a_foil_is_found_and_its_passage_timed():
    foil, blade = box((377.7, 0, 0), (0.1, 50, 50)), box(ORIGIN, (0.2, 20, 20))
    found = nearest(foil, blade, lambda x: rigid(shifts=(x, 0, 0)), [(-1000, 1000)], clearance=0)
    assert found.distance == 0
    assert abs(found.pose[0] - 377.7) <= 0.151
    np.testing.assert_allclose(np.ravel(found.spans), [377.55, 377.85], atol=0.02)


@pytest.mark.parametrize("count", [2, 3])
@pytest.mark.parametrize("miss", [0.0, 0.02])
def test_a_speck_meets_a_speck_at_one_combination_only(count, miss):
    goal = np.array([0.337, 0.71, 0.129])[:count]

    def move(a, b, c=0.0):
        return rigid((0, 0, 70 * a)) @ rigid((0, 40 * b, 0)) @ rigid(shifts=(300 + 90 * c, 0, 0))

    # To miss, the foil stands beyond the blade's longest reach.
    spot = (0.15 + miss + (90 * (1 - goal[2]) if count == 3 else 0), 0, 0)
    foil = moved(box(spot if miss else ORIGIN, (0.1, 0.3, 0.3)), move(*goal[:, None])[0])
    found = surveyed(foil, box(ORIGIN, 0.2), move, [UNIT] * count, clearance=0)
    assert not found.unsettled
    assert len(found.approaches) == (0 if miss else 1)
    for approach in found.approaches:
        (span,) = approach.spans
        assert (span[0] < goal).all() and (goal < span[1]).all()
        assert np.ptp(span, axis=0).max() < 0.01


def test_a_crank_passes_the_foil_on_every_turn():
    blade = box((200, 0, 0), (20, 0.2, 20))
    foil = moved(box((200, 0, 0), (10, 0.1, 10)), rigid((0, 0, 123.4))[0])
    found = nearest(foil, blade, lambda a: rigid((0, 0, a)), [np.arange(0, 1441, 45)])
    np.testing.assert_allclose(
        np.mean(found.spans, axis=1)[:, 0], 123.4 + 360 * np.arange(4), atol=0.02
    )


def test_whole_turns_between_two_knots_do_not_hide_a_pass():
    blade, foil = box((200, 0, 0), (20, 0.2, 20)), box((-200, 0, 0), (10, 0.1, 10))
    assert nearest(foil, blade, lambda a: rigid((0, 0, a)), [(0, 1440)]).distance == 0


def test_a_pass_just_off_a_dead_centre_is_found():
    def move(x):
        return rigid(shifts=(500 * np.sqrt(x), 0, 0))

    foil, blade = box((2, 0, 0), (0.1, 50, 50)), box(ORIGIN, (0.2, 20, 20))
    assert nearest(foil, blade, move, [UNIT]).distance == 0
    behind = box((-2, 0, 0), (0.1, 50, 50))
    assert nearest(behind, blade, move, [UNIT]).distance == pytest.approx(1.85, abs=0.03)


def test_a_leap_passes_through_nothing_but_may_land_inside():
    def leap(t):
        return rigid(shifts=(np.where(t < 0.4321, -100, 100), 0, 0))

    small = box(ORIGIN, 10)
    assert nearest(small, small, leap, [UNIT], jumps=True).distance == pytest.approx(90)
    found = nearest(box((100, 0, 0), 50), small, leap, [UNIT], jumps=True)
    np.testing.assert_allclose(np.ravel(found.spans), [0.4321, 1], atol=1e-4)


def test_a_span_goes_on_while_one_part_is_inside_the_other():
    found = nearest(box(ORIGIN, 100), ball(5), lambda x: rigid(shifts=(x, 0, 0)), [(-80, 200)])
    np.testing.assert_allclose(np.ravel(found.spans), [-55, 55], atol=0.01)
    assert abs(found.pose[0]) < 5


def test_a_clash_at_the_end_of_a_range_is_worst_there():
    found = nearest(box((100, 0, 0), 100), ball(5), lambda x: rigid(shifts=(x, 0, 0)), [(0, 60)])
    assert found.pose[0] > 59


def test_a_shaft_that_turns_and_slides_in_a_close_bore():
    bore, shaft = sleeve(20.2, 30, -50, 50, sides=48), rod(20, -200, 200, sides=36)

    def move(turn, slide):
        return rigid((0, 0, turn), (0, 0, slide))

    found = nearest(bore, shaft, move, [np.arange(0, 361, 45), (-100, 100)])
    assert found.distance == pytest.approx(20.2 * np.cos(np.pi / 48) - 20, abs=0.03)


def test_plates_that_keep_their_gap_over_three_inputs():
    def move(x, y, turn):
        return rigid((0, 0, 90 * turn), (200 * x, 200 * y, 0))

    lower, upper = rod(500, -10, 0, sides=64), rod(200, 0.3, 10, sides=64)
    assert nearest(lower, upper, move, [UNIT] * 3).distance == pytest.approx(0.3, abs=0.005)


def test_a_spring_that_stretches_reaches_what_it_would_miss():
    def stretch(share):
        return np.eye(4) + share[:, None, None] * np.diag([0, 0, 1, 0])

    stop, spring = box((0, 0, 160), 10), rod(20, 0, 100)
    assert nearest(spring, stop, lambda s: (stretch(s), np.eye(4)), [(0, 0.5)]).distance == (
        pytest.approx(5, abs=0.005)
    )


def test_the_curve_is_the_distance_through_the_worst_pose():
    def move(x, y):
        return rigid(shifts=(x, y, 0))

    wall = joined(box((100, 0, 0), (10, 1000, 10)), box((0, 900, 0), 10))
    found = surveyed(wall, box(ORIGIN, 10), move, [(0, 60), (-5, 5)])
    (_, along, gaps), (_, _, level) = found.curves
    np.testing.assert_allclose(gaps, 90 - along, atol=0.03)
    np.testing.assert_allclose(level, 30, atol=0.03)


def test_a_search_that_runs_out_of_budget_says_what_still_holds():
    inner, outer = ball(50, sides=32), ball(52, sides=32)
    shell = type(outer)(outer.vertices, outer.triangles[: len(outer.triangles) // 2])

    def move(a, b):
        return rigid((90 * a, 0, 0)) @ rigid((0, 90 * b, 0))

    found = surveyed(shell, inner, move, [UNIT] * 2, budget=1e4)
    truth = 52 * np.cos(np.pi / 32) ** 2 - 50
    assert 0 <= found.unsettled[0] <= truth + 0.01 <= found.approaches[0].distance + 0.02


def test_a_fine_ball_off_the_long_edge_of_a_large_triangle_needs_little_work():
    """The ball is over the empty corner of the triangle's box."""
    corners = np.array([(-300.0, 0, 0), (300, 0, 0), (0, 280, 0)])
    sheet, round_one = Mesh(corners, np.array([[0, 1, 2]])), ball(25, (220, 220, 20), sides=96)

    def move(x, y):
        return rigid(shifts=(10 * x, 10 * y, 0))

    found = nearest(sheet, round_one, move, [UNIT] * 2, budget=1e5)
    assert found.distance == pytest.approx(reference(sheet, round_one), abs=0.03)
