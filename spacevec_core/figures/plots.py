"""A figure as a Plotly object, for use outside the dashboard. Plotly is imported only when one is asked for."""

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from spacevec_core import checks
from spacevec_core.figures.base import Figure, plain

if TYPE_CHECKING:
    from plotly import graph_objects

Plot: TypeAlias = "graph_objects.Figure"

COLOURS = {
    "card": "#ffffff",
    "ink": "#1b2030",
    "muted": "#565f75",
    "line": "#d9dde8",
    "edge": "#8b93a8",
    "phase-a": "#d55e00",
    "phase-b": "#009e73",
    "phase-c": "#0072b2",
    "exact": "#6a3fd8",
    "exact-1": "#c39bf7",
    "exact-2": "#9a6cee",
    "exact-3": "#6030c9",
    "exact-4": "#2c1170",
    "paper": "#c98a00",
    "simulated": "#a9b5c8",
    "simulated-ink": "#62708a",
    "shade": "rgba(106, 63, 216, 0.11)",
    "wrong": "#d55e00",
}
"""The value of each colour variable in the dashboard's light theme."""
_VARIABLE = re.compile(r"var\(--([\w-]+)\)")
_HEIGHT_PX = 460
_FURTHER_ROW_PX = 110
_LINE_PX = 18
_LONGEST_TITLE = 70


def chosen(kind: str, builders: Mapping[str, Callable[[], Figure]]) -> Figure:
    """Build the figure that the user's `kind` names."""
    return builders[checks.one_of("The kind of plot", kind, builders)]()


def as_plot(figure: Figure, title: str = "", note: str = "") -> Plot:
    """Return a figure with real colours, a legend and axes that zoom.

    The title is shown as it is, not as markup. The note stands below it, and says what the legend does not.
    """
    from plotly import graph_objects

    # `meta` tells the dashboard what a click or a zoom should do.
    layout = {name: value for name, value in figure["layout"].items() if name not in ("meta", "margin")}
    plot = graph_objects.Figure(_coloured(figure["data"]), _coloured(layout))
    further_rows = sum(name.startswith("yaxis") for name in layout) - 1
    lines = [plain(title if len(title) <= _LONGEST_TITLE else f"…{title[-_LONGEST_TITLE:]}")] if title else []
    lines += [f'<span style="font-size: 12px">{note}</span>'] if note else []
    plot.update_layout(
        template="plotly_white",
        title={"text": "<br>".join(lines), "font": {"size": 15}, "x": 0, "xref": "paper", "yanchor": "top", "y": 0.96},
        height=_HEIGHT_PX + _FURTHER_ROW_PX * further_rows,
        margin={"t": 30 + _LINE_PX * (len(lines) + 2 * bool(layout.get("annotations"))), "b": 50},
        showlegend=len(figure["data"]) > 1,
        dragmode="zoom",
    )
    axes = {"fixedrange": False, "exponentformat": "power", "ticklabelstandoff": 3}
    # The dashboard's narrow panels limit the ticks. With 0, Plotly fits their number to the width.
    return plot.update_xaxes(axes, nticks=0).update_yaxes(axes)


def _coloured(value: Any, key: str = "") -> Any:
    """Return part of a figure with each colour variable replaced. A name that looks like one is left alone."""
    if isinstance(value, dict):
        return {name: _coloured(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_coloured(item, key) for item in value]
    if isinstance(value, str) and key.endswith("color") and (variable := _VARIABLE.fullmatch(value)):
        return COLOURS[variable[1]]
    return value
