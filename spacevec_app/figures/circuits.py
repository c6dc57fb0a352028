"""The Clarke-domain equivalent circuits, as SVG."""

import cmath

from spacevec_app.figures.base import EXACT, MUTED, Drawing
from spacevec_app.figures.schematic import FAULT, Sheet
from spacevec_core import RadialSystem
from spacevec_core.faults.radial import family

# How the fault closes the α and β circuits: open (None), shorted (""), through an impedance, or onto the 0 circuit.
_ENDINGS = {"ag": ("coupled", None), "bc": (None, "Zf/2"), "bcg": ("coupled", ""), "abc": ("Zf", "Zf")}
_RATIOS = {"ag": "−1 : √2", "bcg": "√2 : 1"}


def _loop(sheet: Sheet, top: int, name: str, ending: str | None) -> None:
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
        sheet.wire(f"M450 {top}v80", FAULT, 2.5)
        if ending:
            sheet.box(385, top, ending, colour=FAULT)


def equivalent_circuit(system: RadialSystem, kind: str) -> Drawing:
    base, special = family(kind)
    alpha, beta = _ENDINGS[base]
    sheet = Sheet(960, 300, f"The α, β and 0 equivalent circuits of a {kind} fault")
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
            FAULT,
            2.2,
        )
        sheet.label(470, top + 102, _RATIOS[base], FAULT)
        sheet.box(560, top, "3Zf", colour=FAULT)
    else:
        sheet.ring(490, top, 4)
        sheet.ring(490, top + 80, 4)
        sheet.label(560, top + 45, "open: I0 = 0", MUTED)
    sheet.label(720, 225, f"α lies along phase {'abc'[special]}.", MUTED)
    sheet.label(720, 247, "The fault's own parts are in orange.", MUTED)
    return Drawing(svg=sheet.svg())
