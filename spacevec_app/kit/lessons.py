"""The box above a page's answer: a step of its tour, or the credit of the paper's figure that it reproduces."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from spacevec_app.kit import parts
from spacevec_app.kit.content import PaperFigure, Step, paper_figures, parse_query
from spacevec_app.kit.controls import State
from spacevec_app.kit.page import FIGURE, SHOWN, STEP, Page, Scene
from spacevec_core import SpacevecError

_FORWARDS, _BACKWARDS = "PageDown ArrowRight ArrowDown", "PageUp ArrowLeft ArrowUp"


def _explanation(step: Step, scene: Scene) -> str:
    try:
        return step.explain.format_map(scene.facts())
    except SpacevecError as error:
        return str(error)


def current_step(page: Page[Any], state: State) -> Step | None:
    return page.content.tour[state[STEP] - 1] if 1 <= state[STEP] <= len(page.content.tour) else None


def tour(page: Page[Any], scene: Scene) -> Component | None:
    steps, number, shown = page.content.tour, scene.state[STEP], scene.state[SHOWN] == "1"
    if (step := current_step(page, scene.state)) is None:
        return None

    def go(label: str, to: int, outcome: bool, style: str, keys: str | None = None) -> Component:
        return parts.link(
            label, page.path, page.state(steps[to - 1].settings(to, outcome)).query(), style, data_slide_keys=keys
        )

    leave = {STEP.key: 0, SHOWN.key: 0}
    if shown:
        words = _explanation(step, scene)
        last = number == len(steps)
        onward = (
            parts.setter("Finish", leave, "button primary", data_slide_keys=_FORWARDS)
            if last
            else go("Next", number + 1, False, "button primary", _FORWARDS)
        )
    else:
        words, onward = f"Predict: {step.ask}", go("Show me", number, True, "button primary", _FORWARDS)
    numbers = [go(str(n), n, False, "step current" if n == number else "step") for n in range(1, len(steps) + 1)]
    back = None
    if shown:
        back = go("‹ Back", number, False, "step", _BACKWARDS)
    elif number > 1:
        back = go("‹ Back", number - 1, True, "step", _BACKWARDS)
    head = [
        html.H2(f"Step {number} of {len(steps)}: {step.title}"),
        parts.actions(back, *numbers, parts.setter("Close", leave, "step")),
    ]
    body = [html.P(parts.explained(words)), onward]
    return html.Section([html.Div(head, className="row"), html.Div(body, className="row")], className="tour")


def figure(page: Page[Any], state: State) -> PaperFigure | None:
    found = paper_figures().get(state[FIGURE])
    return found if found and found.page == page.name else None


def credit(page: Page[Any], state: State) -> Component | None:
    shown = figure(page, state)
    if shown is None:
        return None
    original = page.state(parse_query(shown.query) | {FIGURE.key: shown.id}).query()
    restore = parts.link("Restore its settings", page.path, original, "step") if original != state.query() else None
    links = parts.actions(
        restore, parts.link("Gallery", "/gallery", style="step"), parts.setter("Close", {FIGURE.key: ""}, "step")
    )
    head = html.Div([html.H2(f"Fig. {shown.number}: {shown.title}"), links], className="row")
    source = html.P(["After ", html.Cite(shown.paper), f", {shown.credit}"], className="note")
    return html.Section([head, html.P(shown.shows), source], className="tour")
