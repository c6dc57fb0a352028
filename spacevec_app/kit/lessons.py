"""The box above a page's answer: a step of its tour, or the credit of the paper's figure that it reproduces."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from spacevec_app.kit import parts
from spacevec_app.kit.content import OTHERWISE, PaperFigure, Step, paper_figures, parse_query
from spacevec_app.kit.controls import State
from spacevec_app.kit.page import FIGURE, SHOWN, STEP, Page, Scene
from spacevec_core import SpacevecError
from spacevec_core.wording import quoted, series

_FORWARDS, _BACKWARDS = "PageDown ArrowRight ArrowDown", "PageUp ArrowLeft ArrowUp"
_DISPLAY_KEYS = ("curve", "trials", "seed")
"""The controls of the Monte Carlo figures. No sentence of a tour or of the gallery depends on them."""


def _changed(page: Page[Any], state: State, settings: Mapping[str, str], free: Iterable[str]) -> list[str]:
    """Return the labels of the controls in use that differ from some settings, apart from those that are `free`."""
    intended = page.state(settings)
    ignored = {*free, *_DISPLAY_KEYS}
    return [
        control.label
        for control in [*page.widgets, *page.unseen]
        if control.key not in ignored
        and (control.when is None or control.when(state))
        and state[control] != intended[control]
    ]


def _explanation(step: Step, scene: Scene) -> str:
    try:
        holds = {**scene.conditions(), OTHERWISE: True}
        wording = next(words for condition, words in step.explain.items() if holds[condition])
        return wording.format_map(scene.facts())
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
        last = number == len(steps)
        onward = (
            parts.setter("Finish", leave, "button primary", data_slide_keys=_FORWARDS)
            if last
            else go("Next", number + 1, False, "button primary", _FORWARDS)
        )
    else:
        onward = go("Show me", number, True, "button primary", _FORWARDS)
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
    words: list[parts.Cell]
    if changed := _changed(page, scene.state, step.settings(number, shown), step.controls + page.content.tour_ignores):
        why = f"You have changed {series([quoted(label) for label in changed])}, so this step's words may not hold. "
        words = [why, go("Restore the step's settings", number, shown, "")]
    else:
        words = parts.explained(_explanation(step, scene) if shown else f"Predict: {step.ask}")
    body = [html.P(words), onward]
    if shown and step.run:
        cue = parts.attributes(data_slide_keys=_FORWARDS)
        body.append(html.Button("Run", type="button", className="button run-cue", **cue))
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
    changed = _changed(page, state, parse_query(shown.query), ())
    words = "The settings have changed, so this is no longer the paper's figure." if changed else shown.shows
    return html.Section([head, html.P(words), source], className="tour")
