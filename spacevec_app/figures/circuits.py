"""The circuits of the 2023 Clarke paper, drawn with the values of one fault on a radial line."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from spacevec_app import text
from spacevec_app.figures.drawing import Drawing
from spacevec_app.figures.schematic import FAULT, Sheet
from spacevec_core import Fault, RadialSystem, clarke
from spacevec_core.arrays import ComplexArray
from spacevec_core.faults.radial import family
from spacevec_core.figures.base import EXACT, INK, MUTED, PHASES
from spacevec_core.wording import series

# How the fault closes the α and β circuits: open (None), shorted (""), through an impedance, or onto the 0 circuit.
_ENDINGS = {"ag": ("coupled", None), "bc": (None, "Zf/2"), "bcg": ("coupled", ""), "abc": ("Zf", "Zf")}
_RATIOS = {"ag": "−1 : √2", "bcg": "√2 : 1"}
_WIDTH, _HEIGHT = 440, 215
_ROWS = (40, 100, 160)


def _sheet(description: str) -> Sheet:
    return Sheet(_WIDTH, _HEIGHT, description, font=12)


@dataclass(frozen=True)
class FaultCircuit:
    system: RadialSystem
    fault: Fault
    x: float
    z_f: complex

    @property
    def kind(self) -> str:
        return self.fault.kind

    @property
    def floating(self) -> bool:
        return cmath.isinf(self.system.z_g)

    @property
    def neutral(self) -> complex:
        """The source's star point against ground."""
        drops = self.system.z_eq * self.fault.currents
        return complex((self.fault.pcc_voltages + drops - self.fault.source_voltages).mean())

    @property
    def axis_phase(self) -> str:
        """The phase that the fault treats differently from the other two. The circuits' first axis lies along it."""
        return "abc"[family(self.kind)[1]]

    @property
    def is_turned(self) -> bool:
        return self.axis_phase != "a"

    @property
    def axes(self) -> tuple[str, str, str]:
        """The names of the three circuits. Turned axes are primed, since α is along phase a everywhere else."""
        return ("α′", "β′", "0") if self.is_turned else ("α", "β", "0")

    @property
    def effect(self) -> str:
        """What the circuits say of the ellipse."""
        base = family(self.kind)[0]
        if base == "abc":
            return "The fault closes α and β alike, so it stretches no direction more than another."
        # Without a path to ground, no current flows in a circuit that is coupled to the 0 circuit.
        endings = [None if ending == "coupled" and self.floating else ending for ending in _ENDINGS[base]]
        idle = [axis for axis, ending in zip(self.axes, endings, strict=False) if ending is None]
        if not idle:
            return f"Current flows in both {self.axes[0]} and {self.axes[1]}, so neither keeps its voltage."
        return f"No current flows in {series(idle)}, so the voltage at the PCC keeps its size that way."

    def components(self, phasors: ComplexArray) -> list[complex]:
        """Return the components of three phasors on `axes`."""
        return [complex(each) for each in clarke(np.roll(phasors, -family(self.kind)[1]))]

    def volts(self, value: complex) -> str:
        return text.polar(value, "V", self.system.v_ll)

    def amps(self, value: complex) -> str:
        return text.polar(value, "A", float(np.abs(self.fault.currents).max()))


def _loop(sheet: Sheet, case: FaultCircuit, top: int, axis: int, ending: str | None) -> None:
    """The Thevenin equivalent of the α or β circuit, which ends at x = 450."""
    name, fault = case.axes[axis], case.fault
    e, v, i = (case.components(each)[axis] for each in (fault.source_voltages, fault.pcc_voltages, fault.currents))
    sheet.wire(f"M450 {top}H40v80H450")
    sheet.source(40, top + 40)
    sheet.label(20, top + 99, f"E{name} = {case.volts(e)}", INK, "start")
    sheet.box(110, top, "Zeq", text.impedance(case.system.z_eq))
    sheet.box(255, top, "x·Zline", text.impedance(case.x * case.system.z_line))
    _pcc(sheet, 183, top, f"V{name} = {case.volts(v)}")
    if ending is None:
        sheet.ring(450, top, 4)
        sheet.ring(450, top + 80, 4)
        sheet.label(440, top + 45, f"open: I{name} = 0", MUTED)
        return
    sheet.label(330, top + 99, f"I{name} = {case.amps(i)}", EXACT)
    if ending != "coupled":
        sheet.wire(f"M450 {top}v80", FAULT, 2.5)
    if ending not in ("", "coupled"):
        sheet.box(385, top, ending, text.impedance(case.z_f / (2 if ending == "Zf/2" else 1)), FAULT)


