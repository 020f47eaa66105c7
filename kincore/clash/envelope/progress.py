"""Fit one piece of long work into another."""

from __future__ import annotations

from ..findings import Result, Work


def between(start: float, end: float, work: Work[Result]) -> Work[Result]:
    """The same work, with its progress running from `start` to `end`."""
    try:
        while True:
            yield start + (end - start) * next(work)
    except StopIteration as stop:
        result: Result = stop.value
        return result
    finally:
        work.close()
