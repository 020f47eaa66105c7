"""What a clash check found, unrounded: as JSON and as CSV."""

from __future__ import annotations

import csv
import io
import json
import math
from dataclasses import asdict
from typing import Any

from ..clash.findings import Clash, Moment
from .clash_text import Report, usage_status
from .results import as_text

_PLACES = [f"{which}.{letter}" for which in ("first", "second") for letter in "xyz"]


def as_json(report: Report) -> str:
    found = report.findings
    pairs = [
        {
            "objects": pair.names,
            "status": report.status(pair),
            "distance": pair.distance,
            "points": report.points(pair),
            "inputs": pair.inputs,
            "frame": pair.frame,
            "spans": [asdict(span) for span in pair.spans],
        }
        for pair in found.pairs
    ]
    limits = [
        {key: getattr(usage, key) for key in ("name", "kind", "amount", "limit")}
        | {"unit": report.unit_of(usage), "exceeded": bool(usage.exceeded), **asdict(usage.moment)}
        for usage in found.usages
    ]
    document = {
        "name": report.title,
        "units": found.units,
        "over": found.over,
        "clearance": found.clearance if math.isfinite(found.clearance) else None,
        "passed": not report.faults,
        "clashes": [pair for pair in pairs if pair["status"] != "clear"],
        "clear": [pair for pair in pairs if pair["status"] == "clear"],
        "limits": limits,
        "unreached": [asdict(item.span) | {"reason": item.reason} for item in found.unreached],
        "curves": [asdict(curve) for curve in found.curves],
        "notes": found.notes,
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def as_csv(report: Report) -> str:
    """A row for each pair, swing, stroke, stretch out of reach and note."""
    found, rows = report.findings, []
    for pair in found.pairs:
        row = _row("pair", report.status(pair), pair)
        row |= dict(zip(("first", "second"), pair.names, strict=True))
        row |= {"value": pair.distance, "limit": found.clearance, "unit": found.units}
        first, second = report.points(pair)
        row |= dict(zip(_PLACES, first + second, strict=True))
        rows.append(row | {"span": "; ".join(map(report.during, pair.spans))})
    for usage in found.usages:
        row = _row(usage.kind, usage_status(usage), usage.moment) | {"first": usage.name}
        row |= {"value": usage.amount, "limit": usage.limit, "unit": report.unit_of(usage)}
        rows.append(row)
    for item in found.unreached:
        row = _row("reach", "unreached", item.span.begin)
        rows.append(row | {"span": report.during(item.span), "remark": item.reason})
    rows += [{"kind": "note", "remark": note} for note in found.notes]
    inputs = dict.fromkeys(key for row in rows for key in row if key.startswith("input."))
    headings = ["kind", "status", "first", "second", "value", "limit", "unit", "frame", *inputs]
    out = io.StringIO()
    writer = csv.DictWriter(out, [*headings, *_PLACES, "span", "remark"])
    writer.writeheader()
    writer.writerows(
        {key: as_text(cell) if isinstance(cell, str) else cell for key, cell in row.items()}
        for row in rows
    )
    # Without the mark, Excel reads UTF-8 as a code page.
    return "\ufeff" * (not out.getvalue().isascii()) + out.getvalue()


def _row(kind: str, status: str, moment: Moment | Clash) -> dict[str, Any]:
    inputs = {f"input.{name}": value for name, value in moment.inputs.items()}
    return {"kind": kind, "status": status, "frame": moment.frame, **inputs}
