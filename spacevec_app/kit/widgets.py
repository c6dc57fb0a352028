"""The widget of each kind of control."""

import math
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from spacevec_app.kit.controls import (
    Choice,
    Control,
    Day,
    Impedance,
    LineImpedance,
    Numbers,
    OptionalNumber,
    Phrase,
    Ranged,
    State,
    Text,
)
from spacevec_app.kit.parts import attributes, setter

_LOG_STEP = 0.02


def widget_id(page: str, control: Control[Any]) -> str | None:
    """Return the id of a control's box or menu. A row of buttons has none: each button sets the control itself."""
    return None if isinstance(control, Choice) and not control.menu else f"{page}-{control.key}"


def is_menu(control: Control[Any]) -> bool:
    return isinstance(control, Text) or (isinstance(control, Choice) and control.menu)


def slider_scale(control: Control[Any]) -> dict[str, Any] | None:
    """Return the range and step of a control's slider, in decades if it is logarithmic."""
    if not isinstance(control, Ranged) or control.step is None:
        return None
    low, high = control.slide or (control.low, control.high)
    if control.step == "log":
        return {"min": math.log10(low), "max": math.log10(high), "step": _LOG_STEP}
    return {"min": low, "max": high, "step": control.step}


def widget_values(page: str, control: Control[Any], state: State) -> dict[str, Any]:
    """Return the value that each of a control's Dash components starts with, by id. A box shows even a bad text."""
    name, value, scale = widget_id(page, control), state[control], slider_scale(control)
    values: dict[str, Any] = {name: value if isinstance(control, Choice) else state.texts[control.key]} if name else {}
    if scale and isinstance(control, Ranged):
        position = scale["min"] if value is None else value
        position = math.log10(max(position, 1e-300)) if control.step == "log" else position
        values[f"{name}-slider"] = min(max(position, scale["min"]), scale["max"])
    return values


def _buttons(choice: Choice, state: State) -> list[Component]:
    buttons = [
        setter(label, {choice.key: value}, "option", value=value, aria_pressed=str(value == state[choice]).lower())
        for value, label in choice.options.items()
    ]
    return [html.Div(buttons, className="options")]


def _menu(name: str, control: Control[Any], value: str) -> list[Component]:
    labels = control.options if isinstance(control, Choice) else {value: value or "Automatic"}
    options: list[Any] = [{"label": label, "value": option} for option, label in labels.items()]
    return [dcc.Dropdown(id=name, options=options, value=value, clearable=False, searchable=False, maxHeight=340)]


def _box(name: str, control: Control[Any], values: dict[str, Any]) -> list[Component]:
    blank = control.blank if isinstance(control, OptionalNumber) else None
    box = dcc.Input(id=name, type="text", value=values[name], debounce=True, placeholder=blank, autoComplete="off")
    parts: list[Component] = [html.Div([box, html.Span(control.unit, className="unit")], className="field")]
    if scale := slider_scale(control):
        plain: dict[str, Any] = {"marks": None, "allow_direct_input": False}
        parts.append(dcc.Slider(id=f"{name}-slider", value=values[f"{name}-slider"], **plain | scale))
        parts.append(html.P("Beyond the slider; the typed value holds.", className="beyond", hidden=True))
    return parts


def widget(page: str, control: Control[Any], state: State, hidden: bool) -> html.Div:
    name, label_id = f"{page}-{control.key}", f"label-{control.key}"
    title: list[Component] = [html.Span(control.label, id=label_id)]
    if isinstance(control, Choice) and not control.menu:
        kind, field = "buttons", _buttons(control, state)
    elif is_menu(control):
        kind, field = "menu", _menu(name, control, state[control])
    else:
        is_long = isinstance(control, Impedance | LineImpedance | Numbers | Phrase)
        kind = "long" if is_long else "day" if isinstance(control, Day) else "number"
        title = [html.Label(control.label, id=label_id, htmlFor=name)]
        field = _box(name, control, widget_values(page, control, state))
    if control.help:
        tip = attributes(data_tip=control.help, aria_label=f"About {control.label}")
        title.append(html.Button("?", type="button", className="help", **tip))
    error = html.P(id=f"error-{control.key}", className="error", role="alert")
    return html.Div(
        [html.Div(title, className="title"), *field, error],
        id=f"control-{control.key}",
        className=f"control {kind}",
        hidden=hidden,
        role="group",
        **attributes(aria_labelledby=label_id),
    )
