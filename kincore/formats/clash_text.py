"""What a clash check found, in words: for the terminal and for the other reports."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..clash.findings import Clash, Findings, Moment, Span, Usage
from ..model.errors import joined

_DIGITS = {"mm": 2, "cm": 3, "m": 5, "in": 4, "deg": 2}
_OVER = {
    "pose": "at one pose",
    "animation": "along the animation",
    "ranges": "over every combination of the input ranges",
}
_MOST_SPANS = 3
FAULTS = ("clash", "near", "exceeded", "unreached")


class Table(NamedTuple):
    """Each row starts with its status. `numbers` are the columns that line up on the right."""

    title: str
    headings: Sequence[str]
    rows: list[list[str]]
    numbers: tuple[int, ...] = ()


@dataclass(frozen=True)
class Report:
    findings: Findings
    title: str
    unit: float = 1.0  # one of the findings' units, in those of their points
    input_units: Mapping[str, str] = field(default_factory=dict)

    def status(self, pair: Clash) -> str:
        if pair.distance <= 0:
            return "clash"
        return "near" if pair.distance < self.findings.clearance else "clear"

    def points(self, pair: Clash) -> list[list[float]]:
        """In the findings' units."""
        return [[value / self.unit for value in point] for point in pair.points]

    def unit_of(self, usage: Usage) -> str:
        return "deg" if usage.kind == "swing" else self.findings.units

    @property
    def faults(self) -> list[str]:
        """How many there are of each kind, if any."""
        found, statuses = self.findings, [self.status(pair) for pair in self.findings.pairs]
        within = f"nearer than {found.clearance:g} {found.units}"
        counts = (
            (statuses.count("clash"), "clash", "clashes"),
            (statuses.count("near"), f"pair {within}", f"pairs {within}"),
            (sum(usage.exceeded for usage in found.usages), "limit exceeded", "limits exceeded"),
            (len(found.unreached), "stretch out of reach", "stretches out of reach"),
        )
        return [f"{count} {one if count == 1 else many}" for count, one, many in counts if count]

    @property
    def verdict(self) -> str:
        found = self.findings
        fine = f"Nothing is nearer than {found.clearance:g} {found.units}"
        return joined(self.faults) or (fine if found.clearance else "No clash")

    @property
    def scope(self) -> str:
        return f"checked {_OVER[self.findings.over]}"

    def when(self, moment: Moment | Clash) -> str:
        frame = [] if moment.frame is None else [f"frame {_short(moment.frame, 3)}"]
        return ", ".join(frame + [self._input(name, v) for name, v in moment.inputs.items()])

    def during(self, span: Span) -> str:
        begin, end = span.begin, span.end
        if begin.frame is not None and end.frame is not None:
            return f"frames {_short(begin.frame, 3)} to {_short(end.frame, 3)}"
        ends = {name: (value, end.inputs[name]) for name, value in begin.inputs.items()}
        told = [self._input(name, *pair) for name, pair in ends.items() if any(pair)]
        return ", ".join(told) or self.when(begin)

    def touching(self, pair: Clash) -> str:
        more = len(pair.spans) - _MOST_SPANS
        spans = [self.during(span) for span in pair.spans[:_MOST_SPANS]]
        return "; ".join(spans + [f"{more} more"] * (more > 0))

    def _input(self, name: str, *values: float) -> str:
        unit = self.input_units.get(name, "")
        texts = dict.fromkeys(_short(value, _DIGITS.get(unit, 4)) for value in values)
        return f"{name} {' to '.join(texts)} {unit}".rstrip()

    def pair_table(self) -> Table:
        rows = [
            [
                self.status(pair),
                *pair.names,
                amount(pair.distance, self.findings.units),
                self.when(pair),
                self.touching(pair),
            ]
            for pair in self.findings.pairs
        ]
        return Table("Pairs", ("", "First", "Second", "Least gap", "At", "Touching"), rows, (3,))

    def limit_table(self) -> Table:
        rows = [
            [
                usage_status(usage),
                usage.name,
                usage.kind,
                amount(usage.amount, self.unit_of(usage)),
                "" if usage.limit is None else amount(usage.limit, self.unit_of(usage)),
                self.when(usage.moment),
            ]
            for usage in sorted(self.findings.usages, key=lambda usage: not usage.exceeded)
        ]
        headings = ("", "Joint or telescope", "Use", "Most", "Limit", "At")
        return Table("Swings and strokes", headings, rows, (3, 4))

    def reach_table(self) -> Table:
        rows = [["unreached", self.during(m.span), m.reason] for m in self.findings.unreached]
        return Table("Out of reach, and so not checked", ("", "Where", "Why"), rows)

    def tables(self) -> list[Table]:
        """Those that have rows, without their empty columns."""
        tables = self.pair_table(), self.reach_table(), self.limit_table()
        return [_trimmed(table) for table in tables if table.rows]


def usage_status(usage: Usage) -> str:
    return "exceeded" if usage.exceeded else "" if usage.limit is None else "within"


def amount(value: float, unit: str) -> str:
    """To a hundredth of a millimetre or of a degree; but a gap is never rounded to nothing."""
    text = f"{value + 0.0:.{_DIGITS[unit]}f}"
    return f"{text if float(text) or abs(value) < 1e-9 else f'{value:.1g}'} {unit}"


def _short(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:.10g}"


def _trimmed(table: Table) -> Table:
    kept = [i for i in range(len(table.headings)) if not i or any(row[i] for row in table.rows)]
    headings, *rows = ([row[i] for i in kept] for row in (table.headings, *table.rows))
    return Table(
        table.title, headings, rows, tuple(kept.index(i) for i in table.numbers if i in kept)
    )


def as_lines(report: Report) -> list[str]:
    """For a terminal. Faults are in capitals."""
    lines = [_printable(f"{report.title}, {report.scope}")]
    for table in report.tables():
        rows = [list(table.headings)]
        for status, *cells in table.rows:
            rows.append([status.upper() if status in FAULTS else status, *map(_printable, cells)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", table.title]
        for row in rows:
            padded = (
                cell.rjust(width) if index in table.numbers else cell.ljust(width)
                for index, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            lines.append(("  " * bool(widths[0]) + "  ".join(padded)).rstrip())
    notes = [f"Note: {_printable(note)}" for note in report.findings.notes]
    return [*lines, "", *notes, f"{report.verdict}."]


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
