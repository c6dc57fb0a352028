"""The visual language: one colour for each phase and for each source of a curve, and the traces that use them.

Colours are the stylesheet's variables, which the browser resolves for the theme in use.
"""

import html
import math
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core import numerals

Figure: TypeAlias = dict[str, Any]
"""A Plotly figure as a plain dict."""
Trace: TypeAlias = dict[str, Any]
Axis: TypeAlias = dict[str, Any]
Shape: TypeAlias = dict[str, Any]
Span: TypeAlias = tuple[float, float]
"""The first and the last time on show."""

PHASES = {"a": "var(--phase-a)", "b": "var(--phase-b)", "c": "var(--phase-c)"}
EXACT, PAPER = "var(--exact)", "var(--paper)"
SIMULATED, SIMULATED_INK = "var(--simulated)", "var(--simulated-ink)"
ALARM = "var(--wrong)"
INK, MUTED, EDGE, RULE, SHADE = "var(--ink)", "var(--muted)", "var(--edge)", "var(--line)", "var(--shade)"


def shades(count: int) -> list[str]:
    """Return colours for a family of up to four exact curves."""
    return [EXACT] if count == 1 else [f"var(--exact-{round(1 + 3 * i / (count - 1))})" for i in range(count)]


def plain(name: str) -> str:
    """Return a user's text so that Plotly shows it as it is, not as markup."""
    return html.escape(name, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def compact(values: ArrayLike) -> NDArray[Any]:
    """Return numbers in single precision, which halves the reply, unless their spread needs more digits."""
    array = np.ascontiguousarray(values, dtype=float)
    finite = array[np.isfinite(array)]
    size = np.abs(finite).max(initial=0)
    return array.astype(np.float32) if 1e-20 < size < 1e20 and np.ptp(finite) > 0.01 * size else array


def line(
    x: ArrayLike, y: ArrayLike, name: str, colour: str = EXACT, width: float = 3, dash: str = "solid", **more: Any
) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": compact(x), "y": compact(y), "name": name, "line": style, **more}


def paper(x: ArrayLike, y: ArrayLike, name: str = "Paper", dash: str = "dash", **more: Any) -> Trace:
    return line(x, y, name, PAPER, 1.7, dash, **more)


def dots(
    x: ArrayLike,
    y: ArrayLike,
    name: str = "Simulated",
    colour: str = SIMULATED_INK,
    size: float = 6,
    symbol: str = "circle",
    **more: Any,
) -> Trace:
    style = {"color": colour, "size": size, "symbol": symbol}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": compact(x),
        "y": compact(y),
        "name": name,
        "marker": style,
        **more,
    }


def marked(x: float, y: float, name: str) -> Trace:
    """Return the user's own point on a curve."""
    return dots([x], [y], name, INK, 12, "diamond", cliponaxis=False)


def bars(
    x: Sequence[str] | ArrayLike, y: ArrayLike, name: str, colour: str | Sequence[str] = SIMULATED, **more: Any
) -> Trace:
    return {
        "type": "bar",
        "x": x,
        "y": compact(y),
        "name": name,
        "marker": {"color": colour, "line": {"width": 0}},
        **more,
    }


def path(
    points: ArrayLike, name: str, colour: str = EXACT, width: float = 2.5, dash: str = "solid", **more: Any
) -> Trace:
    """Return a curve on the complex plane."""
    z = np.round(np.asarray(points, dtype=complex), 4)
    return line(z.real, z.imag, name, colour, width, dash, **more)


def joined(pieces: Iterable[ArrayLike]) -> NDArray[np.complex128]:
    """Return several complex curves as one with breaks, since each trace costs the browser time."""
    return np.concatenate(
        [np.append(np.asarray(piece, dtype=complex), complex(math.nan, math.nan)) for piece in pieces]
    )


def of_case(case: str, traces: Iterable[Trace]) -> list[Trace]:
    """Say which case some traces show. The legend has one entry for all cases; the CSV names each in full."""
    return [trace | {"meta": case if trace["name"] in case else f"{trace['name']}, {case}"} for trace in traces]


def grouped(traces: Iterable[Trace]) -> list[Trace]:
    """Give the traces that share a name one legend entry."""
    result, seen = [], set()
    for trace in traces:
        result.append({"showlegend": trace["name"] not in seen} | trace | {"name": numerals.typeset(trace["name"])})
        seen.add(trace["name"])
    return result


def axis(
    title: str,
    span: Sequence[float] | None = None,
    *,
    log: bool = False,
    hold: Sequence[float | None] | None = None,
    **more: Any,
) -> Axis:
    """Return an axis. With `hold`, the limits that it may never pass, it keeps its range while `span` fits inside."""
    result: Axis = {"title": {"text": numerals.typeset(title)}, "fixedrange": True, **more}
    if span is not None:
        result["range"] = [math.log10(end) if log else float(end) for end in span]
    if log:
        result["type"] = "log"
    if log and span is not None and span[1] < 1e6 * span[0]:
        steps = (1, 2, 5) if span[1] < 500 * span[0] else (1,)
        ticks = [step * 10.0**power for power in range(math.floor(result["range"][0]), 10) for step in steps]
        ticks = [tick for tick in ticks if span[0] <= tick <= span[1]] or list(span)
        result |= {"tickvals": ticks, "ticktext": [numerals.number(tick) for tick in ticks]}
    return result if hold is None else result | {"hold": list(hold)}


def from_zero(title: str, top: float, **more: Any) -> Axis:
    """Return an axis that holds still, from zero to a little above `top`."""
    return axis(title, (0, 1.08 * top if 0 < top < math.inf else 1), hold=(0, None), **more)


def upright(x: float, dash: str = "dot", colour: str = MUTED) -> Shape:
    """Return a marker line across the whole height."""
    style = {"color": colour, "width": 1.3, "dash": dash}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def level(y: float, dash: str = "dot") -> Shape:
    """Return a marker line across the whole width."""
    style = {"color": MUTED, "width": 1.3, "dash": dash}
    return {"type": "line", "y0": y, "y1": y, "xref": "paper", "x0": 0, "x1": 1, "line": style}


def band(start: float, end: float) -> Shape:
    """Return a shaded stretch of the x axis."""
    box = {"x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", **box, "fillcolor": SHADE, "line": {"width": 0}, "layer": "below"}


def figure(
    traces: Iterable[Trace],
    x: Axis,
    y: Axis,
    shapes: Iterable[Shape] = (),
    meta: dict[str, Any] | None = None,
    **layout: Any,
) -> Figure:
    axes = {"xaxis": dict(x), "yaxis": dict(y)}
    hold = {name: each.pop("hold") for name, each in axes.items() if "hold" in each}
    zoom = not x["fixedrange"]
    frame = {"shapes": list(shapes), "meta": {"hold": hold, **(meta or {})}, "dragmode": "zoom" if zoom else False}
    return {"data": grouped(traces), "layout": axes | frame | layout}
