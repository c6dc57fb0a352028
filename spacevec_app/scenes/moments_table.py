"""The table of an ellipse's means and deviations: exact, by the papers, and simulated."""

import math
from collections.abc import Sequence

from dash.development.base_component import Component

from spacevec_app import text
from spacevec_app.experiments import share
from spacevec_app.figures.ellipse_laws import DEGREES, NAMES
from spacevec_app.figures.moments import paper_moments
from spacevec_app.kit import parts
from spacevec_app.kit.live import Tally
from spacevec_core import Bellan2020, NoisyEllipse


def moments_table(ellipse: NoisyEllipse, tally: Tally, quantities: Sequence[str], threshold: float | None) -> Component:
    rows = []
    if threshold is not None:
        exact = ellipse.detection_probability(threshold)
        by_paper = Bellan2020(ellipse).detection_probability(threshold) if ellipse.vp else math.nan
        values = [text.fixed(100 * p, 2, "%") for p in (exact, by_paper, by_paper - exact, share(tally, "detected"))]
        rows.append(["Detected (2020)", *values])
    for quantity in quantities:
        law, histogram = getattr(ellipse, quantity), tally[quantity]
        scale, unit = {"shape_index": (1, ""), "inclination": (DEGREES, "°")}.get(quantity, (1, " V"))
        decimals = 1 + text.decimals_for(scale * law.std())
        papers = paper_moments(ellipse, quantity) or {text.MISSING: (math.nan, math.nan)}
        means = {year: mean for year, (mean, _) in papers.items()}
        deviations = {year: deviation for year, (_, deviation) in papers.items()}
        # The two papers agree on the mean inclination, so the first paper's row does for both.
        first_mean = dict(list(means.items())[:1])
        for word, exact, by_papers, simulated in (
            ("mean", law.mean(), first_mean, histogram.mean()),
            ("deviation", law.std(), deviations, histogram.std()),
        ):
            for year, by_paper in by_papers.items():
                numbers = (exact, by_paper, by_paper - exact, simulated)
                rows.append(
                    [f"{NAMES[quantity]}, {word} ({year})", *(text.fixed(scale * n, decimals, unit) for n in numbers)]
                )
    return parts.table(
        ["Quantity (paper)", "Exact", "Paper", "Its error", "Simulated"], rows, "Exact, paper and simulated values"
    )
