"""The idea in ten seconds, and three ways in."""

import math

import dash
import numpy as np
from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.figures.harmonics import animation
from spacevec_app.kit import Drawing, Group, Number, Page, Panel, Scene, Tab, parts
from spacevec_app.kit.layout import registration
from spacevec_app.kit.page import remembered
from spacevec_app.scenes import supply_words
from spacevec_core.arrays import ComplexArray

PHASES = [Number(p, f"Phase {p}", 60 if p == "a" else 100, 0, 120, unit="%", step=1) for p in "abc"]
HEALTHY = sv.sag_phasors("T", 0)
# Time starts where it puts the three crests, and so their grips, evenly across the figure.
START = np.exp(-1j * math.pi / 3)


class HomeScene(Scene):
    @remembered
    def phasors(self) -> ComplexArray:
        return np.asarray(HEALTHY * START * [self.state[phase] / 100 for phase in PHASES])

    @remembered
    def ellipse(self) -> sv.Ellipse:
        """Per unit of the healthy circle."""
        return sv.Ellipse.from_phases(self.phasors / math.sqrt(3))

    def answer(self) -> str:
        sizes = {phase.key: self.state[phase] / 100 for phase in PHASES}
        return supply_words.describe(sizes, self.ellipse)

    def animation(self) -> Drawing:
        e = self.ellipse
        waves = sv.waveforms(self.phasors / math.sqrt(2), np.linspace(0, 2 * np.pi, 121))
        grips = [{"key": p.key, "at": (1 + 2 * i) / 6, "value": self.state[p] / 100} for i, p in enumerate(PHASES)]
        active = e.sector if e.shape_index < sv.THRESHOLD else None
        return animation(
            waves,
            {1: e.vp, -1: e.vn.conjugate()},
            1.2,
            1.2,
            sectors=sv.SECTORS,
            active=active,
            grips=grips,
            start=float(np.angle(START)),
            threshold=sv.THRESHOLD,
        )


def way_in(title: str, words: str, *links: Component) -> Component:
    return html.Section([html.H2(title), html.P(parts.explained(words)), parts.actions(*links)], className="card")


WAYS_IN = [
    way_in(
        "Learn",
        "Five short chapters on the five papers, then problems to practise on. Each page also has a guided tour.",
        parts.link("Start the course", "/learn", style="button primary"),
        parts.link("The papers' figures", "/gallery"),
    ),
    way_in(
        "Tune a threshold",
        "From your site's recordings to a threshold that keeps your budget of false alarms, and the sags it catches.",
        parts.link("Tune a threshold", "/detection", style="button primary"),
        parts.link("Try a simulated site", "/detection", "example=site"),
    ),
    way_in(
        "Classify a file",
        "Drop in a recorder's file to learn what happened, what caused it and where, and how sure that is.",
        parts.link("Open a recording", "/classify", style="button primary"),
    ),
]

PAGE = Page(
    name="home",
    scene=HomeScene,
    groups=[Group("Voltages", [*PHASES, parts.setter("Make it healthy", {phase.key: 100 for phase in PHASES})])],
    tabs=[Tab("idea", "The idea", [Panel("idea", "Drag a crest ↕ up or down", HomeScene.animation, width=12)])],
    footer=[html.Div(WAYS_IN, className="cards")],
)

dash.register_page(__name__, **registration(PAGE))
