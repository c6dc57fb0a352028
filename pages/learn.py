"""A short course, one idea a step. Its pictures are drawn and moved by the browser alone, in scripts/course*.js."""

from typing import Any

import dash
from dash import dcc, html
from dash.development.base_component import Component

from spacevec_app.kit import parts
from spacevec_app.kit.content import load_toml

COURSE = load_toml("learn")


def button(label: str, style: str, **more: Any) -> Component:
    return html.Button(label, type="button", className=style, **parts.attributes(**more))


def section(number: int, step: dict[str, Any]) -> Component:
    choices = [
        button(choice, "button", data_right=str(n == step["right"]).lower()) for n, choice in enumerate(step["choices"])
    ]
    words = [
        html.H2(f"{number}. {step['title']}", tabIndex=-1),
        html.P(step["idea"]),
        html.P([html.Strong("Predict: "), step["ask"]], className="ask"),
        html.Div(choices, className="actions choices"),
        html.P([html.Strong(className="mark"), step["explain"]], className="outcome", role="status"),
    ]
    inside = [
        html.Div(words, className="words"),
        html.Div([html.Div(className="picture"), html.P(className="caption")], className="card view"),
        html.Div([html.Div(className="levers"), html.A(step["link"], className="onward")], className="hands"),
    ]
    return html.Section(inside, className="lesson", hidden=True, **parts.attributes(data_name=step["name"]))


def layout(**_query: object) -> Component:
    steps = COURSE["steps"]
    numbers = [button(str(n), "step", data_step=n, title=step["title"]) for n, step in enumerate(steps, 1)]
    moves = [
        button("‹ Back", "button", data_move=-1, title="Page Up"),
        *numbers,
        button("Next ›", "button primary", data_move=1, title="Page Down"),
    ]
    steps_nav = html.Nav(moves, className="actions", **parts.attributes(aria_label="Steps"))
    inside = [
        html.Div([html.H1(COURSE["title"]), steps_nav], className="row"),
        *(section(number, step) for number, step in enumerate(steps, 1)),
        dcc.Store(id="course-start", data=True),
    ]
    return html.Div(inside, id="course", className="page plain course")


dash.register_page(__name__, path="/learn", title=f"{COURSE['title']} · Spacevec", layout=layout)