def _pcc(sheet: Sheet, x: int, top: int, words: str) -> None:
    for y in (top, top + 80):
        sheet.ring(x, y, 3.5, EXACT, EXACT)
    sheet.label(x, top + 60, words, EXACT)


def equivalent_circuit(case: FaultCircuit) -> Drawing:
    base = family(case.kind)[0]
    alpha, beta = _ENDINGS[base]
    sheet, top, system = (
        Sheet(960, 310, f"The α, β and 0 equivalent circuits of a {case.kind} fault", font=13),
        40,
        case.system,
    )
    _loop(sheet, case, top, 0, alpha)
    _loop(sheet, case, 195, 1, beta)
    sheet.wire(f"M490 {top}H940v{28 if case.floating else 80}M940 {top + 52}v28H490")
    sheet.box(655, top, "x·Zline", text.impedance(case.x * system.z_line))
    sheet.box(785, top, "Zeq", text.impedance(system.z_eq))
    _pcc(sheet, 720, top, f"V0 = {case.volts(case.components(case.fault.pcc_voltages)[2])}")
    if case.floating:
        sheet.label(930, top + 47, "floating: I0 = 0", MUTED, "end")
    else:
        sheet.box(885, top, "3Zg", text.impedance(3 * system.z_g))
    if alpha == "coupled":
        sheet.transformer(450, top, FAULT)
        sheet.label(470, top + 99, _RATIOS[base], FAULT)
        sheet.box(550, top, "3Zf", text.impedance(3 * case.z_f), FAULT)
        sheet.label(720, top + 99, f"I0 = {case.amps(case.components(case.fault.currents)[2])}", EXACT)
    else:
        sheet.ring(490, top, 4)
        sheet.ring(490, top + 80, 4)
        sheet.label(550, top + 45, "open: I0 = 0", MUTED)
    sheet.label(720, 215, f"{case.axes[0]} lies along phase {case.axis_phase}.", MUTED)
    sheet.label(720, 237, "The fault's own parts are in orange.", MUTED)
    sheet.label(720, 259, "The dots are the PCC.", MUTED)
    return Drawing(svg=sheet.svg())


def _phase_wires(sheet: Sheet, start: int, end: int, currents: list[str]) -> None:
    for y, (phase, colour), words in zip(_ROWS, PHASES.items(), currents, strict=True):
        sheet.wire(f"M{start} {y}H{end}", colour, 2.2)
        sheet.label(start - 10, y + 5, phase, colour)
        sheet.current(start + 80, y, f"I{phase} = {words}")


def isolated_star(case: FaultCircuit) -> Drawing:
    """The star of a three-phase fault at the same place, whatever the fault that is set."""
    currents = case.system.fault("abc", case.x, case.z_f).currents
    size, sheet = (
        float(np.abs(currents).max()),
        _sheet("A star with no connection, and its α, β and 0 circuits"),
    )
    _phase_wires(sheet, 22, 180, [text.polar(each, "A", size) for each in currents])
    sheet.wire(f"M180 {_ROWS[0]}V{_ROWS[2]}")
    sheet.ring(180, _ROWS[1], 3.5, INK, INK)
    sheet.label(210, _ROWS[1] + 6, "⇒")
    for y, name, current in zip(_ROWS, "αβ0", clarke(currents), strict=True):
        short_circuit = "" if name == "0" else f"M410 {y}v20"
        sheet.wire(f"M240 {y}h170m0 20h-170{short_circuit}")
        sheet.current(325, y, f"I{name} = {text.polar(current, 'A', size)}")
        sheet.label(325, y + 15, "open" if name == "0" else f"shorted: V{name} = 0", MUTED)
    return Drawing(svg=sheet.svg())


def earthed_star(case: FaultCircuit) -> Drawing:
    sheet, y = _sheet("A star whose centre is connected to ground"), _ROWS[1]
    _phase_wires(sheet, 22, 180, [case.amps(-each) for each in case.fault.currents])
    sheet.wire(f"M180 {_ROWS[0]}V{_ROWS[2]}M180 {y}H{330 if case.floating else 420}")
    sheet.ring(180, y, 3.5, INK, INK)
    sheet.current(255, y, f"Iy = {case.amps(-case.fault.currents.sum())}")
    sheet.label(258, y + 24, f"Vy = {case.volts(case.neutral)}", EXACT)
    if case.floating:
        sheet.ring(330, y, 4)
        sheet.label(375, y + 5, "Floating", MUTED)
    else:
        sheet.box(375, y, "Zg", text.impedance(case.system.z_g))
        sheet.wire(f"M420 {y}v55")
        sheet.ground(420, y + 55)
    return Drawing(svg=sheet.svg())


