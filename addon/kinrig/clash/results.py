"""Put what a survey found in the user's terms: objects, inputs and the mechanism's units."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from kincore.clash.findings import Clash, Curve, Moment, Span
from kincore.clash.pairs import Pair
from kincore.clash.survey import Approach, Survey

from .cast import Cast
from .motions import Limits, Still


def clashes_of(course: Still, pairs: Sequence[Pair], approaches: Sequence[Approach]) -> list[Clash]:
    """Each pair of objects once, though a skinned one has several pieces. Nearest first."""
    if not approaches:
        return []
    cast = course.cast
    worst = course.moments(course.standing(np.array([approach.pose for approach in approaches])))
    boxes = [box for approach in approaches for box in approach.spans]
    ends = iter(course.moments(np.vstack(boxes)) if boxes else ())
    found: dict[tuple[int, int], Clash] = {}
    for approach, moment in zip(approaches, worst, strict=True):
        first, second = (cast.pieces[index] for index in pairs[approach.pair][:2])
        spans = tuple(Span(next(ends), next(ends)) for _ in approach.spans)
        a, b = ((x, y, z) for x, y, z in approach.points.tolist())
        clash = found.get((first.number, second.number)) or Clash(
            (first.item, second.item),
            (first.name, second.name),
            approach.distance / cast.unit,
            (a, b),
            moment.inputs,
            moment.frame,
        )
        found[first.number, second.number] = dataclasses.replace(clash, spans=clash.spans + spans)
    return list(found.values())


def curves_of(course: Still, survey: Survey) -> list[Curve]:
    return [
        Curve(*course.axes[axis], tuple(values.tolist()), tuple((gaps / course.cast.unit).tolist()))
        for axis, values, gaps in survey.curves
        if np.isfinite(gaps).all()
    ]


def doubts_of(cast: Cast, pairs: Sequence[Pair], survey: Survey) -> list[str]:
    def names(pair: int) -> str:
        return " and ".join(f"'{cast.pieces[index].name}'" for index in pairs[pair][:2])

    notes = []
    for pair, floor in survey.unsettled.items():
        known = f"they stay at least {floor / cast.unit:.4g} {cast.rigs[0].design.spec.units} apart"
        notes.append(
            f"The search of {names(pair)} reached its limit of work: "
            f"{known if floor else 'a touch is not ruled out'}. Narrow the ranges or the frames."
        )
    notes += [
        f"{names(pair)} may also graze outside the spans given, which reached their limit of work."
        for pair in survey.rough
    ]
    return notes


def of_one_among_several(cast: Cast, index: int, found: Limits) -> Limits:
    """Name a rig's usages and inputs after it, and give its lengths in the first rig's units."""
    rig = cast.rigs[index]

    def named(moment: Moment) -> Moment:
        return Moment({f"{rig.name}/{name}": v for name, v in moment.inputs.items()}, moment.frame)

    usages = []
    for usage in found[0]:
        scale = 1.0 if usage.kind == "swing" else rig.design.unit / cast.unit
        usages.append(
            dataclasses.replace(
                usage,
                name=f"{rig.name}/{usage.name}",
                amount=usage.amount * scale,
                limit=usage.limit and usage.limit * scale,
                moment=named(usage.moment),
            )
        )
    spans = [Span(named(item.span.begin), named(item.span.end)) for item in found[1]]
    return usages, [dataclasses.replace(i, span=s) for i, s in zip(found[1], spans, strict=True)]
