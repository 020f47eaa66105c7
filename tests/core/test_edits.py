"""Reading names by their words, editing a document, and saying what a point is."""

import re

import numpy as np
import pytest

import kincore
from builders import build, document_of
from kincore import MechanismError, templates
from kincore.model import edits, roles, words
from kincore.model.document import from_document

WANTED = ["lower_front", "lower_ball", "tie_inner", "tie_outer"]


@pytest.mark.parametrize(
    "offered",
    [
        ["Lower Front", "LOWER-BALL", "tie.inner", "TieOuter"],
        ["LCA_fwd.001", "LBJ", "TRI", "TRO"],
        ["FL_lower_arm_front", "FL_lower_arm_outer", "FL_trackrod_in", "FL_trackrod_out"],
    ],
)
def test_names_match_by_their_words(offered):
    assert words.matches(WANTED, [*offered, "Camera"]) == dict(zip(WANTED, offered, strict=True))


def test_a_tie_matches_nothing_unless_the_side_settles_it():
    offered = ["lower_ball.L", "lower_ball.R"]
    assert words.matches(WANTED, offered) == {}
    assert words.matches(WANTED, offered, "right") == {"lower_ball": "lower_ball.R"}


def test_twins_differ_in_their_side_alone():
    names = ["hub.L", "hub.R", "LeftPin", "RightPin", "upright", "upleft", "arm_left"]
    pairs = {"hub.L": "hub.R", "LeftPin": "RightPin"}
    assert words.twins(names) == pairs | {b: a for a, b in pairs.items()}


@pytest.mark.parametrize("template", ["macpherson", "sequenced_nose_gear"])
def test_a_renamed_and_scaled_mechanism_moves_alike(template):
    document, given = document_of(template), kincore.load(template)
    tables = ("points", "bodies", "telescopes", "joints", "wheels", "inputs")
    renames = {t: {n: f"{n}!" for n in document.get(t, {}) if n != "ground"} for t in tables}
    changed = build(edits.scaled(edits.renamed(document, renames), 2))
    before, after = (
        mechanism.solve({name: 0.3 * max(span, key=abs) for name, span in mechanism.inputs.items()})
        for mechanism in (given, changed)
    )
    for name, place in before.points.items():
        np.testing.assert_allclose(after.points[f"{name}!"], 2 * place, atol=0.01)


@pytest.mark.parametrize("template", templates.names())
def test_whatever_is_removed_nothing_refers_to_it(template):
    document = document_of(template)
    for table in ("points", "bodies", "telescopes", "joints", "wheels", "inputs"):
        for name in set(document.get(table, {})) - {"ground"}:
            spec = from_document(edits.without(document, table, name)[0])
            assert name not in getattr(spec, table)


def test_points_are_described_by_what_holds_them():
    spec = kincore.load("double_wishbone")._spec
    assert roles.describe(spec, "upper_rear") == (
        "The rear end of the hinge between the chassis and the upper arm."
    )
    assert roles.describe(spec, "damper_bottom") == "The lower end of the damper, on the lower arm."


@pytest.mark.parametrize(
    ("table", "entry", "named"),
    [
        ("swings", {"lower_bal": 20}, "lower_ball"),
        ("swings", {"lower_ball": -1}, "[swings] lower_ball"),
        ("swings", {"lower_ball": "wide"}, "[swings] lower_ball"),
        ("strokes", {"shock": [-1, 1]}, "damper"),
        ("strokes", {"damper": [5, -5]}, "[strokes] damper"),
        ("strokes", {"damper": 5}, "[strokes] damper"),
    ],
)
def test_a_limit_that_means_nothing_is_refused(table, entry, named):
    with pytest.raises(MechanismError, match=re.escape(named)):
        build(document_of("double_wishbone") | {table: entry})
