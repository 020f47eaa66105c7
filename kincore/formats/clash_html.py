"""What a clash check found, as one web page that needs no other file and runs no script."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from html import escape

from .. import __version__
from ..clash.findings import Clash
from . import clash_figures
from .clash_pictures import BOTH, FIRST, SECOND, Sight
from .clash_text import Report, Table, amount

MOST_PICTURED = 12
_NEAREST = 3  # pairs that are pictured even if they are clear
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = f"""
body {{ font: 15px/1.45 system-ui, sans-serif; color: #1d232b; background: #fff;
  max-width: 1160px; margin: 2em auto; padding: 0 1.2em; overflow-wrap: break-word }}
h1 {{ font-size: 1.6em; margin: 0 }}
h2 {{ font-size: 1.15em; margin: 1.8em 0 .5em; break-after: avoid }}
h3 {{ font-size: 1em; margin: 1.4em 0 .2em }}
p {{ margin: .3em 0 }}
.quiet, figcaption, th {{ color: #5b6572 }}
.verdict {{ font-size: 1.15em; font-weight: 600; padding: .6em .9em; margin: 1em 0;
  border-left: 5px solid #1f8a4c; background: #eaf6ef }}
.verdict.failed {{ border-color: {BOTH}; background: #fdeef0 }}
.scroll {{ overflow-x: auto }}
table {{ border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }}
th, td {{ text-align: left; vertical-align: top; padding: .35em .7em;
  border-bottom: 1px solid #e1e5ea }}
th {{ font-size: .85em; font-weight: 600 }}
.number {{ text-align: right; white-space: nowrap }}
.tag {{ font-size: .8em; font-weight: 600; padding: .15em .6em; border-radius: .8em;
  white-space: nowrap; text-decoration: none; color: #17663a; background: #dff2e6 }}
.clash, .exceeded {{ color: #fff; background: {BOTH} }}
.near, .unreached {{ color: #573800; background: #ffd98a }}
.first {{ border-bottom: 3px solid {FIRST} }}
.second {{ border-bottom: 3px solid {SECOND} }}
section, figure, tr {{ break-inside: avoid }}
figure {{ display: inline-block; vertical-align: top; width: 49%; margin: .5em 1% 0 0 }}
figcaption {{ font-size: .85em }}
@media screen and (max-width: 700px) {{ figure {{ width: 100% }} }}
* {{ print-color-adjust: exact }}
svg {{ display: block; width: 100%; border: 1px solid #e1e5ea; box-sizing: border-box }}
svg text {{ font-size: 12px; text-anchor: middle; fill: #1d232b; paint-order: stroke;
  stroke: #fff; stroke-width: 3px; stroke-linejoin: round }}
svg .start {{ text-anchor: start }} svg .end {{ text-anchor: end }}
svg .big {{ font-size: 16px; font-weight: 600 }}
.halo {{ fill: none; stroke: #fff; stroke-width: 4 }}
.ink {{ fill: none; stroke: #11151a; stroke-width: 1.6 }}
.axis {{ stroke: #5b6572; stroke-width: 1.2 }} .grid {{ stroke: #e8ebef }}
.wanted {{ stroke: #c98200; stroke-width: 1.5; stroke-dasharray: 6 4 }}
.curve {{ fill: none; stroke: #1d3f6b; stroke-width: 2; stroke-linejoin: round }}
.touch {{ stroke: {BOTH}; stroke-width: 5; stroke-linecap: round }}
"""


def pictured(report: Report) -> list[int]:
    """The numbers of the pairs that are worth a picture."""
    faults = sum(report.status(pair) != "clear" for pair in report.findings.pairs)
    return list(range(min(len(report.findings.pairs), max(faults, _NEAREST), MOST_PICTURED)))


def as_html(report: Report, sights: Mapping[int, Sight]) -> str:
    """`sights` has pictures by the number of their pair."""
    return "\n".join(_page(report, sights)) + "\n"


def _page(report: Report, sights: Mapping[int, Sight]) -> Iterator[str]:
    found, title = report.findings, escape(report.title)
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield f"<title>Clash report: {title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>"
    wanted = f", for a clearance of {found.clearance:g} {found.units}" * bool(found.clearance)
    yield f'<h1>{title}</h1>\n<p class="quiet">Clash report, {report.scope}{escape(wanted)}.</p>'
    yield f'<p class="verdict{" failed" * bool(report.faults)}">{escape(report.verdict)}.</p>'
    yield from (f"<p>{escape(note)}</p>" for note in found.notes)
    tables = report.tables()
    if found.pairs:
        yield from _table(tables.pop(0), sights)
    if sights:
        yield f"<h2>The nearest {len(sights)}</h2>" * (len(sights) < len(found.pairs))
    for number, sight in sights.items():
        yield from _pair(report, number, found.pairs[number], sight)
    if found.curves:
        yield "<section>\n<h2>Clearance curves</h2>"
        held = ", with the other inputs as they are at the worst" * (len(found.curves) > 1)
        yield f'<p class="quiet">The least gap of all the pairs listed{held}.</p>'
        charts = (clash_figures.chart(c, found.units, found.clearance) for c in found.curves)
        yield "".join(f"<figure>{chart}</figure>" for chart in charts) + "\n</section>"
    for table in tables:
        yield from _table(table, {})
    yield f'<p class="quiet"><br>KinRig {__version__}. Points are in the world, and inputs are'
    yield "changes from the design pose.</p>\n</body>\n</html>"


def _table(table: Table, linked: Mapping[int, Sight]) -> Iterator[str]:
    def row(tag: str, cells: list[str]) -> str:
        styles = (' class="number"' * (index in table.numbers) for index in range(len(cells)))
        pairs = zip(styles, cells, strict=True)
        return "<tr>" + "".join(f"<{tag}{style}>{cell}</{tag}>" for style, cell in pairs) + "</tr>"

    yield f'<h2>{table.title}</h2>\n<div class="scroll"><table>'
    yield row("th", list(table.headings))
    for number, (status, *cells) in enumerate(table.rows):
        link = f' href="#pair-{number}"' * (number in linked)
        tag = status and f'<a class="tag {status}"{link}>{status}</a>'
        yield row("td", [tag, *map(escape, cells)])
    yield "</table></div>"


def _pair(report: Report, number: int, pair: Clash, sight: Sight) -> Iterator[str]:
    units, status = report.findings.units, report.status(pair)
    gap = "touching" if status == "clash" else amount(pair.distance, units)
    first, second = map(escape, pair.names)
    yield f'<section id="pair-{number}">\n<h3><span class="tag {status}">{status}</span>'
    yield f'<span class="first">{first}</span> and <span class="second">{second}</span></h3>'
    place = ", ".join(amount(value, units).split()[0] for value in report.points(pair)[0])
    apart = "They touch" if status == "clash" else f"They are {gap} apart"
    when = report.when(pair) and f" at {report.when(pair)}"
    yield f"<p>{escape(f'{apart}{when}. The spot is at ({place}) {units}.')}</p>"
    label = " and ".join(pair.names)
    overlap = " Red is inside both." * (status == "clash")
    figures = (
        (clash_figures.overview(sight.overview, label), "The other parts are drawn see-through."),
        (
            clash_figures.section(sight.section, label, gap, units),
            f"A cut through the spot.{overlap}",
        ),
    )
    yield "".join(f"<figure>{svg}<figcaption>{text}</figcaption></figure>" for svg, text in figures)
    yield "</section>"
