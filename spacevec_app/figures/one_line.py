"""One-line diagrams of a line with a fault on it."""

import cmath
from functools import partial

from spacevec_app import text
from spacevec_app.figures.drawing import Drawing
from spacevec_app.figures.schematic import FAULT, Sheet
from spacevec_core import Location, RadialSystem
from spacevec_core.figures.base import EXACT, INK, MUTED


def faulted(
    system: RadialSystem, kind: str, x: float, z_f: complex, km: float, transformer: str, found: Location | None
) -> Drawing:
    draw = partial(_faulted, system, kind, x, z_f, km, transformer, found)
    return Drawing(svg=draw(900).svg(), narrow_svg=draw(740).svg(rows=(0, 360)))


def _faulted(
    system: RadialSystem,
    kind: str,
    x: float,
    z_f: complex,
    km: float,
    transformer: str,
    found: Location | None,
    end: int,
) -> Sheet:
    sheet = Sheet(end + 20, 150, f"One-line diagram: a {kind} fault at {x:.0%} of the line")
    y, bus = 64, 380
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
    sheet.label(end, y - 48, f"Line: {text.number(km)} km, {text.impedance(system.z_line)}, no load", MUTED, "end")
    sheet.wire(f"M{bus} {y + 14}H{bus - 30}V{y + 62}", EXACT)
    if transformer != "none":
        sheet.ring(bus - 30, y + 33, 8, EXACT)
        sheet.ring(bus - 30, y + 43, 8, EXACT, "none")
    sheet.ring(bus - 30, y + 66, 5, EXACT, EXACT)
    sheet.label(
        bus - 42, y + 71, "Recorder" if transformer == "none" else f"Recorder, behind {transformer}", EXACT, "end"
    )
    if found:
        _interval(sheet, found, km, bus, end, y, "Found")
    at = round(bus + x * (end - bus), 1)
    sheet.wire(f"M{at} {y}l9 22h-14l9 24", FAULT, 3)
    sheet.ring(at, y, 5, FAULT, FAULT)
    if kind.endswith("g"):
        sheet.ground(at + 4, y + 48, FAULT)
    side, anchor = (-20, "end") if x > 0.5 else (24, "start")
    sheet.label(at + side, y + 34, f"{kind} fault at {text.number(x * km)} km", INK, anchor)
    sheet.label(at + side, y + 53, f"Zf = {text.impedance(z_f)}", MUTED, anchor)
    return sheet


def _interval(sheet: Sheet, found: Location, km: float, start: int, end: int, y: int, title: str) -> None:
    """A bracket above the line, from one end of the 95% interval to the other."""
    at, low, high = (round(start + each / km * (end - start), 1) for each in (found.km, found.low_km, found.high_km))
    sheet.wire(f"M{low} {y - 5}v-10H{high}v10M{at} {y - 15}v-5", EXACT, 2.2)
    words = "{}: {} km ({} to {})".format(title, *found.rounded())
    half = 3.9 * len(words)
    sheet.label(min(max(at, start + 22 + half), end + 12 - half), y - 25, words, EXACT)


def located(found: Location, km: float, true_km: float | None = None) -> Drawing:
    """Return the monitored line with a fault's interval on it and, for a simulated one, its true place."""

    def draw(end: int) -> str:
        sheet, y, bus = Sheet(end + 20, 112, f"A fault at {found.rounded()[0]} km of {text.number(km)} km"), 48, 34
        sheet.wire(f"M{bus} {y - 16}v32", INK, 6)
        sheet.wire(f"M{bus} {y}H{end}", INK, 3.5)
        sheet.ring(end, y, 4)
        sheet.label(bus, y - 25, "Monitor")
        sheet.label(bus, y + 34, "0 km", MUTED)
        sheet.label(end + 14, y + 34, f"{text.number(km)} km", MUTED, "end")
        _interval(sheet, found, km, bus, end, y, "Fault")
        at = round(bus + (found.km if true_km is None else true_km) / km * (end - bus), 1)
        sheet.ring(at, y, 5, FAULT, FAULT)
        if true_km is not None:
            sheet.label(min(max(at, 80), end - 60), y + 54, f"Placed at {text.number(true_km)} km", FAULT)
            sheet.wire(f"M{at} {y}v18", FAULT)
        return sheet.svg()

    return Drawing(svg=draw(880), narrow_svg=draw(380))
