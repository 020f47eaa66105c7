"""Save what a check found as CSV, JSON or a web page with pictures."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from kincore import MechanismError
from kincore.clash.findings import Clash, Findings
from kincore.formats import clash_data, clash_html, clash_pictures
from kincore.formats.clash_text import Report
from kincore.formats.files import replacing, require_suffix
from kincore.model.errors import joined
from kincore.solve.system import Array

from ..rig.properties import exists
from .animation import Animated
from .cast import Cast
from .motions import OverRanges
from .surfaces import shown

SUFFIXES = (".csv", ".json", ".html")


def write(findings: Findings, roots: Any, path: str | os.PathLike[str]) -> None:
    """The suffix chooses the kind of file. `roots` are those of the check, in the same order.

    The pictures show the meshes as they are now, at the poses found. The scene is left as it was.
    """
    write_all(findings, roots, [Path(path)])


def write_all(findings: Findings, roots: Any, paths: Sequence[Path]) -> None:
    """No file is replaced until all are written."""
    suffixes = [require_suffix(path, *SUFFIXES) for path in paths]
    report = describe(findings, roots)
    texts = {suffix: _text(report, roots, suffix) for suffix in set(suffixes)}
    with contextlib.ExitStack() as stack:
        for path, suffix in zip(paths, suffixes, strict=True):
            stack.enter_context(replacing(path)).write_bytes(texts[suffix].encode(errors="replace"))


def describe(findings: Findings, roots: Any) -> Report:
    cast = Cast(roots, (), ())
    specs = (rig.design.spec for rig in cast.rigs)
    units = [spec.unit_of(name) for spec in specs for name in spec.controls]
    title = joined(rig.name for rig in cast.rigs)
    return Report(findings, title, cast.unit, dict(zip(cast.names(), units, strict=True)))


def _text(report: Report, roots: Any, suffix: str) -> str:
    if suffix == ".html":
        return clash_html.as_html(report, _sights(report, roots))
    return clash_data.as_csv(report) if suffix == ".csv" else clash_data.as_json(report)


def _sights(report: Report, roots: Any) -> dict[int, clash_pictures.Sight]:
    """A pair of which one has been deleted since has none."""
    pairs = {number: report.findings.pairs[number] for number in clash_html.pictured(report)}
    pairs = {
        number: pair for number, pair in pairs.items() if all(i and exists(i) for i in pair.objects)
    }
    if not pairs:
        return {}
    named = [item for pair in pairs.values() for item in pair.objects]
    cast, sights = Cast(roots, named + shown(), ()), {}
    for number, pair in pairs.items():
        ends, meshes = np.array(report.points(pair)), []
        for (vertices, triangles), matrix in zip(
            cast.solids.forest.meshes, _matrices(cast, pair) / cast.unit, strict=True
        ):
            if 3 * len(triangles) < len(vertices):  # a piece of a skinned mesh has all its vertices
                vertices = vertices[triangles.ravel()]
                triangles = np.arange(len(vertices)).reshape(-1, 3)
            meshes.append((vertices @ matrix[:3, :3].T + matrix[:3, 3], triangles))
        first, second = (
            {index for index, piece in enumerate(cast.pieces) if piece.item == item}
            for item in pair.objects
        )
        if first == second and len(first) > 1:  # two pieces of one skinned mesh
            first = {min(first, key=lambda index: _distance(meshes[index][0], ends[0]))}
            second -= first
        if first and second:
            others = [mesh for index, mesh in enumerate(meshes) if index not in first | second]
            one, other = (
                clash_pictures.joined([meshes[i] for i in own]) for own in (first, second)
            )
            sights[number] = clash_pictures.sight(one, other, others, ends)
    return sights


def _distance(vertices: Array, place: Array) -> float:
    return float(np.linalg.norm(vertices - place, axis=1).min())


def _matrices(cast: Cast, pair: Clash) -> Array:
    """For each piece, from where it stands now to the pair's worst pose."""
    if pair.frame is not None:
        played = Animated(cast, pair.frame, pair.frame)
        return played.motion.matrices(np.array([[pair.frame]]))[0, played.carriers]
    if set(pair.inputs) != set(cast.names()):
        raise MechanismError("The rigs' inputs have changed since the check. Run it again.")
    solved = OverRanges(cast)
    row = [pair.inputs[name] for name in cast.names()]
    return solved.motion.matrices(np.array([row], float))[0, solved.carriers]