def star_transformer(case: FaultCircuit) -> Drawing:
    sheet, top = _sheet("The star in the 0 circuit: an ideal transformer of ratio √3"), 60
    earth_current = -case.fault.currents.sum()
    down = "v28m0 24" if case.floating else "v80m0 0"  # A floating star leaves a gap in the wire.
    sheet.wire(f"M20 {top}H170m0 80H20M210 {top}H425{down}V{top + 80}H210")
    sheet.transformer(170, top)
    sheet.label(190, top + 102, "√3 : 1")
    for x, name, factor in ((90, "0", math.sqrt(3)), (290, "y", 1.0)):
        sheet.current(x, top, f"I{name} = {case.amps(earth_current / factor)}")
        sheet.label(x, top + 55, f"V{name} = {case.volts(case.neutral * factor)}", EXACT)
    if not case.floating:
        sheet.box(385, top, "Zg", text.impedance(case.system.z_g))
    return Drawing(svg=sheet.svg())


def _switch(sheet: Sheet, case: FaultCircuit, x: int) -> None:
    """Three poles from x to x + 50, joined on the right and, for an earth fault, grounded."""
    for y, phase in zip(_ROWS, PHASES, strict=True):
        is_closed = phase in case.kind
        sheet.wire(f"M{x} {y}l30 {0 if is_closed else -14}M{x + 30} {y}h20", FAULT if is_closed else INK, 2.4)
        sheet.ring(x, y, 3)
        sheet.ring(x + 30, y, 3)
    is_earthed = case.kind.endswith("g")
    sheet.wire(f"M{x + 50} {_ROWS[0]}V{_ROWS[2] + 30 if is_earthed else _ROWS[2]}")
    if is_earthed:
        sheet.ground(x + 50, _ROWS[2] + 30)


def system_and_switch(case: FaultCircuit) -> Drawing:
    sheet, system = (
        _sheet(f"A balanced system behind a three-phase switch, closed as a {case.kind} fault"),
        case.system,
    )
    sheet.wire("M6 18H172V182H6z", MUTED)
    lines = [
        "A balanced system",
        text.quantity(system.v_ll, "V"),
        "Zeq + x·Zline =",
        text.impedance(system.z_eq + case.x * system.z_line),
    ]
    for n, words in enumerate(lines):
        sheet.label(89, 68 + 24 * n, words, MUTED if n else INK)
    for y, (phase, colour), current in zip(_ROWS, PHASES.items(), case.fault.currents, strict=True):
        sheet.wire(f"M172 {y}H360", colour, 2.2)
        sheet.current(265, y, f"I{phase} = {case.amps(current)}")
    _switch(sheet, case, 360)
    return Drawing(svg=sheet.svg())


def thevenin_equivalents(case: FaultCircuit) -> Drawing:
    sheet, system = _sheet("The Thevenin equivalents of the α, β and 0 circuits"), case.system
    z = system.z_eq + case.x * system.z_line
    zero = "∞" if case.floating else text.impedance(z + 3 * system.z_g)
    sources = case.components(case.fault.source_voltages)
    for y, name, source, impedance in zip(
        (30, 101, 172), case.axes, sources, [text.impedance(z)] * 2 + [zero], strict=True
    ):
        sheet.wire(f"M425 {y}H20v36H425")
        sheet.box(310, y, f"Z{name} = {impedance}")
        if name != "0":
            sheet.source(50, y)
        sheet.label(78, y + 23, f"E{name} = {case.volts(source)}", INK, "start")
        for terminal in (y, y + 36):
            sheet.ring(425, terminal, 4)
    return Drawing(svg=sheet.svg())


def switch_variables(case: FaultCircuit) -> Drawing:
    sheet, fault = _sheet("The switch's voltages and currents, by phase and as α, β and 0"), case.fault
    voltages = fault.pcc_voltages - case.x * case.system.z_line * fault.currents
    _phase_wires(sheet, 22, 185, [case.amps(each) for each in fault.currents])
    _switch(sheet, case, 185)
    sheet.label(260, _ROWS[1] + 6, "⇒")
    transformed = zip(case.axes, case.components(voltages), case.components(fault.currents), strict=True)
    for y, phase, voltage, (name, v, i) in zip(_ROWS, PHASES, voltages, transformed, strict=True):
        sheet.label(102, y + 19, f"V{phase} = {case.volts(voltage)}")
        sheet.label(285, y - 10, f"I{name} = {case.amps(i)}", EXACT, "start")
        sheet.label(285, y + 12, f"V{name} = {case.volts(v)}", INK, "start")
    return Drawing(svg=sheet.svg())
