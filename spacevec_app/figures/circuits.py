"""The one-line diagram and the Clarke-domain equivalent circuits, as SVG."""

import cmath
from collections.abc import Sequence
from functools import partial
from html import escape

from spacevec_app import text
from spacevec_app.figures.base import EXACT, INK, MUTED, Drawing
from spacevec_core import RadialSystem
from spacevec_core.faults.radial import family

_FAULT = "var(--wrong)"


class _Sheet:
    def __init__(self, width: int, height: int, description: str) -> None:
        self._width, self._height, self._description = width, height, description
        self._parts: list[str] = []

    def wire(self, path: str, colour: str = INK, width: float = 1.8) -> None:
        self._parts.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"/>')

    def label(self, x: float, y: float, words: str, colour: str = INK, anchor: str = "middle") -> None:
        self._parts.append(f'<text x="{x}" y="{y}" fill="{colour}" text-anchor="{anchor}">{escape(words)}</text>')

    def ring(self, x: float, y: float, radius: float, colour: str = INK, fill: str = "var(--card)") -> None:
        self._parts.append(
            f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="{colour}" stroke-width="1.8"/>'
        )

    def box(self, x: float, y: float, name: str, value: str = "", colour: str = INK) -> None:
        """An impedance in a horizontal wire."""
        self._parts.append(
            f'<rect x="{x - 27}" y="{y - 9}" width="54" height="18" fill="var(--card)" stroke="{colour}" '
            'stroke-width="1.8"/>'
        )
        self.label(x, y - 16, name, colour)
        self.label(x, y + 27, value, MUTED)

    def source(self, x: float, y: float) -> None:
        self.ring(x, y, 17)
        self.wire(f"M{x - 10} {y}q5 -12 10 0t10 0")

    def ground(self, x: float, y: float, colour: str = INK) -> None:
        self.wire(f"M{x - 12} {y}h24M{x - 7} {y + 5}h14M{x - 2} {y + 10}h4", colour)

    def svg(self, rows: Sequence[int] = (0,)) -> str:
        """Return the sheet, or stretches of it that start at each of `rows`, one under the other."""
        width, height, content = self._width - rows[-1], self._height, "".join(self._parts)
        stretches = "".join(
            f'<svg y="{row * height}" width="{width}" height="{height}" viewBox="{x} 0 {width} '
            f'{height}">{content}</svg>'
            for row, x in enumerate(rows)
        )
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {len(rows) * height}" role="img" '
            f'aria-label="{escape(self._description)}" font-size="14" text-anchor="middle" stroke-linejoin="round">'
            f"{stretches}</svg>"
        )


def one_line(system: RadialSystem, kind: str, x: float, z_f: complex, km: float, transformer: str) -> Drawing:
    draw = partial(_one_line, system, kind, x, z_f, km, transformer)
    return Drawing(svg=draw(900).svg(), narrow_svg=draw(740).svg(rows=(0, 360)))


def _one_line(system: RadialSystem, kind: str, x: float, z_f: complex, km: float, transformer: str, end: int) -> _Sheet:
    sheet = _Sheet(end + 20, 132, f"One-line diagram: a {kind} fault at {x:.0%} of the line")
    y, bus = 46, 380
    floating = cmath.isinf(system.z_g)
    sheet.wire(f"M{130 if floating else 25} {y}H{end}")
    if floating:
        sheet.label(75, y + 5, "Floating", MUTED)
    else:
        sheet.wire(f"M25 {y}v44")
        sheet.ground(25, y + 44)
        sheet.box(90, y, "Zg", text.impedance(system.z_g))
    sheet.source(170, y)
    sheet.label(170, y - 24, text.quantity(system.v_ll, "V"))
    sheet.box(265, y, "Zeq", text.impedance(system.z_eq))
    sheet.wire(f"M{bus} {y - 20}v40", INK, 6)
    sheet.label(bus, y - 27, "PCC")
    sheet.wire(f"M{bus} {y}H{end}", INK, 3.5)
    sheet.ring(end, y, 4)
    sheet.label(end, y - 27, f"Line: {text.number(km)} km, {text.impedance(system.z_line)}, no load", MUTED, "end")
    sheet.wire(f"M{bus} {y + 14}H{bus - 30}V{y + 62}", EXACT)
    if transformer != "none":
        sheet.ring(bus - 30, y + 33, 8, EXACT)
        sheet.ring(bus - 30, y + 43, 8, EXACT, "none")
    sheet.ring(bus - 30, y + 66, 5, EXACT, EXACT)
    sheet.label(
        bus - 42, y + 71, "Recorder" if transformer == "none" else f"Recorder, behind {transformer}", EXACT, "end"
    )
    at = round(bus + x * (end - bus), 1)
    sheet.wire(f"M{at} {y}l9 22h-14l9 24", _FAULT, 3)
    sheet.ring(at, y, 5, _FAULT, _FAULT)
    if kind.endswith("g"):
        sheet.ground(at + 4, y + 48, _FAULT)
    side, anchor = (-20, "end") if x > 0.5 else (24, "start")
    sheet.label(at + side, y + 34, f"{kind} fault at {text.number(x * km)} km", INK, anchor)
    sheet.label(at + side, y + 53, f"Zf = {text.impedance(z_f)}", MUTED, anchor)
    return sheet


