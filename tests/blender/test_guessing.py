"""Auto-Bind, on the stand-ins of each template with their names and origins taken away."""

import bpy
import numpy as np
import pytest

import kinrig
from kincore import templates
from kinrig.rig.targets import targets_of
from scenes import assert_at, hang, select, vertices

OPS = bpy.ops.kinrig


def anonymous_model(rig):
    """Each copy, and the part that its stand-in was on."""
    parts = {}
    for part, target in targets_of(rig.root).items():
        for item in filter(target.carries, target.owner.children):
            copy = bpy.data.objects.new("Solid", item.data.copy())
            copy.data.transform(item.matrix_world)
            bpy.context.scene.collection.objects.link(copy)
            parts[copy] = part
    assert parts
    OPS.stand_ins(wanted=False)
    select()
    return parts


@pytest.mark.parametrize("template", templates.names())
def test_each_mesh_gets_its_part(template):
    rig = kinrig.add(template)
    parts = anonymous_model(rig)
    OPS.guess_bindings()
    found = {guess.object: guess.part for guess in rig.root.kinrig.guesses}
    assert [
        (part, found.get(item)) for item, part in parts.items() if found.get(item) != part
    ] == []


def test_nothing_is_bound_until_the_guesses_are_taken():
    rig = kinrig.add("four_bar")
    parts = anonymous_model(rig)
    before = {item: (hang(item), vertices(item)) for item in parts}
    OPS.guess_bindings()
    assert all(hang(item) == before[item][0] for item in parts)
    row = next(i for i, guess in enumerate(rig.root.kinrig.guesses) if guess.part == "rocker")
    OPS.correct_guess(row=row, part="")
    OPS.apply_guesses()
    rig.set("crank", 20)
    for item, part in parts.items():
        if part in ("rocker", "ground"):
            assert_at(item, before[item][1])
        else:
            assert np.abs(vertices(item) - before[item][1]).max() > 0.01
