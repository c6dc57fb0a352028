"""A short course, one idea a step, with practice. The browser alone draws and runs it, in scripts/course/."""

from itertools import count
from typing import Any

import dash
from dash import dcc, html
from dash.development.base_component import Component

from spacevec_app.kit import parts
from spacevec_app.kit.content import load_toml

COURSE = load_toml("learn")
PRACTICE = COURSE["practice"]

# A screen's key is the `step` of its address. Those of the lessons are their numbers, and are part of shared links.
_numbers = count(1)
CHAPTERS = [
    chapter | {"steps": [step | {"key": str(next(_numbers))} for step in chapter["steps"]]}
    for chapter in COURSE["chapters"]
]
PROBLEMS = [
    problem | {"key": "practice" if number == 1 else f"practice-{number}"}
    for number, problem in enumerate(PRACTICE["problems"], 1)
]


def button(label: str, style: str = "button", **more: Any) -> Component:
    return html.Button(label, type="button", className=style, **parts.attributes(**more))


def jump(label: Any, key: str, style: str, **more: Any) -> Component:
    return parts.link(label, "/learn", f"step={key}", style, data_step=key, **more)


def screen(key: str, style: str, inside: list[Component], **data: Any) -> Component:
    return html.Section(inside, className=style, hidden=True, **parts.attributes(data_screen=key, **data))


def heading(title: str) -> Component:
    return html.H2(title, tabIndex=-1)


def outcome() -> Component:
    return html.P(
        [html.Strong(className="mark"), html.Span(className="explanation")], className="outcome", role="status"
    )


def view(*more: Component) -> Component:
    return html.Div([html.Div(className="picture"), html.P(className="caption"), *more], className="card view")


def contents() -> Component:
    def card(number: int, chapter: dict[str, Any]) -> Component:
        first, last = chapter["steps"][0]["key"], chapter["steps"][-1]["key"]
        inside = [
            html.Div(className="picture cover", **parts.attributes(data_name=chapter["cover"], aria_hidden="true")),
            html.H3(f"Chapter {number}: {chapter['title']}"),
            html.P(chapter["about"]),
            html.P(f"Steps {first}–{last} · {chapter['papers']}", className="note"),
        ]
        return jump(inside, first, "card")

    practice = [html.H3(PRACTICE["title"]), html.P(PRACTICE["about"])]
    cards = [*(card(*numbered) for numbered in enumerate(CHAPTERS, 1)), jump(practice, "practice", "card")]
    inside = [heading("Chapters"), html.P(COURSE["intro"]), html.Div(cards, className="cards")]
    return screen("chapters", "overview contents", inside)


def lesson(chapter: dict[str, Any], step: dict[str, Any]) -> Component:
    choices = [button(choice, data_right=str(n == step["right"]).lower()) for n, choice in enumerate(step["choices"])]
    words = [
        heading(f"{step['key']}. {step['title']}"),
        html.P(step["idea"]),
        html.P([html.Strong("Predict: "), step["ask"]], className="ask"),
        html.Div(choices, className="actions choices reply"),
        outcome(),
    ]
    hands = [html.Div(className="levers"), html.A(step["link"], className="onward")]
    inside = [html.Div(words, className="words"), view(), html.Div(hands, className="hands")]
    return screen(step["key"], "lesson", inside, data_name=step["name"], data_chapter=chapter["title"])


def learnt() -> Component:
    def card(chapter: dict[str, Any]) -> Component:
        title = html.H3(jump(chapter["title"], chapter["steps"][0]["key"], ""))
        return html.Div([title, parts.bullets(chapter["learnt"])], className="card")

    onward = parts.actions(jump("Start the practice", "practice", "button primary"))
    practice = html.Div([html.H3(PRACTICE["title"]), html.P(PRACTICE["about"]), onward], className="card")
    cards = html.Div([*map(card, CHAPTERS), practice], className="cards")
    return screen("learnt", "overview", [heading("What you have learnt"), cards])


def set_tools() -> Component:
    name = html.Label(["Set ", html.Span(className="box")], title="Any number or word names a set of problems")
    tools = parts.actions(name, button("Another set", data_new_set=""), button("Copy its link", data_share=""))
    return html.Div([tools, html.P(className="note", role="status")], className="set")


def problem(number: int, declared: dict[str, Any]) -> Component:
    answer = html.Label(["Your answer ", html.Span(className="box"), html.Span(className="unit")])
    typed = html.Form([answer, html.Button("Check", className="button primary")], className="actions typed")
    words = [
        heading(f"Problem {number}: {declared['title']}"),
        html.P(className="ask"),
        html.P(className="hint"),
        html.Div(
            [html.Div(className="actions choices"), typed, html.P(className="error", role="alert")], className="reply"
        ),
        button("Show the worked answer", "plain-link", data_give_up=""),
        outcome(),
    ]
    hands = [html.A(declared["link"], className="onward"), set_tools()]
    worked = html.Ol(className="worked", **parts.attributes(aria_label="Worked answer"))
    inside = [html.Div(words, className="words"), view(worked), html.Div(hands, className="hands")]
    return screen(
        declared["key"], "lesson problem-page", inside, data_name=declared["name"], data_chapter=PRACTICE["title"]
    )


def results() -> Component:
    def row(declared: dict[str, Any]) -> Component:
        inside = [jump(declared["title"], declared["key"], ""), html.Span(className="standing")]
        return html.Li(html.Div(inside, className="row"), **parts.attributes(data_problem=declared["name"]))

    onward = [parts.link("The papers' figures", "/gallery"), parts.link("Classify a recording", "/classify")]
    inside = [
        heading("Your results"),
        html.P(className="score"),
        html.Ol([row(declared) for declared in PROBLEMS], className="card"),
        html.P(PRACTICE["sharing"]),
        set_tools(),
        html.P(PRACTICE["onward"]),
        parts.actions(*onward),
    ]
    return screen("results", "overview results", inside)


def navigation() -> Component:
    """The script shows only the numbers of the chapter in view."""
    places = [(step["key"], step, chapter) for chapter in CHAPTERS for step in chapter["steps"]]
    places += [(str(number), declared, PRACTICE) for number, declared in enumerate(PROBLEMS, 1)]
    numbers = [
        jump(label, place["key"], "step", title=place["title"], data_chapter=chapter["title"], hidden=True)
        for label, place, chapter in places
    ]
    moves = [
        button("‹ Back", data_move=-1, title="Page Up"),
        jump("Chapters", "chapters", "button"),
        *numbers,
        button("Next ›", "button primary", data_move=1, title="Page Down"),
    ]
    return html.Nav(moves, className="actions", **parts.attributes(aria_label="Steps"))


def layout(**_query: object) -> Component:
    inside = [
        html.Div([html.H1([COURSE["title"], html.Span(id="chapter")]), navigation()], className="row"),
        contents(),
        *(lesson(chapter, step) for chapter in CHAPTERS for step in chapter["steps"]),
        learnt(),
        *(problem(*numbered) for numbered in enumerate(PROBLEMS, 1)),
        results(),
        dcc.Store(id="course-start", data=True),
    ]
    return html.Div(inside, id="course", className="page plain course")


dash.register_page(__name__, path="/learn", title=f"{COURSE['title']} · Spacevec", layout=layout)