# How the fault closes the α and β circuits: open (None), shorted (""), through an impedance, or onto the 0 circuit.
_ENDINGS = {"ag": ("coupled", None), "bc": (None, "Zf/2"), "bcg": ("coupled", ""), "abc": ("Zf", "Zf")}
_RATIOS = {"ag": "−1 : √2", "bcg": "√2 : 1"}


def _loop(sheet: _Sheet, top: int, name: str, ending: str | None) -> None:
    """The Thevenin equivalent of the α or β circuit, which ends at x = 450."""
    sheet.wire(f"M450 {top}H70v80H450")
    sheet.source(70, top + 40)
    sheet.label(32, top + 45, f"E{name}")
    sheet.box(135, top, "Zeq")
    sheet.box(275, top, "x·Zline")
    for y in (top, top + 80):
        sheet.ring(205, y, 3.5, EXACT, EXACT)
    sheet.label(205, top + 45, f"V{name} at the PCC", EXACT)
    if ending is None:
        sheet.ring(450, top, 4)
        sheet.ring(450, top + 80, 4)
        sheet.label(440, top + 45, f"open: I{name} = 0", MUTED)
    elif ending != "coupled":
        sheet.wire(f"M450 {top}v80", _FAULT, 2.5)
        if ending:
            sheet.box(385, top, ending, colour=_FAULT)


def equivalent_circuit(system: RadialSystem, kind: str) -> Drawing:
    base, special = family(kind)
    alpha, beta = _ENDINGS[base]
    sheet = _Sheet(960, 300, f"The α, β and 0 equivalent circuits of a {kind} fault")
    top, floating = 40, cmath.isinf(system.z_g)
    _loop(sheet, top, "α", alpha)
    _loop(sheet, 190, "β", beta)
    sheet.wire(f"M490 {top}H930v{28 if floating else 80}M930 {top + 52}v28H490")
    sheet.box(650, top, "x·Zline")
    sheet.box(785, top, "Zeq")
    for y in (top, top + 80):
        sheet.ring(718, y, 3.5, EXACT, EXACT)
    sheet.label(718, top + 45, "V0 at the PCC", EXACT)
    if floating:
        sheet.label(920, top + 45, "floating: I0 = 0", MUTED, "end")
    else:
        sheet.box(875, top, "3Zg")
    if alpha == "coupled":
        sheet.wire(
            f"M450 {top}v12{'a7 7 0 0 1 0 14' * 4}v12M490 {top}v12{'a7 7 0 0 0 0 14' * 4}v12M467 {top + 12}v56m6 0v-56",
            _FAULT,
            2.2,
        )
        sheet.label(470, top + 102, _RATIOS[base], _FAULT)
        sheet.box(560, top, "3Zf", colour=_FAULT)
    else:
        sheet.ring(490, top, 4)
        sheet.ring(490, top + 80, 4)
        sheet.label(560, top + 45, "open: I0 = 0", MUTED)
    sheet.label(720, 225, f"α lies along phase {'abc'[special]}.", MUTED)
    sheet.label(720, 247, "The fault's own parts are in orange.", MUTED)
    return Drawing(svg=sheet.svg())
