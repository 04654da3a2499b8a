"""Draws ratios as a bar chart in SVG."""

import math
from typing import Mapping

ROW = 16
LABELS = 110
BARS = 260
GAP = 50


def panel(left: int, title: str, ratios: Mapping[str, float], most: int) -> list[str]:
    def x(ratio: float) -> float:
        return left + LABELS + BARS * math.log2(max(ratio, 1)) / most

    bottom = ROW * (len(ratios) + 2)
    parts = [f'<text x="{x(1)}" y="{ROW}" font-weight="bold">'
             f'{title}: times as fast as tclsh</text>']
    for tick in (2 ** power for power in range(most + 1)):
        parts.append(f'<path d="M{x(tick):.0f} {ROW * 1.5:.0f}V{bottom}" stroke="#ddd"/>'
                     f'<text x="{x(tick):.0f}" y="{bottom + ROW}" text-anchor="middle">'
                     f'{tick}</text>')
    for row, (name, ratio) in enumerate(sorted(ratios.items(), key=lambda item: -item[1]), 2):
        top = ROW * row
        parts.append(f'<text x="{x(1) - 6}" y="{top + 6}" text-anchor="end">{name}</text>'
                     f'<rect x="{x(1)}" y="{top - 4}" width="{x(ratio) - x(1):.0f}" '
                     f'height="{ROW - 4}" fill="#3a6ea5"/>'
                     f'<text x="{x(ratio) + 4:.0f}" y="{top + 6}">{ratio:.1f}</text>')
    return parts


def draw(groups: Mapping[str, Mapping[str, float]]) -> str:
    """A panel for each group, on one logarithmic scale."""
    most = max(1, math.ceil(math.log2(max(max(ratios.values()) for ratios in groups.values()))))
    width = LABELS + BARS + GAP
    height = ROW * (max(map(len, groups.values())) + 4)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width * len(groups)}" '
             f'height="{height}" font-family="sans-serif" font-size="11">',
             '<rect width="100%" height="100%" fill="white"/>']
    for column, (title, ratios) in enumerate(groups.items()):
        parts += panel(column * width, title, ratios, most)
    return "\n".join([*parts, "</svg>\n"])
