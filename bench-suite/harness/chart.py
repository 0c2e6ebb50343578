"""The results as an SVG chart: a bar for Semel and a mark for each other build, on a logarithmic axis."""

import math
from html import escape

from .report import by_group, timed_variants
from .trials import VARIANTS, Result, SpeedUp

WIDTH, LEFT, RIGHT, TOP, ROW = 880, 200, 810, 84, 18
# Each is drawn around the origin. They differ in shape as well as in colour.
MARKS = {
    "semel": '<rect x="-6" y="-5" width="12" height="10" fill="#6baed6"/>',
    "tuned": '<path d="M0-6 5 0 0 6-5 0z" fill="#222"/>',
    "gcc": '<circle r="3.5" fill="none" stroke="#d55e00" stroke-width="1.5"/>',
    "polly": '<path d="M-3-3 3 3M-3 3 3-3" stroke="#007a59" stroke-width="1.5"/>',
}


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" {style}>{escape(words)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, colour: str) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f} {x2:.1f} {y2:.1f}" stroke="{colour}"/>'


def mark(variant: str, x: float, y: float) -> str:
    return f'<g transform="translate({x:.1f} {y:.1f})">{MARKS[variant]}</g>'


class Axis:
    """Runs between two powers of two, and holds every figure."""

    def __init__(self, figures: list[SpeedUp]) -> None:
        self.first = math.floor(math.log2(min([0.5, *(figure.low for figure in figures)])))
        self.last = math.ceil(math.log2(max([2.0, *(figure.high for figure in figures)])))

    def at(self, value: float) -> float:
        return LEFT + (RIGHT - LEFT) * (math.log2(value) - self.first) / (self.last - self.first)

    def grid(self, bottom: float) -> list[str]:
        shapes = []
        for power in range(self.first, self.last + 1):
            x = self.at(2.0**power)
            shapes.append(line(x, TOP - 6, x, bottom, "#ddd" if power else "#555"))
            label = f"{2**power}×" if power >= 0 else f"1/{2**-power}"
            shapes += [text(x, y, label, 'text-anchor="middle"') for y in (TOP - 16, bottom + 12)]
        return shapes


def gain(result: Result) -> float:
    return result.speed_up["semel"].median if "semel" in result.speed_up else 0


def row(result: Result, axis: Axis, y: float) -> list[str]:
    shapes = [text(LEFT - 10, y, result.kernel, 'text-anchor="end"'), line(LEFT, y, RIGHT, y, "#f0f0f0")]
    if semel := result.speed_up.get("semel"):
        start, end = sorted([axis.at(1), axis.at(semel.median)])
        shapes.append(f'<rect x="{start:.1f}" y="{y - 6}" width="{end - start:.1f}" height="12" fill="#6baed6"/>')
        shapes.append(line(axis.at(semel.low), y, axis.at(semel.high), y, "#08306b"))
        shapes.append(text(WIDTH - 20, y, f"{semel.median:.2f}", 'text-anchor="end"'))
    if result.fault:
        shapes.append(text(WIDTH - 20, y, "failed", 'text-anchor="end" fill="#c00"'))
    others = (variant for variant in result.speed_up if variant != "semel")
    return shapes + [mark(variant, axis.at(result.speed_up[variant].median), y) for variant in others]


def svg(caption: str, results: list[Result]) -> str:
    axis = Axis([figure for result in results for figure in result.speed_up.values()])
    shapes = [text(20, 18, caption, 'font-weight="bold"')]
    for index, variant in enumerate(timed_variants(results)):
        shapes += [mark(variant, LEFT + 100 * index, 44), text(LEFT + 100 * index + 12, 44, VARIANTS[variant])]
    y = TOP
    for group, members in by_group(results).items():
        shapes.append(text(20, y + 4, group, 'font-weight="bold"'))
        for result in sorted(members, key=gain, reverse=True):
            y += ROW
            shapes += row(result, axis, y)
        y += ROW
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {y + 30}" width="{WIDTH}" role="img"'
        ' font-family="sans-serif" font-size="12" fill="#222">',
        f"<title>{escape(caption)}</title>",
        '<rect width="100%" height="100%" fill="white"/>',
        *axis.grid(y),
        *shapes,
        "</svg>\n",
    ])
