"""Draws a cactus plot as SVG."""

from __future__ import annotations

import html
import math

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


def cactus(times: dict[str, list[float]]) -> str:
    """For each solver or configuration, the time within which it decides so many instances, on a logarithmic axis."""
    everything = [max(seconds, 0.001) for own in times.values() for seconds in own] or [1.0]
    low, high = math.floor(math.log10(min(everything))), math.floor(math.log10(max(everything))) + 1
    most = max([1, *map(len, times.values())])

    def point(count: float, seconds: float) -> tuple[float, float]:
        return round(70 + 480 * count / most, 1), round(
            360 - 340 * (math.log10(max(seconds, 0.001)) - low) / (high - low), 1
        )

    parts = ['<rect width="100%" height="100%" fill="#fff"/><text x="260" y="402">instances decided</text>']
    for power in range(low, high + 1):
        y = point(0, 10.0**power)[1]
        parts.append(
            f'<path d="M70 {y}H550" stroke="#ddd"/><text x="62" y="{y + 4}" text-anchor="end">{10.0**power:g} s</text>'
        )
    for count in range(0, most + 1, math.ceil(most / 10)):
        parts.append(f'<text x="{point(count, 1)[0]}" y="380" text-anchor="middle">{count}</text>')
    for index, (name, own) in enumerate(times.items()):
        colour, dashes = COLOURS[index % len(COLOURS)], ["none", "7 3", "2 3"][index % 3]
        points = [point(count, seconds) for count, seconds in enumerate(sorted(own), 1)]
        line = f'fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"'
        parts.append(f'<polyline points="{" ".join(f"{x},{y}" for x, y in points)}" {line}/>')
        parts += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in points]
        parts.append(
            f'<path d="M570 {26 + 20 * index}h28" {line}/><text x="604" y="{30 + 20 * index}">{html.escape(name)}</text>'
        )
    size = f'width="800" height="{max(415, 40 + 20 * len(times))}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">\n'
        + "\n".join(parts)
        + "\n</svg>\n"
    )
