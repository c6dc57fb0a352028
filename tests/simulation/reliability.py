"""Draws docs/reliability.svg: `python -m tests.simulation.reliability`."""

from pathlib import Path

import numpy as np
from scipy import stats

from tests.simulation.families import FAMILIES, verdicts

SEEDS = range(20_000, 21_000)
EDGES = [0, 0.7, 0.8, 0.9, 0.94, 0.965, 1]
"""The edges of the bins of stated probability."""


def x_of(share):
    return 70 + 800 * (share - 0.5)


def y_of(share):
    return 340 - 640 * (max(share, 0.5) - 0.5)


def diagram(stated, right):
    """Return the SVG, from each verdict's stated probability and whether its type is right."""
    parts = ['<rect width="500" height="400" fill="white"/>']
    for share in np.linspace(0.5, 1, 6):
        x, y = x_of(share), y_of(share)
        parts += [
            f'<path d="M{x:.0f} 20V340M70 {y:.0f}H470" stroke="#ddd"/>',
            f'<text x="{x:.0f}" y="358">{share:.0%}</text><text x="46" y="{y + 4:.0f}">{share:.0%}</text>',
        ]
    parts += [
        '<path d="M70 340L470 20" stroke="#666" stroke-dasharray="5 4"/>',
        '<text x="270" y="385">Stated probability of the type</text>',
        '<text transform="translate(16 180) rotate(-90)">Share that is right, with its 95% interval</text>',
    ]
    bins = np.digitize(stated, EDGES)
    for row, chosen in enumerate(bins == each for each in np.unique(bins)):
        low, high = stats.binomtest(int(right[chosen].sum()), int(chosen.sum())).proportion_ci()
        x, y = x_of(max(stated[chosen].mean(), 0.5)), y_of(right[chosen].mean())
        # The count moves aside where the interval's bar reaches down to it, and neighbouring counts are staggered.
        count_x = x + 16 if low < 0.55 else x
        count_y = 330 if row % 2 == 0 else 314
        parts += [
            f'<path d="M{x:.0f} {y_of(low):.0f}V{y_of(high):.0f}" stroke="#0b62a4" stroke-width="2"/>',
            f'<circle cx="{x:.0f}" cy="{y:.0f}" r="4" fill="#0b62a4"/>',
            f'<text x="{count_x:.0f}" y="{count_y}" fill="#0b62a4">{chosen.sum():,}</text>',
        ]
    style = 'font-family="sans-serif" font-size="13" text-anchor="middle"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="500" height="400" {style}>', *parts, "</svg>\n"])


if __name__ == "__main__":
    cases = [case for family in FAMILIES.values() for case in verdicts(family, SEEDS)]
    stated = np.array([event.type_probabilities[event.type] for event, _ in cases])
    right = np.array([event.type == truth for event, truth in cases])
    Path("docs/reliability.svg").write_text(diagram(stated, right), encoding="utf-8")
