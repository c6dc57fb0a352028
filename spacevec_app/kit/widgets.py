"""The widget of each kind of control."""

import math
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from spacevec_app.kit.controls import Choice, Control, Impedance, Numbers, OptionalNumber, Ranged, State, Text
from spacevec_app.kit.parts import attributes

_LOG_STEP = 0.02


def widget_id(page: str, control: Control[Any]) -> str:
    return f"{page}-{control.key}"


def slider_scale(control: Control[Any]) -> dict[str, Any] | None:
    """Return the range and step of a control's slider, in decades if it is logarithmic."""
    if not isinstance(control, Ranged) or control.step is None:
        return None
    low, high = control.slide or (control.low, control.high)
    if control.step == "log":
        return {"min": math.log10(low), "max": math.log10(high), "step": _LOG_STEP}
    return {"min": low, "max": high, "step": control.step}


def widget_values(page: str, control: Control[Any], state: State) -> dict[str, Any]:
    """Return the value that each of a control's widgets starts with, by id. A box shows what was typed, even if bad."""
    name, value, scale = widget_id(page, control), state[control], slider_scale(control)
    values: dict[str, Any] = {name: value if isinstance(control, Choice) else state.texts[control.key]}
    if scale and isinstance(control, Ranged):
        position = scale["min"] if value is None else math.log10(max(value, 1e-300)) if control.step == "log" else value
        values[f"{name}-slider"] = min(max(position, scale["min"]), scale["max"])
    return values


def widget(page: str, control: Control[Any], state: State, hidden: bool) -> html.Div:
    name, typed, label_id = widget_id(page, control), state.texts[control.key], f"label-{control.key}"
    title: list[Component] = [html.Span(control.label, id=label_id, className="name")]
    if control.help:
        tip = attributes(data_tip=control.help, aria_label=f"About {control.label}")
        title.append(html.Button("?", type="button", className="help", **tip))
    field: list[Component]
    if isinstance(control, Choice) and not control.menu:
        kind, field = "buttons", [dcc.RadioItems(id=name, options=_options(control), value=state[control], inline=True)]
    elif isinstance(control, Choice | Text):
        options = (
            _options(control) if isinstance(control, Choice) else [{"label": typed or "Automatic", "value": typed}]
        )
        menu = dcc.Dropdown(
            id=name, options=options, value=state[control], clearable=False, searchable=False, maxHeight=340
        )
        kind, field = "menu", [menu]
    else:
        blank = control.blank if isinstance(control, OptionalNumber) else None
        box = dcc.Input(id=name, type="text", value=typed, debounce=True, placeholder=blank, autoComplete="off")
        kind = "long" if isinstance(control, Impedance | Numbers) else "number"
        field = [html.Div([box, html.Span(control.unit, className="unit")], className="field")]
        if scale := slider_scale(control):
            position = widget_values(page, control, state)[f"{name}-slider"]
            plain: dict[str, Any] = {"marks": None, "updatemode": "drag", "allow_direct_input": False}
            field.append(dcc.Slider(id=f"{name}-slider", value=position, **plain | scale))
    return html.Div(
        [
            html.Div(title, className="title"),
            *field,
            html.P(id=f"error-{control.key}", className="error", role="alert"),
        ],
        id=f"control-{control.key}",
        className=f"control {kind}",
        hidden=hidden,
        role="group",
        **attributes(aria_labelledby=label_id),
    )


def _options(choice: Choice) -> list[Any]:
    return [{"label": label, "value": value} for value, label in choice.options.items()]
