"""A page's skeleton. The browser fills it from the first reply, exactly as it does from every later one."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from spacevec_app.kit import parts
from spacevec_app.kit.controls import Control, Count, Ranged, State
from spacevec_app.kit.page import SHOWN, STEP, Group, Page, Panel, Slot
from spacevec_app.kit.parts import attributes
from spacevec_app.kit.widgets import slider_scale, widget, widget_id, widget_values


def registration(page: Page[Any]) -> dict[str, Any]:
    """Return the arguments with which a page module calls `dash.register_page`."""
    title = "Spacevec" if page.name == "home" else f"{page.content.title} · Spacevec"
    return {"path": page.path, "title": title, "layout": lambda **query: _layout(page, query), "page": page}


def _with_step(page: Page[Any], query: Mapping[str, Any]) -> State:
    """A link that names only a step of the tour brings that step's settings with it."""
    state = page.state(query)
    if query.keys() <= {STEP.key, SHOWN.key} and 1 <= state[STEP] <= len(page.content.tour):
        return page.state(page.content.tour[state[STEP] - 1].settings(state[STEP], state[SHOWN] == "1"))
    return state


def _layout(page: Page[Any], query: Mapping[str, Any]) -> Component:
    state = _with_step(page, query)
    hidden, content = page.hidden(state, state[page.view]), page.content

    def place(items: Iterable[Control[Any] | Slot[Any] | Component]) -> list[Component]:
        return [
            widget(page.name, item, state, f"control-{item.key}" in hidden)
            if isinstance(item, Control)
            else html.Div(id=f"slot-{item.key}", className="slot")
            if isinstance(item, Slot)
            else item
            for item in items
        ]

    def group(index: int, declared: Group[Any]) -> Component:
        name, inside = f"group-{index}", [html.Summary(declared.title), *place(declared.items)]
        return html.Details(inside, id=name, className="group", open=not declared.folded, hidden=name in hidden)

    sidebar = [
        html.Button("Controls", id="sheet-toggle", type="button", **attributes(aria_expanded="false")),
        html.Div([group(index, declared) for index, declared in enumerate(page.groups)], className="groups"),
    ]
    equations = html.Details(
        [html.Summary("Equations"), html.Div(id="equations-body")], id="equations", className="card"
    )
    stage = [
        *place(page.above),
        html.Div(id="slot-answer", className="slot", role="status"),
        *place(page.below),
        _tabs(page),
        _run_bar(),
        html.Div([_panel(panel, place(panel.controls)) for panel in page.panels], className="panels"),
        *([equations] if content.equations else []),
    ]
    return html.Div(
        [
            _heading(page),
            html.Div(id="slot-lesson", className="slot"),
            html.Aside(sidebar, className="sidebar", **attributes(aria_label="Controls")),
            html.Div(stage, className="stage"),
            html.Div(list(page.footer), className="page-footer"),
            dcc.Store(id="spec", data=_spec(page, state)),
        ],
        id="page",
        className=f"page page-{page.name}",
    )


def _heading(page: Page[Any]) -> Component:
    content = page.content
    tools: list[Component] = []
    if content.presets:
        links = [parts.link(label, page.path, query, "", keeps=page.kept) for label, query in content.presets.items()]
        tools.append(html.Details([html.Summary("Presets", className="button"), html.Div(links)], className="popup"))
    if content.tour:
        first = page.state(content.tour[0].settings(1, False)).query()
        tools.append(parts.link("Guided tour", page.path, first, data_slide_keys="PageDown ArrowRight"))
    words = html.Div([html.H1(content.title), html.P(parts.explained(content.intro), className="intro")])
    return html.Div([words, parts.actions(*tools)], className="heading")


def _tabs(page: Page[Any]) -> Component:
    buttons = [parts.setter(tab.label, {"view": tab.key}, "view-tab", id=f"tab-{tab.key}") for tab in page.tabs]
    return html.Nav(buttons, className="tabs", hidden=len(buttons) < 2, **attributes(aria_label="Views"))


def _run_bar() -> Component:
    inside = [
        html.Button("Run", id="run-toggle", type="button", className="button primary"),
        html.Button("Reset", id="run-reset", type="button", className="button"),
        html.Progress(id="run-progress", **attributes(aria_label="Trials towards one million")),
        html.Strong(id="run-count"),
        html.Span(id="run-agreement"),
    ]
    return html.Div(inside, id="run-bar", hidden=True)


def _panel(panel: Panel[Any], controls: list[Component]) -> Component:
    exports = [
        html.Button(kind, type="button", **attributes(data_export=kind.lower(), aria_label=f"{panel.title} as {kind}"))
        for kind in ("SVG", "PNG", "CSV")
    ]
    inside = [
        html.Div([html.H2(panel.title), html.Div(exports, className="exports")], className="panel-head"),
        *([html.Div(controls, className="panel-controls")] if controls else []),
        html.Div(className="legend"),
        html.Div(className=f"canvas {panel.height}"),
        html.Div(id=f"body-{panel.key}", className="body"),
        html.P(id=f"note-{panel.key}", className="note"),
    ]
    return html.Section(inside, id=f"panel-{panel.key}", className=f"card panel w{panel.width}", hidden=True)


def _spec(page: Page[Any], state: State) -> dict[str, Any]:
    """What the browser needs to keep the widgets, the URL and the server in step."""
    controls = {
        control.key: {
            "default": control.default_text,
            "text": state.texts[control.key],
            "id": widget_id(page.name, control) if control in page.widgets else None,
            "slider": slider_scale(control),
            "log": isinstance(control, Ranged) and control.step == "log",
            "whole": isinstance(control, Count),
            "unit": control.unit,
            "resets": [each.key for each in control.resets],
        }
        for control in page.controls
    }
    equations = dcc.Markdown(page.content.equations, mathjax=True).to_plotly_json()
    widgets = {name: v for control in page.widgets for name, v in widget_values(page.name, control, state).items()}
    return {"page": page.name, "controls": controls, "widgets": widgets, "equations": equations}
