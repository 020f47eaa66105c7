"""Order the unknowns into the smallest steps, once, from the design pose."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..model.errors import Blame, Stuck, joined, listed
from .block import Block
from .closed import Placed, node_step, point_step
from .linkage import HIDDEN, Linkage
from .steps import Corner, Locate, NodeStep, Step
from .system import System
from .vectors import FLAT

STRAIGHT = 2e-3  # a margin below this is a dead centre
_STILL = 0.02  # a node that a unit of free motion moves by less than this has no part in it


def plan(linkage: Linkage) -> list[Step]:
    """Steps that place every node, or `Stuck` naming the bodies that are loose."""
    return _Planner(linkage).run()


class _Planner:
    def __init__(self, linkage: Linkage) -> None:
        self._linkage = linkage
        self._design = linkage.design_world()
        self._placed = Placed(linkage)
        self._steps: list[Step] = []
        self._waiting = {node: None for node in linkage.nodes if node not in self._placed.nodes}
        self._stirred = dict(self._waiting)  # nodes for which a closed form may have opened up
        self._dead_centres: dict[str, Locate] = {}
        self._neighbours = {node: self._find_neighbours(node) for node in linkage.nodes}

    def _find_neighbours(self, node: str) -> list[str]:
        linkage = self._linkage
        sharing = (other for point in linkage.nodes[node] for other in linkage.holders[point])
        tied = (
            other for equation in linkage.touching[node] for other in linkage.nodes_of(equation)
        )
        return list(dict.fromkeys([*sharing, *tied]))

    def run(self) -> list[Step]:
        while self._waiting:
            if self._stirred:
                node = next(iter(self._stirred))
                del self._stirred[node]
                self._try_closed_form(node)
                continue
            # A dead centre may only be how one trio of constraints sees a regular pose.
            group = self._around([next(iter(self._waiting))], len(self._waiting))
            knees = [step for point, step in self._dead_centres.items() if self._in(point, group)]
            if nodes := self._find_block(group, nudge=False):
                self._add_block(nodes)
            elif knees:
                self._add_point(knees[0])
            elif nodes := self._find_block(group, nudge=True):
                self._add_block(nodes)
            else:
                raise self._loose(list(self._waiting))
        return self._steps

    def _in(self, point: str, group: Sequence[str]) -> bool:
        return point not in self._placed.points and self._linkage.holders[point][0] in group

    def _try_closed_form(self, node: str) -> None:
        if node not in self._waiting:
            return
        step = node_step(self._linkage, self._placed, node)
        if isinstance(step, NodeStep):
            self._add(step, [node], self._linkage.nodes[node])
            return
        for point in self._linkage.nodes[node]:
            if point in self._placed.points or point.startswith(HIDDEN):
                continue
            step = point_step(self._linkage, self._placed, self._design, point)
            if isinstance(step, Locate) and abs(step.margin or 0.0) < STRAIGHT:
                self._dead_centres[point] = step
            elif isinstance(step, Locate | Corner):
                self._add_point(step)
                return

    def _add_point(self, step: Locate | Corner) -> None:
        self._add(step, [], [step.point])
        # Its holders go first: a frame is cheaper than a second point, and cannot disagree.
        self._stirred = dict.fromkeys(self._linkage.holders[step.point]) | self._stirred

    def _add_block(self, nodes: Sequence[str]) -> None:
        points = [point for node in nodes for point in self._linkage.nodes[node]]
        self._add(Block(self._system(nodes)), nodes, points)

    def _add(self, step: Step, nodes: Sequence[str], points: Sequence[str]) -> None:
        self._steps.append(step)
        fresh = [point for point in points if point not in self._placed.points]
        self._placed.nodes.update(nodes)
        self._placed.points.update(fresh)
        for node in nodes:
            del self._waiting[node]
        changed = [*nodes, *(node for point in fresh for node in self._linkage.holders[point])]
        self._stirred.update((other, None) for node in changed for other in self._neighbours[node])

    def _system(self, nodes: Sequence[str]) -> System:
        system = System(self._linkage, self._placed, self._design, nodes, soft=False)
        if len(system.rows) > system.freedoms:
            return System(self._linkage, self._placed, self._design, nodes, soft=True)
        return system

    def _around(self, seeds: Iterable[str], reach: int) -> list[str]:
        """The unplaced nodes within so many joints of the seeds."""
        found = rim = dict.fromkeys(seeds)
        for _ in range(reach):
            near = (other for node in rim for other in self._neighbours[node])
            rim = {other: None for other in near if other in self._waiting and other not in found}
            if not rim:
                break
            found = found | rim
        return list(found)

    def _find_block(self, group: Sequence[str], nudge: bool) -> Sequence[str]:
        """A set of nodes that its own equations settle, with none to spare; or nothing."""
        seeds = [n for n in group if not self._placed.nodes.isdisjoint(self._neighbours[n])]
        tried: set[frozenset[str]] = set()
        reach = 1
        while frozenset(group) not in tried and seeds:
            for seed in seeds:
                near = self._around([seed], reach)
                if frozenset(near) not in tried and (nodes := self._settled(near, nudge)):
                    for spare in nodes:
                        if spare in nodes:
                            nodes = self._settled([n for n in nodes if n != spare], nudge) or nodes
                    return nodes
                tried.add(frozenset(near))
            reach *= 2
        return []

    def _settled(self, nodes: Sequence[str], nudge: bool) -> Sequence[str]:
        """What is left of these nodes after dropping the free ones, again and again."""
        while nodes:
            system = self._system(nodes)
            freedoms, motion = system.looseness(system.nudged() if nudge else system.start)
            if not freedoms:
                break
            limit = min(_STILL, max(motion.values()))
            nodes = [node for node in nodes if motion[node] < limit]
        return nodes

    def _loose(self, group: Sequence[str]) -> Stuck:
        system = self._system(group)
        freedoms, motion = system.looseness(system.nudged())
        if not freedoms:
            freedoms, motion = system.looseness(system.start)
        nodes = sorted(group, key=lambda node: -motion[node])
        nodes = [node for node in nodes if motion[node] >= 0.1 * motion[nodes[0]]]
        bodies = list(dict.fromkeys(b for node in nodes for b in self._linkage.bodies_of(node)))
        left = "1 freedom" if freedoms < 2 else f"{freedoms} freedoms"
        rows = zip(system.rows, system.scaled(system.nudged())[1], strict=True)
        idle = [
            row.label for row, effect in rows if row.drive is not None and abs(effect).max() < FLAT
        ]
        mend = f"Add a link, a joint or an input to hold {'it' if len(bodies) == 1 else 'them'}."
        if idle:
            mend = f"Check {joined(idle)}, which has no effect on that motion."
        text = (
            f"The mechanism is loose: {listed(bodies)} can still move with every input held "
            f"({left} left). {mend}"
        )
        return Stuck(Blame(text, tuple(bodies)), max(freedoms, 1))
