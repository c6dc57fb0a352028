"""Draws our figure dicts as static SVG for reports, which must print without a script or a browser on the server.

It knows only what the reports' figures use: lines, markers, text, bars, shapes, and logarithmic axes.
"""

import html
import math
import re
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from spacevec_app import text
from spacevec_core.arrays import FloatArray
from spacevec_core.figures.base import INK, MUTED, Axis, Figure, Shape, Trace

_WIDTH, _HEIGHT = 480, 330
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 468, 42, 288
_THUMBNAIL = 320, 180
_DASHES = {"dash": "7 4", "dot": "2 3"}


class _Scale:
    def __init__(self, axis: Axis, start: float, end: float) -> None:
        self.axis, self.start, self.end = axis, start, end
        self.log = axis.get("type") == "log"
        self.low, self.high = axis["range"]

    def __call__(self, values: ArrayLike) -> FloatArray:
        place = np.log10(np.asarray(values, dtype=float)) if self.log else np.asarray(values, dtype=float)
        return np.asarray(self.start + (place - self.low) / (self.high - self.low) * (self.end - self.start))

    def ticks(self) -> Iterator[tuple[float, str]]:
        if "ticktext" in self.axis:
            yield from zip(self(self.axis["tickvals"]).tolist(), self.axis["ticktext"], strict=True)
            return
        rough = (self.high - self.low) / 6
        power = 10.0 ** math.floor(math.log10(rough))
        step = math.ceil(rough) if self.log else next(m * power for m in (1, 2, 5, 10) if m * power >= rough)
        for index in range(math.ceil(self.low / step), math.floor(self.high / step) + 1):
            value = 10.0 ** (index * step) if self.log else index * step
            yield float(self(value)), text.number(value, 7)


def _label(x: float, y: float, words: str, anchor: str = "middle", colour: str = INK, more: str = "") -> str:
    # Names in a figure are already escaped for Plotly, but nothing here relies on that.
    safe = html.escape(html.unescape(words))
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}" style="fill:{colour}" {more}>{safe}</text>'


def _stroke(x: FloatArray, y: FloatArray, style: Trace, fill: str = "none") -> str:
    known = np.isfinite(x) & np.isfinite(y)
    pens = np.where(np.concatenate([[False], known[:-1]]), "L", "M")
    path = "".join(f"{pen}{a:.1f} {b:.1f}" for pen, a, b in zip(pens[known], x[known], y[known], strict=True))
    dashes = _DASHES.get(style.get("dash", ""), "none")
    return (
        f'<path d="{path}" style="fill:{fill};stroke:{style["color"]}" stroke-width="{0.7 * style["width"]}" '
        f'stroke-dasharray="{dashes}"/>'
    )


def _bar(x: float, y: float, sx: _Scale, sy: _Scale, is_lying: bool) -> str:
    """Return the outline of a bar that ends at a point."""
    across = sy if is_lying else sx
    half = 0.35 * float(across(1) - across(0))
    if is_lying:
        return f"M{sx.start} {y - half:.1f}H{x:.1f}v{2 * half:.1f}H{sx.start}"
    return f"M{x - half:.1f} {sy.start}V{y:.1f}h{2 * half:.1f}V{sy.start}"


def _trace(trace: Trace, sx: _Scale, sy: _Scale) -> Iterator[str]:
    x, y = sx(trace["x"]), sy(trace["y"])
    if trace["type"] == "bar":
        paths = (_bar(a, b, sx, sy, is_lying=trace.get("orientation") == "h") for a, b in zip(x, y, strict=True))
        yield from (f'<path d="{path}" style="fill:{trace["marker"]["color"]}"/>' for path in paths)
    elif trace["mode"] == "markers":
        yield from (
            f'<circle cx="{a:.1f}" cy="{b:.1f}" r="3" style="fill:{trace["marker"]["color"]}"/>'
            for a, b in zip(x, y, strict=True)
        )
    elif trace["mode"] == "text":
        anchor = "start" if trace.get("textposition") == "middle right" else "middle"
        yield from (_label(a, b, words, anchor, MUTED) for a, b, words in zip(x, y, trace["text"], strict=True))
    else:
        yield _stroke(x, y, trace["line"], "none" if trace.get("fill") == "none" else trace.get("fillcolor", "none"))


def _shape(shape: Shape, sx: _Scale, sy: _Scale) -> str:
    fill, stroke = shape.get("fillcolor", "none"), shape["line"].get("color", "none")
    if shape["type"] == "path":
        path = re.sub(r"([-\d.]+),([-\d.]+)", lambda m: f"{sx(float(m[1])):.1f} {sy(float(m[2])):.1f}", shape["path"])
        return f'<path d="{path}" style="fill:{fill};stroke:{stroke}"/>'
    x = np.array([sx.start, sx.end]) if shape.get("xref") == "paper" else sx([shape["x0"], shape["x1"]])
    y = np.array([sy.start, sy.end]) if shape.get("yref") == "paper" else sy([shape["y0"], shape["y1"]])
    if shape["type"] == "line":
        return _stroke(x, y, shape["line"])
    return f'<path d="M{x[0]:.1f} {y[0]}H{x[1]:.1f}V{y[1]}H{x[0]:.1f}" style="fill:{fill}"/>'


def _legend(traces: list[Trace]) -> Iterator[str]:
    x, y = 4.0, 8.0
    for trace in filter(lambda each: each["showlegend"], traces):
        name, colour = html.unescape(trace["name"])[:28], (trace.get("line") or trace["marker"])["color"]
        width = 30 + 6.8 * len(name)
        x, y = (4.0, y + 16) if x + width > _WIDTH else (x, y)
        dashes = {"dash": trace.get("line", {}).get("dash", "")}
        if trace.get("mode") == "markers":
            yield f'<circle cx="{x + 8:.1f}" cy="{y:.1f}" r="3" style="fill:{colour}"/>'
        else:
            thick = 12 if "fillcolor" in trace else 4
            yield _stroke(np.array([x, x + 16]), np.array([y, y]), {"color": colour, "width": thick} | dashes)
        yield _label(x + 20, y, html.escape(name), "start")
        x += width


def thumbnail(figure: Figure) -> str:
    """Return the curves of a figure alone, with no axes or legend, to be shown small."""
    layout, (width, height) = figure["layout"], _THUMBNAIL
    margin = (
        (width - height) / 2
        if "scaleanchor" in layout["yaxis"] and layout["xaxis"]["range"] == layout["yaxis"]["range"]
        else 8
    )
    sx = _Scale(layout["xaxis"], margin, width - margin)

    def y_scale(name: str) -> _Scale:
        axis = layout[f"yaxis{name[1:]}"]
        low, high = (height * (1 - each) for each in axis.get("domain", (0, 1)))
        if "scaleanchor" in axis:
            half = (sx.end - sx.start) * (axis["range"][1] - axis["range"][0]) / (sx.high - sx.low) / 2
            return _Scale(axis, height / 2 + half, height / 2 - half)
        return _Scale(axis, low - 6, high + 6)

    whole = _Scale(layout["yaxis"], height, 0) if "domain" in layout["yaxis"] else y_scale("y")
    parts = [_shape(shape, sx, whole) for shape in layout["shapes"]]
    for trace in (trace for trace in figure["data"] if trace.get("mode") != "text"):
        parts += _trace(trace, sx, y_scale(trace.get("yaxis", "y")))
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">{"".join(parts)}</svg>'


def to_svg(figure: Figure) -> Markup:
    layout = figure["layout"]
    right = _LEFT + _BOTTOM - _TOP if "scaleanchor" in layout["yaxis"] else _RIGHT
    sx, sy = _Scale(layout["xaxis"], _LEFT, right), _Scale(layout["yaxis"], _BOTTOM, _TOP)
    x_title, y_title = (scale.axis["title"]["text"] for scale in (sx, sy))
    parts = [*_legend(figure["data"]), _label((_LEFT + right) / 2, _HEIGHT - 10, x_title)]
    parts.append(_label(-(_TOP + _BOTTOM) / 2, 8, y_title, more='transform="rotate(-90)"'))
    grid = ""
    for x, words in sx.ticks():
        grid += f"M{x:.1f} {_TOP}V{_BOTTOM}"
        parts.append(_label(x, _BOTTOM + 12, words))
    for y, words in sy.ticks():
        grid += f"M{_LEFT} {y:.1f}H{right}"
        parts.append(_label(_LEFT - 5, y, words, "end"))
    inside = [f'<path d="{grid}" style="stroke:var(--grid)"/>'] if layout["xaxis"].get("showgrid", True) else []
    inside += [_shape(shape, sx, sy) for shape in layout["shapes"]]
    inside += [part for trace in figure["data"] for part in _trace(trace, sx, sy)]
    width, height = right - _LEFT, _BOTTOM - _TOP
    # A nested svg clips what it holds to the plot's frame.
    frame = f'<svg x="{_LEFT}" y="{_TOP}" width="{width}" height="{height}" viewBox="{_LEFT} {_TOP} {width} {height}">'
    head = (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" font-size="12" role="img" '
        f'aria-label="{html.escape(f"{y_title} against {x_title}")}">'
    )
    return Markup(f"{head}{''.join(parts)}{frame}{''.join(inside)}</svg></svg>")
